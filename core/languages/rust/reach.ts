import { holds } from '../../source/rust/position';
import type { RustStatement } from '../../source/rust/statements';
import type { Frame } from '../../model/calls';
import type { Laid } from '../../trace/lay';
import type { Moment } from '../../trace/timeline';
import { type MemoryObject, partOf, wholeOf } from '../../trace/values';
import { scalarsOf } from './anatomy';
import { type Bodies, positionAt } from './bodies';
import type { RustScopes } from './scopes';
import type { Variables } from './variables';

export interface ReachParts extends Pick<Laid, 'execution' | 'sources' | 'timeline' | 'memory'> {
  bodies: Bodies;
  variables: Variables;
  scopes: Pick<RustScopes, 'lookUp' | 'lastWrite'>;
}

export const ambiguity = 'the trace does not tell which of the variables named';

const mostObjects = 200;

/**
 * What one run of a statement, with all that it calls, can touch: the variables that it names, what
 * those point to, and what it makes itself. Rust has no other way to come by a reference.
 */
export class Reach {
  /** The user's statement that a step is part of, if the source tells. */
  static at(parts: ReachParts, step: number): Reach | undefined {
    const { execution, bodies, timeline, sources } = parts;
    let [frame, at]: [Frame | undefined, number] = [execution.frameAt(step), step];
    while (frame && (at < frame.body || !bodies.hostOf(frame))) [frame, at] = [frame.parent, frame.start];
    const host = frame && bodies.hostOf(frame);
    const [code, start] = [host && bodies.codeOf(host), host && timeline.lineStart(host, step)];
    if (!host || !code || !start) return undefined;
    const { location } = execution.steps.site(at);
    const onLine = code.body.statements.filter(({ first }) => first === start.line.number);
    const isOwn = location && sources.fileOf(location) === code.file;
    const exact = isOwn ? code.body.statements.findLast(({ range }) => holds(range, positionAt(location))) : undefined;
    const statements = exact ? [exact] : onLine;
    return statements.length > 0
      ? new Reach(parts, timeline.momentOf(start), statements, frame === execution.frameAt(step))
      : undefined;
  }

  private constructor(
    private readonly parts: ReachParts,
    /** Just before the statement's line. */
    private readonly moment: Moment,
    readonly statements: RustStatement[],
    /** Whether the step is the statement's own, and not in something that it calls. */
    readonly isDirect: boolean,
  ) {}

  /** Those of some objects that can be reached by the names, or nothing if a name leads somewhere unknown. */
  filter(
    objects: MemoryObject[],
    step: number,
    names = this.statements.flatMap((one) => one.names),
  ): MemoryObject[] | undefined {
    const { scopes, memory } = this.parts;
    const reached = new Set<MemoryObject>();
    for (const name of names) {
      const value = scopes.lookUp(name, this.moment);
      if (value?.kind === 'place') reached.add(value.object);
      else if (value?.kind === 'unknown' && objects.some(({ variable }) => variable?.baseName === name))
        return undefined;
    }
    for (const object of reached) {
      for (const { type, offset } of scalarsOf(object.type).filter((scalar) => scalar.type.kind === 'pointer')) {
        const pointer = memory.read(partOf(wholeOf(object), type, offset), this.moment.step);
        if (pointer.kind === 'pointer' && pointer.object) reached.add(pointer.object);
        if (reached.size > mostObjects || (pointer.kind === 'unknown' && pointer.reason.startsWith(ambiguity)))
          return undefined;
      }
    }
    return objects.filter((object) => reached.has(object) || this.#isMadeHere(object, step));
  }

  #isMadeHere(object: MemoryObject, step: number): boolean {
    const { variables, scopes, bodies } = this.parts;
    const { variable, frame, born } = object;
    if (born >= this.moment.step || !variable || !frame) return true;
    if (bodies.hostOf(frame) !== this.moment.frame) return false;
    const binding = variables.bindingOf(variable, frame);
    const isDeclaredHere = binding?.line === this.moment.start?.line.number || binding?.isInArm;
    return !binding || (!!isDeclaredHere && (scopes.lastWrite(object, step) ?? -1) >= this.moment.step);
  }
}

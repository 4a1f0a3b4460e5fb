import { holds } from '../../source/rust/position';
import type { RustStatement } from '../../source/rust/statements';
import type { Frame } from '../../trace/execution';
import { type MemoryObject, wholeOf } from '../../trace/memory/objects';
import type { Moment } from '../../trace/navigator';
import { partOf } from '../../trace/values';
import { scalarsOf } from './anatomy';
import { positionAt } from './bodies';
import type { RustTrace } from './trace';

const mostObjects = 200;

/**
 * What one run of a statement, with all that it calls, can touch: the variables that it names, what
 * those point to, and what it makes itself. Rust has no other way to come by a reference.
 */
export class Reach {
  /** The user's statement that a step is part of, if the source tells. */
  static at(trace: RustTrace, step: number): Reach | undefined {
    const { execution, bodies, timeline, steps } = trace;
    let [frame, at]: [Frame | undefined, number] = [execution.frameAt(step), step];
    while (frame && (at < frame.body || !bodies.hostOf(frame))) [frame, at] = [frame.parent, frame.start];
    const host = frame && bodies.hostOf(frame);
    const [code, start] = [host && bodies.codeOf(host), host && timeline.lineStart(host, step)];
    if (!host || !code || !start) return undefined;
    const { location } = steps.site(at);
    const onLine = code.body.statements.filter(({ first }) => first === start.line.number);
    const isOwn = location && trace.sources.fileOf(location) === code.file;
    const exact = isOwn ? code.body.statements.findLast(({ range }) => holds(range, positionAt(location))) : undefined;
    const statements = exact ? [exact] : onLine;
    return statements.length > 0
      ? new Reach(trace, { frame: host, start, step: start.step }, statements, frame === execution.frameAt(step))
      : undefined;
  }

  private constructor(
    private readonly trace: RustTrace,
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
    const { scopes, memory } = this.trace;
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
        if (reached.size > mostObjects || (pointer.kind === 'unknown' && this.trace.pointers.isAmbiguous(pointer)))
          return undefined;
      }
    }
    return objects.filter((object) => reached.has(object) || this.#isMadeHere(object, step));
  }

  #isMadeHere(object: MemoryObject, step: number): boolean {
    const { variables, scopes, bodies } = this.trace;
    const { variable, frame, born } = object;
    if (born >= this.moment.step || !variable || !frame) return true;
    if (bodies.hostOf(frame) !== this.moment.frame) return false;
    const binding = variables.bindingOf(variable, frame);
    const isDeclaredHere = binding?.line === this.moment.start?.line.number || binding?.isInArm;
    return !binding || (!!isDeclaredHere && (scopes.lastWrite(object, step) ?? -1) >= this.moment.step);
  }
}

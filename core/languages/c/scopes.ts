import { fromBytes } from '../../model/text';
import { getOrCreate, groupBy, only } from '../../model/collections';
import type { CVariable } from '../../source/c/outline';
import { innermost, type Outline } from '../../source/outline';
import { type Frame, localPrefix, type Variable } from '../../trace/execution';
import { type MemoryObject, wholeOf } from '../../trace/memory/objects';
import { slicedAway } from '../../trace/memory/slicing';
import type { Part, Scopes } from '../../trace/language';
import { globalsAt, localsAt } from './variables';
import type { Moment } from '../../trace/navigator';
import type { Stop } from '../../trace/timeline';
import type { CTrace } from './trace';
import { namedMembers, opaqueType } from '../../program/types';
import { partOf, unknown, type Value } from '../../trace/values';

export interface Binding {
  name: string;
  variable: Variable;
  object: MemoryObject;
  /** Whether it is surely in scope. Nothing in a trace marks a block's end, so that takes the source. */
  certain: boolean;
}

/** Which variables a name can mean at a moment. */
export class CScopes implements Scopes {
  readonly #locals = new Map<string, Variable[]>();
  readonly #declarations = new Map<Variable, CVariable | undefined>();
  readonly #globalsByName: Map<string, Variable[]>;
  readonly globalVariables: Variable[];

  constructor(private readonly trace: CTrace) {
    const statics = [...trace.execution.variables.values()].filter(({ storage }) => storage === 'static');
    this.globalVariables = statics.filter(({ identifier }) => blocksOf(identifier).length === 0);
    this.#globalsByName = groupBy(
      this.globalVariables,
      (variable) => trace.language.variableName(variable) ?? variable.baseName,
    );
  }

  locals(moment: Moment): Part[] {
    return localsAt(this.trace, moment);
  }

  globals(moment: Moment): Part[] {
    return globalsAt(this.trace, moment);
  }

  /** The value of a declaration that an initialiser follows is arbitrary. */
  beginsUnset({ born, frame }: MemoryObject & { frame: Frame }): boolean {
    return this.trace.steps.site(born).hidden && this.trace.timeline.isShown(frame);
  }

  isThreadLocal(variable: Variable): boolean {
    return this.declarationOf(variable)?.threadLocal ?? false;
  }

  /** The locals that are in scope, outermost first, the verifier's own among them. */
  inScope(moment: Moment, named?: string): Binding[] {
    const { frame, step } = moment;
    const candidates = this.#localsOf(frame).filter(({ baseName }) => named === undefined || baseName === named);
    return candidates
      .flatMap((variable): Binding | [] => {
        const object = this.trace.objects.of(variable, frame, step);
        const state = object && this.#stateOf(variable, object, moment);
        return object && state !== 'out' ? { name: variable.baseName, variable, object, certain: state === 'in' } : [];
      })
      .sort((a, b) => depthOf(a.variable) - depthOf(b.variable) || a.object.born - b.object.born);
  }

  /** The names of the locals that are in scope by the source, but of which a sliced trace has nothing. */
  slicedAwayAt(moment: Moment): string[] {
    const { file, number = 0 } = moment.start?.line ?? {};
    const outline = this.trace.timeline.isSliced && this.trace.sources.files.find((own) => own === file)?.outline;
    if (!outline) return [];
    const declared = outline.variables.filter(({ line, scopeEnd = 0 }) => line < number && number <= scopeEnd);
    const present = new Set(this.inScope(moment).map(({ variable }) => this.declarationOf(variable)));
    return [...new Map(declared.map((variable) => [variable.name, variable]))].flatMap(([name, variable]) =>
      present.has(variable) ? [] : name,
    );
  }

  localNamed(name: string, moment: Moment): MemoryObject | undefined {
    return this.inScope(moment, name).findLast(({ variable }) => variable.storage === 'local')?.object;
  }

  /** What a name of the source means. `::name` is the global even where a local hides it. */
  lookUp(name: string, moment: Moment): Value | undefined {
    const { objects, heap, execution } = this.trace;
    const isSpecific = /::|@/.test(name);
    const locals = isSpecific ? [] : this.inScope(moment, name);
    const global = this.#global(name.replace(/^::/, ''), moment);
    const innermostLocal = locals.at(-1);
    if (this.slicedAwayAt(moment).includes(name)) return unknown(slicedAway);
    if (innermostLocal && !innermostLocal.certain && (locals.length > 1 || global)) {
      return unknown(`several variables are named ${name}, and without the source it is not known which is in scope`);
    }
    if (innermostLocal) return wholeOf(innermostLocal.object);

    const block = isSpecific ? heap.blocks.find(({ label }) => label === name) : undefined;
    if (block) return block.born < moment.step ? wholeOf(objects.global(block.variable)) : unknown('not yet allocated');
    // A variable's identifier in the trace reaches it even when it is hidden.
    const identified = execution.variables.get(name.replace(/^::/, ''));
    const object = isSpecific && identified && objects.of(identified, moment.frame, moment.step);
    const value = object ? wholeOf(object) : (this.#memberOfThis(name, moment) ?? global);
    return value ?? (this.trace.functionNamed(name) && { kind: 'function', type: opaqueType('function'), name });
  }

  /** What a name in a target of the trace means. There, `f$$1$$x` stands for the identifier `f::1::x`. */
  lookUpRecorded(name: string, moment: Moment): Value | undefined {
    const block = this.trace.execution.variables.get(`symex_dynamic::${name}`);
    if (block) return wholeOf(this.trace.objects.global(block));
    return this.lookUp(fromBytes(name).replaceAll('$$', '::'), moment);
  }

  /**
   * Whether a local's lifetime is over before `step`. Several stops can share a step, with the end of
   * a block between them; unless `stop` says which is meant, the first is.
   */
  hasEnded(object: MemoryObject, step: number, stop?: Stop): boolean {
    const { heap, execution, timeline } = this.trace;
    const { frame, variable, born } = object;
    const allocator = heap.blockOf(object)?.allocator;
    if (allocator?.callee.identifier.endsWith('alloca')) return (allocator.parent?.end ?? Infinity) < step;
    if (!frame || !variable) return false;
    if (frame.end < step || execution.declarationIn(frame, variable, Math.max(step, born + 1)) !== born) return true;
    const extent = depthOf(variable) > 1 ? this.#extentOf(variable) : undefined;
    const start = extent && (stop?.frame === frame ? stop : timeline.lineStart(frame, step - 1));
    if (!start || start.line.file !== extent.file || start.step <= born) return false;
    return start.line.number > extent.last;
  }

  /** The declaration in the source, if it is found. */
  declarationOf(variable: Variable): CVariable | undefined {
    return getOrCreate(this.#declarations, variable, () => {
      const { sources, execution } = this.trace;
      const location = variable.isParameter
        ? execution.frameAt(variable.writes[0] ?? 0).callee.location
        : variable.location;
      const outline = location && sources.fileOf(location).outline;
      if (!outline || outline.unclearLines.has(location.line)) return undefined;
      const namesakes = outline.variables.filter(({ name }) => name === variable.baseName);
      const statements = outline.statements.get(location.line) ?? [];
      const span = variable.isParameter
        ? innermost(outline.functions, location.line)
        : { first: statements[0]?.first ?? location.line, last: statements.at(-1)?.last ?? location.line };
      const near = namesakes.filter(({ line }) => span && span.first <= line && line <= span.last);
      // In a sliced trace, the first write may come after the declaration.
      const around = (): CVariable | undefined =>
        namesakes.findLast(
          ({ line, scopeEnd = 0, blocks }) =>
            blocks.length === depthOf(variable) && line < location.line && location.line <= scopeEnd,
        );
      if (variable.isParameter || near.length < 2)
        return near[0] ?? (this.trace.timeline.isSliced ? around() : undefined);
      return near.filter(({ blocks }) => blocks.length === depthOf(variable))[this.#rankOnLine(variable)];
    });
  }

  /** Its place among the namesakes that are declared on the same line and at the same depth. */
  #rankOnLine(variable: Variable): number {
    const key = ({ baseName, location, identifier }: Variable): string =>
      `${baseName} ${location?.line} ${blocksOf(identifier).length}`;
    return [...this.trace.execution.variables.values()]
      .filter((other) => key(other) === key(variable))
      .sort((a, b) => a.identifier.localeCompare(b.identifier, 'en', { numeric: true }))
      .indexOf(variable);
  }

  #localsOf({ callee }: Frame): Variable[] {
    return getOrCreate(this.#locals, callee.identifier, () =>
      [...this.trace.execution.variables.values()].filter(({ identifier }) =>
        identifier.startsWith(localPrefix(callee)),
      ),
    );
  }

  #extentOf(variable: Variable): { file: unknown; first: number; last: number; inLoopHead: boolean } | undefined {
    const { location } = variable;
    const file = location && this.trace.sources.fileOf(location);
    if (!location || !file?.outline || file.outline.unclearLines.has(location.line)) return undefined;
    const first = this.trace.lines.at(file, location.line).number;
    const declaration = this.declarationOf(variable);
    if (declaration) return { file, first, last: declaration.scopeEnd ?? Infinity, inLoopHead: declaration.inLoopHead };
    return { file, first, ...extentInMacro(file.outline, first, depthOf(variable)) };
  }

  #stateOf(variable: Variable, object: MemoryObject, { start, frame, step }: Moment): 'in' | 'out' | 'unsure' {
    if (variable.isParameter || depthOf(variable) === 0) return 'in';
    // Declared during the current line.
    const isFresh = variable.storage === 'local' && (!start || object.born >= start.step);
    const extent = this.#extentOf(variable);
    if (isFresh) return this.#isSuperseded(variable, object, frame, step) ? 'out' : 'in';
    if (!start) return 'in';
    const line = start.line.number;
    if (extent?.file !== start.line.file) {
      const isAbove =
        variable.location &&
        this.trace.sources.fileOf(variable.location) === start.line.file &&
        line < variable.location.line + (this.trace.steps.omits.hiddenSteps ? 1 : 0);
      if (isAbove || this.#isSuperseded(variable, object, frame, step)) return 'out';
      return depthOf(variable) === 1 ? 'in' : 'unsure';
    }
    if (line !== extent.first) return extent.first < line && line <= extent.last ? 'in' : 'out';
    if (variable.storage === 'static') return step > start.step ? 'in' : 'out';
    // Back at the head of its loop, it lives on only if control came from within the loop.
    const from = this.trace.timeline.previousInFrame(start)?.line.number ?? 0;
    return extent.inLoopHead && extent.first < from && from <= extent.last ? 'in' : 'out';
  }

  /** A later declaration outside a variable's block shows that the block has been left. */
  #isSuperseded(variable: Variable, { born }: MemoryObject, frame: Frame, step: number): boolean {
    const blocks = blocksOf(variable.identifier);
    if (blocks.length < 2 || variable.storage === 'static') return false;
    return this.#localsOf(frame).some((other) => {
      const inner = blocksOf(other.identifier);
      if (inner.length === 0 || blocks.every((block, index) => inner[index] === block)) return false;
      return (this.trace.execution.declarationIn(frame, other, step) ?? -1) > born;
    });
  }

  #global(name: string, { frame }: Moment): Value | undefined {
    const { language, objects, sources } = this.trace;
    // In C++, a name is also looked for in the namespaces and classes around the function.
    const around = language.functionName(frame.callee).split('::').slice(0, -1);
    const qualified = [...around.map((_, index) => [...around.slice(0, around.length - index), name].join('::')), name];
    const namesakes = qualified.map((candidate) => this.#globalsByName.get(candidate)).find(Boolean);
    if (!namesakes) return undefined;
    const fileOf = ({ location }: Pick<Variable, 'location'>): unknown => location && sources.fileOf(location);
    const variable =
      only(namesakes) ?? only(namesakes.filter((candidate) => fileOf(candidate) === fileOf(frame.callee)));
    return variable
      ? wholeOf(objects.global(variable, frame.thread))
      : unknown(`several files have a variable named ${name}`);
  }

  #memberOfThis(name: string, moment: Moment): Value | undefined {
    const self = this.trace.sources.isCpp && name !== 'this' && this.localNamed('this', moment);
    const target = self && this.trace.attempt(() => this.trace.evaluate('*this', moment));
    if (!target || target.type?.kind !== 'record') return undefined;
    const member = namedMembers(target.type).find((candidate) => candidate.name === name);
    return member && (target.kind === 'place' ? partOf(target, member.type, member.offset) : target);
  }
}

/** The scope of a variable that a macro declares: the block around it, a block of its own, or the body of a loop that it heads. */
function extentInMacro(
  { blocks, statements, lines }: Outline,
  line: number,
  depth: number,
): { last: number; inLoopHead: boolean } {
  const call = statements.get(line)?.[0];
  const end = call?.last ?? line;
  const around = blocks.filter(({ first, last }) => first < line && line <= last);
  if (depth <= around.length) return { last: around.at(-1)?.last ?? end, inLoopHead: false };
  if (/^[^{]*;/.test(lines[end - 1] ?? ';')) return { last: end, inLoopHead: false };
  const body = blocks.find(({ first }) => first === end || first === end + 1) ?? statements.get(end + 1)?.at(-1);
  return { last: body?.last ?? end, inLoopHead: true };
}

/** `f::1::2::k` is in block 2 of block 1 of `f`. */
const blocksOf = (identifier: string): string[] => /((?:::\d+)+)::/.exec(identifier)?.[1]?.split('::').slice(1) ?? [];
const depthOf = ({ identifier }: Variable): number => blocksOf(identifier).length;

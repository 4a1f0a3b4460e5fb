import { groupBy, only } from '../../model/collections';
import { blocksOf, functionName, returnValue, stemOf } from '../../program/names';
import { namedMembers, opaqueType } from '../../program/types';
import { dereference } from '../../trace/addresses';
import type { Variable } from '../../trace/execution';
import type { Part } from '../../trace/language';
import type { Laid } from '../../trace/lay';
import type { Binding } from '../../trace/locals';
import { slicedAway } from '../../trace/memory/memory';
import type { Moment } from '../../trace/timeline';
import { partOf, unknown, type Value, wholeOf } from '../../trace/values';
import type { ContractFrames } from './contracts/frames';
import { c } from './language';

type Parts = Pick<Laid, 'execution' | 'path' | 'program' | 'sources' | 'locals' | 'objects' | 'heap' | 'memory'>;

/** What the names of C mean at a moment, and the lists of variables that a user sees. */
export class CScopes {
  readonly #globals: Map<string | undefined, Variable[]>;

  constructor(
    private readonly parts: Parts,
    private readonly contracts: ContractFrames,
    private readonly showInternals: boolean,
    private readonly isExact: boolean,
  ) {
    const globals = parts.program.globals().map((symbol) => parts.execution.variableOf(symbol));
    this.#globals = groupBy(globals, (variable) => c.variableName(variable) ?? variable.baseName);
  }

  /** The parameters, and the locals that no other hides. */
  locals(moment: Moment): Part[] {
    const bindings = this.#inScope(moment).filter(({ variable }) => this.#isShown(variable));
    const parts = [...groupBy(bindings, ({ variable }) => variable.sourceName ?? variable.baseName)].flatMap(
      ([name, namesakes]) => {
        const possible = namesakes.slice(
          Math.max(
            0,
            namesakes.findLastIndex((binding) => this.#isSure(binding)),
          ),
        );
        const isClear = possible.length === 1 && !this.#mayBeOther(name, namesakes, moment);
        return possible.map(({ variable, object }) => ({
          name: isClear ? name : `${name} (${variable.isParameter ? 'parameter' : `line ${variable.location?.line}`})`,
          value: object ? wholeOf(object) : unknown(slicedAway),
          path: isClear ? name : variable.identifier,
          born: object?.born ?? Infinity,
        }));
      },
    );
    return parts.sort((a, b) => a.born - b.born || 0);
  }

  globals(moment: Moment): Part[] {
    return [...this.#globals]
      .sort(([a = ''], [b = '']) => a.localeCompare(b))
      .flatMap(([name = '', namesakes]) =>
        namesakes
          // A build has many that the proof never touches.
          .filter((variable) => this.#isShown(variable) && variable.writes.length > 0)
          .map((variable) => {
            const [object, meant] = [
              this.parts.objects.global(variable, moment.frame.thread),
              this.lookUp(name, moment),
            ];
            return {
              name: namesakes.length > 1 ? `${name} (${variable.location?.file})` : name,
              value: wholeOf(object),
              path: meant?.kind === 'place' && meant.object === object ? name : `::${variable.identifier}`,
            };
          }),
      );
  }

  /** What a name of the source means. `::name` is the global even where a local hides it. */
  lookUp(name: string, moment: Moment): Value | undefined {
    const { objects, heap, execution, program } = this.parts;
    const isSpecific = /::|@/.test(name);
    const locals = isSpecific ? [] : this.#inScope(moment, name);
    const innermost = locals.at(-1);
    if (this.#mayBeOther(name, locals, moment))
      return unknown(`several variables are named ${name}, and without the source it is not known which is in scope`);
    if (innermost) return innermost.object ? wholeOf(innermost.object) : unknown(slicedAway);
    const block = isSpecific ? heap.blocks.find(({ label }) => label === name) : undefined;
    if (block) return block.born < moment.step ? wholeOf(objects.global(block.variable)) : unknown('not yet allocated');
    const bare = name.replace(/^::/, '');
    // A variable's identifier in the trace reaches it even when it is hidden.
    const identified = isSpecific && !this.#globals.has(bare) ? execution.variables.get(bare) : undefined;
    const object = identified && objects.of(identified, moment.frame, moment.step);
    const value = object ? wholeOf(object) : (this.#memberOfThis(name, moment) ?? this.#global(bare, moment));
    const isFunction = (): boolean =>
      !!program.routine(name) ||
      execution.frames.some(({ callee }) => callee.identifier.includes(name) && functionName(callee) === name);
    return value ?? (isFunction() ? { kind: 'function', type: opaqueType('function'), name } : undefined);
  }

  #inScope(moment: Moment, name?: string): Binding[] {
    const running = this.showInternals ? moment : this.contracts.running(moment);
    // A wrapper declares its result long before there is one.
    const isEarly = ({ variable: { sourceName, writes }, object }: Binding): boolean =>
      sourceName === returnValue &&
      !writes.some((step) => step >= this.parts.path.endOf(object?.born ?? 0) && step < moment.step);
    const bindings = this.parts.locals.inScope(running, name).filter((binding) => !isEarly(binding));
    const outline = moment.start?.line.file.outline;
    const line = moment.start?.line.number ?? 0;
    // No instruction ends the scope of a static local, so the end of its block is taken from the text.
    const hasLeft = ({ storage, scope, identifier }: Variable): boolean =>
      storage === 'static' &&
      scope?.last === Infinity &&
      blocksOf(identifier).length > 1 &&
      (outline?.blocks.findLast(({ first, last }) => first <= scope.first && scope.first <= last)?.last ?? line) < line;
    return bindings.filter(({ variable }) => !hasLeft(variable));
  }

  /** Nothing in a trace marks a block's end, so that takes the program or the source. */
  #isSure({ variable }: Binding): boolean {
    return (
      (this.isExact && variable.storage === 'local') || !!variable.scope || blocksOf(variable.identifier).length < 2
    );
  }

  #mayBeOther(name: string, locals: Binding[], moment: Moment): boolean {
    const innermost = locals.at(-1);
    return !!innermost && !this.#isSure(innermost) && (locals.length > 1 || !!this.#global(name, moment));
  }

  #isShown(variable: Variable): boolean {
    return this.showInternals || !!c.variableName(variable);
  }

  #global(name: string, { frame }: Moment): Value | undefined {
    const { objects, sources, program } = this.parts;
    // In C++, a name is also looked for in the namespaces and classes around the function.
    const around = functionName(frame.callee).split('::').slice(0, -1);
    const qualified = [...around.map((_, index) => [...around.slice(0, around.length - index), name].join('::')), name];
    const all = qualified.map((candidate) => this.#globals.get(candidate)).find(Boolean) ?? [];
    const unit = program.routine(frame.callee.identifier)?.unit;
    const fileOf = ({ location }: Pick<Variable, 'location'>): unknown => location && sources.fileOf(location);
    // A static of the frame's own unit hides all others, and one of another unit cannot be named there.
    const isElsewhere = (variable: Variable): boolean =>
      [variable, frame.callee].every(({ location }) => stemOf(location) === unit) &&
      fileOf(variable) !== fileOf(frame.callee);
    const own = all.filter((variable) => unit && variable.unit === unit && !isElsewhere(variable));
    const namesakes = own.length > 0 ? own : all.filter((variable) => !unit || !variable.unit);
    if (namesakes.length === 0) return undefined;
    const variable =
      only(namesakes) ?? only(namesakes.filter((candidate) => fileOf(candidate) === fileOf(frame.callee)));
    return variable
      ? wholeOf(objects.global(variable, frame.thread))
      : unknown(`several files have a variable named ${name}`);
  }

  #memberOfThis(name: string, { frame, step }: Moment): Value | undefined {
    const self =
      frame.callee.identifier.includes('(this') && name !== 'this' && this.parts.locals.named('this', frame, step);
    const pointer = self && this.parts.memory.load(wholeOf(self), step);
    const target = pointer && pointer.kind === 'pointer' && dereference(pointer);
    if (!target || target.type?.kind !== 'record') return undefined;
    const member = namedMembers(target.type).findLast((candidate) => candidate.name === name);
    return member && (target.kind === 'place' ? partOf(target, member.type, member.offset) : target);
  }
}

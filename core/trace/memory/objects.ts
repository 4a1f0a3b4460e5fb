import type { Frame } from '../../model/calls';
import { countBelow, getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { owns } from '../../program/names';
import type { Program } from '../../program/program';
import { termsOf, within } from '../../program/terms';
import { arrayType, type Type } from '../../program/types';
import type { Execution, Variable } from '../execution';
import type { Path } from '../path';
import { type MemoryObject, type Place, wholeOf } from '../values';

/** Makes each object once, when it is first asked for. */
export class Objects {
  readonly #made = new Map<Variable, Map<number, MemoryObject>>();
  readonly #literals = new Map<string, MemoryObject>();

  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly program: Pick<Program, 'types' | 'model'>,
  ) {}

  /** The instance of a local that `declaration` begins. */
  local(variable: Variable, declaration: number): MemoryObject {
    return this.#instance(variable, declaration, () => ({
      born: declaration,
      frame: this.execution.frameAt(declaration),
    }));
  }

  /** A global or a heap block, as `thread` sees it. */
  global(variable: Variable, thread = 0): MemoryObject {
    const own = this.execution.threads.size > 1 && variable.isThreadLocal ? thread : undefined;
    return this.#instance(variable, own ?? 0, () => ({ born: variable.writes[0] ?? -1, thread: own }));
  }

  /** The parameters of a call, in order. */
  parametersOf(frame: Frame): Place[] {
    const steps = Array.from({ length: frame.body - frame.start - 1 }, (_, index) => frame.start + 1 + index);
    const variables = new Set(steps.flatMap((step) => this.execution.variableAt(step) ?? []));
    return [...variables]
      .flatMap((variable) => (variable.isParameter && this.of(variable, frame, frame.body)) || [])
      .map(wholeOf);
  }

  /** The object that a variable's name means in a frame before `step`, if it has one by then. */
  of(variable: Variable, frame: Frame, step: number): MemoryObject | undefined {
    if (variable.storage !== 'local') return this.global(variable, frame.thread);
    const declaration = this.execution.declarationIn(frame, variable, step);
    return declaration === undefined ? undefined : this.local(variable, declaration);
  }

  /** The instances of a local whose calls are under way at `step`, in any thread. */
  liveInstances(variable: Variable, step: number): MemoryObject[] {
    const { execution } = this;
    const instances: MemoryObject[] = [];
    const others =
      execution.threads.size > 1 ? execution.frames.filter(({ start, end }) => start <= step && step <= end) : [];
    const frames = new Set(others);
    for (let frame: Frame | undefined = execution.frameAt(step); frame; frame = frame.parent) frames.add(frame);
    for (const frame of frames) {
      const object = owns(frame.callee, variable) && this.of(variable, frame, step + 1);
      if (object) instances.push(object);
    }
    // An inlined function's variable is in a call of another.
    const newest =
      instances.length > 0 ? undefined : variable.declarations[countBelow(variable.declarations, step + 1) - 1];
    return newest !== undefined && execution.frameAt(newest).end >= step ? [this.local(variable, newest)] : instances;
  }

  /** The first step at which a local's storage is gone: its call has returned, or it is declared anew. */
  endOf({ variable, frame, born }: MemoryObject): number {
    if (!variable || !frame) return Infinity;
    const { declarations } = variable;
    for (let index = countBelow(declarations, born + 1); (declarations[index] ?? Infinity) < frame.end; index++) {
      if (this.execution.frameAt(declarations[index] ?? 0) === frame) return declarations[index] ?? 0;
    }
    return frame.end;
  }

  /** A string literal, which a trace writes as a string or as a list of characters. */
  literal(literal: Expression & { kind: 'string' | 'list' }): Place {
    const items =
      literal.kind === 'string'
        ? literal.units
        : literal.items.map((item) => (item.kind === 'integer' ? item.value : '?'));
    const wide = literal.kind === 'string' && literal.wide;
    const type = arrayType(wide ? this.program.model.int : this.program.model.char, BigInt(items.length));
    return wholeOf(getOrCreate(this.#literals, `${wide} ${items.join()}`, () => ({ type, born: 0, literal })));
  }

  #instance(variable: Variable, key: number, facts: () => Omit<MemoryObject, 'type'>): MemoryObject {
    const instances = getOrCreate(this.#made, variable, () => new Map());
    return getOrCreate(instances, key, () => {
      const { born, frame, thread } = facts();
      const { writes } = variable;
      const step = writes[countBelow(writes, born)];
      const type = this.program.types.ofInstance(variable, { step, writes, sized: () => this.#sizedAt(born) });
      return { born, frame, thread, variable, type };
    });
  }

  #sizedAt(step: number): Type[] {
    const ticks: number[] = [];
    for (let frame: Frame | undefined = this.execution.frameAt(step); frame?.parent; frame = frame.parent)
      ticks.push(this.path.tickOf(frame.start));
    const terms = within(ticks.flatMap((tick) => (tick < 0 ? [] : termsOf(this.path.instructionAt(tick)))));
    return [...terms].flatMap((term) => (term.kind === 'constant' && term.sizeOf) || []);
  }
}

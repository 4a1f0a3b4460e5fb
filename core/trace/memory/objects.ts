import { countBelow, getOrCreate } from '../../model/collections';
import type { Frame, Variable } from '../execution';
import type { Expression } from '../../model/expression';
import type { Trace } from '../trace';
import { arrayType, type Type } from '../../program/types';
import type { Place } from '../values';

/** A piece of storage: a global, one instance of a local, a heap block or a string literal. */
export interface MemoryObject {
  type: Type;
  variable?: Variable;
  /** The step that first writes it. */
  born: number;
  /** The call that a local belongs to. */
  frame?: Frame;
  /** The thread that a thread-local belongs to. */
  thread?: number;
  literal?: Expression;
}

export const wholeOf = (object: MemoryObject): Place => ({ kind: 'place', type: object.type, object, offset: 0n });

/** What the user would call an object. */
export function nameOf(object: MemoryObject, trace: Trace): string {
  const { variable } = object;
  if (!variable) return 'a string literal';
  const isHarnessInput = variable.owner === '__CPROVER__start';
  return (
    trace.heap.blockOf(object)?.label ??
    trace.language.variableName(variable) ??
    (isHarnessInput ? 'an input of the harness' : variable.baseName)
  );
}

/** The parameters of a call, in order. */
export function parametersOf({ execution, objects }: Trace, frame: Frame): Place[] {
  const steps = Array.from({ length: frame.body - frame.start - 1 }, (_, index) => frame.start + 1 + index);
  const variables = new Set(steps.flatMap((step) => execution.variableAt(step) ?? []));
  return [...variables].flatMap((variable) => objects.of(variable, frame, frame.body) ?? []).map(wholeOf);
}

/** Makes each object once, when it is first asked for. */
export class Objects {
  readonly #byBirth = new Map<number | string, MemoryObject>();

  constructor(private readonly trace: Trace) {}

  /** The instance of a local that `declaration` begins. */
  local(variable: Variable, declaration: number): MemoryObject {
    return getOrCreate(this.#byBirth, declaration, () =>
      this.#create(variable, declaration, this.trace.execution.frameAt(declaration)),
    );
  }

  /** A global or a heap block, as `thread` sees it. */
  global(variable: Variable, thread = 0): MemoryObject {
    const [born = 0] = variable.writes;
    const isPerThread = this.trace.execution.threads.size > 1 && this.trace.scopes.isThreadLocal(variable);
    if (!isPerThread) return getOrCreate(this.#byBirth, born, () => this.#create(variable, born));
    return getOrCreate(this.#byBirth, `${born} ${thread}`, () => ({ ...this.#create(variable, born), thread }));
  }

  /** The object that a variable's name means in a frame before `step`, if it has one by then. */
  of(variable: Variable, frame: Frame, step: number): MemoryObject | undefined {
    if (variable.storage !== 'local') return this.global(variable, frame.thread);
    const declaration = this.trace.execution.declarationIn(frame, variable, step);
    return declaration === undefined ? undefined : this.local(variable, declaration);
  }

  /** The instances of a local whose calls are under way at `step`, in any thread. */
  liveInstances(variable: Variable, step: number): MemoryObject[] {
    const { execution } = this.trace;
    const instances: MemoryObject[] = [];
    const others =
      execution.threads.size > 1 ? execution.frames.filter(({ start, end }) => start <= step && step <= end) : [];
    const frames = new Set(others);
    for (let frame: Frame | undefined = execution.frameAt(step); frame; frame = frame.parent) frames.add(frame);
    for (const frame of frames) {
      const object = frame.callee.identifier === variable.owner && this.of(variable, frame, step + 1);
      if (object) instances.push(object);
    }
    return instances;
  }

  /** The first step at which a local's storage is gone: its call has returned, or it is declared anew. */
  endOf({ variable, frame, born }: MemoryObject): number {
    if (!variable || !frame) return Infinity;
    const { declarations } = variable;
    for (let index = countBelow(declarations, born + 1); (declarations[index] ?? Infinity) < frame.end; index++) {
      if (this.trace.execution.frameAt(declarations[index] ?? 0) === frame) return declarations[index] ?? 0;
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
    const type = arrayType(wide ? this.trace.model.int : this.trace.model.char, BigInt(items.length));
    return wholeOf(getOrCreate(this.#byBirth, `${wide} ${items.join()}`, () => ({ type, born: 0, literal })));
  }

  #create(variable: Variable, born: number, frame?: Frame): MemoryObject {
    return { variable, born, frame, type: this.trace.types.ofVariable(variable, born) };
  }
}

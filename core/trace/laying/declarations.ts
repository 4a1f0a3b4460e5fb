import type { Frame } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import type { Line } from '../../program/lines';
import { blocksOf, owns } from '../../program/names';
import type { Execution, Variable } from '../execution';

/** Finds where the lives of locals begin and end, in code that has no instructions to say so. */
export class Declarations {
  /** For each local, the frames that may still have an instance of it. */
  readonly #holders = new Map<Variable, Frame[]>();
  /** For each frame, its locals that are in scope. */
  readonly #live = new Map<Frame, Set<Variable>>();

  constructor(private readonly execution: Execution) {}

  note(step: number, tick: number): void {
    const { execution } = this;
    const variable = execution.variableAt(step);
    const frame = execution.frameAt(step);
    if (frame.end === step) this.#live.delete(frame);
    if (!variable || !owns(frame.callee, variable)) return;
    const holders = getOrCreate(this.#holders, variable, () => []);
    while ((holders.at(-1)?.end ?? step) < step) holders.pop();
    const own = execution.declarationIn(frame, variable, step);
    const isLive = own !== undefined && (variable.isParameter || !!this.#live.get(frame)?.has(variable));
    const declares = variable.isParameter
      ? step < frame.body && !isLive
      : this.#declares(variable, step, isLive ? own : undefined);
    if (!declares && holders.length > 0) return;
    execution.declare(variable, frame, step, tick);
    if (own === undefined) holders.push(frame);
    if (variable.isParameter) return;
    if (!variable.scope) this.#supersede(variable, frame, tick);
    getOrCreate(this.#live, frame, () => new Set()).add(variable);
  }

  /** Ends the scopes that a frame leaves as it goes from one line to another. */
  move(frame: Frame, from: Line | undefined, to: Line, tick: number): void {
    const live = this.#live.get(frame);
    for (const variable of from?.file === to.file ? (live ?? []) : []) {
      const { first = variable.location?.line ?? 0, last = Infinity, inLoopHead } = variable.scope ?? {};
      const holds = ({ number }: Line): boolean => first < number && number <= last;
      const isInScope = variable.scope ? holds(to) || (to.number === first && inLoopHead && from && holds(from)) : true;
      if (!isInScope && live?.delete(variable)) this.execution.retire(variable, frame, tick);
    }
  }

  /** Without the source, a declaration outside a variable's block shows that the block has been left. */
  #supersede(fresh: Variable, frame: Frame, tick: number): void {
    const [live, inner] = [this.#live.get(frame), blocksOf(fresh.identifier)];
    for (const variable of inner.length > 1 || (inner.length > 0 && !isKanis(fresh)) ? (live ?? []) : []) {
      const isLeft = !variable.scope && blocksOf(variable.identifier).some((block, index) => inner[index] !== block);
      if (isLeft && live?.delete(variable)) this.execution.retire(variable, frame, tick);
    }
  }

  /** A declaration looks like any write to the whole variable, but is always at the same place. */
  #declares(variable: Variable, step: number, own: number | undefined): boolean {
    const { steps } = this.execution;
    if (isKanis(variable)) return own === undefined;
    const [site, first] = [steps.site(step), steps.site(variable.writes[0] ?? step)];
    if (site.hidden !== first.hidden || site.location?.line !== first.location?.line) return false;
    if (/[.[(]/.test(steps.target(step))) return false;
    if (own === undefined) return true;
    // In a loop. Only a declaration is hidden in visible code, or gives an array another length.
    const before = steps.site(own);
    if (site.hidden) return own !== step - 1;
    return before.kind === 'assignment' && site.kind === 'assignment' && before.type !== site.type;
  }
}

/** Kani declares each of a function's variables once, when it begins. */
export const isKanis = ({ identifier }: Pick<Variable, 'identifier'>): boolean => /::1::var_\d+(::|$)/.test(identifier);

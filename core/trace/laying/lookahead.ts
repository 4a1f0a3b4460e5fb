import type { Instruction } from '../../program/program';
import type { Execution } from '../execution';
import type { Matcher } from './matcher';

/** How much of what an instruction leaves may be missing: nothing, assignments, or marks as well. */
export type Leniency = 'strict' | 'sliced' | 'loose';

/** Tells, without any values, whether a trace can go on from an instruction. */
export class Lookahead {
  constructor(
    private readonly execution: Execution,
    private readonly matcher: Matcher,
    private readonly fails: (instruction: Instruction, step: number) => boolean,
  ) {}

  /** Whether some way from `start` makes the frame's steps from `from` on, as far as `depth` writes and calls. */
  fits(start: Instruction, from: number, depth: number, leniency: Leniency): boolean {
    const { execution, matcher } = this;
    const { steps } = execution;
    const open: [Instruction, number, number][] = [[start, from, depth]];
    let seen: Map<Instruction, Set<number>> | undefined;
    for (let state = open.pop(); state; state = open.pop()) {
      const [instruction, at, left] = state;
      if (left === 0 || at >= steps.length) return true;
      const { kind, successors } = instruction;
      if (kind === 'branch' || depth > 1) {
        seen ??= new Map();
        const known = seen.get(instruction) ?? new Set<number>();
        if (known.has(at)) continue;
        seen.set(instruction, known.add(at));
      }
      const step = matcher.pastMarks(instruction, at, leniency === 'loose');
      if (this.fails(instruction, step)) return true;
      const goOn = (next: number, more: number): void => {
        for (const successor of successors) open.push([successor, next, more]);
      };
      if (kind === 'end') {
        if (steps.site(step).kind === 'return') return true;
      } else if (kind === 'call') {
        const callee = matcher.calls(instruction, step) ? execution.calls.from(step) : undefined;
        if (callee && (left === 1 || callee.end >= steps.length)) return true;
        if (callee) for (const end of [callee.end + 1, ...this.#ends(instruction, callee.end + 1)]) goOn(end, left - 1);
      } else if (kind === 'assign' || kind === 'declare') {
        if (left === 1 && matcher.writes(instruction, step)) return true;
        if (leniency !== 'strict' || matcher.footprintOf(instruction).mayBeSilent) goOn(step, left);
        for (const end of this.#ends(instruction, step)) goOn(end, left - 1);
      } else if (
        kind !== 'branch' ||
        instruction.isIdle ||
        leniency === 'loose' ||
        !instruction.location ||
        step > at ||
        matcher.isAt(instruction, at - 1)
      ) {
        // A branch leaves a mark, unless the step before it is at the same place.
        goOn(step, left);
      }
    }
    return false;
  }

  /** The steps after which an assignment that begins at one may be over. */
  #ends(instruction: Instruction, from: number): number[] {
    const { execution, matcher } = this;
    if (instruction.kind !== 'declare' && instruction.assignments.length === 0) return [];
    if (!matcher.writes(instruction, from)) return [];
    const { isSingle, allocates } = matcher.footprintOf(instruction);
    const ends = [from + 1];
    const goesOn = (step: number): boolean =>
      allocates
        ? !!execution.variableAt(step) && matcher.isAt(instruction, step)
        : !isSingle && matcher.goesOn(instruction, step, from);
    for (let step = from + 1; goesOn(step); step++) ends.push(step + 1);
    return ends;
  }
}

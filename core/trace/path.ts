import type { Frame } from '../model/calls';
import { Column } from '../model/steps';
import type { Instruction, Term } from '../program/program';

/** Code that has run by `step`, and whose writes a sliced trace may lack. */
export interface Gap {
  step: number;
  /** When that code began. */
  since: number;
  frame: Frame;
  /** Missing if it may have been any. */
  instructions: readonly Instruction[] | undefined;
  /** If it is one run of one assignment. */
  tick?: number;
}

/**
 * The instructions that a trace has run, in order. A tick is one run of one instruction. Checks that
 * hold and ends of scopes have none.
 */
export class Path {
  isSliced = false;
  readonly gaps: Gap[] = [];
  /** What does not hold at the last step. It is missing if that is not known. */
  failure: Term | undefined;
  /** The branches whose way the trace does not tell, and the ticks that may therefore not have run. */
  readonly unsure = new Set<number>();
  /** The ticks that only come back to a line, to make a call. */
  readonly resumed = new Set<number>();
  readonly #instructions: Instruction[] = [];
  readonly #frameIds = new Column();
  readonly #steps = new Column();
  readonly #ticks: Int32Array;
  readonly #continues: Uint8Array;

  constructor(
    private readonly frames: readonly Frame[],
    stepCount: number,
  ) {
    this.#ticks = new Int32Array(stepCount).fill(-1);
    this.#continues = new Uint8Array(stepCount + 1);
  }

  get length(): number {
    return this.#instructions.length;
  }

  /** Adds a tick that begins before `step`. */
  push(instruction: Instruction, frame: Frame, step: number): number {
    this.#frameIds.push(frame.id);
    this.#steps.push(step);
    return this.#instructions.push(instruction) - 1;
  }

  /** @param continues whether the step goes on with the assignment of the one before it */
  attribute(step: number, tick: number, continues = false): void {
    this.#ticks[step] = tick;
    this.#continues[step] = Number(continues);
  }

  instructionAt(tick: number): Instruction {
    const instruction = this.#instructions[tick];
    if (!instruction) throw new RangeError(`The trace has no tick ${tick}.`);
    return instruction;
  }

  frameAt(tick: number): Frame {
    return this.frames[this.#frameIds.at(tick)] as Frame;
  }

  /** The first step that has not happened when a tick begins. */
  stepAt(tick: number): number {
    return tick < this.length ? this.#steps.at(tick) : this.#ticks.length - 1;
  }

  /** The tick that makes a step, or -1. Arguments, and the steps of a function without instructions, are the call's. */
  tickOf(step: number): number {
    return this.#ticks[step] ?? -1;
  }

  /** Whether a step is sure to be the doing of one known instruction. */
  isSure(step: number): boolean {
    const tick = this.tickOf(step);
    return (
      tick >= 0 && this.instructionAt(tick).kind !== 'line' && !this.unsure.has(tick) && !this.unsure.has(tick - 1)
    );
  }

  /** How many ticks have begun before a step. */
  countBefore(step: number): number {
    return this.#steps.countBelow(step);
  }

  /** One assignment can take many steps. These give its first, and the one after its last. */
  startOf(step: number): number {
    let start = step;
    while (this.#continues[start]) start--;
    return start;
  }

  endOf(step: number): number {
    let end = step + 1;
    while (this.#continues[end]) end++;
    return end;
  }
}

/** Checks and ends of scopes have no tick. */
export const firstTicked = (way: Instruction): Instruction =>
  (way.kind === 'check' || way.kind === 'dead') && way.successors[0] ? firstTicked(way.successors[0]) : way;

import { entryPoint, type Frame, initialiser } from '../../model/calls';
import { Control } from '../../program/control';
import type { ExactProgram } from '../../program/exact/program';
import type { Instruction, Routine } from '../../program/program';
import { primitive, termsOf } from '../../program/terms';
import type { Execution } from '../execution';
import type { Path } from '../path';
import { Declarations, isKanis } from './declarations';
import { type Leniency, Lookahead } from './lookahead';
import { Matcher } from './matcher';

/** The trace is not one of this program. */
export class Mismatch extends Error {}

/** What only the values can tell. */
export interface Witness {
  /** Whether the condition of the newest tick holds, if that is known. */
  holds(tick: number): boolean | undefined;
  /** Whether a step that follows the first of an assignment is part of it, or repeats what it has left alone. */
  belongs(step: number, first: number): boolean;
}

interface Position {
  frame: Frame;
  routine: Routine;
  /** The tick of its call, and that instruction. */
  call: number;
}

/** How many writes and calls ahead a choice is tested, where the next does not settle it. */
const farthest = 16;
/** With no step for this many instructions, the walk is going round in circles. */
const longestSilence = 200_000;

/** Lays a trace over a goto program, by running through the instructions beside the steps. */
export class Walk {
  readonly #matcher: Matcher;
  readonly #lookahead: Lookahead;
  readonly #opaque: Declarations;
  readonly #control = new Control();
  readonly #stack: Position[] = [];
  readonly #checks = new Map<Routine, boolean>();
  #step = 0;
  #isUnsure = false;

  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly program: ExactProgram,
    private readonly witness: Witness,
  ) {
    this.#matcher = new Matcher(execution, program);
    this.#lookahead = new Lookahead(execution, this.#matcher, (instruction, step) => this.#fails(instruction, step));
    this.#opaque = new Declarations(execution);
  }

  run(): void {
    const [{ steps, frames }, routine] = [this.execution, this.program.routine(entryPoint)];
    if (!routine || !frames[0]) throw new Mismatch('it has no entry point');
    this.#stack.push({ frame: frames[0], routine, call: -1 });
    let [instruction, silence] = [routine.instructions[0], 0];
    while (this.#step < steps.length) {
      const before = this.#step;
      if (!instruction || silence > longestSilence) this.#refuse();
      instruction = this.#run(instruction);
      silence = this.#step > before ? 0 : silence + 1;
    }
  }

  get #top(): Position {
    return this.#stack.at(-1) as Position;
  }

  /** Gives the next instruction. */
  #run(instruction: Instruction): Instruction | undefined {
    const { execution, path } = this;
    const { kind, successors, symbol } = instruction;
    const { frame } = this.#top;
    const needsStep = kind === 'assign' || kind === 'declare' || kind === 'call' || kind === 'end';
    const ahead = this.#matcher.pastMarks(instruction, this.#step);
    const next = needsStep && !path.isSliced ? this.#pastForeign(instruction, ahead) : ahead;
    const fails = this.#fails(instruction, next);
    if (kind === 'dead' && symbol && !outlives(instruction))
      execution.retire(execution.variableOf(symbol), frame, path.length);
    const isTicked = fails || (kind !== 'dead' && kind !== 'check');
    const tick = isTicked ? path.push(instruction, frame, this.#step) : path.length - 1;
    const first = this.#step;
    this.#take(next, tick);
    if (fails) return this.#fail(instruction, tick);
    let following = successors[0];
    if (kind === 'branch' && successors.length > 1) return this.#branch(instruction, tick);
    if (kind === 'declare' && symbol) execution.declare(execution.variableOf(symbol), frame, this.#step, tick);
    if (kind === 'assign' || kind === 'declare') this.#assign(instruction, tick);
    else if (kind === 'call') following = this.#call(instruction, tick);
    else if (kind === 'end') following = this.#return(tick);
    if (this.#step > first) this.#isUnsure = false;
    else if (this.#isUnsure && isTicked) path.unsure.add(tick);
    return following;
  }

  /** Passes the marks of checks that the program lacks, and the initialisation of a library's globals. */
  #pastForeign(instruction: Instruction, from: number): number {
    const matcher = this.#matcher;
    let step = matcher.pastMarks(instruction, from, true);
    if (this.#top.frame.callee.identifier === initialiser && instruction.kind !== 'call') {
      const isOwn = (at: number): boolean => this.#top.routine.instructions.some((one) => matcher.writes(one, at));
      while (this.execution.variableAt(step) && !matcher.writes(instruction, step) && !isOwn(step)) step++;
    }
    const isNeeded = instruction.kind === 'call' || instruction.kind === 'end' || matcher.writes(instruction, step);
    return isNeeded ? step : from;
  }

  /** Gives the steps up to `end` to a tick. They are none of its own, so nothing declares what they write. */
  #take(end: number, tick: number): void {
    const { execution, path } = this;
    for (; this.#step < end; this.#step++) {
      const step = this.#step;
      const variable = execution.variableAt(this.#step);
      this.#opaque.note(step, tick);
      path.attribute(
        step,
        tick,
        !!variable && variable === execution.variableAt(step - 1) && /[.[]/.test(execution.steps.target(step)),
      );
    }
  }

  #branch(instruction: Instruction, tick: number): Instruction | undefined {
    const fitting = (ways: readonly Instruction[], depth: number, leniency: Leniency): Instruction[] =>
      ways.filter((way) => this.#lookahead.fits(way, this.#step, depth, leniency));
    const levels: Leniency[] = this.path.isSliced ? ['sliced', 'loose'] : ['strict', 'sliced', 'loose'];
    for (const leniency of levels) {
      const ways = fitting(instruction.successors, 1, leniency);
      if (ways.length === 0) continue;
      const holds = ways.length > 1 ? this.witness.holds(tick) : undefined;
      if (ways.length === 1 || holds !== undefined) return ways[holds === false ? 1 : 0];
      const further = fitting(ways, farthest, leniency);
      if (further.length === 1) return further[0];
      this.path.unsure.add(tick);
      this.#isUnsure = true;
      const step = this.#step;
      const instructions = [...this.#control.regionOf(instruction)];
      if (this.path.isSliced) this.path.gaps.push({ step, since: step, frame: this.#top.frame, instructions });
      // Going on is the way out of a loop that jumps back, and jumping is that out of one that tests first.
      const all = this.#top.routine.instructions;
      return ways.reduce((a, b) => (all.indexOf(a) > all.indexOf(b) ? a : b));
    }
    return undefined;
  }

  #assign(instruction: Instruction, tick: number): void {
    const { execution, path } = this;
    const matcher = this.#matcher;
    const { identifier, mayBeSilent, isSingle, allocates } = matcher.footprintOf(instruction);
    const since = this.#step;
    const made = execution.variableAt(since);
    if (allocates && made?.storage === 'heap' && made.writes[0] === since && matcher.isAt(instruction, since)) {
      do path.attribute(this.#step, tick, this.#step++ > since);
      while (execution.variableAt(this.#step) === made && matcher.isAt(instruction, this.#step));
      this.#take(matcher.pastMarks(instruction, this.#step), tick);
    }
    const first = this.#step;
    const isWritten = matcher.writes(instruction, first) && !this.#isInitialiser(instruction, first);
    const variable = isWritten && execution.variableAt(first);
    const { frame } = this.#top;
    // JBMC does not declare all of its own variables.
    if (variable && variable.storage === 'local' && identifier && execution.instanceIn(frame, variable, Infinity) < 0)
      execution.declare(variable, frame, first, tick);
    if (isWritten) path.attribute(this.#step++, tick);
    while (isWritten && !isSingle && this.#continues(instruction, tick, first)) this.#step++;
    while (execution.variableAt(this.#step)?.identifier.startsWith('symex::invalid_object'))
      this.#take(this.#step + 1, tick);
    // A pointer that leads nowhere is written through without a step.
    if (!isWritten && !mayBeSilent && identifier !== undefined) path.isSliced = true;
    if (path.isSliced && instruction.kind !== 'declare' && !(isWritten && isSingle))
      path.gaps.push({ step: this.#step, since, frame: this.#top.frame, instructions: [instruction], tick });
  }

  /** A sliced trace can lack a declaration, and have the initialiser that follows it. */
  #isInitialiser({ kind, successors: [next] }: Instruction, step: number): boolean {
    const { execution, path } = this;
    const { steps } = execution;
    if (kind !== 'declare' || !path.isSliced || !next || !this.#lookahead.fits(next, step, 1, 'sliced')) return false;
    if (execution.variableAt(step + 1)?.writes[0] === step + 1 && this.#matcher.footprintOf(next).allocates)
      return false;
    const isFollowed = execution.variableAt(step + 1) === execution.variableAt(step);
    return (
      !isFollowed ||
      /[.[]/.test(steps.target(step)) ||
      (steps.site(step).hidden === steps.site(step + 1).hidden && steps.target(step) !== steps.target(step + 1))
    );
  }

  /** A struct is written member by member, and a write repeats what else an index, a pointer or a union could have meant. */
  #continues(instruction: Instruction, tick: number, first: number): boolean {
    const { path } = this;
    const step = this.#step;
    if (!this.#matcher.goesOn(instruction, step, first)) return false;
    path.attribute(step, tick, true);
    const [next] = instruction.successors;
    const leniency = path.isSliced ? 'sliced' : 'strict';
    if (!next || !this.#lookahead.fits(next, step, 1, leniency)) return true;
    const fitsFar = (start: Instruction): boolean => this.#lookahead.fits(start, step, farthest, leniency);
    if (!fitsFar(next) && fitsFar(instruction)) return true;
    return this.witness.belongs(step, first) && this.#lookahead.fits(next, step + 1, farthest, leniency);
  }

  #call(instruction: Instruction, tick: number): Instruction | undefined {
    const { execution, path } = this;
    this.#take(this.#matcher.pastMarks(instruction, this.#step, true), tick);
    const frame = this.#matcher.calls(instruction, this.#step) ? execution.calls.from(this.#step) : undefined;
    // CBMC answers some calls itself, and cuts a recursion short.
    if (!frame)
      return instruction.calls[0]?.callee?.startsWith('__CPROVER_') ? this.#resume(instruction, tick) : undefined;
    const own = this.program.routine(frame.callee.identifier);
    // CBMC writes the initialiser anew when it links its library, and numbers the temporaries in it differently.
    const isRewritten =
      frame.callee.identifier === initialiser && own?.instructions.some(({ kind }) => kind === 'declare');
    const routine = isRewritten || instruction.calls[0]?.isOpaque ? undefined : own;
    this.#take(routine ? frame.body : Math.min(frame.end + 1, execution.steps.length), tick);
    if (!routine) {
      if (frame.end === Infinity)
        path.failure = primitive(instruction.calls[0]?.isOpaque ? 'behind' : 'valid', ...termsOf(instruction));
      return this.#resume(instruction, tick);
    }
    for (const parameter of routine.parameters) {
      const variable = execution.variableOf(parameter);
      if (execution.instanceIn(frame, variable, Infinity) < 0) execution.declare(variable, frame, frame.body, tick);
    }
    this.#stack.push({ frame, routine, call: tick });
    return routine.instructions[0];
  }

  #return(tick: number): Instruction | undefined {
    const { frame, call } = this.#top;
    this.#take(this.#matcher.pastMarks(this.path.instructionAt(tick), this.#step, true), tick);
    if (frame.end !== this.#step || call < 0) return undefined;
    this.#take(this.#step + 1, tick);
    this.#stack.pop();
    return this.#resume(this.path.instructionAt(call), call);
  }

  #resume(call: Instruction, tick: number): Instruction | undefined {
    if (call.assignments.length > 0 && this.#step < this.execution.steps.length) {
      this.#take(this.#matcher.pastMarks(call, this.#step), tick);
      this.#assign(call, tick);
    }
    return call.successors[0];
  }

  #fails(instruction: Instruction, step: number): boolean {
    const { steps } = this.execution;
    const site = step === steps.length - 1 ? steps.site(step) : undefined;
    if (site?.kind !== 'failure') return false;
    const { routine } = this.#top;
    const hasCheck =
      this.#checks.get(routine) ?? routine.instructions.some(({ property }) => property === site.property);
    this.#checks.set(routine, hasCheck);
    return this.#matcher.fails(instruction, step, hasCheck);
  }

  #fail(instruction: Instruction, tick: number): undefined {
    const { kind, condition } = instruction;
    const onLine = this.#top.routine.instructions.filter((one) => this.#matcher.isAt(one, this.#step));
    const site = this.execution.steps.site(this.#step);
    const isOwn =
      (kind === 'assert' || kind === 'check') && site.kind === 'failure' && site.property === instruction.property;
    const isBound = site.kind === 'failure' && /\.(unwind\.\d+|recursion)$/.test(site.property);
    this.path.failure = isOwn
      ? condition
      : isBound
        ? primitive('all', ...(condition ? [condition] : []))
        : primitive('valid', ...onLine.flatMap(termsOf));
    this.path.attribute(this.#step++, tick);
    return undefined;
  }

  #refuse(): never {
    const { location } = this.execution.steps.site(this.#step);
    const place = location ? `, at ${location.file}:${location.line},` : '';
    throw new Mismatch(`step ${this.#step + 1}${place} is none of its instructions`);
  }
}

/** A function's own variables can be seen at its closing brace, though they are dead by then. */
function outlives(dead: Instruction): boolean {
  if (dead.symbol && isKanis(dead.symbol)) return true;
  if (!/::1::[^:]+$/.test(dead.symbol?.identifier ?? '') || /::\d+::1::[^:]+$/.test(dead.symbol?.identifier ?? ''))
    return false;
  let next: Instruction | undefined = dead;
  for (
    let left = 1000;
    next && left > 0 && next.successors.length === 1 && (!next.isStop || next.kind === 'branch');
    left--
  )
    next = next.successors[0];
  return next?.kind === 'end';
}

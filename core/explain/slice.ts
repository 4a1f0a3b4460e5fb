import { countBelow, getOrCreate } from '../model/collections';
import type { Frame } from '../trace/execution';
import type { Line } from '../program/lines';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../trace/trace';
import { writesSeenBy } from '../trace/memory/definitions';
import { identityOf, type Input, type Needs } from './flow';
import { Omissions } from './omissions';

/** What the failure depends on. */
export interface Slice {
  /** The steps, in order. */
  writes: number[];
  /** The runs of lines that decided something, by the index of their stop. */
  branches: number[];
  inputs: Input[];
  relevant: Set<Input>;
  /** All steps before this one are kept, as one of them could not be analysed. */
  everythingBefore: number;
  /** Where more was kept than may be needed, and why. */
  doubts: string[];
}

/** A node is a step, the index of a visit or the id of a call, with its kind in the low bits. */
const [write, visit, call] = [0, 1, 2];
const nodeOf = (kind: number, number: number): number => number * 4 + kind;
const failure = 3;

/** A backward dynamic slice from the failure. */
export function sliceOf(trace: Trace, description: string): Slice {
  return new Slicer(trace).run(description);
}

class Slicer {
  readonly #omissions: Omissions;
  readonly #inputs: Input[];
  readonly #firsts: number[];
  readonly #read = new Map<string, Input>();
  readonly #relevant = new Set<Input>();
  /** By node: what it needs, and what might have changed what it read. */
  readonly #needed = new Map<number, number[]>();
  readonly #possible = new Map<number, number[]>();
  readonly #pending: number[] = [];
  readonly #chosen: number[] = [];
  readonly #echoes = new Set<number>();
  readonly #doubts = new Set<string>();
  readonly #selfDeciding = new Map<Line, Map<unknown, boolean>>();
  #everythingBefore = 0;

  constructor(private readonly trace: Trace) {
    this.#omissions = new Omissions(trace, trace.control);
    this.#inputs = trace.flow.inputs().sort((a, b) => a.first - b.first);
    this.#firsts = this.#inputs.map(({ first }) => first);
  }

  run(description: string): Slice {
    const { flow, timeline } = this.trace;
    this.#needed.set(failure, []);
    this.#take(failure, flow.ofFailure(description), timeline.failure.step);
    this.#underControl(failure, timeline.previousInFrame(timeline.failure), timeline.failure.frame);
    for (let node = this.#pending.pop(); node !== undefined; node = this.#pending.pop()) this.#expand(node);
    return this.#result();
  }

  #expand(node: number): void {
    const { flow, timeline, execution, visits } = this.trace;
    const number = Math.floor(node / 4);
    if (node % 4 === visit) {
      const stop = timeline.at(number);
      this.#take(node, flow.ofVisit(stop), visits.endOf(stop));
      this.#underControl(node, stop, stop.frame, false);
    } else if (node % 4 === call) {
      const frame = execution.frames[number] as Frame;
      const caller = timeline.callOf(frame);
      if (caller) this.#underControl(node, caller, caller.frame, true, frame);
    } else {
      const input = this.#inputs[countBelow(this.#firsts, number + 1) - 1];
      if (input && number <= input.last) this.#choose(node, input);
      else this.#take(node, flow.ofWrite(number), number);
      const own = visits.of(number);
      if (own && !this.#echoes.has(node)) this.#underControl(node, own, own.frame);
    }
  }

  #choose(node: number, input: Input): void {
    this.#relevant.add(input);
    this.#chosen.push(node);
  }

  #take(node: number, needs: Needs, step: number): void {
    const { flow } = this.trace;
    if (needs.doubt) this.#doubts.add(needs.doubt);
    if (needs.isEcho) this.#echoes.add(node);
    if (needs.isEverything) this.#everythingBefore = Math.max(this.#everythingBefore, step);
    for (const other of needs.steps) this.#link(node, nodeOf(write, other));
    for (const { index } of needs.visits) this.#link(node, nodeOf(visit, index));
    for (const { id } of needs.calls) this.#link(node, nodeOf(call, id));
    for (const read of needs.reads) {
      const seen = writesSeenBy(this.trace, read);
      for (const written of seen) {
        const input = flow.inputIfRead(written, read);
        if (input)
          this.#choose(
            node,
            getOrCreate(this.#read, identityOf(input), () => input),
          );
        this.#link(node, nodeOf(write, written));
      }
      if (!read.place.object.variable) continue;
      for (const { index } of this.#omissions.between(seen.at(-1) ?? read.place.object.born, read))
        this.#link(node, nodeOf(visit, index), this.#possible);
    }
  }

  /** Links a node to the decision that let its line run: on that line, before it, or to make the call. */
  #underControl(node: number, own: Stop | undefined, frame: Frame, mayBeOwn = true, callee?: Frame): void {
    const ofLine = own && getOrCreate(this.#selfDeciding, own.line, () => new Map());
    if (own && ofLine && mayBeOwn && getOrCreate(ofLine, callee?.callee, () => this.#decidesItself(own, callee)))
      return this.#link(node, nodeOf(visit, own.index));
    const decision = own && this.trace.control.decisionBefore(own);
    this.#link(node, decision ? nodeOf(visit, decision.index) : nodeOf(call, frame.id));
  }

  #decidesItself({ line }: Stop, callee: Frame | undefined): boolean {
    const { flow, control, language } = this.trace;
    const name =
      callee &&
      language
        .functionName(callee.callee)
        .replace(/::<.*>$/, '')
        .split('::')
        .at(-1);
    const { statements = [] } = line;
    const effects = statements.map((statement) => flow.effectsOf(statement));
    // A call that the line does not name is made through a pointer, a macro or a library.
    if (name && !effects.some((one) => one?.calls.some((made) => made.callee.endsWith(name)))) return true;
    return (
      effects.some((one) => one?.isConditional && (!!callee || one.assignments.length > 1)) ||
      (statements.length > 1 &&
        statements.some((one) => control.decidersOf(line, one).some((other) => statements.includes(other))))
    );
  }

  #link(from: number, to: number, edges = this.#needed): void {
    const known = edges.get(from);
    if (known) known.push(to);
    else edges.set(from, [to]);
    if (this.#needed.has(to)) return;
    this.#needed.set(to, []);
    this.#pending.push(to);
  }

  /** What might have changed a value counts only if an input has a say in it. */
  #result(): Slice {
    const users = new Map<number, number[]>();
    for (const edges of this.#possible.size > 0 && this.#chosen.length > 0 ? [this.#needed, this.#possible] : [])
      for (const [from, all] of edges) for (const to of all) getOrCreate(users, to, () => []).push(from);
    const swayed = new Set(this.#chosen);
    for (const node of swayed) for (const user of users.get(node) ?? []) swayed.add(user);
    const kept = new Set([failure]);
    for (const node of kept) {
      for (const next of this.#needed.get(node) ?? []) kept.add(next);
      for (const next of this.#possible.get(node) ?? []) if (swayed.has(next)) kept.add(next);
    }
    const ofKind = (kind: number): number[] =>
      [...kept].flatMap((node) => (node % 4 === kind && !this.#echoes.has(node) ? Math.floor(node / 4) : []));
    const { steps } = this.trace;
    const earlier = Array.from({ length: this.#everythingBefore }, (_, step) => step).filter(
      (step) => steps.site(step).kind === 'assignment' && !steps.site(step).hidden,
    );
    for (const input of this.#inputs)
      if (input.first <= this.#everythingBefore && this.#everythingBefore > 0) this.#relevant.add(input);
    const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
    return {
      writes: ascending([...ofKind(write), ...earlier]),
      branches: ascending(ofKind(visit)),
      inputs: [...this.#inputs, ...this.#read.values()].sort((a, b) => a.first - b.first),
      relevant: this.#relevant,
      everythingBefore: this.#everythingBefore,
      doubts: [...this.#doubts],
    };
  }
}

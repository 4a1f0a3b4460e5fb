import type { Havoc, Trace } from '../languages/inspector';
import { getOrCreate, groupBy } from '../model/collections';
import type { CauseEntry, CauseStep, Explanation, ShownInput } from '../model/explanation';
import { placeName } from '../model/location';
import { isBranch } from '../program/control';
import type { Stop } from '../trace/timeline';
import { Dependences } from './dependences';
import { Describer } from './describe';
import { identityOf, type Input } from './input';
import { Inputs } from './inputs';
import { codeAt, placeOf } from './places';
import { projectedSlice } from './projection';
import { listed, mostNamed, shortened } from './phrases';
import { type Sentence, sentenceOf } from './sentence';
import { type Slice, sliceOf } from './slice';
import { type Weakness, weaknessIn } from './weak-invariant';

/** Puts the slice of one failure into words. It does nothing until it is asked. */
export class Explainer {
  #slice: Slice | undefined;
  #inputs: Input[] | undefined;
  #stops: number[] | undefined;
  #said: Sentence | undefined;

  readonly dependences: Dependences;
  readonly describer: Describer;
  readonly #source: Inputs;

  constructor(
    private readonly trace: Trace,
    private readonly property: { id: string; description: string },
  ) {
    this.dependences = new Dependences(trace);
    this.describer = new Describer(trace);
    this.#source = new Inputs(trace, this.dependences);
  }

  get slice(): Slice {
    const { trace } = this;
    return (this.#slice ??= trace.underlying
      ? projectedSlice(trace, trace.underlying, this.#source)
      : sliceOf(trace, this.dependences, this.#source));
  }

  /** In the order in which they were chosen. */
  get inputs(): Input[] {
    if (this.#inputs) return this.#inputs;
    const byIdentity = new Map<string, Input>();
    for (const input of [...this.slice.inputs, ...this.#source.freshlyRead()])
      getOrCreate(byIdentity, identityOf(input), () => input);
    return (this.#inputs = [...byIdentity.values()].sort((a, b) => a.first - b.first));
  }

  isRelevant(input: Input): boolean {
    return this.slice.relevant.has(input) || (input.kind === 'heap' && input.first < this.slice.everythingBefore);
  }

  /** The indexes of the stops at which something that matters is about to happen. The last is the failure. */
  get stops(): number[] {
    if (this.#stops) return this.#stops;
    const [{ timeline, path }, { writes, decisions }] = [this.trace, this.slice];
    const isRelevant = new Uint8Array(timeline.length).fill(1, -1);
    for (const step of writes) isRelevant[timeline.visitOf(step)?.index ?? timeline.length - 1] = 1;
    for (const tick of decisions.filter((one) => !path.instructionAt(one).isBookkeeping))
      isRelevant[timeline.visitAt(tick)?.index ?? timeline.length - 1] = 1;
    this.#stops = [];
    for (let index = 0; index < isRelevant.length; index++) if (isRelevant[index]) this.#stops.push(index);
    return this.#stops;
  }

  get summary(): string {
    return this.#sentence.text;
  }

  get #sentence(): Sentence {
    return (this.#said ??= sentenceOf(this.trace, this.dependences, this.property, {
      inputs: this.slice.inputs.filter((input) => this.isRelevant(input)).map((input) => this.#show(input)),
      free: [...new Set(this.#weakness()?.free.map(({ name }) => name))],
    }));
  }

  /** @param most how many of the last steps and branches to give */
  explain(most = Infinity): Explanation {
    const { timeline } = this.trace;
    const { writes, doubts } = this.slice;
    const steps = most === Infinity ? this.describeWrites(writes) : this.#describeLast(most);
    const branches = this.#branches(most).map((visit) => ({ ...placeOf(visit), text: codeAt(visit) }));
    const [{ text, brief }, failure] = [this.#sentence, placeOf(timeline.failure)];
    const cause: CauseEntry[] = [
      ...branches.map((step): CauseEntry => ({ ...step, kind: 'branch', code: step.text, outcome: '' })),
      ...steps.map((step): CauseEntry => ({
        ...step,
        kind: 'write',
        code: codeAt(timeline.at(step.stop)),
        outcome: step.text,
      })),
    ].sort((a, b) => a.stop - b.stop);
    return {
      version: 1,
      property: this.property.id,
      summary: text,
      message: this.property.description,
      location: { file: failure.file, line: failure.line },
      inputs: this.inputs.map((input) => this.#show(input)),
      cause: [...cause, { ...failure, kind: 'failure', text, code: codeAt(timeline.failure), outcome: brief }],
      steps,
      branches,
      doubts: [
        ...doubts,
        ...this.#doubtOfInvariant(),
        ...(this.trace.path.isSliced
          ? ['The trace is sliced, so writes that do not matter to the check are missing from it.']
          : []),
      ],
      size: { all: timeline.length, relevant: this.stops.length },
    };
  }

  #weakness(): Weakness | undefined {
    return weaknessIn(this.trace, this.dependences, [...this.slice.relevant]);
  }

  #doubtOfInvariant(): string[] {
    const { allowed = [], free = [] } = this.#weakness() ?? {};
    const inputs = (free.length > 0 ? free : allowed).slice(0, mostNamed).map((input) => this.#show(input));
    const [first, state] = [inputs[0], inputs.map(({ name, value }) => `${name} = ${shortened(value)}`).join(', ')];
    if (!first) return [];
    const fault =
      free.length > 0 ? `says nothing of ${[...new Set(inputs.map(({ name }) => name))].join(', ')}` : 'allows that';
    return [
      `The loop at ${placeName(first)} may never get to ${state}. If so, its invariant is too weak, as it ${fault}.`,
    ];
  }

  /** Many writes mean nothing to the user, so it is not known beforehand how far back to go. */
  #describeLast(count: number, tried = count): CauseStep[] {
    const { writes } = this.slice;
    const described = this.describeWrites(writes.slice(-tried));
    return described.length >= count || tried >= writes.length
      ? described.slice(-count)
      : this.#describeLast(count, tried * 4);
  }

  describeWrites(writes: readonly number[]): CauseStep[] {
    const { path, wording } = this.trace;
    const results = new Map(
      this.slice.inputs.flatMap((input) => (input.name.endsWith('()') ? [[input.first, input]] : [])),
    );
    const described: CauseStep[] = [];
    const seen = new Set<string>();
    const havocs = groupBy(writes, (step) => wording.havocAt?.(step)?.id);
    for (const step of writes) {
      const havoc = wording.havocAt?.(step);
      if (havoc) {
        const [own = [], place] = [havocs.get(havoc.id), this.describer.placeOf(step)];
        const text = place && own[0] === step && this.#describeHavoc(havoc, own);
        if (text) described.push({ ...place, text });
        continue;
      }
      const [place, input] = [this.describer.placeOf(step), results.get(step)];
      const text = place && (input ? `${input.name} returns ${this.#show(input).value}` : this.describer.textOf(step));
      const key = `${path.tickOf(step)} ${text}`;
      if (text && !seen.has(key) && seen.add(key)) described.push({ ...place, text });
    }
    return described;
  }

  /** All that a contract does in place of a call, or of the earlier rounds of a loop, is one step. */
  #describeHavoc({ call }: Havoc, writes: readonly number[]): string | undefined {
    const { path } = this.trace;
    const starts = new Set(writes.map((step) => path.startOf(step)));
    const inputs = this.slice.inputs.filter((input) => this.isRelevant(input) && starts.has(path.startOf(input.first)));
    const texts = inputs.map(
      (input) =>
        `${input.kind === 'contract' && input.source ? 'it returns' : `${input.name} =`} ${shortened(this.#show(input).value)}`,
    );
    const effects = listed([...new Set(texts)]);
    if (call) return `${call} is assumed by its contract${effects && `: ${effects}`}`;
    return effects ? `in some round: ${effects}` : undefined;
  }

  /** The last runs of the user's lines that have decided something. */
  #branches(most: number): Stop[] {
    const { path, timeline } = this.trace;
    const decides = (tick: number): boolean =>
      !!timeline.hostOf(path.frameAt(tick)) &&
      !path.instructionAt(tick).isBookkeeping &&
      tick <= timeline.failure.tick &&
      (isBranch(path.instructionAt(tick)) ||
        path.instructionAt(tick).kind === 'assume' ||
        !!path.instructionAt(tick).assumed?.length);
    const visits = new Set<number>();
    for (const tick of this.slice.decisions.toReversed()) {
      const visit = visits.size < most && decides(tick) && timeline.visitAt(tick);
      if (visit) visits.add(visit.index);
    }
    return [...visits].sort((a, b) => a - b).map((index) => timeline.at(index));
  }

  #show(input: Input): ShownInput {
    const { name, kind, value, step, location, first } = input;
    const stop = this.trace.timeline.visitOf(first)?.index ?? 0;
    return {
      name,
      value: this.trace.present(value, { step }).text,
      ...location,
      relevant: this.isRelevant(input),
      kind,
      stop,
    };
  }
}

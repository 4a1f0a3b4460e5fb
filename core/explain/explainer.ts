import type { Trace } from '../languages/inspector';
import { getOrCreate } from '../model/collections';
import type { CauseStep, Explanation, ShownInput } from '../model/explanation';
import { placeName } from '../model/location';
import { isAggregate } from '../program/types';
import { Cause } from './cause/cause';
import { isTooLong } from './cause/happenings';
import { Values } from './cause/values';
import { Dependences } from './dependences';
import { Describer } from './describe';
import { identityOf, type Input } from './input';
import { InputRows, withArraysJoined } from './input-rows';
import { Inputs } from './inputs';
import { projectedSlice } from './projection';
import { mostNamed, shortened } from './phrases';
import { type Sentence, sentenceOf } from './sentence';
import { type Slice, sliceOf } from './slice';
import { type Weakness, weaknessIn } from './weak-invariant';

const mostTelling = 50;

/** Puts the slice of one failure into words. It does nothing until it is asked. */
export class Explainer {
  #slice: Slice | undefined;
  #inputs: Input[] | undefined;
  #stops: number[] | undefined;
  #story: Cause | undefined;
  #said: Sentence | undefined;

  readonly dependences: Dependences;
  readonly describer: Describer;
  readonly #source: Inputs;
  readonly #values: Values;
  readonly #rows: InputRows;

  constructor(
    private readonly trace: Trace,
    private readonly property: { id: string; description: string },
  ) {
    this.dependences = new Dependences(trace);
    this.describer = new Describer(trace);
    this.#source = new Inputs(trace, this.dependences);
    this.#values = new Values(trace);
    this.#rows = new InputRows(trace, this.#values, (input) => this.slice.partsRead.get(input) ?? []);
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
    return this.sentence.text;
  }

  get sentence(): Sentence {
    return (this.#said ??= sentenceOf(this.trace, this.dependences, this.property, () => ({
      decisions: this.trace.underlying ? [] : this.slice.decisions,
      inputs: this.#telling.map((input) => this.#show(input)),
      free: [...new Set(this.#weakness()?.free.map(({ name }) => name))],
    })));
  }

  explain(): Explanation {
    const { timeline, path } = this.trace;
    const cause = this.#cause;
    const { entries, choices } = cause.tell(this.sentence);
    const listed = [...choices, ...entries.slice(0, -1)].sort((a, b) => a.stop - b.stop);
    const stepOf = ({ file, line, stop, text }: CauseStep): CauseStep => ({ file, line, stop, text });
    const inputs = this.inputs.map((input) =>
      this.#show(input, (this.isRelevant(input) && cause.isEnabling(input)) || undefined),
    );
    return {
      version: 1,
      property: this.property.id,
      summary: this.summary,
      message: this.property.description,
      location: { file: timeline.failure.line.file.path, line: timeline.failure.line.number },
      inputs: withArraysJoined(inputs),
      cause: entries,
      steps: listed.filter(({ kind }) => kind !== 'branch').map(stepOf),
      branches: listed.filter(({ kind }) => kind === 'branch').map(stepOf),
      doubts: [
        ...this.slice.doubts,
        ...this.#doubtOfInvariant(),
        ...(path.isSliced
          ? ['The trace is sliced, so writes that do not matter to the check are missing from it.']
          : []),
        ...(isTooLong(this.slice)
          ? ['The middle of the cause is too long to list. Next Relevant Step goes through all of it.']
          : []),
      ],
      size: { all: timeline.length, relevant: this.stops.length },
    };
  }

  nameOf(input: Input): string {
    return this.#rows.nameOf(input);
  }

  get #cause(): Cause {
    return (this.#story ??= new Cause(
      { trace: this.trace, dependences: this.dependences, describer: this.describer, values: this.#values },
      this.slice,
      this.#relevant,
    ));
  }

  /** The inputs that tell most of the failure come last: numbers that are near to it. */
  get #telling(): Input[] {
    const distanceOf = (input: Input): number => Math.min(this.#cause.distanceOf(input), Number.MAX_SAFE_INTEGER);
    const inputs = this.#relevant.slice(-mostTelling).filter((input) => !this.#cause.isEnabling(input));
    const isWhole = ({ value: { type } }: Input): number => Number(!!type && isAggregate(type));
    return inputs.sort((a, b) => isWhole(b) - isWhole(a) || distanceOf(b) - distanceOf(a));
  }

  get #relevant(): Input[] {
    return this.slice.inputs.filter((input) => this.isRelevant(input));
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

  #show(input: Input, isEnabling?: boolean): ShownInput {
    return this.#rows.rowOf(input, { relevant: this.isRelevant(input), isEnabling });
  }
}

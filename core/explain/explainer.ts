import { getOrCreate } from '../model/collections';
import type { CauseStep, Explanation, ShownInput } from '../model/explanation';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../trace/trace';
import { isAggregate } from '../program/types';
import { allReads, readsNamedBy } from '../program/rough/checks';
import { identityOf, type Input } from './flow';
import { type Slice, sliceOf } from './slice';

const mostNamed = 6;
const longestValue = 60;

/** Puts the slice of one failure into words. It does nothing until it is asked. */
export class Explainer {
  #slice: Slice | undefined;
  #inputs: Input[] | undefined;
  #stops: number[] | undefined;

  constructor(
    readonly trace: Trace,
    private readonly property: { id: string; description: string },
  ) {}

  get slice(): Slice {
    return (this.#slice ??= sliceOf(this.trace, this.property.description));
  }

  /** In the order in which they were chosen. */
  get inputs(): Input[] {
    if (this.#inputs) return this.#inputs;
    const byIdentity = new Map<string, Input>();
    for (const input of [...this.slice.inputs, ...this.trace.flow.freshlyRead()])
      getOrCreate(byIdentity, identityOf(input), () => input);
    return (this.#inputs = [...byIdentity.values()].sort((a, b) => a.first - b.first));
  }

  isRelevant(input: Input): boolean {
    return this.slice.relevant.has(input) || (input.kind === 'heap' && input.first < this.slice.everythingBefore);
  }

  /** The indexes of the stops at which something that matters is about to happen. The last is the failure. */
  get stops(): number[] {
    const { visits, timeline } = this.trace;
    this.#stops ??= [
      ...new Set([
        ...this.slice.writes.flatMap((step) => visits.of(step)?.index ?? []),
        ...this.slice.branches,
        timeline.length - 1,
      ]),
    ].sort((a, b) => a - b);
    return this.#stops;
  }

  /** Reads like `arithmetic overflow in a + b, with a = 2147483647, b = 1`. */
  get summary(): string {
    const operands = this.#operands();
    const relevant = this.slice.inputs.filter((input) => this.isRelevant(input)).map((input) => this.#show(input));
    const inputs = [...new Set(relevant.map(({ name, value }) => `${name} = ${shortened(value)}`))].filter(
      (text) => !operands.includes(text),
    );
    const listed = (texts: string[]): string =>
      [
        ...texts.slice(0, mostNamed),
        ...(texts.length > mostNamed ? [`and ${texts.length - mostNamed} more`] : []),
      ].join(', ');
    const own = this.trace.describeFailure(this.property.description);
    return (
      own +
      (operands.length > 0 ? `, with ${listed(operands)}` : '') +
      (inputs.length > 0 ? `${operands.length > 0 ? '; from' : ', with'} ${listed(inputs)}` : '')
    );
  }

  /** @param most how many of the last steps and branches to give */
  explain(most = Infinity): Explanation {
    const { timeline } = this.trace;
    const { writes, branches, doubts } = this.slice;
    const decisions = branches.map((index) => timeline.at(index)).filter((visit) => this.#decides(visit));
    return {
      version: 1,
      property: this.property.id,
      summary: this.summary,
      inputs: this.inputs.map((input) => this.#show(input)),
      steps: most === Infinity ? this.describeWrites(writes) : this.#describeLast(most),
      branches: decisions.slice(-most).map((visit) => ({ ...placeOf(visit), text: codeAt(visit) })),
      doubts: [
        ...doubts,
        ...(timeline.isSliced
          ? ['The trace is sliced, so writes that do not matter to the check are missing from it.']
          : []),
      ],
      size: { all: timeline.length, relevant: this.stops.length },
    };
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
    const { flow, visits, steps, sources } = this.trace;
    const described: CauseStep[] = [];
    const seen = new Set<string>();
    for (const step of writes) {
      const [visit, { location }] = [visits.of(step), steps.site(step)];
      const file = location && sources.fileOf(location);
      const place = visit
        ? placeOf(visit)
        : file && file.state !== 'built-in' && { file: file.path, line: location.line, stop: 0 };
      const text = place && flow.describeWrite(step);
      const key = `${flow.settledAt(step)} ${text}`;
      if (text && !seen.has(key) && seen.add(key)) described.push({ ...place, text });
    }
    return described;
  }

  #decides({ line }: Stop): boolean {
    return !!line.statements?.some((statement) => this.trace.control.regionOf(line, statement).length > 0);
  }

  #show(input: Input): ShownInput {
    const { name, kind, value, step, location, first } = input;
    const stop = this.trace.visits.of(first)?.index ?? 0;
    return {
      name,
      value: this.trace.present(value, { step }).text,
      ...location,
      relevant: this.isRelevant(input),
      kind,
      stop,
    };
  }

  #operands(): string[] {
    const { trace } = this;
    const { failure } = trace.timeline;
    const [entry] = trace.navigator.stack(failure);
    const effects = failure.line.statements?.flatMap((statement) => trace.flow.effectsOf(statement) ?? []) ?? [];
    if (!entry) return [];
    const isConstant = (name: string): boolean => trace.attempt(() => trace.evaluate(name, entry))?.kind !== 'place';
    const { accesses } = readsNamedBy(this.property.description, effects, isConstant) ?? allReads(effects);
    const texts = [...new Set(accesses.filter(({ isAddress }) => !isAddress).map(({ text }) => text))];
    const shown = texts.flatMap((text) => {
      const value = trace.attempt(() => trace.evaluate(text, entry));
      const presented = value?.kind === 'place' && trace.present(value, { step: failure.step }).text;
      return presented && !presented.startsWith('<') ? { text, presented, isWhole: isAggregate(value.type) } : [];
    });
    // A pointer or an array is of no interest beside the part that it leads to.
    const leadsOn = (text: string): boolean =>
      texts.some(
        (other) =>
          other !== text &&
          /^(->|[.[])/.test(other.slice(text.length)) &&
          other.startsWith(text) &&
          shown.some((one) => one.text === other),
      );
    return shown.filter(({ text }) => !leadsOn(text)).map(({ text, presented }) => `${text} = ${shortened(presented)}`);
  }
}

const shortened = (text: string): string => (text.length > longestValue ? `${text.slice(0, longestValue)}…` : text);
export const placeOf = ({ line, index }: Stop): Omit<CauseStep, 'text'> => ({
  file: line.file.path,
  line: line.number,
  stop: index,
});
export const codeAt = ({ line }: Stop): string => line.file.outline?.lines[line.number - 1]?.trim() ?? '';

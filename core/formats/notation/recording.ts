import { getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { bitsSeparator, type Steps } from '../../model/steps';
import { parseRecorded } from './recorded';

export interface RecordedValue {
  expression: Expression;
  bits?: bigint;
}

/** Parsed values are kept up to this many characters of their text, as an array's can be megabytes. */
const parsedTextKept = 4_000_000;

/** The targets and values of a trace's steps, each parsed when it is first asked for. */
export class Recording {
  readonly #targets = new Map<number, Expression>();
  readonly #values = new Map<number, RecordedValue>();
  #parsedText = 0;

  constructor(readonly steps: Steps) {}

  targetAt(step: number): Expression {
    if (this.steps.target(step) === '') return this.#unspelledTarget(step);
    return getOrCreate(this.#targets, this.steps.targetIds.at(step), () => parseRecorded(this.steps.target(step)));
  }

  valueAt(step: number): RecordedValue {
    return getOrCreate(this.#values, this.steps.valueIds.at(step), () => {
      const [text = '', bits] = this.steps.value(step).split(bitsSeparator);
      if (this.#parsedText > parsedTextKept) {
        this.#values.clear();
        this.#parsedText = 0;
      }
      this.#parsedText += text.length + 40;
      return { expression: parseRecorded(text), bits: bits ? BigInt(`0b${bits}`) : undefined };
    });
  }

  /** The type of what a step writes, as the trace names it. */
  typeAt(step: number | undefined): string | undefined {
    const site = step === undefined ? undefined : this.steps.site(step);
    return site?.kind === 'assignment' ? site.type : undefined;
  }

  /** CBMC leaves out a target with letters beyond ASCII. Its type tells whether it is the whole variable. */
  #unspelledTarget(step: number): Expression {
    const { steps } = this;
    const own = steps.site(step);
    if (own.kind !== 'assignment') return { kind: 'unreadable' };
    const all = steps.sites.flatMap((site) =>
      site.kind === 'assignment' && site.identifier === own.identifier ? site : [],
    );
    const arrivesInPieces = [step - 1, step + 1].some((at) => {
      const other = at >= 0 && at < steps.length ? steps.site(at) : undefined;
      return own.isParameter && other?.kind === 'assignment' && other.isParameter && all.includes(other);
    });
    return own.type === all[0]?.type && !arrivesInPieces
      ? { kind: 'name', name: own.baseName }
      : { kind: 'unreadable' };
  }
}

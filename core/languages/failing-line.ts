import { only } from '../model/collections';
import { placeName } from '../model/location';
import type { Line } from '../program/lines';
import { type Subexpression, subexpressionsOf, ungrouped } from '../source/subexpressions';
import { attempt } from '../trace/evaluator';
import type { Laid } from '../trace/lay';
import type { Stop } from '../trace/timeline';
import type { Value } from '../trace/values';
import { code, type Diagnosis, equation, type Fact, prose, say, type Words } from './diagnosis';
import type { Inspector } from './inspector';

type Parts = Pick<Laid, 'execution' | 'timeline' | 'sources' | 'language' | 'memory' | 'heap'> &
  Pick<Inspector, 'evaluate' | 'present'>;

const longestValue = 40;
export const tight = (text: string): string => text.replace(/\s/g, '');

function codeOn({ file, number, statements }: Line): string {
  const last = Math.max(number, ...(statements ?? []).map((one) => one.last));
  return file.outline?.lines.slice(number - 1, last).join('\n') ?? '';
}

/**
 * The line of a failure, for languages whose checks are about temporaries of a compiler. The verifier tells the kind of
 * fault. Which expression of the line has it is settled by the column or by the values, or is left open.
 */
export class FailingLine {
  readonly all: Subexpression[];
  /** Whether the check is in a function that the line calls. */
  readonly isInLibrary: boolean;
  readonly stop: Stop;
  /** The code from the check's column on, if it has one. */
  readonly #rest: string | undefined;

  constructor(private readonly parts: Parts) {
    const { timeline, execution, sources } = parts;
    const { location } = execution.steps.site(execution.steps.length - 1);
    this.stop = timeline.failure;
    const { file, number } = this.stop.line;
    this.all = subexpressionsOf(codeOn(this.stop.line));
    this.isInLibrary = !!location && sources.fileOf(location) !== file;
    const lines = location?.column && !this.isInLibrary ? file.outline?.lines.slice(number - 1, number + 9) : undefined;
    this.#rest = lines && tight(lines.join('').slice((location?.column ?? 1) - 1));
  }

  get functionName(): string {
    return this.parts.language.functionName(this.stop.frame.callee);
  }

  /** The largest expression, without the place that it is assigned to. */
  get #main(): Subexpression | undefined {
    const [largest] = this.all.filter(({ parts }) => parts.length > 0).sort((a, b) => b.text.length - a.text.length);
    return largest?.operator === '=' ? largest.parts[1] : largest;
  }

  get statement(): Words {
    return this.#main ? code(this.#main.text) : ['this line'];
  }

  /** The one expression of a shape that can be meant. `isFaulty` gives nothing where the values do not tell. */
  find(
    fits: (one: Subexpression) => boolean,
    isFaulty: (one: Subexpression) => boolean | undefined = () => undefined,
  ): Subexpression | undefined {
    // An operator may be a library's function. But so may anything else, unless the values show it.
    const shaped = this.all.filter((one) => fits(one) && (!this.isInLibrary || isFaulty(one)));
    const placed = shaped.filter(({ text }) => this.#rest?.startsWith(tight(text)));
    const open = (placed.length > 0 ? placed : shaped).filter((one) => isFaulty(one) !== false);
    const sure = open.filter(isFaulty).sort((a, b) => a.text.length - b.text.length);
    return sure[0] ?? (placed.length > 0 || only(open.map(({ text }) => text)) ? open[0] : undefined);
  }

  value(text: string): Value | undefined {
    return attempt(() => this.parts.evaluate(text, this.parts.timeline.momentOf(this.stop)));
  }

  shown(text: string): string | undefined {
    const value = this.value(text);
    const shown = value && this.parts.present(value, this.stop).text;
    return shown && !/<unknown|^</.test(shown) ? shown : undefined;
  }

  number(text: string | undefined): bigint | undefined {
    const digits = text && /^-?\d+(?![\d.])/.exec(this.shown(text) ?? '')?.[0];
    return digits ? BigInt(digits) : undefined;
  }

  typeOf(text: string | undefined): string | undefined {
    const value = text ? this.value(text) : undefined;
    return value && value.kind !== 'unknown' ? this.parts.present(value, this.stop).type : undefined;
  }

  /** The values of the variables, members and elements in an expression. */
  operands(given: Subexpression | undefined): Fact[] {
    const one = given && ungrouped(given);
    // What is stepped on the line may have either value by now.
    if (
      !one ||
      /^u?(\+\+|--)$/.test(one.operator) ||
      (/^([\d"']|true$|false$|null$)/.test(one.text) && one.parts.length === 0)
    )
      return [];
    const [first, ...rest] = one.parts;
    const isNamed = /^(|\.|\[\]|u\*)$/.test(one.operator) || (one.operator === '()' && first?.operator === '.');
    const value = isNamed ? this.shown(one.text) : undefined;
    const isPlain = value && value.length <= longestValue && !/[@$…]|^→/.test(value);
    const own = isPlain ? [equation(one.text, value)] : [];
    if (one.operator === '()') return isPlain ? own : [first?.parts[0], ...rest].flatMap((part) => this.operands(part));
    if (one.operator === 'as') return this.operands(first);
    if (value || one.operator === 'cast') return [...own, ...rest.flatMap((part) => this.operands(part))];
    return one.parts.flatMap((part) => this.operands(part));
  }

  /** The value of one side of an operation, and then those in it. */
  side(given: Subexpression | undefined): Fact[] {
    const [one, inner] = [given && ungrouped(given), this.operands(given)];
    const value = one && inner.length > 0 && one.text.length <= longestValue ? this.number(one.text) : undefined;
    return one && value !== undefined && inner[0]?.name !== one.text
      ? [equation(one.text, String(value)), ...inner]
      : inner;
  }

  /** Where the block that a pointer leads to was freed, if it was. */
  release(pointer: string): Fact[] {
    const { memory, heap, timeline } = this.parts;
    const [given, { step }] = [this.value(pointer), this.stop];
    const value = given?.kind === 'place' && given.type.kind === 'pointer' ? memory.read(given, step) : given;
    const call = value?.kind === 'pointer' && value.object && heap.releaseOf(value.object, step);
    const { file, number = 0 } = (call && timeline.callOf(call)?.line) || {};
    return file
      ? [prose(say`${code(pointer)} was freed at ${code(placeName({ file: file.path, line: number }))}`)]
      : [];
  }

  /** For a line that fails whenever it runs: the values of the test that has led to it. */
  guard(): Fact[] {
    const { timeline } = this.parts;
    const start = timeline.previousInFrame(this.stop);
    const before = start && timeline.previousInFrame(start);
    const texts = [this.stop, ...(before ? [before] : [])].map(({ line }) => codeOn(line));
    const [test] = texts.flatMap((text) => /\b(?:if|match|switch)\b(.*)/s.exec(text)?.[1] ?? []);
    return test ? this.operands(subexpressionsOf(test)[0]) : [];
  }

  /** Where it is not known which part of the line is at fault. */
  vague(brief: string, says: Words | string): Diagnosis {
    return { brief, claims: [say`${this.statement} ${says}`], facts: this.operands(this.#main) };
  }
}

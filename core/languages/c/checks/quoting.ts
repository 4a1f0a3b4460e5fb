import type { Frame } from '../../../model/calls';
import { countBelow, only } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import type { Term } from '../../../program/program';
import { substituted, unconverted, within } from '../../../program/terms';
import { type Subexpression, subexpressionsOf, tokensOf, ungrouped } from '../../../source/subexpressions';
import { lastAssigned } from '../../../trace/assigned';
import { attempt } from '../../../trace/evaluator';
import type { Laid } from '../../../trace/lay';
import type { When } from '../../../trace/terms';
import type { Meanings } from '../contracts/quote';
import type { Spelling } from '../spelling';

type Parts = Pick<Laid, 'execution' | 'path' | 'terms' | 'program' | 'sources'>;

/** Without the verifier's prefixes, and with its temporaries as what they hold. */
export const inUsersWords = (text: string): string =>
  text
    .replace(/\b__CPROVER_return_value\b/g, 'result')
    .replace(/\b__CPROVER_file_local_\w+?_[ch]_|\b__CPROVER_(contracts_)?|_wrapped_for_contract_checking|\w+\$\$/g, '')
    .replace(/\breturn_value_(\w+)(\$\d+)?/g, '$1(…)')
    .replace(/\btmp_(post|if_expr|cc|assign|statement_expression)\w*(\$\d+)?/g, '…')
    .replace(/\$(link)?\d+/g, '');

/** Finds the source's own words for a term: its macros, its constants and its layout. */
export class Quoting {
  #names: Set<string> | undefined;
  constructor(
    private readonly parts: Parts,
    private readonly spelling: Spelling,
    private readonly meaningsAt: (location: RecordedLocation) => Meanings,
  ) {}

  readonly nameOf = (term: Term, when: When, home?: Frame): string | undefined => {
    const spelled = this.#spell(term, when, home) ?? this.#byName(term, when);
    return spelled && inUsersWords(spelled);
  };

  readonly quote = (term: Term, when: When, home?: Frame): string => {
    const spelled = this.#spell(term, when, home) ?? this.#spell(this.#blurred(term, when), when, home) ?? '…';
    return inUsersWords(this.#inSource(spelled, term, when) ?? spelled);
  };

  get #variables(): Set<string> {
    return (this.#names ??= new Set([...this.parts.execution.variables.values()].map(({ baseName }) => baseName)));
  }

  #spell(term: Term, when: When, home?: Frame): string | undefined {
    return this.spelling.of(home ? this.#inCaller(term, when, home) : term, when);
  }

  /** With an ellipsis for each temporary that has no words. */
  #blurred(term: Term, when: When): Term {
    return [...within([term])].reduce((whole: Term, part) => {
      if (part.kind !== 'symbol' || this.spelling.of(part, when)) return whole;
      const { term: value, when: then = when } = lastAssigned(this.parts, part, when) ?? {};
      const isSpelled = value && unconverted(value).kind !== 'constant' && this.spelling.of(value, then);
      return substituted(
        whole,
        part.symbol,
        isSpelled ? value : { kind: 'name', name: this.#byName(part, when) ?? '…' },
      );
    }, term);
  }

  /** Without the program, the name of a temporary tells which call or which step of its line it holds. */
  #byName(term: Term, when: When): string | undefined {
    const [, kind, name] =
      (term.kind === 'symbol' && /^(return_value|tmp_post)_(\w+)/.exec(term.symbol.baseName)) || [];
    const isIt = ({ operator, parts }: Subexpression): boolean =>
      parts[0]?.text === name && (kind === 'tmp_post' ? /^(\+\+|--)$/.test(operator) : operator === '()');
    const texts = name
      ? this.#lineAt(when)
          ?.all.filter(isIt)
          .map(({ text }) => text)
      : undefined;
    return only(texts ?? []) ?? (kind === 'return_value' ? `${name}(…)` : undefined);
  }

  #lineAt({ tick }: When): { location: RecordedLocation; all: Subexpression[] } | undefined {
    const { path, sources, execution } = this.parts;
    const instruction = tick < 0 ? undefined : path.instructionAt(tick);
    const location = instruction?.line ? execution.steps.site(path.stepAt(tick)).location : instruction?.location;
    const { state, outline } = instruction?.line?.file ?? (location ? sources.fileOf(location) : {});
    const line = instruction?.line?.number ?? location?.line ?? 0;
    if (!location || state !== 'current' || !outline) return undefined;
    const texts = [...(outline.statements.get(line) ?? []).map(({ code }) => code), outline.lines[line - 1] ?? ''];
    return { location: { ...location, line }, all: texts.flatMap(subexpressionsOf) };
  }

  /** A parameter that its function has changed is its argument no more. */
  #inCaller(term: Term, when: When, home: Frame): Term {
    const { path, program, execution } = this.parts;
    let result = term;
    for (let frame = path.frameAt(when.tick); frame !== home && frame.parent; frame = frame.parent) {
      const tick = path.tickOf(frame.start);
      const args = (tick >= 0 && path.instructionAt(tick).calls[0]?.args) || [];
      for (const [index, parameter] of (program.routine(frame.callee.identifier)?.parameters ?? []).entries()) {
        const [{ writes }, given] = [execution.variableOf(parameter), args[index]];
        if (given && countBelow(writes, when.step) === countBelow(writes, frame.body))
          result = substituted(result, parameter, given);
      }
    }
    return result;
  }

  #inSource(spelled: string, term: Term, when: When): string | undefined {
    if (term.kind === 'symbol' && !term.symbol.isAuxiliary) return undefined;
    const line = this.#lineAt(when);
    if (!line) return undefined;
    const [meanings, enumerators] = [this.meaningsAt(line.location), this.parts.program.enumerators()];
    const wanted = essenceOf(spelled, enumerators);
    const isSame = (text: string): boolean => {
      const own = essenceOf(text, enumerators);
      return own.length === wanted.length && own.every((one, at) => isAlike(one, wanted[at] ?? ''));
    };
    const all = line.all
      .filter(({ operator }) => operator !== 'group' && operator !== 'cast')
      .sort((a, b) => a.text.length - b.text.length);
    // Reading a project's macros takes long. What has none of its own has only words of the term, or is another.
    const mayHaveMacro = ({ text }: Subexpression): boolean => {
      const others = essenceOf(text, enumerators).filter((word) => /^[a-z_]/i.test(word) && !wanted.includes(word));
      return others.length > 0 && others.every((word) => /^[A-Z_\d]+$/.test(word) || !this.#variables.has(word));
    };
    const found =
      all.find((one) => isSame(asSum(one))) ??
      all.find((one) => mayHaveMacro(one) && isSame(attempt(() => meanings.expand(asSum(one))) ?? ''));
    return found && (this.#losesValue(term, when) ? found.text : withoutCasts(found));
  }

  /** Whether a conversion in a term changes a number, so that the casts are part of the story. */
  #losesValue(term: Term, when: When): boolean {
    return [...within([unconverted(term)])].some((part) => {
      if (part.kind !== 'convert' || part.isImplicit || unconverted(part).kind === 'constant') return false;
      const [before, after] = [part.operand, part].map((one) => this.parts.terms.load(one, when));
      return before?.kind === 'integer' && after?.kind === 'integer' && before.value !== after.value;
    });
  }
}

/** A program has `&a[i]` as `a + i`. */
const asSum = ({ text, operator, parts: [place] }: Subexpression): string =>
  operator === 'u&' && place?.operator === '[]' ? place.parts.map((one) => one.text).join(' + ') : text;

const anyNumber = '#';
const isAlike = (a: string, b: string): boolean =>
  a === b || ([a, b].includes(anyNumber) && [a, b].every((one) => /^[\d#]/.test(one)));

const escaped = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** Nor the parentheses that only a cast has needed. */
export function withoutCasts({ text }: Pick<Subexpression, 'text'>): string {
  const casts = subexpressionsOf(text).filter(({ operator }) => operator === 'cast');
  const bare = casts.reduce(
    (rest, { text: whole, parts: [, operand] }) => rest.replace(whole, () => operand?.text ?? whole),
    text,
  );
  const grouped = subexpressionsOf(bare).flatMap(({ operator, parts }) =>
    /^[([][)\]]$/.test(operator) ? parts.slice(1) : [],
  );
  return grouped
    .reduce(
      (rest, one) =>
        rest.replace(new RegExp(`(?<=[[(]|, ?)${escaped(one.text)}(?=[\\]),])`), () => ungrouped(one).text),
      bare,
    )
    .replace(/(?<![\w)\]])\(((?:[\w.]|->)+)\)/g, '$1');
}

/** The tokens that a program's term keeps of an expression. */
function essenceOf(text: string, enumerators: ReadonlyMap<string, bigint>): string[] {
  const plain = withoutCasts({ text }).replace(/\bsizeof\s*(\((?:[^()]|\([^()]*\))*\)|\*?(?:[\w.]|->)+)/g, anyNumber);
  const tokens = tokensOf(plain).flatMap((token) => {
    const digits = /^(0x[\da-f]+|0|[1-9]\d*)[ul]*$/i.exec(token)?.[1];
    if (digits) return String(BigInt(digits));
    if (token === 'NULL' || token === 'false') return '0';
    if (/^([\d']|true$)/.test(token) || enumerators.has(token)) return anyNumber;
    return token === '(' || token === ')' ? [] : token;
  });
  return tokens
    .join(' ')
    .replace(/ != 0\b|! ! /g, '')
    .split(' ');
}

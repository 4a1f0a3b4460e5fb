import { getOrCreate, only } from '../../model/collections';
import type { EnumSyntax, TypeSyntax } from '../../model/type-syntax';
import { Evaluator } from '../../trace/evaluator';
import { parseExpression } from '../../formats/notation/expressions';
import { parseRecorded } from '../../formats/notation/recorded';
import { type Expression, ExpressionError } from '../../model/expression';
import type { CTrace } from '../../languages/c/trace';
import type { Value } from '../../trace/values';
import { wrap } from '../../trace/arithmetic';

/** The types, enumerators and macros of the sources. A name with two different meanings has none. */
export class Definitions {
  readonly #types = new Map<string, TypeSyntax | undefined>();
  readonly #constants = new Map<string, Value | undefined>();

  constructor(private readonly trace: CTrace) {}

  type(name: string): TypeSyntax | undefined {
    return getOrCreate(this.#types, name, () => {
      const outlines = /^(struct|union|enum)$/.test(name) ? [] : this.trace.sources.mentioning(lastWord(name));
      // A trace qualifies a name with its namespace or block, and C++ needs no keyword.
      const names = [
        name.replace(/[\w$:]*::/, ''),
        ...(this.trace.sources.isCpp ? ['struct', 'union', 'enum'] : []).map((k) => `${k} ${name}`),
      ];
      const found = outlines.flatMap(({ types }) => types.filter((type) => names.includes(type.name)));
      const meanings = found
        .map(({ type }) => type)
        .filter((type) => type.kind !== 'name' || !names.includes(type.name));
      return sameMeaning(meanings);
    });
  }

  /** The value of an enumerator, or of a macro that stands for a constant. */
  constant(name: string): Value | undefined {
    if (this.#constants.has(name)) return this.#constants.get(name);
    // A definition that refers to itself finds nothing.
    this.#constants.set(name, undefined);
    const value = this.#macro(name) ?? this.#enumerator(lastWord(name)) ?? this.#limit(name);
    this.#constants.set(name, value);
    return value;
  }

  /** The value of an array's length or the like, as a source or a trace writes it. */
  integer(text: string | undefined): bigint | undefined {
    const recorded = parseRecorded(text ?? '');
    if (recorded.kind === 'integer' && !/^0./.test(text ?? '')) return recorded.value;
    const value = text ? this.#evaluate(() => this.#parse(text)) : undefined;
    return value?.kind === 'integer' ? value.value : undefined;
  }

  enumerators({ enumerators }: EnumSyntax): Map<string, bigint> {
    return new Map(
      enumerators.flatMap(({ name, value, plus }) => {
        const base = this.integer(value);
        return base === undefined ? [] : [[name, base + BigInt(plus)]];
      }),
    );
  }

  /** Every name that `constant` may know from the files that the trace passes through. */
  constantNames(): string[] {
    const types = this.trace.sources.files.flatMap(({ outline }) => outline?.types ?? []);
    return types.flatMap(({ type }) => (type.kind === 'enum' ? type.enumerators.map(({ name }) => name) : []));
  }

  #macro(name: string): Value | undefined {
    const macros = this.trace.sources.mentioning(name).flatMap((outline) => outline.macros);
    const text = only(macros.filter((macro) => macro.name === name).map((macro) => macro.text?.trim()));
    if (!text) return undefined;
    return this.#evaluate(() => {
      const body = this.#parse(text);
      // Without parentheses its meaning depends on what surrounds it.
      const isOpen = (body.kind === 'binary' || body.kind === 'conditional') && !isParenthesised(text);
      return isOpen ? { kind: 'unreadable' } : body;
    });
  }

  #enumerator(name: string): Value | undefined {
    const types = this.trace.sources.mentioning(name).flatMap((outline) => outline.types);
    const found = types.flatMap(({ type }) =>
      type.kind === 'enum' ? type.enumerators.filter((e) => e.name === name) : [],
    );
    const { value: text, plus = 0 } = sameMeaning(found) ?? {};
    const base = this.integer(text);
    if (base === undefined) return undefined;
    const value = base + BigInt(plus);
    const { model } = this.trace;
    const type = ['', 'u', 'll', 'ull']
      .map((suffix) => model.withSuffix(suffix))
      .find((fit) => wrap(value, fit) === value);
    return type && { kind: 'integer', type, value };
  }

  #limit(name: string): Value | undefined {
    const [, unsigned, stem = '', end] = /^(U?)(INT\d*|LONG|LLONG|SHRT|SIZE)_(MIN|MAX)$/.exec(name) ?? [];
    const sign = unsigned ? 'unsigned ' : '';
    const names: Record<string, string | undefined> = { INT: 'int', LONG: 'long', LLONG: 'long long', SHRT: 'short' };
    const type = this.trace.model.builtIn(
      names[stem] ? sign + names[stem] : `${unsigned ?? ''}${stem}_t`.toLowerCase(),
    );
    if (type?.kind !== 'integer' || (end === 'MIN' && !type.signed)) return undefined;
    const span = 1n << (type.signed ? type.bits - 1n : type.bits);
    return { kind: 'integer', type, value: end === 'MIN' ? -span : span - 1n };
  }

  #parse(text: string): Expression {
    return parseExpression(text.replace(/\/\*[^]*?\*\//g, ' '), (name) => this.trace.types.isType(name));
  }

  #evaluate(expression: () => Expression): Value | undefined {
    try {
      const value = new Evaluator(this.trace, 0, { lookUp: () => undefined }).load(expression());
      return value.kind === 'unknown' ? undefined : value;
    } catch (error) {
      if (error instanceof ExpressionError) return undefined;
      throw error;
    }
  }
}

const lastWord = (name: string): string => /[^\s:]*$/.exec(name)?.[0] ?? name;

function sameMeaning<T>(meanings: T[]): T | undefined {
  return only(meanings.map((meaning) => JSON.stringify(meaning))) === undefined ? undefined : meanings[0];
}

function isParenthesised(text: string): boolean {
  let depth = 0;
  return [...text.slice(0, -1)].every(
    (character) => (depth += Number(character === '(') - Number(character === ')')) > 0,
  );
}

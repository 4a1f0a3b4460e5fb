import { getOrCreate, groupBy, only } from '../../model/collections';
import type { EnumSyntax, TypeSyntax } from '../../model/type-syntax';
import type { COutline } from '../../source/c/outline';

/** Where definitions are looked for. */
export interface Outlines {
  isCpp: boolean;
  /** Those that may define a name. */
  mentioning(name: string): COutline[];
}

/** Works out an integer expression of the source, whose names may be enumerators. */
export type Folding = (text: string, enumerator: (name: string) => bigint | undefined) => bigint | undefined;

/** The types and enumerators of source text. A name with two different meanings has none. */
export class Definitions {
  readonly #types = new Map<string, TypeSyntax | undefined>();
  readonly #constants = new Map<string, bigint | undefined>();
  #enumerators: Map<string, bigint> | undefined;

  constructor(
    private readonly outlines: Outlines,
    private readonly fold: Folding,
  ) {}

  type(name: string): TypeSyntax | undefined {
    return getOrCreate(this.#types, name, () => {
      const outlines = /^(struct|union|enum)$/.test(name) ? [] : this.outlines.mentioning(lastWord(name));
      // A trace qualifies a name with its namespace or block, and C++ needs no keyword.
      const keywords = this.outlines.isCpp ? ['struct', 'union', 'enum'] : [];
      const names = [name.replace(/[\w$:]*::/, ''), ...keywords.map((keyword) => `${keyword} ${name}`)];
      const found = outlines.flatMap(({ types }) => types.filter((type) => names.includes(type.name)));
      return sameMeaning(
        found.map(({ type }) => type).filter((type) => type.kind !== 'name' || !names.includes(type.name)),
      );
    });
  }

  enumerator(qualified: string): bigint | undefined {
    const name = lastWord(qualified);
    if (this.#constants.has(name)) return this.#constants.get(name);
    // A definition that refers to itself finds nothing.
    this.#constants.set(name, undefined);
    const { value, plus = 0 } = sameMeaning(this.#enumeratorsIn(name).filter((one) => one.name === name)) ?? {};
    const base = this.integer(value);
    this.#constants.set(name, base === undefined ? undefined : base + BigInt(plus));
    return this.#constants.get(name);
  }

  enumerators(): Map<string, bigint> {
    const names = (): string[] => [...groupBy(this.#enumeratorsIn('enum'), ({ name }) => name).keys()];
    return (this.#enumerators ??= known(names().map((name) => [name, this.enumerator(name)])));
  }

  /** The value of an array's length or the like, as a source or a trace writes it. */
  integer(text: string | undefined): bigint | undefined {
    const digits = /^([1-9]\d*|0)u?l*$|\/\*(\d+)u?l*\*\/\s*$/.exec(text ?? '');
    if (digits) return BigInt(digits[1] ?? digits[2] ?? 0);
    return text ? this.fold(text, (name) => this.enumerator(name)) : undefined;
  }

  valuesOf({ enumerators }: EnumSyntax): Map<string, bigint> {
    const plus = (base: bigint | undefined, more: number): bigint | undefined =>
      base === undefined ? undefined : base + BigInt(more);
    return known(enumerators.map((one) => [one.name, plus(this.integer(one.value), one.plus)]));
  }

  #enumeratorsIn(word: string): EnumSyntax['enumerators'] {
    const types = this.outlines.mentioning(word).flatMap((outline) => outline.types);
    return types.flatMap(({ type }) => (type.kind === 'enum' ? type.enumerators : []));
  }
}

const lastWord = (name: string): string => /[^\s:]*$/.exec(name)?.[0] ?? name;

const known = (entries: [string, bigint | undefined][]): Map<string, bigint> =>
  new Map(entries.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));

function sameMeaning<T>(meanings: T[]): T | undefined {
  return only(meanings.map((meaning) => JSON.stringify(meaning))) === undefined ? undefined : meanings[0];
}

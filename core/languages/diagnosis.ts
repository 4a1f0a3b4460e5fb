// What a language finds wrong at a failure. `core/explain` makes one sentence of it, as long as there is room for.
import type { Term } from '../program/program';
import type { When } from '../trace/terms';

/** Text whose `code` may be shortened. */
export type Words = readonly (string | { code: string })[];

export interface Diagnosis {
  /** The kind of fault in two or three words, such as `out of bounds`. */
  brief: string;
  /** Ways to say what fails, the fullest first. */
  claims: Words[];
  /** What shows it, the most telling first. */
  facts: Fact[];
  /** What the facts were read from. The values that those were computed from explain them. */
  reads?: {
    terms: Term[];
    when: When;
    /** Whether the facts have their variables under the names of a caller. */
    isRenamed?: boolean;
  };
  /** A number that the facts give as an input and as a size, so that no other name for it adds anything. */
  settled?: bigint;
}

export interface Fact {
  words: Words;
  /** What it gives the value of, and that value. */
  name?: string;
  value?: string;
  /** Whether it has a verb, and so is joined to another by "and". */
  isProse?: boolean;
}

export const code = (text: string): Words => [{ code: text }];

export const say = (texts: TemplateStringsArray, ...parts: (Words | string | number | bigint)[]): Words =>
  texts.flatMap((text, index) => {
    const part = parts[index] ?? '';
    return typeof part === 'object' ? [text, ...part] : [`${text}${part}`];
  });

export const textOf = (words: Words): string =>
  words.map((part) => (typeof part === 'string' ? part : part.code)).join('');

export const equation = (name: string, value: string): Fact => ({ words: say`${code(name)} = ${value}`, name, value });

export const prose = (words: Words): Fact => ({ words, isProse: true });

/** Reads like `length is 3`, and like `at + 1 = 3` for what is computed. */
export const stated = (name: string, value: string): Fact =>
  /^\*?(?:[\w.]|->)+$/.test(name)
    ? { words: say`${code(name)} is ${value}`, name, value, isProse: true }
    : { ...equation(name, value), isProse: true };

export const asProse = (fact: Fact): Fact =>
  fact.name && fact.value && !fact.isProse ? stated(fact.name, fact.value) : fact;

export const counted = (count: bigint | number, unit: string): string =>
  `${count} ${unit}${Number(count) === 1 ? '' : 's'}`;

/** Where an index is that a sequence does not have. */
export function beyond(index: bigint, length: bigint, unit: string): string {
  const [distance, side] = index < 0n ? [-index, 'before the start'] : [index - length + 1n, 'past the end'];
  return `${distance === 1n ? 'one' : counted(distance, unit)} ${side}`;
}

import { type Clause, conjunctsIn, splitAt } from '../../../source/c/clause-text';
import { attempt } from '../../../trace/evaluator';

/** What the source's words mean at a clause. */
export interface Meanings {
  expand(text: string): string;
  /** Whether a word is a type's or a constant's name, of which a program's terms keep nothing. */
  isSilent(word: string): boolean;
}

const comparison = /^([<>=!]=|[<>])$/;
const keyword =
  /^(__CPROVER_(?!return_value)\w+|const|(un)?signed|char|short|int|long|void|struct|union|enum|_Bool|NULL|true|false)$/;

const tokensOf = (text: string): string[] =>
  text.replace(/\bsizeof\s*\((?:[^()]|\([^()]*\))*\)/g, '').match(/==>|->|[<>=!]=|&&|\|\||<<|>>|\w+|[^\s()]/g) ?? [];

/**
 * The conjunct of some clauses that the program has as `spelled`, in the user's words and with the user's macros. It has
 * to name the same things in the same order, and to be more alike than any other.
 */
export function quote(spelled: string, clauses: readonly Clause[], meanings: Meanings): string | undefined {
  const wanted = tokensOf(spelled);
  const namesIn = (tokens: string[]): string =>
    tokens.filter((word) => /^[A-Za-z_]/.test(word) && !keyword.test(word) && !meanings.isSilent(word)).join();
  const distanceOf = (text: string): number => {
    const tokens = tokensOf(text);
    if (namesIn(tokens) !== namesIn(wanted) || tokens.some((one) => comparison.test(one) && !wanted.includes(one)))
      return Infinity;
    return tokens.filter((one, index) => one !== wanted[index]).length;
  };
  const candidates = [...new Set(clauses.flatMap(({ text }) => conjunctsIn(text)))].map((text) => {
    const conjuncts = conjunctsIn(attempt(() => meanings.expand(text)) ?? text);
    const parts = [...conjuncts, ...conjuncts.flatMap((one) => splitAt(one, /\|\||==>/)).flatMap(conjunctsIn)];
    return { text, distance: Math.min(...parts.map(distanceOf)) };
  });
  const [best, next] = candidates.filter(({ distance }) => distance < Infinity).sort((a, b) => a.distance - b.distance);
  return best && best.distance !== next?.distance ? best.text : undefined;
}

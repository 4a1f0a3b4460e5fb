import { type Grammar, type TreeReader, treeReader } from '../parser';

export const cExtensions = ['c', 'i'];
export const cppExtensions = ['cpp', 'cc', 'cxx', 'c++'];

export function grammarOf(file: string): Grammar {
  return /\.(cpp|cc|cxx|c\+\+|hpp|hh|hxx)$/i.test(file) ? 'cpp' : 'c';
}

export async function cReader(grammar: Grammar): Promise<TreeReader> {
  const reader = await treeReader(grammar);
  return (text, read) => reader(withoutContracts(text), read);
}

const commentOrLiteral = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/;
const clause =
  /\b(?:__CPROVER_(?:requires|ensures|assigns|frees|loop_invariant|decreases)|__contract__|__loop__)\s*\(|\b__CPROVER_(?:forall|exists)\s*\{/;
const tokens = new RegExp(`${commentOrLiteral.source}|(${clause.source})|([({])|([)}])`, 'g');

export function withoutCommentsAndLiterals(text: string): string {
  return text.replace(new RegExp(commentOrLiteral, 'g'), ' ');
}

/** Contract clauses and quantifiers derail the grammars, so they are blanked; every offset stays. */
function withoutContracts(text: string): string {
  if (!clause.test(text)) return text;
  let [result, depth] = ['', 0];
  for (const { 1: opensClause, 2: opens, 3: closes, index } of text.matchAll(tokens)) {
    if (depth === 0 && opensClause) result += text.slice(result.length, index);
    if (opensClause || (depth > 0 && opens)) depth++;
    else if (depth > 0 && closes && --depth === 0) {
      const blank = text.slice(result.length, index + 1).replace(/[^\r\n]/g, ' ');
      result += closes === '}' ? `1${blank.slice(1)}` : blank;
    }
  }
  return result + text.slice(result.length);
}

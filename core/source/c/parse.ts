import { type Grammar, type TreeReader, treeReader } from '../parser';
import { commentOrLiteral, withoutContracts } from './clauses';

export const cExtensions = ['c', 'i'];
export const cppExtensions = ['cpp', 'cc', 'cxx', 'c++'];

export function grammarOf(file: string): Grammar {
  return /\.(cpp|cc|cxx|c\+\+|hpp|hh|hxx)$/i.test(file) ? 'cpp' : 'c';
}

export async function cReader(grammar: Grammar): Promise<TreeReader> {
  const reader = await treeReader(grammar);
  return (text, read) => reader(withoutContracts(text), read);
}

export function withoutCommentsAndLiterals(text: string): string {
  return text.replace(new RegExp(commentOrLiteral, 'g'), ' ');
}

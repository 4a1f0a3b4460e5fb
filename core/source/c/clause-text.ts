// The text of contracts, for quoting. What they mean is the program's to say.
import { notCode } from './clauses';

export interface Clause {
  kind: string;
  /** What stands between its parentheses, on one line. */
  text: string;
  line: number;
}

/** CBMC's keywords, and the macros that projects name after them. */
const opening = /\b\w*(requires|ensures|assigns|frees|invariant|decreases)\w*\s*\(/gi;

/** The clauses of the function or the loop whose head, or one of whose clauses, is on a line. */
export function clausesAt(lines: readonly string[], line: number): Clause[] {
  const code = lines.join('\n').replace(notCode, (text) => (/^["']/.test(text) ? text : text.replace(/./g, ' ')));
  const wanted = lines.slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  let [group, end]: [Clause[], number] = [[], 0];
  for (const { 0: head, 1: kind = '', index } of code.matchAll(opening)) {
    if (index < end) continue;
    if (/[;{}]/.test(code.slice(end, index))) {
      if (end > wanted) break;
      group = [];
      if (/[{}]/.test(code.slice(wanted, index))) return [];
    }
    end = closing(code, index + head.length) + 1;
    const text = tidy(code.slice(index + head.length, end - 1));
    group.push({ kind: kind.toLowerCase(), text, line: code.slice(0, index).split('\n').length });
  }
  return end > wanted ? group : [];
}

export const tidy = (text: string): string =>
  text
    .replace(/\s+/g, ' ')
    .replace(/([([]) | (?=[)\]])/g, '$1')
    .trim();

/** The index of the bracket that ends what a text is within at `from`. */
export function closing(text: string, from: number): number {
  let depth = 0;
  for (const { 0: token, index } of text.slice(from).matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[()[\]{}]/g)) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token) && --depth < 0) return from + index;
  }
  return text.length;
}

/** The parts of an expression between the operators that are outside all its brackets. */
export function splitAt(given: string, operator: RegExp): string[] {
  let text = given.trim();
  while (text.startsWith('(') && closing(text, 1) === text.length - 1) text = text.slice(1, -1).trim();
  const parts = [''];
  for (let at = 0; at < text.length;) {
    const found = new RegExp(operator, 'y').exec(text.slice(at))?.[0];
    const next = '([{'.includes(text[at] ?? '') ? closing(text, at + 1) + 1 : at + (found?.length ?? 1);
    if (found) parts.push('');
    else parts[parts.length - 1] += text.slice(at, next);
    at = next;
  }
  return parts.map((part) => part.trim());
}

/** A looser operator than `&&` makes the whole one conjunct. */
export function conjunctsIn(text: string): string[] {
  const [parts, [whole = '', other]] = [splitAt(text, /&&/), splitAt(text, /\|\||==>|\?/)];
  if (other !== undefined) return splitAt(text, /(?!)/);
  return parts.length > 1 ? parts.flatMap(conjunctsIn) : [whole];
}

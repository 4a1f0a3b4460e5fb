import type { TextRange } from '../model/authoring';

// Calls as they are written, in any language with C's brackets. No parser is asked, as the text may
// be half typed, and contract clauses are no expressions.

const commentOrLiteral = /\/\/.*|\/\*[^]*?(?:\*\/|$(?![^]))|"(?:\\[^]|[^"\\\n])*"|'(?:\\.[^'\n]{0,8}|[^'\\\n])'/g;

/** The text with its comments, and what is within its literals, blanked. Every offset stays. */
export function codeOf(text: string): string {
  const blank = (part: string): string => part.replace(/[^\r\n]/g, ' ');
  return text.replace(commentOrLiteral, (found) =>
    found.startsWith('/') ? blank(found) : `"${blank(found.slice(2))}"`,
  );
}

export function commentsOf(text: string): TextRange[] {
  const comments = [...text.matchAll(commentOrLiteral)].filter(([found]) => found.startsWith('/'));
  return comments.map(({ 0: found, index }) => ({ start: index, end: index + found.length }));
}

export interface WrittenCall extends TextRange {
  name: string;
  args: TextRange[];
}

const calleeAt = /(?<![\w:.])([A-Za-z_][\w:.]*\w)(?:::<[^()]*>)?!?\s*\(/g;

/** The calls whose names pass a test. One that is not closed ends at the next `;`. */
export function callsIn(code: string, accepts: (name: string) => boolean): WrittenCall[] {
  return [...code.matchAll(calleeAt)].flatMap(({ 0: head, 1: name = '', index }) => {
    if (!accepts(name)) return [];
    const args: TextRange[] = [];
    let [start, end, depth] = [index + head.length, index + head.length, 0];
    for (; end < code.length; end++) {
      const character = code[end] ?? '';
      if (depth === 0 && ')};'.includes(character)) break;
      if (depth === 0 && character === ',') {
        args.push({ start, end });
        start = end + 1;
      }
      depth += Number('([{'.includes(character)) - Number(')]}'.includes(character));
    }
    return { name, start: index, end: end + 1, args: [...args, { start, end }] };
  });
}

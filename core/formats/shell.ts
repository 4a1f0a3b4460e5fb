import { parse } from 'shell-quote';

/** The words of a shell command, unless it is more than one program with its arguments. */
export function wordsOf(command: string): string[] | undefined {
  const parts = parse(command.replaceAll('\\\n', ' '), (name) => process.env[name] ?? '');
  const words = parts.map((part) => (typeof part === 'string' ? part : 'pattern' in part ? part.pattern : undefined));
  return words.every((word) => word !== undefined) ? words : undefined;
}

/** The words of a text with POSIX quotes and backslashes, in which nothing is expanded and no character is an operator. */
export function splitPosix(text: string): string[] {
  const words = text.replace(/\\\r?\n/g, '').match(/(?:"(?:\\[^]|[^"\\])*"|'[^']*'|\\[^]|\S)+/g) ?? [];
  return words.map((word) =>
    word.replace(
      /"((?:\\[^]|[^"\\])*)"|'([^']*)'|\\([^])/g,
      (_, double?: string, single?: string, escaped?: string) =>
        double?.replace(/\\(["\\$`])/g, '$1') ?? single ?? escaped ?? '',
    ),
  );
}

/** The words of a Windows command line. Backslashes are special only before a quote, and `""` within quotes is one. */
export function splitWindows(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let isQuoted = false;
  for (const [piece, slashes, quotes = ''] of text.matchAll(/(\\*)("+)|\\+|[^]/g)) {
    if (slashes !== undefined) {
      const isEscaped = slashes.length % 2 === 1;
      word = (word ?? '') + '\\'.repeat(slashes.length >> 1) + (isEscaped ? '"' : '');
      for (let left = quotes.length - Number(isEscaped); left > 0; left--) {
        if (isQuoted && left > 1) [word, left] = [`${word}"`, left - 1];
        else isQuoted = !isQuoted;
      }
    } else if (/[\r\n]/.test(piece) || (!isQuoted && /\s/.test(piece))) {
      if (word !== undefined) words.push(word);
      [word, isQuoted] = [undefined, false];
    } else word = (word ?? '') + piece;
  }
  return word === undefined ? words : [...words, word];
}

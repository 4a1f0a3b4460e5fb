import type { TextRange } from '../model/authoring';
import { UserError } from '../model/user-error';
import { commentsOf } from '../source/calls';

/** The words of each `proofscope:` line in the comments. Quotes group words; nothing is expanded. */
export function commentArgs(comments: readonly string[]): string[] {
  return comments
    .flatMap((comment) => comment.replace(/\*+\/$/, '').split(/\r?\n/))
    .flatMap((line) => /^[\s/*!]*proofscope:(.*)/.exec(line)?.slice(1) ?? [])
    .flatMap(words);
}

/** Where the options of each `proofscope:` line of a source are. */
export function optionLinesIn(text: string): TextRange[] {
  return (text.includes('proofscope:') ? commentsOf(text) : []).flatMap(({ start, end }) => {
    const lines = text
      .slice(start, end)
      .replace(/\*+\/$/, '')
      .matchAll(/^[ \t/*!]*proofscope:(.*)/gm);
    return [...lines].map(({ 0: line, 1: own = '', index }) => ({
      start: start + index + line.length - own.length,
      end: start + index + line.length,
    }));
  });
}

function words(line: string): string[] {
  const word = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
  if (line.replace(word, '').trim()) {
    throw new UserError(`A quote is not closed in the comment "proofscope:${line}". Close it and run again.`);
  }
  return (line.match(word) ?? []).map((text) => text.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/**
 * The `proofscope:` comment for the line above a harness, with other bounds.
 * @param above the line that is there now
 * @returns its text, and whether it takes the place of that line
 */
export function commentWithBounds(above: string, bounds: readonly string[]): { text: string; replaces: boolean } {
  const replaces = /^\s*\/\/+\s*proofscope:/.test(above);
  const rest = replaces ? above.replace(/\s*--unwind(set)?[\s=]+\S+/g, '').trimEnd() : '// proofscope:';
  return { text: `${rest} ${bounds.join(' ')}`, replaces };
}

import type { CauseStep } from '../model/explanation';
import { tidy } from '../source/c/clause-text';
import type { Stop } from '../trace/timeline';

export const placeOf = ({ line, index }: Stop): Omit<CauseStep, 'text'> => ({
  file: line.file.path,
  line: line.number,
  stop: index,
});

const longestCode = 200;

/** The statement that a line begins, on one line, with no comment and no closing punctuation. */
export function codeAt({ line: { file, number, statements } }: Stop): string {
  const last = Math.min(number + 5, Math.max(number, ...(statements ?? []).map((one) => one.last)));
  const text = (file.outline?.lines.slice(number - 1, last) ?? []).join('\n');
  const code = tidy(
    text.replace(/"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, (part) =>
      part.startsWith('/') ? ' ' : part,
    ),
  )
    .replace(/^\} ?(?=.)| ?[;{]$/g, '')
    .replace(/^(else )?(if|while|for|switch)\(/, '$1$2 (');
  return code.length > longestCode ? `${code.slice(0, longestCode)}…` : code;
}

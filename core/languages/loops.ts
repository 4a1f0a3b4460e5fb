import type { Line } from '../program/lines';

/** Reads like `while (i < n)`, if a loop begins on a line or ends there with its test. */
export function loopHeadOn({ file, number }: Line): string | undefined {
  const text = file.outline?.lines[number - 1]?.replace(/\s+/g, ' ').replace(/\( /g, '(').replace(/ \)/g, ')') ?? '';
  return /\b(?:for|while) ?\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)(?= ?(?:[{;\w/*]|$))|\b(?:for|while) [^{(][^{]*(?= \{)/.exec(
    text,
  )?.[0];
}

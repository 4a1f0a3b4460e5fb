import { basename } from 'node:path';
import type { CauseEntry, Explanation, ShownInput } from '../core/model/explanation';
import type { Location } from '../core/model/location';
import { colours, place, plain } from './terminal';

const [margin, widestCode, widestRow] = [9, 56, 120];

/** The headline, the inputs and the cause. With `all`, nothing is folded. */
export const describeExplanation = (explanation: Explanation, all = false): string[] => [
  `${place(explanation.location)}  ${colours.bold(plain(explanation.summary))}`,
  '',
  ...describeBody(explanation, all),
];

export const describeBody = ({ inputs, cause, doubts }: Explanation, all = false): string[] => [
  ...labelled('Inputs', describeInputs(inputs, all)),
  ...labelled('Cause', describeCause(cause, all)),
  ...labelled(
    'Note',
    doubts.map((doubt) => colours.yellow(plain(doubt))),
  ),
];

export const hasFolds = ({ inputs, cause }: Explanation): boolean =>
  cause.some(({ parts }) => parts) || inputs.some(({ relevant, isEnabling }) => !relevant || isEnabling);

export const labelled = (label: string, rows: readonly string[]): string[] =>
  rows.map(
    (row, index) => (index === 0 ? colours.bold(label) + ' '.repeat(margin - label.length) : ' '.repeat(margin)) + row,
  );

function describeInputs(inputs: readonly ShownInput[], all: boolean): string[] {
  const known = inputs.filter(({ value }) => !value.startsWith('<'));
  const textOf = ({ name, value }: ShownInput): string => plain(`${name} = ${value}`);
  const groups = [
    { note: '', own: known.filter(({ relevant, isEnabling }) => relevant && !isEnabling) },
    { note: 'only to pass assumptions and checks', own: known.filter(({ isEnabling }) => isEnabling) },
    { note: 'irrelevant', own: known.filter(({ relevant }) => !relevant) },
  ].filter(({ own }) => own.length > 0);
  if (all)
    return groups.flatMap(({ note, own }) =>
      own.map(
        (input) =>
          `${colours.cyan(textOf(input))}  ${colours.dim([shortPlace(input), note].filter(Boolean).join(', '))}`,
      ),
    );
  const rows = wrapped(groups.flatMap(({ note, own }) => (note ? [] : own.map(textOf)))).map((row) =>
    colours.cyan(row),
  );
  const counts = groups.flatMap(({ note, own }) => (note ? `${own.length} ${note}` : []));
  return counts.length > 0 ? [...rows, colours.dim(`(${rows.length > 0 ? 'and ' : ''}${counts.join(', ')})`)] : rows;
}

function wrapped(texts: readonly string[]): string[] {
  const rows: string[] = [];
  for (const text of texts) {
    const last = rows.at(-1);
    if (last !== undefined && margin + last.length + text.length + 2 <= widestRow)
      rows[rows.length - 1] = `${last}, ${text}`;
    else rows.push(text);
  }
  return rows;
}

const shortPlace = ({ file, line }: Location): string => plain(`${basename(file)}:${line}`);

function describeCause(cause: readonly CauseEntry[], all: boolean): string[] {
  const flat = (entries: readonly CauseEntry[], depth: number): (CauseEntry & { depth: number })[] =>
    entries.flatMap((entry) => {
      const [own, parts] = [{ ...entry, depth }, all ? flat(entry.parts ?? [], depth + 1) : []];
      return entry.kind === 'fold' ? [own, ...parts] : [...parts, own];
    });
  const rows = flat(cause, 0).map((entry) => {
    const code = '  '.repeat(entry.depth) + plain(entry.code);
    return {
      ...entry,
      at: shortPlace(entry),
      code: !all && code.length > widestCode ? `${code.slice(0, widestCode - 1)}…` : code,
    };
  });
  const [left, middle] = (['at', 'code'] as const).map((part) =>
    Math.min(widestCode, Math.max(...rows.map((row) => row[part].length))),
  );
  return rows.map(({ at, code, outcome, kind }) => {
    const colour = kind === 'failure' ? colours.red : colours.cyan;
    return `${colours.dim(at.padEnd(left ?? 0))}  ${outcome ? `${code.padEnd(middle ?? 0)}  ${colour(plain(outcome))}` : code}`;
  });
}

import { type Coverage, type FileCoverage, type LineCoverage, mergeCoverage } from './coverage';
import { groupBy } from './collections';

/** Numbers of lines. */
export type Tally = Record<LineCoverage, number>;

export interface LineSummary {
  line: number;
  status: LineCoverage;
  /** The indexes of the proofs that reach it. */
  proofs: number[];
  isProofCode: boolean;
}

export interface FunctionSummary {
  name: string;
  first: number;
  lines: LineSummary[];
}

export interface FileSummary {
  file: string;
  /** All lines with code, in order. */
  lines: LineSummary[];
  /** The project's functions, and not those of harnesses and stubs. */
  functions: FunctionSummary[];
  /** The indexes of the proofs whose coverage has the file. */
  proofs: number[];
  regions: NonNullable<FileCoverage['regions']>;
}

const holds = ({ first, last }: { first: number; last: number }, line: number): boolean =>
  first <= line && line <= last;

/** What proofs reach between them, and which of them reaches what. */
export function summariseCoverage(coverages: readonly Coverage[]): FileSummary[] {
  const parts = groupBy(
    coverages.flatMap(({ files }, proof) => files.map((part) => ({ part, proof }))),
    ({ part }) => part.file,
  );
  const summaries = mergeCoverage(coverages).files.map(
    ({ file, lines, functions = [], proofCode = [], regions = [] }) => {
      const own = parts.get(file) ?? [];
      const all = Object.entries(lines).map(([number, status]) => ({
        line: Number(number),
        status,
        proofs: own.flatMap(({ part, proof }) => ((part.lines[number] ?? 'uncovered') === 'uncovered' ? [] : proof)),
        isProofCode: proofCode.some((span) => holds(span, Number(number))),
      }));
      const inFunctions = groupBy(projectLines(all), ({ line }) => functions.findLast((one) => holds(one, line)));
      return {
        file,
        lines: all,
        functions: [...inFunctions].flatMap(([one, inside]) =>
          one ? { name: one.name, first: one.first, lines: inside } : [],
        ),
        proofs: own.map(({ proof }) => proof),
        regions,
      };
    },
  );
  return summaries.sort((a, b) => (a.file < b.file ? -1 : 1));
}

export const projectLines = (lines: readonly LineSummary[]): LineSummary[] =>
  lines.filter(({ isProofCode }) => !isProofCode);

export function tallyOf(lines: readonly LineSummary[]): Tally {
  const tally = { covered: 0, partial: 0, uncovered: 0 };
  for (const { status } of lines) tally[status]++;
  return tally;
}

export const reachedIn = ({ covered, partial }: Tally): number => covered + partial;
export const totalOf = (tally: Tally): number => reachedIn(tally) + tally.uncovered;
export const isUnreached = ({ lines }: FunctionSummary): boolean => lines.every(({ status }) => status === 'uncovered');

/** Rounded so that only all is 100, and only nothing is 0. */
export function percentOf(tally: Tally): number {
  const [reached, total] = [reachedIn(tally), totalOf(tally)];
  return reached === 0 ? 0 : Math.max(1, Math.floor((100 * reached) / total));
}

/** Reads like `9 of 11 lines reached (1 only partly)`. */
export function describeTally(tally: Tally): string {
  const partly = tally.partial > 0 ? ` (${tally.partial} only partly)` : '';
  return `${reachedIn(tally)} of ${totalOf(tally)} ${totalOf(tally) === 1 ? 'line' : 'lines'} reached${partly}`;
}

/** Where to look first. */
export function firstGap(lines: readonly LineSummary[]): number {
  const gap = lines.find(({ status }) => status === 'uncovered') ?? lines.find(({ status }) => status === 'partial');
  return (gap ?? lines[0])?.line ?? 1;
}

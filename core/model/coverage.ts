import { groupBy } from './collections';

export const lineCoverages = ['covered', 'partial', 'uncovered'] as const;
export type LineCoverage = (typeof lineCoverages)[number];

export interface Coverage {
  files: FileCoverage[];
}

export interface FileCoverage {
  file: string;
  lines: Record<string, LineCoverage>;
  /** Where the verifier measures regions: the file's functions, reached or not, and the regions in them. */
  functions?: { name: string; first: number; last: number }[];
  regions?: Region[];
}

/** Code that runs as a whole. Lines and columns count from 1, columns in UTF-16 units, and `end` is just past it. */
export interface Region {
  start: { line: number; column: number };
  end: { line: number; column: number };
  /** How many proofs reach it. */
  hits: number;
}

export interface Ratio {
  covered: number;
  total: number;
}

const touches = ({ start, end }: Region, line: number): boolean => start.line <= line && line <= end.line;
const keyOf = ({ start, end }: Region): string => `${start.line}:${start.column}-${end.line}:${end.column}`;

export function coverageOfLine(regions: readonly Region[], line: number): LineCoverage {
  const own = regions.filter((region) => touches(region, line));
  if (!own.some(({ hits }) => hits > 0)) return 'uncovered';
  return own.every(({ hits }) => hits > 0) ? 'covered' : 'partial';
}

/** Each region once, in source order. */
export function combineRegions(regions: readonly Region[], combine: (a: number, b: number) => number): Region[] {
  return [...groupBy(regions, keyOf).values()]
    .map((alike) => alike.reduce((a, b) => ({ ...a, hits: combine(a.hits, b.hits) })))
    .sort((a, b) => a.start.line - b.start.line || a.start.column - b.start.column);
}

/** What several proofs reach between them. */
export function mergeCoverage(coverages: readonly Coverage[]): Coverage {
  const byFile = groupBy(
    coverages.flatMap(({ files }) => files),
    ({ file }) => file,
  );
  return { files: [...byFile].map(([file, parts]) => mergeFile(file, parts)) };
}

function mergeFile(file: string, parts: FileCoverage[]): FileCoverage {
  const numbers = [...new Set(parts.flatMap(({ lines }) => Object.keys(lines)))];
  const lines = (statusOf: (line: string) => LineCoverage): FileCoverage['lines'] =>
    Object.fromEntries(numbers.map((line) => [line, statusOf(line)]));
  if (parts.some(({ regions }) => !regions)) {
    const best = (line: string): LineCoverage | undefined =>
      lineCoverages.find((status) => parts.some((part) => part.lines[line] === status));
    return { file, lines: lines((line) => best(line) ?? 'uncovered') };
  }
  const regions = combineRegions(
    parts.flatMap((part) => part.regions ?? []),
    (a, b) => a + b,
  );
  const functions = new Map(parts.flatMap((part) => part.functions ?? []).map((one) => [one.first, one]));
  // Where one proof enters a function, its regions say which lines hold code.
  const isEntered = (line: number): boolean =>
    [...functions.values()].some(
      ({ first, last }) =>
        first <= line && line <= last && regions.some(({ start }) => first <= start.line && start.line <= last),
    );
  const merged = Object.entries(lines((line) => coverageOfLine(regions, Number(line)))).filter(
    ([line]) => !isEntered(Number(line)) || regions.some((region) => touches(region, Number(line))),
  );
  return {
    file,
    lines: Object.fromEntries(merged),
    functions: [...functions.values()].sort((a, b) => a.first - b.first),
    regions,
  };
}

/**
 * The figures of `kani-cov summary`. A function that is entered counts the lines that its regions
 * touch, but for its last; one that no proof can call counts all of its lines, and no regions.
 */
export function summariseRegions({
  functions = [],
  regions = [],
}: FileCoverage): Record<'functions' | 'lines' | 'regions', Ratio> {
  const ratio = (reached: boolean[]): Ratio => ({ covered: reached.filter(Boolean).length, total: reached.length });
  const isHit = ({ hits }: Region): boolean => hits > 0;
  const parts = functions.map(({ first, last }) => {
    const own = regions.filter(({ start }) => first <= start.line && start.line <= last);
    const all = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const counted =
      own.length === 0
        ? all
        : all.filter((line) => (line < last || first === last) && own.some((one) => touches(one, line)));
    return { own, lines: counted.map((line) => coverageOfLine(own, line) !== 'uncovered') };
  });
  return {
    functions: ratio(parts.map(({ own }) => own.some(isHit))),
    lines: ratio(parts.flatMap(({ lines }) => lines)),
    regions: ratio(parts.flatMap(({ own }) => own.map(isHit))),
  };
}

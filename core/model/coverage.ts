import { groupBy } from './collections';

export const lineCoverages = ['covered', 'partial', 'uncovered'] as const;
export type LineCoverage = (typeof lineCoverages)[number];

export interface Coverage {
  files: FileCoverage[];
}

export interface FileCoverage {
  file: string;
  lines: Record<string, LineCoverage>;
  /** The file's functions, reached or not. The lines of one that the verifier dropped are only read from the source. */
  functions?: { name: string; first: number; last: number; isDropped?: boolean }[];
  /** The lines of harnesses and stubs. */
  proofCode?: { first: number; last: number }[];
  /** Where the verifier measures them. */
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
  const spans = new Map(
    parts.flatMap((part) => part.proofCode ?? []).map((span) => [`${span.first} ${span.last}`, span]),
  );
  const merge = parts.some(({ regions }) => !regions) ? mergeLines : mergeRegions;
  return { file, ...merge(parts), proofCode: [...spans.values()] };
}

function mergeLines(parts: FileCoverage[]): Omit<FileCoverage, 'file'> {
  const all = parts.flatMap(({ functions = [] }) => functions);
  const kept = new Set(all.flatMap(({ first, isDropped }) => (isDropped ? [] : first)));
  const lines: FileCoverage['lines'] = {};
  for (const part of parts) {
    // Where one proof keeps a function, the verifier says which of its lines hold code.
    const superseded = part.functions?.filter(({ first, isDropped }) => isDropped && kept.has(first)) ?? [];
    for (const [line, status] of Object.entries(part.lines)) {
      if (superseded.some(({ first, last }) => first <= Number(line) && Number(line) <= last)) continue;
      lines[line] = lineCoverages.find((best) => best === status || best === lines[line]) ?? status;
    }
  }
  const functions = new Map(
    all.filter(({ first, isDropped }) => !isDropped || !kept.has(first)).map((one) => [one.first, one]),
  );
  return { lines, functions: [...functions.values()].sort((a, b) => a.first - b.first) };
}

function mergeRegions(parts: FileCoverage[]): Omit<FileCoverage, 'file'> {
  const numbers = [...new Set(parts.flatMap(({ lines }) => Object.keys(lines).map(Number)))];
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
  const withCode = numbers.filter((line) => !isEntered(line) || regions.some((region) => touches(region, line)));
  return {
    lines: Object.fromEntries(withCode.map((line) => [line, coverageOfLine(regions, line)])),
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

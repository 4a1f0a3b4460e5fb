import type { Coverage, FileCoverage } from './coverage';

/** An edit that has added or removed lines. */
export interface Shift {
  /** The first line that it moves, and the line that it begins on. */
  from: number;
  start: number;
  added: number;
}

/** The edits to each file since a result was made. */
export type Shifts = ReadonlyMap<string, readonly Shift[]>;

/** A line that has been deleted comes to where the deletion was. */
export function shiftLine(line: number, shifts: readonly Shift[] = []): number {
  return shifts.reduce((at, { from, start, added }) => (at < from ? at : Math.max(start, at + added)), line);
}

export function shiftCoverage({ files }: Coverage, all: Shifts): Coverage {
  return { files: files.map((file) => (all.has(file.file) ? shiftFile(file, all.get(file.file)) : file)) };
}

function shiftFile(file: FileCoverage, shifts: readonly Shift[] | undefined): FileCoverage {
  const moved = (line: number): number => shiftLine(line, shifts);
  const span = <T extends { first: number; last: number }>(one: T): T => ({
    ...one,
    first: moved(one.first),
    last: moved(one.last),
  });
  return {
    file: file.file,
    // Of the lines that come together, the last is the one that is left.
    lines: Object.fromEntries(Object.entries(file.lines).map(([line, status]) => [moved(Number(line)), status])),
    functions: file.functions?.map(span),
    proofCode: file.proofCode?.map(span),
    regions: file.regions?.map(({ start, end, hits }) => ({
      start: { ...start, line: moved(start.line) },
      end: { ...end, line: moved(end.line) },
      hits,
    })),
  };
}

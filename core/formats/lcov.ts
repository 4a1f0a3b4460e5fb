import { type FileSummary, projectLines } from '../model/coverage-summary';

/** The project's lines as an LCOV tracefile. A line's count is the number of proofs that reach it. */
export function toLcov(files: readonly FileSummary[]): string {
  return files.flatMap(recordOf).join('');
}

function recordOf({ file, lines: all, functions }: FileSummary): string[] {
  const lines = projectLines(all);
  if (lines.length === 0) return [];
  const counted = functions.map(({ name, first, lines: own }) => ({
    // LCOV knows a function by its name alone, which ends at a comma.
    name: `${name.replace(/[\s,]+/g, '_')}${functions.some((other) => other.name === name && other.first !== first) ? `@${first}` : ''}`,
    first,
    count: new Set(own.flatMap(({ proofs }) => proofs)).size,
  }));
  return [
    'TN:',
    `SF:${file.replace(/[\r\n]/g, ' ')}`,
    ...counted.map(({ name, first }) => `FN:${first},${name}`),
    ...counted.map(({ name, count }) => `FNDA:${count},${name}`),
    `FNF:${counted.length}`,
    `FNH:${counted.filter(({ count }) => count > 0).length}`,
    ...lines.map(({ line, proofs }) => `DA:${line},${proofs.length}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(({ proofs }) => proofs.length > 0).length}`,
    'end_of_record',
  ].map((line) => `${line}\n`);
}

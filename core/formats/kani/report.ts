import { groupBy } from '../../model/collections';
import { type Check, type CheckList, readChecks } from './checks';

/** What Kani says of one harness. */
export interface HarnessReport {
  name: string;
  /** The program that CBMC read, which is named after the crate and the harness. */
  binary?: string;
  checks: Check[];
  /** Missing if the output ends before it, or does not add up. */
  verdict?: { isSuccess: boolean; remark: string };
  /** Whether only the failures are listed, with the numbers of the rest. */
  totals?: { all: number; unreachable: number };
  lines: string[];
  /** What was said while it was compiled, with other harnesses perhaps. */
  compilerLines?: string[];
}

export interface KaniReport {
  harnesses: HarnessReport[];
  /** What came before the first harness: the compiler's output. */
  preamble: string[];
  /** The closing count of harnesses that failed, with their names. */
  failed?: { count: number; names: string[] };
  coverageFolder?: string;
}

export const harnessNamedIn = (line: string): string | undefined =>
  /^(?:Thread \d+: )?Checking harness (.+)\.\.\.$/.exec(line)?.[1];

const verdictLine = /^VERIFICATION:- (SUCCESSFUL|FAILED)(?: \((.*)\))?$/;

/** Reads Kani's own text, in the regular or the terse form. */
export function parseReport(given: readonly string[]): KaniReport {
  const lines = given.some((line) => /^Thread \d+: Checking harness /.test(line)) ? inTurn(given) : given;
  const first = nextHarness(lines, 0);
  const preamble = lines.slice(0, first);
  const harnesses: HarnessReport[] = [];
  for (let at = first; at < lines.length; at += harnesses.at(-1)?.lines.length ?? 1)
    harnesses.push(readHarness(lines, at));

  const ending = harnesses.at(-1)?.lines ?? [];
  const closing = ending.slice(ending.findLastIndex((line) => line.startsWith('VERIFICATION:-')) + 1);
  const found = (pattern: RegExp): string[] => closing.flatMap((line) => pattern.exec(line)?.[1] ?? []);
  const [count] = found(/^Complete - \d+ successfully verified harnesses, (\d+) failures/);
  return {
    harnesses: harnesses.map((one) => ({ ...one, compilerLines: preamble })),
    preamble,
    failed: count ? { count: Number(count), names: found(/^Verification failed for - (.*)/) } : undefined,
    coverageFolder: found(/^\[info\] Coverage results saved to (.*)/)[0],
  };
}

function nextHarness(lines: readonly string[], from: number): number {
  let at = from;
  while (at < lines.length && !harnessNamedIn(lines[at] ?? '')) at++;
  return at;
}

function readHarness(lines: readonly string[], start: number): HarnessReport {
  const head = lines.slice(start, nextHarness(lines, start + 1));
  const results = head.findIndex((line) => line === 'RESULTS:' || line === 'VERIFICATION RESULT:');
  const common = {
    name: harnessNamedIn(head[0] ?? '') ?? '',
    binary: head
      .slice(0, results < 0 ? undefined : results)
      .flatMap((line) => /^Reading GOTO program from file (.*)/.exec(line)?.[1] ?? [])[0],
  };
  if (head[results] !== 'RESULTS:') return { ...common, ...readTerse(head, results), lines: head };

  let verdictAt = start;
  const endsWell = (at: number, all: Check[]): boolean => {
    verdictAt = verdictAfter(lines, at, all);
    // What is left of a description that imitates an ending has the real one in it.
    const rest = lines.slice(verdictAt + 1, nextHarness(lines, verdictAt));
    return verdictAt < lines.length && !rest.some((line) => line === 'SUMMARY:' || verdictLine.test(line));
  };
  const isRepeated = (at: number, all: Check[]): boolean => {
    const ending = `${lines.slice(at, verdictAt).join('\n')}\n`;
    return all.every(({ status, description }) => status !== 'FAILURE' || ending.includes(`: ${description}\n`));
  };
  const read = (accepts: typeof endsWell): CheckList => readChecks(lines, start + results + 1, accepts);
  const surest = read((at, all) => endsWell(at, all) && isRepeated(at, all));
  const { checks, summary } = surest.summary === undefined ? read(endsWell) : surest;
  if (summary === undefined) return { ...common, checks, lines: head };
  return {
    ...common,
    checks,
    verdict: verdictIn(lines[verdictAt]),
    lines: lines.slice(start, nextHarness(lines, verdictAt)),
  };
}

/** The descriptions of the failures are repeated before the verdict. */
function verdictAfter(lines: readonly string[], summary: number, checks: Check[]): number {
  const failures = checks.filter(({ status }) => status === 'FAILURE');
  let at = summary;
  for (; at < lines.length && !verdictLine.test(lines[at] ?? ''); at++) {
    if (lines[at]?.startsWith('Failed Checks: ')) at += (failures.shift()?.description.split('\n').length ?? 1) - 1;
    else if (harnessNamedIn(lines[at] ?? '')) return lines.length;
  }
  return at;
}

function verdictIn(line = ''): HarnessReport['verdict'] {
  const [, word, remark = ''] = verdictLine.exec(line) ?? [];
  return word ? { isSuccess: word === 'SUCCESSFUL', remark } : undefined;
}

/** The terse form gives failures no names, so they are numbered here. */
function readTerse(lines: string[], results: number): Pick<HarnessReport, 'checks' | 'verdict' | 'totals'> {
  const text = lines.slice(results).join('\n');
  const [, failed, all, unreachable = 0] = /^ \*\* (\d+) of (\d+) failed(?: \(.*?(\d+) unreachable)?/m.exec(text) ?? [];
  if (results < 0 || !all) return { checks: [] };
  const failure =
    /^Failed Checks: ([^]*?)(?:\n File: "(.*)", line (\d+), in (.*)|(?=\nFailed Checks: |\n\nVERIFICATION:-))/gm;
  const checks = [...text.matchAll(failure)].map(([, description = '', file, line, name], index) => ({
    name: `${name ?? 'check'}.${description.includes('unwinding assertion') ? 'unwind' : 'failure'}.${index + 1}`,
    status: 'FAILURE',
    description,
    location: file ? { file, line: Number(line), function: name } : undefined,
  }));
  const verdict =
    checks.length === Number(failed) ? verdictIn(lines.findLast((line) => verdictLine.test(line))) : undefined;
  return { checks, verdict, totals: { all: Number(all), unreachable: Number(unreachable) } };
}

/** With `--jobs`, each piece of output begins with the number of its thread. */
function inTurn(lines: readonly string[]): string[] {
  let thread = '';
  const pieces = lines.map((line) => {
    const [, own, rest = line] = /^Thread (\d+): ?(.*)/.exec(line) ?? [];
    thread = own ?? (/^(Manual Harness )?Summary:$|^Complete - /.test(line) ? 'end' : thread);
    return { thread, line: rest };
  });
  const byThread = [...groupBy(pieces, (piece) => piece.thread)].sort(
    ([a], [b]) => Number(a === 'end') - Number(b === 'end'),
  );
  return byThread.flatMap(([, own]) => own.map(({ line }) => line));
}

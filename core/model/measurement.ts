import { titleOf } from './harness';
import { isFault, listedOf } from './property';
import type { Run, Usage, Verdict } from './run';

/** What is kept of a run for its history, and compared with other runs. */
export interface Measurement {
  /** The same for the same proof on any machine. */
  key: string;
  name: string;
  verdict: Verdict;
  /** The ids of the properties that fail. */
  failed: string[];
  /** How many of the user's assertions and covers are not reached. */
  unreached?: number;
  /** By file, without harnesses and stubs. */
  lines?: Record<string, { reached: number; total: number }>;
  seconds?: number;
  usage?: Usage;
  /** In milliseconds since 1970. */
  time?: number;
}

/** The same wherever a project is checked out: the path from where it parts with the harness's. */
function portableName(file: string, harnessFile: string | undefined): string {
  const [parts, folders] = [file.split(/[\\/]/), harnessFile?.split(/[\\/]/).slice(0, -1)];
  return parts.slice(folders ? parts.findIndex((part, index) => part !== folders[index]) : -1).join('/');
}

export function measurementOf(run: Run): Measurement {
  const { harness, verdict, properties, coverage, seconds, usage, time } = run;
  const lines = coverage?.files.map(({ file, lines: all, proofCode = [] }) => {
    const own = Object.entries(all).filter(
      ([line]) => !proofCode.some(({ first, last }) => first <= Number(line) && Number(line) <= last),
    );
    const tally = { reached: own.filter(([, status]) => status !== 'uncovered').length, total: own.length };
    return [portableName(file, harness.file), tally] as const;
  });
  return {
    // The id of a result from elsewhere holds the path of its file.
    key: harness.line === undefined || /^([a-z]:)?[\\/]/i.test(harness.id) ? titleOf(harness) : harness.id,
    name: titleOf(harness),
    verdict,
    failed: properties.filter(isFault).map(({ id }) => id),
    unreached: listedOf(properties).filter(
      ({ kind, status }) => kind === 'assertion' && (status === 'unreachable' || status === 'uncovered'),
    ).length,
    lines: lines && Object.fromEntries(lines.filter(([, { total }]) => total > 0)),
    seconds,
    usage,
    time,
  };
}

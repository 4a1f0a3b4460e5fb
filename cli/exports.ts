import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { version } from '../package.json';
import type { Explanation } from '../core/model/explanation';
import { measurementOf } from '../core/model/measurement';
import { rootFailures } from '../core/model/triage';
import type { Report, Run } from '../core/model/run';
import { messageOf, UserError } from '../core/model/user-error';
import type { OpenedRun } from '../core/run/results';
import { shortPath } from '../core/source/paths';
import { printJson } from './terminal';

/** The reports that `run` and `show` can write beside what they print. */
export interface ExportFlags {
  lcov?: string;
  sarif?: string;
  junit?: string;
  markdown?: string;
  json?: boolean;
  benchcomp?: boolean;
}

const mostExplained = 10;

export const printsDocument = ({ json, benchcomp }: ExportFlags): boolean => !!(json ?? benchcomp);

/** Each that can be written is, whatever becomes of the others. */
export async function exportRuns(
  runs: Run[],
  flags: ExportFlags,
  open: (run: Run) => Promise<OpenedRun | undefined>,
  more: [flag: string, file: string | undefined, write: (file: string) => Promise<void>][] = [],
): Promise<void> {
  if (flags.json) printJson({ version: 1, runs } satisfies Report);
  else if (flags.benchcomp) printJson((await import('../core/formats/benchcomp')).toBenchcomp(runs.map(measurementOf)));
  const shown = (file: string): string => shortPath(process.cwd(), file);
  const writers: typeof more = [
    ['lcov', flags.lcov, async (file) => writeFileSync(file, (await import('./coverage')).lcovOf(runs))],
    [
      'junit',
      flags.junit,
      async (file) => writeFileSync(file, (await import('../core/formats/junit')).toJunit(runs, shown)),
    ],
    ['sarif', flags.sarif, async (file) => writeFileSync(file, await sarifOf(runs, shown, open))],
    // A job's summary may hold what other steps have written.
    [
      'markdown',
      flags.markdown,
      async (file) =>
        (file === process.env.GITHUB_STEP_SUMMARY ? appendFileSync : writeFileSync)(
          file,
          (await import('../core/model/markdown')).runsAsMarkdown(runs, shown),
        ),
    ],
    ...more,
  ];
  const faults: string[] = [];
  for (const [flag, file, write] of writers) {
    try {
      if (file) mkdirSync(dirname(file), { recursive: true });
      if (file) await write(file);
    } catch (error) {
      faults.push(`${file} cannot be written (${messageOf(error)}). Give --${flag} another path.`);
    }
  }
  if (faults.length > 0) throw new UserError(faults.join('\n'));
}

async function sarifOf(
  runs: Run[],
  shown: (file: string) => string,
  open: (run: Run) => Promise<OpenedRun | undefined>,
): Promise<string> {
  const [{ toSarif }, { Explainer }, { openFailure }] = await Promise.all([
    import('../core/formats/sarif'),
    import('../core/explain/explainer'),
    import('../debug-adapter/launch'),
  ]);
  const explanations = new Map<unknown, Explanation>();
  for (const run of runs) {
    const failures = rootFailures(run)
      .flatMap(({ root }) => (root.hasTrace ? root : []))
      .slice(0, mostExplained);
    const opened = failures.length > 0 ? await open(run).catch(() => undefined) : undefined;
    for (const property of opened ? failures : []) {
      // A failure is reported with or without its cause.
      const failure = await openFailure(opened as OpenedRun, property).catch(() => undefined);
      if (failure) explanations.set(property, new Explainer(failure.trace, property).explain());
    }
  }
  const log = toSarif(runs, {
    version,
    base: process.cwd(),
    shown,
    explanationOf: (_, property) => explanations.get(property),
  });
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

import { resolve } from 'node:path';
import { assumedBy } from '../core/model/assumptions';
import { openAll, runsOf } from '../core/run/results';
import { exitCodeOf } from './exit-codes';
import type { FailureFlags } from './explain';
import { type ExportFlags, exportRuns, printsDocument } from './exports';
import { describeRun, describeVerdict, summarise } from './report';
import { print } from './terminal';

export interface ShowFlags extends FailureFlags, ExportFlags {
  trace?: boolean;
}

export async function show(paths: string[], flags: ShowFlags): Promise<number> {
  const all = await openAll(
    paths.map((path) => resolve(path)),
    { cwd: process.cwd(), sourceMap: flags.sourceMap },
  );
  const found = all.map(({ run }) => run);
  const marked = found.some((run) => assumedBy(run).length > 0)
    ? await (await import('../core/run/enforcers')).withAssumptionsMarked(found, process.cwd())
    : found;
  const opened = runsOf(
    all.map((one, index) => ({ ...one, run: marked[index] ?? one.run })),
    flags.harness,
  );
  const runs = opened.map(({ run }) => run);
  if (flags.property && !printsDocument(flags)) {
    const [{ pickFailure }, { describeCounterexample }] = await Promise.all([
      import('../debug-adapter/launch'),
      import('./counterexample'),
    ]);
    const failure = pickFailure(opened, flags.property, paths.join(', '));
    print(await describeCounterexample(failure.opened, failure.property, flags.trace));
  } else if (!printsDocument(flags)) {
    // Listing parses no trace unless asked to, as one can take a while.
    for (const one of opened)
      print([
        describeVerdict(one.run),
        ...(await describeRun(one.run, flags.trace ? () => Promise.resolve(one) : undefined, flags)),
      ]);
    print(summarise(runs));
  }
  await exportRuns(runs, flags, (run) => Promise.resolve(opened.find((one) => one.run === run)));
  return exitCodeOf(runs);
}

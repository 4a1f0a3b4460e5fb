import { resolve } from 'node:path';
import type { Report } from '../core/model/run';
import { openResults, runsOf } from '../core/run/results';
import { exitCodeOf } from './exit-codes';
import { describeRun, summarise } from './report';
import { print, printJson } from './terminal';

export interface ShowFlags {
  harness?: string;
  sourceMap?: Record<string, string>;
  property?: string;
  trace?: boolean;
  json?: boolean;
}

export async function show(path: string, flags: ShowFlags): Promise<number> {
  const opened = runsOf(
    await openResults(resolve(path), { cwd: process.cwd(), sourceMap: flags.sourceMap }),
    flags.harness,
  );
  const runs = opened.map(({ run }) => run);
  if (flags.json) printJson({ version: 1, runs } satisfies Report);
  else if (flags.property) {
    const [{ pickFailure }, { describeCounterexample }] = await Promise.all([
      import('../debug-adapter/launch'),
      import('./counterexample'),
    ]);
    const failure = pickFailure(opened, flags.property, path);
    print(await describeCounterexample(failure.opened, failure.property, flags.trace));
  } else {
    // Listing parses no trace unless asked to, as one can take a while.
    for (const one of opened)
      print(await describeRun(one.run, flags.trace ? () => Promise.resolve(one) : undefined, flags));
    print(summarise(runs));
  }
  return exitCodeOf(runs);
}

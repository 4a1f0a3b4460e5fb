import type { Report } from '../core/model/run';
import type { ProofRun } from '../core/run/proof-run';
import { Projects } from '../core/run/projects';
import { RunQueue } from '../core/run/queue';
import { openResults } from '../core/run/results';
import { selectHarnesses } from '../core/run/selection';
import { writeLcov } from './coverage';
import { exitCodeOf } from './exit-codes';
import { absolute, type ListFlags, madeByMacros } from './list';
import { Progress } from './progress';
import { describeRun, summarise } from './report';
import { plain, print, printJson } from './terminal';
import { type ToolFlags, toolsFrom } from './tools';

export interface RunFlags extends ListFlags, ToolFlags {
  harness?: string[];
  coverage?: boolean;
  lcov?: string;
  boundBudget?: number;
  searchBounds?: boolean;
  unsliced?: string;
  jobs?: number;
  timeout?: number;
  reachability: boolean;
  verbose?: boolean;
  trace?: boolean;
}

export async function run(paths: string[], args: string[], flags: RunFlags): Promise<number> {
  const base = process.cwd();
  const harnesses = await selectHarnesses(
    absolute(paths),
    flags.harness ?? [],
    new Projects(base),
    await madeByMacros(paths, flags),
  );
  const { lcov, timeout, reachability, boundBudget, searchBounds } = flags;
  const coverage = flags.coverage || !!lcov;
  const options = {
    args,
    coverage,
    timeout,
    reachability,
    boundBudget,
    searchBounds,
    retrace: flags.unsliced,
    tools: toolsFrom(flags),
  };

  const queue = new RunQueue(flags.jobs);
  const progress = new Progress(queue, harnesses.length);
  const onCommand = flags.verbose
    ? (line: string): void => progress.above(() => console.error(plain(line)))
    : undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void queue.cancelAll());

  const report = async ({ result }: ProofRun): Promise<Report['runs'][number]> => {
    const done = await result;
    if (flags.json) return done;
    const lines = await describeRun(done, async () => (await openResults(done.results ?? '', { cwd: base }))[0], flags);
    progress.above(() => print(lines));
    return done;
  };
  const runs = await Promise.all(harnesses.map((harness) => report(queue.add({ harness, base, options, onCommand }))));
  progress.stop();

  if (flags.json) printJson({ version: 1, runs } satisfies Report);
  else print(summarise(runs));
  for (const tool of new Set(runs.flatMap(({ missingTool }) => missingTool ?? [])))
    console.error(`If it is installed elsewhere, give its path with --${tool}.`);
  if (lcov) writeLcov(lcov, runs);
  return exitCodeOf(runs);
}

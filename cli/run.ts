import { assumedBy } from '../core/model/assumptions';
import type { SourceHarness } from '../core/model/harness';
import type { Run } from '../core/model/run';
import type { Shard } from '../core/run/bundle';
import { withAssumptionsMarked } from '../core/run/enforcers';
import { Projects } from '../core/run/projects';
import { RunQueue } from '../core/run/queue';
import { type OpenedRun, openResults } from '../core/run/results';
import { selectFor, selectHarnesses } from '../core/run/selection';
import { StoredRuns } from '../core/run/stored';
import type { RunOptions } from '../core/verifiers/verifier';
import { exitCodeOf } from './exit-codes';
import { type ExportFlags, exportRuns, printsDocument } from './exports';
import { absolute, type ListFlags, madeByMacros } from './list';
import { Progress } from './progress';
import { describeRun, describeVerdict, summarise } from './report';
import { plain, print } from './terminal';
import { meansFrom, type ToolFlags } from './tools';

export interface RunFlags extends ListFlags, ToolFlags, ExportFlags {
  harness?: string[];
  verifier?: string;
  changed?: boolean;
  failed?: boolean;
  shard?: Shard;
  bundle?: string;
  coverage?: boolean;
  boundBudget?: number;
  searchBounds?: boolean;
  unsliced?: string;
  jobs?: number;
  memoryLimit?: number;
  timeout?: number;
  reachability: boolean;
  shrink: boolean;
  verbose?: boolean;
  trace?: boolean;
}

export async function run(paths: string[], args: string[], flags: RunFlags): Promise<number> {
  const base = process.cwd();
  const { timeout, reachability, boundBudget, searchBounds, shard } = flags;
  const [coverage, memoryLimit] = [flags.coverage || !!flags.lcov, (flags.memoryLimit ?? 0) * 2 ** 20];
  const options = {
    args,
    coverage,
    timeout,
    reachability,
    boundBudget,
    searchBounds,
    memoryLimit,
    retrace: flags.unsliced,
    shrink: flags.shrink,
    ...meansFrom(flags),
  };
  const store = new StoredRuns(base);
  const harnesses = await chosen(paths, flags, store);
  const planned = await Promise.all(
    harnesses.map(async (harness) => {
      const stored = flags.changed ? await store.current(harness, options) : undefined;
      return { harness, stored, demand: stored || harnesses.length === 1 ? {} : await store.demandOf(harness) };
    }),
  );

  const queue = new RunQueue({ jobs: flags.jobs, memory: memoryLimit });
  const progress = new Progress(queue, harnesses.length);
  const onCommand = flags.verbose
    ? (line: string): void => progress.above(() => console.error(plain(line)))
    : undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void queue.cancelAll());
  const open = async ({ results = '' }: Run): Promise<OpenedRun | undefined> =>
    (await openResults(results, { cwd: base }))[0];
  const report = async (done: Run): Promise<void> => {
    if (printsDocument(flags)) return;
    // The verdict of a proof that is alone does not wait for its explanation. Others would get between the two.
    const head = [describeVerdict(done)];
    if (harnesses.length === 1) progress.above(() => print(head.splice(0)));
    const small = flags.shrink && done.verdict === 'failed' && (await import('./explain')).shrinkingWith(options);
    // What is stored is reported at once, without reading its traces.
    const lines = await describeRun(done, done.isStored && !flags.trace ? undefined : () => open(done), {
      ...flags,
      small,
    });
    progress.above(() => print([...head, ...lines]));
  };
  const finished = await Promise.all(
    planned.map(async ({ harness, stored, demand }) => {
      const done = stored
        ? { ...stored, isStored: true }
        : await queue.add({ harness, base, options: options satisfies RunOptions, onCommand }, demand).result;
      // One that assumes a contract waits for the others, as any of them may prove it.
      if (assumedBy(done).length === 0) await report(done);
      return done;
    }),
  );
  const runs = await withAssumptionsMarked(finished, base);
  for (const done of runs) if (assumedBy(done).length > 0) await report(done);
  progress.stop();

  if (!printsDocument(flags)) print(summarise(runs));
  for (const tool of new Set(runs.flatMap(({ missingTool }) => missingTool ?? [])))
    console.error(`If it is installed elsewhere, give its path with --${tool}.`);
  await exportRuns(runs, flags, open, [
    ['bundle', flags.bundle, async (file) => (await import('../core/run/bundle')).writeBundle(file, runs, base, shard)],
  ]);
  // A shard may be empty, and nothing may have failed.
  return runs.length === 0 ? 0 : exitCodeOf(runs);
}

async function chosen(paths: string[], flags: RunFlags, store: StoredRuns): Promise<SourceHarness[]> {
  const { shard, failed } = flags;
  const [places, names, projects] = [absolute(paths), flags.harness ?? [], new Projects(process.cwd())];
  const all = flags.verifier
    ? await selectFor(flags.verifier, places, names, projects)
    : await selectHarnesses(places, names, projects, await madeByMacros(paths, flags));
  // Every machine must deal the proofs out alike, so nothing but their ids has a say.
  const own = shard
    ? all.toSorted((a, b) => (a.id < b.id ? -1 : 1)).filter((_, index) => index % shard.count === shard.index - 1)
    : all;
  const isChosen = await Promise.all(own.map(async (harness) => !failed || store.mayHaveFailed(harness)));
  return own.filter((_, index) => isChosen[index]);
}

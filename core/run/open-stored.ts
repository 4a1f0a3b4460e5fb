import { dirname, join } from 'node:path';
import type { Location } from '../model/location';
import type { Property } from '../model/property';
import type { Run } from '../model/run';
import { UserError } from '../model/user-error';
import { hasAppeared } from '../source/absent';
import { isFile, SourceLocator } from '../source/locator';
import { digestOf, readText } from '../source/text';
import type { ReadOptions, Steps } from '../model/steps';
import { keptIn } from '../verifiers/kept';
import { readOutput } from '../verifiers/registry';
import { triaged } from '../verifiers/triage/evidence';
import { outdated } from '../verifiers/verdict';
import type { Counterexample } from '../verifiers/verifier';
import type { Shard } from './bundle';
import { outputFileName, runFileName, storeFormat } from './store';

export interface OpenedRun {
  run: Run;
  counterexamples: Map<string, Counterexample>;
  locator: SourceLocator;
}

export interface OpenOptions extends ReadOptions {
  /** Where to look for sources whose recorded paths do not exist here. */
  cwd: string;
  sourceMap?: Record<string, string>;
}

/**
 * Opens the folder of a run of Proofscope's.
 * @param known the local files of recorded paths, where those need no search
 */
export async function openStored(
  folder: string,
  options: OpenOptions,
  known?: Record<string, string>,
): Promise<OpenedRun> {
  const { parseStoredRun } = await import('../formats/stored-run');
  const [record, output] = [join(folder, runFileName), join(folder, outputFileName)];
  const stored = parseStoredRun(record, readText(record) ?? '', storeFormat);
  const { directory, copies } = stored;
  const locator = new SourceLocator({
    folders: [options.cwd, folder],
    sourceMap: options.sourceMap,
    directory,
    copies,
    known,
  });
  const needsOutput = isFile(output) && stored.properties.some(({ hasTrace, trace }) => hasTrace && !trace);
  const [recorded] = needsOutput ? await readOutput(output, locator, options) : [];
  const counterexamples = recorded?.counterexamples ?? new Map<string, Counterexample>();
  for (const { id, trace } of stored.properties) {
    const file = trace && join(folder, trace.file);
    if (file && isFile(file)) counterexamples.set(id, { read: (how) => readFetched(file, trace, locator, how) });
  }
  const kept = keptIn(folder);
  for (const [id, counterexample] of counterexamples)
    counterexamples.set(id, { ...counterexample, program: undefined, ...kept });
  const run = await triaged(
    { ...(await localised(stored, locator)), results: folder },
    stored.harness.name,
    counterexamples,
  );
  run.properties = run.properties.map((property) => ({
    ...property,
    hasTrace: property.hasTrace && (counterexamples.has(property.id) || !!run.graph),
  }));
  // What was absent on another machine says nothing here.
  const appeared = known ? [] : (run.absent ?? []).filter(hasAppeared);
  const [changed] = [...(await changedInputs(run, locator)), ...appeared];
  return {
    run: changed ? { ...run, ...outdated(run, `${changed} has changed since this run. Run the proof again.`) } : run,
    counterexamples,
    locator,
  };
}

/** Opens the runs of a bundle. They are shown on the user's own files if all of those are what was verified. */
export async function openBundled(file: string, options: OpenOptions): Promise<{ shard?: Shard; opened: OpenedRun[] }> {
  const { shard, folders, sources } = await (await import('./bundle')).openBundle(file);
  const locator = new SourceLocator({ folders: [options.cwd, dirname(file)], sourceMap: options.sourceMap });
  const pairs = await Promise.all(
    Object.keys(sources).map(async (recorded) => [recorded, (await locator.find({ file: recorded })) ?? ''] as const),
  );
  const digest = (path = ''): string => digestOf(readText(path) ?? '\0');
  const known = pairs.every(([recorded, own]) => digest(own) === digest(sources[recorded]))
    ? Object.fromEntries(pairs)
    : sources;
  const opened: OpenedRun[] = [];
  for (const folder of folders) {
    const one = await openStored(folder, options, known);
    const inputs = Object.entries(one.run.inputs ?? {}).map(
      ([recorded, own]) => [known[recorded] ?? recorded, own] as const,
    );
    opened.push({ ...one, run: { ...one.run, results: file, inputs: Object.fromEntries(inputs) } });
  }
  return { shard, opened };
}

async function localised(run: Run, locator: SourceLocator): Promise<Run> {
  const moved = async <T extends { location?: Location; inLibrary?: boolean }>(item: T): Promise<T> =>
    item.location && !item.inLibrary ? { ...item, location: await locator.localise(item.location) } : item;
  const here = async (file: string): Promise<string> => (await locator.find({ file })) ?? file;
  const { harness, properties, warnings, buildErrors, coverage, graph } = run;
  return {
    ...run,
    harness: { ...harness, file: harness.file && (await here(harness.file)) },
    properties: await Promise.all(properties.map(moved)),
    warnings: await Promise.all(warnings.map(moved)),
    buildErrors: buildErrors && (await Promise.all(buildErrors.map(moved))),
    graph: graph && { ...graph, nodes: await Promise.all(graph.nodes.map(moved)) },
    coverage: coverage && {
      files: await Promise.all(coverage.files.map(async (one) => ({ ...one, file: await here(one.file) }))),
    },
  };
}

async function readFetched(
  file: string,
  { property, document = 0 }: NonNullable<Property['trace']>,
  locator: SourceLocator,
  options: ReadOptions = {},
): Promise<Steps> {
  const recorded = (await readOutput(file, locator, { signal: options.signal }))[document];
  const { read } = recorded?.counterexamples.get(property) ?? {};
  if (!read) throw new UserError(`${file} no longer holds the trace of ${property}. Run the proof again.`);
  return read(options);
}

/** The local files that are no longer as the run found them. */
export async function changedInputs({ inputs = {}, copies = {} }: Run, locator: SourceLocator): Promise<string[]> {
  const changed: string[] = [];
  // A copy that the build has edited is shown as its original, which is an input too.
  for (const [recorded, digest] of Object.entries(inputs).filter(([file]) => !((copies[file] ?? '') in inputs))) {
    const file = (await locator.find({ file: recorded })) ?? recorded;
    const text = readText(file);
    if (text === undefined || digestOf(text) !== digest) changed.push(file);
  }
  return changed;
}

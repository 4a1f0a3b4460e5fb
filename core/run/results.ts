import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Property } from '../model/property';
import type { Run } from '../model/run';
import { codeOf, UserError } from '../model/user-error';
import { isFile, SourceLocator } from '../source/locator';
import { digestOf, readText } from '../source/text';
import { verifiers } from '../verifiers/registry';
import { undecided, warned } from '../verifiers/verdict';
import type { Counterexample, RecordedResult } from '../verifiers/verifier';
import type { ReadOptions, Steps } from '../trace/steps';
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

/** Opens a verifier's output, a folder of such files, or the folder of a run of Proofscope's. */
export async function openResults(path: string, options: OpenOptions): Promise<OpenedRun[]> {
  const found = await stat(path).catch((error: unknown) => {
    const cause = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${codeOf(error)})`;
    throw new UserError(`${path} ${cause}. Give a results file or folder.`);
  });
  const folder = found.isDirectory() ? path : dirname(path);
  const locator = new SourceLocator({ folders: [options.cwd, folder], sourceMap: options.sourceMap });
  const isRecord = found.isDirectory() || basename(path) === runFileName;
  if (isRecord && isFile(join(folder, runFileName))) return [await openStored(folder, options)];

  const files = found.isDirectory()
    ? (await readdir(path))
        .sort()
        .map((name) => join(path, name))
        .filter(isFile)
    : [path];
  const opened: OpenedRun[] = [];
  for (const file of files) {
    for (const { verifier, harness, outcome, isListing, counterexamples } of await read(file, locator, options)) {
      if (isListing && found.isDirectory()) continue;
      const id = `${file}::${harness.name}${opened.length > 0 ? `#${opened.length + 1}` : ''}`;
      opened.push({
        run: { harness: { id, ...harness, verifier }, ...outcome, results: file },
        counterexamples,
        locator,
      });
    }
  }
  if (opened.length > 0) return opened;
  const cause = found.isFile() && found.size === 0 ? 'is empty' : 'holds no results that Proofscope can read';
  throw new UserError(`${path} ${cause}. Give the output of Kani, or of "cbmc --xml-ui --trace".`);
}

async function read(
  file: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<(RecordedResult & { verifier: string })[]> {
  for (const verifier of verifiers) {
    const results = await verifier.readResults(file, locator, options);
    if (results.length > 0) return results.map((result) => ({ ...result, verifier: verifier.id }));
  }
  return [];
}

async function openStored(folder: string, options: OpenOptions): Promise<OpenedRun> {
  const { parseStoredRun } = await import('../formats/stored-run');
  const [record, output] = [join(folder, runFileName), join(folder, outputFileName)];
  const stored = parseStoredRun(record, readText(record) ?? '', storeFormat);
  const locator = new SourceLocator({
    folders: [options.cwd, folder],
    sourceMap: options.sourceMap,
    directory: stored.directory,
  });
  const [recorded] = isFile(output) ? await read(output, locator, options) : [];
  const counterexamples = recorded?.counterexamples ?? new Map<string, Counterexample>();
  for (const { id, trace } of stored.properties) {
    const file = trace && join(folder, trace.file);
    if (file && isFile(file)) counterexamples.set(id, { read: (how) => readFetched(file, trace, locator, how) });
  }
  const properties = await Promise.all(
    stored.properties.map(async (property) => ({
      ...property,
      hasTrace: property.hasTrace && counterexamples.has(property.id),
      location: property.inLibrary ? property.location : await locator.localise(property.location),
    })),
  );
  const run = { ...stored, properties, results: folder };
  const [changed] = await changedInputs(run, locator);
  if (!changed) return { run, counterexamples, locator };

  const message = `${changed} has changed since this run. Run the proof again.`;
  const outdated = warned(run.verdict === 'verified' ? undecided(run, message) : run, { kind: 'outdated', message });
  return { run: { ...run, ...outdated }, counterexamples, locator };
}

async function readFetched(
  file: string,
  { property, document = 0 }: NonNullable<Property['trace']>,
  locator: SourceLocator,
  options: ReadOptions = {},
): Promise<Steps> {
  const recorded = (await read(file, locator, { signal: options.signal }))[document];
  const counterexample = recorded?.counterexamples.get(property);
  if (!counterexample) throw new UserError(`${file} no longer holds the trace of ${property}. Run the proof again.`);
  return counterexample.read(options);
}

/** The local files that are no longer as the run found them. */
export async function changedInputs({ inputs = {} }: Run, locator: SourceLocator): Promise<string[]> {
  const changed: string[] = [];
  for (const [recorded, digest] of Object.entries(inputs)) {
    const file = (await locator.find({ file: recorded })) ?? recorded;
    const text = readText(file);
    if (text === undefined || digestOf(text) !== digest) changed.push(file);
  }
  return changed;
}

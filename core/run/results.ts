import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { detectFormat } from '../formats/detect';
import { titleOf } from '../model/harness';
import { placeOf, type Property } from '../model/property';
import type { Outcome, Run } from '../model/run';
import { codeOf, UserError } from '../model/user-error';
import { isFile, SourceLocator } from '../source/locator';
import { digestOf, readText } from '../source/text';
import { verifiers } from '../verifiers/registry';
import { outdated, warned } from '../verifiers/verdict';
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
  const record = join(folder, runFileName);
  const hasRecord = (found.isDirectory() || basename(path) === runFileName) && isFile(record);
  // Litani's record has the same name.
  if (hasRecord && (await detectFormat(record))?.format !== 'litani') return [await openStored(folder, options)];

  const results =
    found.isDirectory() && !hasRecord
      ? await readFolder(path, locator, options)
      : await read(hasRecord ? record : path, locator, options);
  const opened = results.map(({ verifier, harness, outcome, counterexamples, seconds, path: own }, index) => {
    const isNamesake = results
      .slice(0, index)
      .some((other) => other.path === own && other.harness.name === harness.name);
    const id = `${own}::${harness.name}${isNamesake ? `#${index + 1}` : ''}`;
    const run = { harness: { id, ...harness, verifier }, ...withUnfound(outcome, locator), results: own, seconds };
    return { run, counterexamples, locator };
  });
  if (opened.length > 0) return opened;
  const cause = found.isFile() && found.size === 0 ? 'is empty' : 'holds no results that Proofscope can read';
  throw new UserError(`${path} ${cause}. Give the output of CBMC, Kani, cbmc-viewer or Litani.`);
}

type Found = RecordedResult & { verifier: string; path: string };

async function readFolder(folder: string, locator: SourceLocator, options: ReadOptions): Promise<Found[]> {
  for (const verifier of verifiers) {
    const results = (await verifier.readFolder?.(folder, locator, options)) ?? [];
    if (results.length > 0) return results.map((result) => ({ path: folder, ...result, verifier: verifier.id }));
  }
  const results: Found[] = [];
  for (const file of (await readdir(folder)).sort().map((name) => join(folder, name)))
    if (isFile(file)) results.push(...(await read(file, locator, options)).filter(({ isListing }) => !isListing));
  return results;
}

/** Says which of the files that a result is about are not here, or cannot be told from their namesakes. */
function withUnfound(outcome: Outcome, { unfound }: SourceLocator): Outcome {
  const places = [...outcome.properties.map(placeOf), ...(outcome.buildErrors ?? []).map(({ location }) => location)];
  const files = [...new Set(places.flatMap((place) => (place && unfound.has(place.file) ? place.file : [])))];
  const missing = files.filter((file) => unfound.get(file)?.length === 0);
  const more = missing.length > 1 ? ` and ${missing.length - 1} more sources were` : ' was';
  const warnings = [
    ...missing.slice(0, 1).map((file) => ({
      kind: 'source-missing',
      message: `${file}${more} not found. Open the results from their project, or map the path.`,
    })),
    ...files
      .filter((file) => !missing.includes(file))
      .map((file) => ({
        kind: 'source-ambiguous',
        message: `${file} may be ${unfound.get(file)?.join(' or ')}. Map its path to one of them.`,
      })),
  ];
  return warnings.reduce(warned, outcome);
}

async function read(file: string, locator: SourceLocator, options: ReadOptions): Promise<Found[]> {
  for (const verifier of verifiers) {
    const results = await verifier.readResults(file, locator, options);
    if (results.length > 0) return results.map((result) => ({ ...result, verifier: verifier.id, path: file }));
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
    copies: stored.copies,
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
  return { run: { ...run, ...outdated(run, message) }, counterexamples, locator };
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

/** Those of a harness, where the results hold several. */
export function runsOf(runs: OpenedRun[], harness: string | undefined): OpenedRun[] {
  if (!harness || runs.length === 1) return runs;
  const own = runs.filter(({ run }) => [run.harness.id, run.harness.name, run.harness.proof].includes(harness));
  if (own.length > 0) return own;
  const names = runs.slice(0, 10).map(({ run }) => titleOf(run.harness));
  throw new UserError(`The results have no harness ${harness}. Give one of ${names.join(', ')}.`);
}

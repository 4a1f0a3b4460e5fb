import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { detectFormat } from '../formats/detect';
import { titleOf } from '../model/harness';
import { placeOf } from '../model/property';
import { type Outcome, withoutProperties } from '../model/run';
import { codeOf, UserError } from '../model/user-error';
import { isFile, SourceLocator } from '../source/locator';
import { type FoundResult, readOutput, verifiers } from '../verifiers/registry';
import { triaged } from '../verifiers/triage/evidence';
import { warned } from '../verifiers/verdict';
import type { Shard } from './bundle';
import { openBundled, type OpenedRun, type OpenOptions, openStored } from './open-stored';
import { runFileName } from './store';

export type { OpenedRun };

export class NoResults extends UserError {}

interface Opened {
  opened: OpenedRun[];
  shard?: Shard;
}

/** Opens a verifier's output, a bundle, a folder of such files, or the folder of a run of Proofscope's. */
export const openResults = (path: string, options: OpenOptions): Promise<OpenedRun[]> => openAll([path], options);

/** Where several shards are put together, one that is missing is said to be so. */
export async function openAll(paths: readonly string[], options: OpenOptions): Promise<OpenedRun[]> {
  const parts: Opened[] = [];
  for (const path of new Set(paths)) parts.push(...(await openOne(path, options)));
  const shards = parts.flatMap(({ shard }) => shard ?? []);
  const opened = parts.flatMap((part) => part.opened);
  const [{ count = 0 } = {}] = shards;
  if (shards.some((shard) => shard.count !== count) || new Set(shards.map(({ index }) => index)).size < shards.length)
    throw new UserError(
      `These shards are not of one split: ${shards.map((shard) => `${shard.index}/${shard.count}`).join(', ')}. Give each of one run once.`,
    );
  const isMerged = paths.length > 1 || !isFile(paths[0] ?? '') || opened.length === 0;
  const missing = Array.from({ length: isMerged ? count : 0 }, (_, index) => index + 1).filter(
    (index) => !shards.some((shard) => shard.index === index),
  );
  const lost = missing.map((index): OpenedRun => {
    const name = `shard ${index}/${count}`;
    const outcome = withoutProperties(
      'inconclusive',
      `The bundle of ${name} is missing, and its proofs with it. Add it, or run it again.`,
    );
    return {
      run: { harness: { id: name, name, verifier: '' }, ...outcome },
      counterexamples: new Map(),
      locator: new SourceLocator({ folders: [] }),
    };
  });
  if (opened.length + lost.length === 0)
    throw new UserError(`${paths.join(', ')} holds no proofs. Give the results of a run that had some.`);
  return [...opened, ...lost];
}

async function openOne(path: string, options: OpenOptions): Promise<Opened[]> {
  const found = await stat(path).catch((error: unknown) => {
    const cause = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${codeOf(error)})`;
    throw new UserError(`${path} ${cause}. Give a results file or folder.`);
  });
  const folder = found.isDirectory() ? path : dirname(path);
  const record = join(folder, runFileName);
  const file = found.isDirectory() ? (isFile(record) ? record : undefined) : path;
  const { format } = (file && (await detectFormat(file, options.signal))) || {};
  // Litani's record has the same name.
  if (file && basename(file) === runFileName && format !== 'litani')
    return [{ opened: [await openStored(folder, options)] }];
  if (file && format === 'bundle') return [await openBundled(file, options)];
  const bundles = file ? [] : await bundlesIn(folder);
  if (bundles.length > 0) return Promise.all(bundles.map((bundle) => openBundled(bundle, options)));

  const locator = new SourceLocator({ folders: [options.cwd, folder], sourceMap: options.sourceMap });
  const results = file ? await readOutput(file, locator, options) : await readFolder(folder, locator, options);
  const opening = results.map(async ({ verifier, harness, outcome, counterexamples, seconds, path: own }, index) => {
    const isNamesake = results
      .slice(0, index)
      .some((other) => other.path === own && other.harness.name === harness.name);
    const id = `${own}::${harness.name}${isNamesake ? `#${index + 1}` : ''}`;
    const run = { harness: { id, ...harness, verifier }, ...withUnfound(outcome, locator), results: own, seconds };
    return { run: await triaged(run, harness.name, counterexamples), counterexamples, locator };
  });
  const opened = await Promise.all(opening);
  if (opened.length > 0) return [{ opened }];
  const cause = found.isFile() && found.size === 0 ? 'is empty' : 'holds no results that Proofscope can read';
  throw new NoResults(
    `${path} ${cause}. Give a bundle, or the output of CBMC, Kani, JBMC, KMIR, cbmc-viewer or Litani.`,
  );
}

/** CI systems put each artifact that they download into a folder of its own. */
async function bundlesIn(folder: string): Promise<string[]> {
  const { filesBelow } = await import('../source/walk');
  const files = (await filesBelow(folder, ['*', '*/*'], 2))
    .sort()
    .map((name) => join(folder, name))
    .filter((file) => !/\.([ch]|rs|xml|json|txt|md|goto|o)$/.test(file));
  const formats = await Promise.all(
    files.slice(0, 500).map((file) => detectFormat(file, undefined, true).catch(() => undefined)),
  );
  return files.filter((_, index) => formats[index]?.format === 'bundle');
}

async function readFolder(folder: string, locator: SourceLocator, options: OpenOptions): Promise<FoundResult[]> {
  for (const verifier of verifiers) {
    const results = (await verifier.readFolder?.(folder, locator, options)) ?? [];
    if (results.length > 0) return results.map((result) => ({ path: folder, ...result, verifier: verifier.id }));
  }
  const results: FoundResult[] = [];
  for (const file of (await readdir(folder)).sort().map((name) => join(folder, name)))
    if (isFile(file)) results.push(...(await readOutput(file, locator, options)).filter(({ isListing }) => !isListing));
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

/** Those of a harness, where the results hold several. */
export function runsOf(runs: OpenedRun[], harness: string | undefined): OpenedRun[] {
  if (!harness || runs.length === 1) return runs;
  const own = runs.filter(({ run }) => [run.harness.id, run.harness.name, run.harness.proof].includes(harness));
  if (own.length > 0) return own;
  const names = runs.slice(0, 10).map(({ run }) => titleOf(run.harness));
  throw new UserError(`The results have no harness ${harness}. Give one of ${names.join(', ')}.`);
}

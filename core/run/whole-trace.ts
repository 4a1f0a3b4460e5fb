// A sliced trace lacks most values. A second run, of one property and without slicing, gives a whole one.
import { dirname } from 'node:path';
import type { SourceHarness } from '../model/harness';
import type { Property } from '../model/property';
import type { Run } from '../model/run';
import type { RunOptions } from '../verifiers/verifier';
import type { Errand } from './errands';
import { harnessFolderOf, optionsIn, retraceName, settingsOf } from './store';
import { StoredRuns } from './stored';

/** The second run may find another counterexample, so whoever takes `results` takes nothing from the first. */
export type WholeTrace = { results: string; caveat?: undefined } | { results?: undefined; caveat: string };

const leastSeconds = 30;
const timesTheProof = 5;

const fallBack = (cause: string): WholeTrace => ({
  caveat: `The whole trace could not be fetched, so this is the sliced one. ${cause}`,
});

/** The harness of a run in the project's own store. Results from elsewhere never start a verifier. */
async function ownHarness(run: Run, store: StoredRuns): Promise<SourceHarness | undefined> {
  const { file, line } = run.harness;
  if (!file || !line || !run.results) return undefined;
  const harness = { ...run.harness, file, line };
  return dirname(run.results) === harnessFolderOf(await store.rootOf(file), harness) ? harness : undefined;
}

function optionsFor({ settings, bounds, shrinking, seconds = 0 }: Run, { id }: Property): RunOptions {
  const options = optionsIn(settings);
  return {
    ...options,
    args: [...(options.args ?? []), ...(bounds?.isFound ? bounds.args : [])],
    searchBounds: false,
    retrace: id,
    shrink: shrinking !== 'off',
    timeout: Math.ceil(Math.max(leastSeconds, timesTheProof * seconds)),
  };
}

/** Another version of the verifier may number its properties in another way. */
function traceIn({ results, properties, reason }: Run, wanted: Property): WholeTrace {
  const isSame = ({ id, description, location, hasTrace }: Property): boolean =>
    hasTrace && id === wanted.id && description === wanted.description && location?.line === wanted.location?.line;
  return results && properties.some(isSame)
    ? { results }
    : fallBack(reason ?? `${wanted.id} no longer fails. Run the proof again.`);
}

const tooLong = (id: string, seconds = 0): WholeTrace =>
  fallBack(`It took over ${seconds} s. To wait for it, use "proofscope run --unsliced ${id}".`);

/** What an earlier fetch has left, if that is about the same sources and options. */
export async function keptWholeTrace(run: Run, property: Property, base: string): Promise<WholeTrace | undefined> {
  const store = new StoredRuns(base);
  const harness = await ownHarness(run, store);
  const kept = harness && (await store.latest({ ...harness, name: retraceName(harness.name, property.id) }));
  const options = optionsFor(run, property);
  if (!kept || ![settingsOf(options), run.settings].includes(kept.settings)) return undefined;
  if (!(await store.isUnchanged(run)) || (await store.changedSince(kept, harness)).length > 0) return undefined;
  const trace = traceIn(kept, property);
  if (trace.results) return trace;
  // Nobody should wait twice in vain. After a new run of the proof, it is tried again.
  return kept.isCutOff && (kept.time ?? 0) > (run.time ?? 0) ? tooLong(property.id, options.timeout) : undefined;
}

/**
 * Gives nothing for results from elsewhere.
 * @param onStart called if the verifier has to run
 */
export async function fetchWholeTrace(
  run: Run,
  property: Property,
  { queue, base, options: means, signal, onCommand }: Errand,
  onStart?: () => void,
): Promise<WholeTrace | undefined> {
  const store = new StoredRuns(base);
  const harness = await ownHarness(run, store);
  if (!harness) return undefined;
  const changed = fallBack('The sources have changed since this run. Run the proof again.');
  if (!(await store.isUnchanged(run))) return changed;
  const kept = await keptWholeTrace(run, property, base);
  if (kept || signal.aborted) return kept;

  onStart?.();
  const { tools, launcher, memoryLimit } = means;
  const options = { tools, launcher, memoryLimit, ...optionsFor(run, property) };
  const fetching = queue.add({ harness, base, options, onCommand });
  signal.addEventListener('abort', () => fetching.cancel());
  const whole = await fetching.result;
  if (whole.verdict === 'cancelled') return fallBack('Fetching it was stopped.');
  if (!(await new StoredRuns(base).isUnchanged(run))) return changed;
  const trace = traceIn(whole, property);
  return !trace.results && whole.isCutOff ? tooLong(property.id, options.timeout) : trace;
}

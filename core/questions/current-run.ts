import type { SourceHarness } from '../model/harness';
import type { Run } from '../model/run';
import type { Errand } from '../run/errands';
import { asideName } from '../run/store';
import { StoredRuns } from '../run/stored';

/** A run of a harness as its sources are now. If none is stored, one is made, which takes the place of no verdict. */
export async function currentRun(
  harness: SourceHarness,
  { base, queue, options, onCommand, signal }: Errand,
): Promise<Run> {
  const store = new StoredRuns(base);
  for (const name of [harness.name, asideName(harness.name)]) {
    const run = await store.latest({ ...harness, name });
    if (
      run?.recipe &&
      !run.isCutOff &&
      (await store.isUnchanged(run)) &&
      (await store.changedSince(run, harness)).length === 0
    )
      return { ...run, harness };
  }
  const running = queue.add({ harness, base, onCommand, options: { ...options, isAside: true } });
  signal.addEventListener('abort', () => running.cancel());
  return running.result;
}

import { dirname, join } from 'node:path';
import { assumedBy, withEnforcers } from '../model/assumptions';
import { configFileName } from '../model/project';
import type { Run } from '../model/run';
import { isFile } from '../source/locator';
import { StoredRuns } from './stored';

/** The newest run of each function below a folder that enforces a contract, whether or not that is a harness. */
export async function enforcingRuns(base: string, near: readonly string[] = []): Promise<Run[]> {
  const { filesBelow } = await import('../source/walk');
  const store = new StoredRuns(base);
  const configurations = (await filesBelow(base, `**/${configFileName}`)).map((path) => join(base, path));
  const roots = await Promise.all([join(base, configFileName), ...near].map((file) => store.rootOf(file)));
  const runs: Run[] = [];
  for (const root of new Set([...roots, ...configurations.map(dirname)]))
    runs.push(...(await store.latestIn(root, '"enforced"')));
  return runs.filter(({ harness }) => harness.file && isFile(harness.file));
}

/** Marks what some runs assume by what they and the current runs of the store enforce. */
export async function withAssumptionsMarked(runs: readonly Run[], base: string): Promise<Run[]> {
  if (runs.every((run) => assumedBy(run).length === 0)) return [...runs];
  const near = runs.flatMap((run) => [run.harness.file, ...assumedBy(run).map(({ location }) => location?.file)]);
  const store = new StoredRuns(base);
  const current = [...runs];
  for (const stored of await enforcingRuns(base, [...new Set(near.flatMap((file) => file ?? []))]))
    if (await store.isUnchanged(stored)) current.push(stored);
  return runs.map((run) => ({ ...run, contracts: withEnforcers(run, current) }));
}

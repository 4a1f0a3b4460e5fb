import { dirname, join } from 'node:path';
import { groupBy } from '../model/collections';
import { spellingsOf, titleOf } from '../model/harness';
import type { Run } from '../model/run';
import { withTraces } from '../model/triage';
import { UserError } from '../model/user-error';
import { isFile } from '../source/locator';
import { isInside, shortPath } from '../source/paths';
import { sourceFiles } from './discovery';
import { StoredRuns } from './stored';

/**
 * The results of the newest failure among the proofs of a source file or a folder. A proof that has passed since has
 * none. A source with no proof of its own stands for those that have read it.
 */
export async function storedFailureOf(path: string, base: string, name?: string): Promise<string> {
  const store = new StoredRuns(base);
  const folders = groupBy([join(base, '*'), ...(await sourceFiles(isFile(path) ? [path, base] : [path]))], dirname);
  const roots = new Set(await Promise.all([...folders.values()].map(([file = '']) => store.rootOf(file))));
  const all = (await Promise.all([...roots].map((root) => store.latestIn(root, '')))).flat();
  const own = all.filter(({ harness }) => isInside(path, harness.file ?? '') || harness.file === path);
  const runs = (own.length > 0 ? own : all.filter(({ inputs = {} }) => path in inputs))
    .filter(({ harness }) => !name || [harness.id, harness.proof, ...spellingsOf(harness.name)].includes(name))
    .sort((a, b) => (b.time ?? 0) - (a.time ?? 0));
  const hasTrace = (run: Run): boolean => withTraces(run).length > 0;
  const failure = runs.find((run) => run.verdict === 'failed' && hasTrace(run)) ?? runs.find(hasTrace);
  if (failure?.results) return failure.results;

  const [newest, shown] = [runs[0], path === base ? '' : ` ${shortPath(base, path)}`];
  const where = `${name ? ` for ${name}` : ''}${shown ? ` of${shown}` : ' here'}`;
  throw new UserError(
    newest
      ? `No failure is stored${where}: the newest run, of ${titleOf(newest.harness)}, is ${newest.verdict}. After an edit, run "proofscope run${shown}" again.`
      : `No run is stored${where}. Run "proofscope run${shown}" first, or give a results file.`,
  );
}

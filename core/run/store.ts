import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import type { SourceHarness } from '../model/harness';
import type { Run } from '../model/run';
import { codeOf } from '../model/user-error';
import { isInside } from '../source/paths';

const storeFolderName = '.proofscope';
export const runFileName = 'run.json';
export const outputFileName = 'result.xml';
export const storeFormat = 1;

const runsKept = 3;
const abandonedAfterMs = 7 * 24 * 3600 * 1000;

/** Makes an empty folder for one run: in the project, or among temporary files if that is read-only. */
export async function createRunFolder(root: string, harness: Pick<SourceHarness, 'file' | 'name'>): Promise<string> {
  const store = join(root, storeFolderName);
  const digest = createHash('sha256')
    .update(`${relative(root, harness.file)}\0${harness.name}`)
    .digest('hex');
  const name = `${harness.name.replace(/\W+/g, '_').slice(0, 60)}-${digest.slice(0, 8)}`;
  const stamp = `${new Date().toISOString().replace(/\D/g, '')}-${randomBytes(2).toString('hex')}`;
  const folder = join(store, 'runs', name, stamp);
  try {
    await mkdir(folder, { recursive: true });
    if (!existsSync(join(store, '.gitignore'))) await writeFile(join(store, '.gitignore'), '*\n');
    return folder;
  } catch (error) {
    if (!['EACCES', 'EPERM', 'EROFS', 'ENOTDIR'].includes(codeOf(error) ?? '')) throw error;
    const spare = join(await mkdtemp(join(tmpdir(), 'proofscope-')), stamp);
    await mkdir(spare);
    return spare;
  }
}

/** The folder in which a verifier keeps a build. It is beside the runs, unless the project is read-only. */
export function buildFolderOf(root: string, runFolder: string, key: string): string {
  const store = isInside(root, runFolder) ? join(root, storeFolderName) : join(runFolder, '..');
  return join(store, 'build', createHash('sha256').update(relative(root, key)).digest('hex').slice(0, 12));
}

/** Completes a run's folder and removes older ones of the same harness. */
export async function saveRun(folder: string, run: Run): Promise<void> {
  const partial = join(folder, `${runFileName}.${randomBytes(4).toString('hex')}`);
  await writeFile(partial, JSON.stringify({ format: storeFormat, run }));
  await rename(partial, join(folder, runFileName));

  const parent = join(folder, '..');
  const older = (await readdir(parent)).sort().slice(0, -runsKept);
  for (const other of older.map((name) => join(parent, name)).filter((path) => path !== folder)) {
    // One without a record may belong to a run that another process is still making.
    const age = await stat(other).then(
      ({ mtimeMs }) => Date.now() - mtimeMs,
      () => 0,
    );
    if (existsSync(join(other, runFileName)) || age > abandonedAfterMs) await discardRunFolder(other);
  }
}

export function discardRunFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 });
}

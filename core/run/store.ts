import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import type { SourceHarness } from '../model/harness';
import { measurementOf } from '../model/measurement';
import type { Run } from '../model/run';
import { codeOf } from '../model/user-error';
import { isInside } from '../source/paths';
import type { RunOptions } from '../verifiers/verifier';

const storeFolderName = '.proofscope';
export const runFileName = 'run.json';
export const measurementFileName = 'measurement.json';
export const outputFileName = 'result.xml';
export const storeFormat = 1;

const runsKept = 3;
const measurementsKept = 30;
const abandonedAfterMs = 7 * 24 * 3600 * 1000;

export const runsFolderOf = (root: string): string => join(root, storeFolderName, 'runs');

/** Where the runs of a harness are, each in a folder whose name sorts by time. */
export function harnessFolderOf(root: string, harness: Pick<SourceHarness, 'file' | 'name'>): string {
  const digest = createHash('sha256')
    .update(`${relative(root, harness.file)}\0${harness.name}`)
    .digest('hex');
  return join(runsFolderOf(root), `${harness.name.replace(/\W+/g, '_').slice(0, 60)}-${digest.slice(0, 8)}`);
}

/** The options beyond a run's input files that can change its result. */
export const settingsOf = ({ args = [], reachability = true, boundBudget, searchBounds = false }: RunOptions): string =>
  JSON.stringify([args, reachability, boundBudget === 0, searchBounds]);

/** The options that `settingsOf` has recorded. */
export function optionsIn(settings = ''): RunOptions {
  try {
    const [args, reachability, hasNoSearch] = JSON.parse(settings) as unknown[];
    const words = Array.isArray(args) ? args.map(String) : [];
    return { args: words, reachability: reachability !== false, boundBudget: hasNoSearch ? 0 : undefined };
  } catch {
    return {};
  }
}

/** What the run of a single trace is stored under, as it must not take the place of the harness's verdict. */
export const retraceName = (harness: string, property: string): string => `${harness} ${property}`;

export const asideName = (harness: string): string => `${harness} asked`;

/** A digest, as a value may be a secret. */
export const environmentOf = (variables: readonly string[]): string =>
  createHash('sha256')
    .update(JSON.stringify(variables.map((name) => process.env[name])))
    .digest('hex');

/** Makes an empty folder for one run: in the project, or among temporary files if that is read-only. */
export async function createRunFolder(root: string, harness: Pick<SourceHarness, 'file' | 'name'>): Promise<string> {
  const store = join(root, storeFolderName);
  const stamp = `${new Date().toISOString().replace(/\D/g, '')}-${randomBytes(2).toString('hex')}`;
  const folder = join(harnessFolderOf(root, harness), stamp);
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

/** A reader sees all of a file or none of it. */
async function writeWhole(file: string, content: object): Promise<void> {
  const partial = `${file}.${randomBytes(4).toString('hex')}`;
  await writeFile(partial, JSON.stringify({ format: storeFormat, ...content }), { flush: true });
  await rename(partial, file);
}

/** Completes a run's folder. Of older runs of the same harness, only their measurements stay, and of the oldest nothing. */
export async function saveRun(folder: string, run: Run): Promise<void> {
  await writeWhole(join(folder, measurementFileName), { measurement: measurementOf(run) });
  await writeWhole(join(folder, runFileName), { run });

  const parent = join(folder, '..');
  const others = (await readdir(parent)).sort().map((name) => join(parent, name));
  const done = others.filter((other) => existsSync(join(other, measurementFileName)));
  // Another process may be tidying the same folders.
  await Promise.allSettled(
    others.map(async (other) => {
      const age = done.length - done.indexOf(other);
      // One without a measurement may belong to a run that another process is still making.
      const isOver = done.includes(other)
        ? age > measurementsKept
        : Date.now() - (await stat(other)).mtimeMs > abandonedAfterMs;
      if (other === folder) return;
      if (isOver) return discardRunFolder(other);
      if (!done.includes(other) || age <= runsKept) return;
      await rm(join(other, runFileName), { force: true });
      for (const name of await readdir(other))
        if (name !== measurementFileName) await discardRunFolder(join(other, name));
    }),
  );
}

export function discardRunFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 });
}

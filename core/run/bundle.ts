import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, readdir, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { create, Unpack } from 'tar';
import * as z from 'zod';
import { placeOf } from '../model/property';
import type { Run } from '../model/run';
import { formatBytes } from '../model/units';
import { messageOf, UserError } from '../model/user-error';
import { isFile } from '../source/locator';
import { isInside } from '../source/paths';
import { readText } from '../source/text';
import { keptFiles } from '../verifiers/kept';
import { outputFileName, runFileName, storeFormat } from './store';

/** It comes first in the archive, by which a bundle is known. */
const manifestName = 'proofscope-bundle.json';
const bundleFormat = 1;
const largestUnpacked = 16 * 2 ** 30;
/** Traces shrink to a sixtieth or so. */
const largestRatio = 500;
const smallEnough = 64 * 2 ** 20;
const mostEntries = 200_000;
const keptForMs = 7 * 24 * 3600 * 1000;

const manifestSchema = z.object({
  format: z.number(),
  shard: z.object({ index: z.number(), count: z.number().max(10_000) }).optional(),
  runs: z.number().int().nonnegative().max(mostEntries),
  /** By the path that was recorded, the name of each source in the bundle. */
  sources: z.record(z.string(), z.string().regex(/^sources\/(?!.*(^|\/)\.\.(\/|$))/)),
});

export type Shard = NonNullable<z.infer<typeof manifestSchema>['shard']>;

export interface Bundle {
  shard?: Shard;
  /** One like the store's for each run. */
  folders: string[];
  /** By the path that was recorded, the copy of each source. */
  sources: Record<string, string>;
}

/** Writes runs, with their traces, their programs and the sources that they touch, into one file. */
export async function writeBundle(file: string, runs: readonly Run[], base: string, shard?: Shard): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'proofscope-bundle-'));
  const partial = `${file}.${process.pid}.partial`;
  const put = async (name: string, write: (path: string) => Promise<void>): Promise<void> => {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await write(join(folder, name));
  };
  try {
    const sources: Record<string, string> = {};
    for (const [index, run] of runs.entries()) {
      await put(`runs/${index}/${runFileName}`, (path) =>
        writeFile(path, JSON.stringify({ format: storeFormat, run })),
      );
      const traces = run.properties.flatMap(({ hasTrace, trace }) => (hasTrace ? (trace?.file ?? outputFileName) : []));
      for (const name of new Set([...traces, ...Object.values(keptFiles)]))
        if (run.results && isFile(join(run.results, name)))
          await put(`runs/${index}/${name}`, (path) => copyFile(join(run.results ?? '', name), path));
      const touched = [
        ...run.properties.map((property) => placeOf(property)?.file),
        ...(run.coverage?.files.map((one) => one.file) ?? []),
      ];
      for (const source of new Set([
        ...Object.keys(run.inputs ?? {}),
        ...touched.filter((one) => one && isInside(base, one)),
      ])) {
        if (!source || source in sources || !isFile(source)) continue;
        sources[source] = `sources/${source.replace(/^\/|:/g, '').replaceAll('\\', '/')}`;
        await put(sources[source], (path) => copyFile(source, path));
      }
    }
    await put(manifestName, (path) =>
      writeFile(path, JSON.stringify({ format: bundleFormat, shard, runs: runs.length, sources })),
    );
    await mkdir(dirname(file), { recursive: true });
    await create({ file: partial, cwd: folder, gzip: true, portable: true }, [
      manifestName,
      ...(await readdir(folder)).filter((name) => name !== manifestName),
    ]);
    await rename(partial, file);
  } finally {
    await Promise.all([folder, partial].map((path) => rm(path, { recursive: true, force: true })));
  }
}

/** Unpacks a bundle into the user's cache, unless it is there already. */
export async function openBundle(file: string): Promise<Bundle> {
  const cache = join(
    process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.cache'),
    'proofscope',
    'bundles',
  );
  const hash = createHash('sha256');
  await pipeline(createReadStream(file), hash);
  const folder = join(cache, hash.digest('hex').slice(0, 24));
  if (existsSync(folder)) await utimes(folder, new Date(), new Date());
  else await unpack(file, cache, folder);

  let json: unknown;
  try {
    json = JSON.parse(readText(join(folder, manifestName)) ?? '');
  } catch {
    json = undefined;
  }
  const { format = 0 } = z.object({ format: z.number() }).safeParse(json).data ?? {};
  if (format > bundleFormat)
    throw new UserError(`${file} was written by a newer Proofscope (format ${format}). Update to open it.`);
  const manifest = manifestSchema.safeParse(json).data;
  if (!manifest)
    throw new UserError(`${file} is a damaged bundle: its list of contents cannot be read. Write it again.`);
  return {
    shard: manifest.shard,
    folders: Array.from({ length: manifest.runs }, (_, index) => join(folder, 'runs', String(index))),
    sources: Object.fromEntries(
      Object.entries(manifest.sources).map(([recorded, name]) => [recorded, join(folder, name)]),
    ),
  };
}

async function unpack(file: string, cache: string, folder: string): Promise<void> {
  await mkdir(cache, { recursive: true, mode: 0o700 });
  for (const old of (await readdir(cache)).map((name) => join(cache, name))) {
    const { mtimeMs = Date.now() } = (await stat(old).catch(() => undefined)) ?? {};
    if (Date.now() - mtimeMs > keptForMs) await rm(old, { recursive: true, force: true });
  }
  const partial = await mkdtemp(join(cache, 'partial-'));
  const limit = Math.min(largestUnpacked, Math.max(smallEnough, (await stat(file)).size * largestRatio));
  let [size, entries] = [0, 0];
  try {
    await new Promise((resolve, reject) => {
      const input = createReadStream(file).on('error', reject);
      const filter = (path: string, entry: { size?: number; type?: string }): boolean => {
        [size, entries] = [size + (entry.size ?? 0), entries + 1];
        const isPlain =
          (entry.type === 'File' || entry.type === 'Directory') && !/^([\\/]|\w:)|(^|[\\/])\.\.([\\/]|$)/.test(path);
        const fault = !isPlain
          ? `${path} is not a plain file within it`
          : size > limit || entries > mostEntries
            ? `it unpacks to more than ${formatBytes(limit)} or ${mostEntries} files`
            : undefined;
        if (fault) input.destroy(new Error(fault));
        return !input.destroyed;
      };
      input.pipe(
        new Unpack({ cwd: partial, strict: true, filter, preserveOwner: false })
          .on('error', reject)
          .on('close', () => (input.errored ? reject(input.errored) : resolve(undefined))),
      );
    });
    // Another process may have been quicker.
    await rename(partial, folder).catch((error: unknown) => existsSync(folder) || Promise.reject(error as Error));
  } catch (error) {
    throw new UserError(`${file} cannot be opened: ${messageOf(error)}. Write or download the bundle again.`);
  } finally {
    await rm(partial, { recursive: true, force: true, maxRetries: 3 });
  }
}

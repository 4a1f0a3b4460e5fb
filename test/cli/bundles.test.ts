import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { Debugger } from '../support/debugger';
import { folderWith, writeFiles } from '../support/files';
import { suite, verdictsOf } from '../support/suite';

/** A colleague's folder with bundles from a project that is gone. */
async function received(bundles) {
  const [project, folder] = [folderWith(suite), folderWith()];
  for (const [name, args] of Object.entries(bundles))
    await cli(project, ['run', ...args, '--bundle', join(folder, name)]);
  rmSync(project, { recursive: true });
  return folder;
}

test('a failure is debugged from a bundle, without CBMC or the sources', async () => {
  const folder = await received({ 'ci.bundle': ['--coverage'] });
  const { runs, code } = await cliJson(folder, ['show', 'ci.bundle'], { PATH: '' });
  expect([verdictsOf(runs), code]).toEqual([{ limit: 'verified', plain: 'verified', sum: 'failed' }, 1]);
  expect(readFileSync(runs[2].coverage.files[0].file, 'utf8')).toContain('int total = fee + 1;');

  const session = await new Debugger(folder).launch({ results: 'ci.bundle', cwd: folder });
  expect(session.stack).toEqual(['sum_harness:6']);
  expect(await session.variables()).toMatchObject({ fee: '7', total: '8' });
});

test("a bundle is shown on one's own files only if they are what was verified", async () => {
  const folder = writeFiles(await received({ 'ci.bundle': [] }), suite);
  const shownFile = async () => (await cliJson(folder, ['show', 'ci.bundle'])).run.harness.file;
  expect(await shownFile()).toBe(join(folder, 'limit.c'));
  writeFiles(folder, { 'limit.h': '#define LIMIT 30\n' });
  expect(await shownFile()).toMatch(/bundles.*limit\.c$/);
});

test('shards are merged, and one that is missing is no pass', async () => {
  const folder = await received({ one: ['--shard', '1/2'], two: ['--shard', '2/2'] });
  const { runs } = await cliJson(folder, ['show', 'one', 'two']);
  expect(verdictsOf(runs)).toEqual({ limit: 'verified', plain: 'verified', sum: 'failed' });
  mkdirSync(join(folder, 'all'));
  for (const name of ['one', 'two']) cpSync(join(folder, name), join(folder, 'all', name));
  expect((await cliJson(folder, ['show', 'all'])).runs).toHaveLength(3);

  const partial = await received({ one: ['--shard', '1/3'], two: ['--shard', '2/3'] });
  const { code, stdout } = await cli(partial, ['show', 'one', 'two']);
  expect([code, stdout]).toEqual([3, expect.stringMatching(/shard 3/i)]);
});

const manifest = (fields = {}) => JSON.stringify({ format: 1, runs: 0, sources: {}, ...fields });

test.each([
  ['a path that leaves it', (from) => (writeFileSync(join(from, '../escape'), 'x'), '../escape'), 'not a plain file'],
  ['a link', (from) => (symlinkSync('..', join(from, 'up')), 'up'), 'not a plain file'],
  [
    'too much in it',
    (from) => (writeFileSync(join(from, 'zeros'), ''), truncateSync(join(from, 'zeros'), 2 ** 27), 'zeros'),
    /unpacks to more than|ratio exceeded/,
  ],
  [
    'a source outside it',
    (from) => void writeFiles(from, { 'proofscope-bundle.json': manifest({ sources: { 'a.c': 'sources/../../a' } }) }),
    'damaged bundle',
  ],
  [
    'a later format',
    (from) => void writeFiles(from, { 'proofscope-bundle.json': manifest({ format: 2 }) }),
    'newer Proofscope',
  ],
])('a bundle with %s is refused', async (_, spoil, message) => {
  const folder = folderWith({ 'from/proofscope-bundle.json': manifest() });
  const cwd = join(folder, 'from');
  const entries = ['proofscope-bundle.json', spoil(cwd)].filter(Boolean);
  await create({ file: join(folder, 'bad'), cwd, gzip: true, portable: true, preservePaths: true }, entries);
  const { code, stderr } = await cli(folder, ['show', 'bad'], { XDG_CACHE_HOME: join(folder, 'cache') });
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(existsSync(join(folder, 'cache/proofscope/bundles/escape'))).toBe(false);
});

test('a bundle that is cut short is refused', async () => {
  const folder = await received({ cut: [] });
  truncateSync(join(folder, 'cut'), readFileSync(join(folder, 'cut')).length - 400);
  const { code, stderr } = await cli(folder, ['show', 'cut']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('download the bundle again')]);
});

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson, endlessProof, isAlive, solverOf, startCli } from '../support/cli';
import { folderWith, root, writeFiles } from '../support/files';
import { storedFolders, suite, verdictsOf } from '../support/suite';

const changed = async (folder, ...args) => verdictsOf((await cliJson(folder, ['run', '--changed', ...args])).runs);
const fresh = { limit: 'verified', plain: 'verified', sum: 'failed' };
const stored = { limit: 'verified, stored', plain: 'verified, stored', sum: 'failed, stored' };

async function verifiedSuite(files = {}) {
  const folder = folderWith({ ...suite, ...files });
  expect((await cli(folder, ['run'])).code).toBe(1);
  return folder;
}

test('--changed runs what a header affects, and a plain run always verifies', async () => {
  const folder = await verifiedSuite();
  const { code, stdout } = await cli(folder, ['run', '--changed']);
  expect([code, stdout.match(/from the store/g).length]).toEqual([1, 3]);
  writeFiles(folder, { 'limit.h': '#define LIMIT 30\n' });
  expect(await changed(folder)).toEqual({ ...stored, limit: 'failed' });
  expect(verdictsOf((await cliJson(folder, ['run'])).runs)).toEqual({ ...fresh, limit: 'failed' });
  expect(readFileSync(join(folder, '.proofscope/.gitignore'), 'utf8')).toBe('*\n');
});

test('a result records its commands, its tool, its inputs and its cost', async () => {
  const { run } = await cliJson(folderWith(suite), ['run', 'sum.c']);
  expect(run).toMatchObject({
    commands: expect.arrayContaining([expect.stringContaining('--function sum_harness')]),
    versions: { cbmc: expect.stringMatching(/^\d+\.\d+/) },
    usage: { symexSeconds: expect.any(Number), solverSeconds: expect.any(Number), clauses: expect.any(Number) },
  });
  expect(Object.values(run.inputs)).toEqual([expect.stringMatching(/^[0-9a-f]{64}$/)]);
});

test.each([
  ['other arguments', {}, ['--', '--unwind', '3']],
  ['a new configuration', { 'proofscope.json': '{}' }, []],
  ['coverage that was not measured', {}, ['--coverage']],
  [
    'another version of CBMC',
    { newer: '#!/bin/sh\n[ "$1" = --version ] && echo 6.99.0 && exit\nexec cbmc "$@"\n' },
    ['--cbmc', './newer'],
  ],
])('nothing comes from the store with %s', async (_, files, args) => {
  const folder = await verifiedSuite();
  writeFiles(folder, files);
  expect(await changed(folder, ...args)).toEqual(fresh);
});

test.each([
  [
    'a header that a macro names',
    { 'a.c': '#define WHICH "limit.h"\n#include WHICH\nvoid harness(void) { __CPROVER_assert(LIMIT < 20, "it"); }\n' },
    { 'limit.h': '#define LIMIT 30\n' },
  ],
  [
    'a new header that hides the old one',
    {
      'proofscope.json': '{ "cbmc": { "args": ["-I", "first", "-I", "second"] } }',
      'second/own.h': '#define LIMIT 1\n',
      'a.c': '#include <own.h>\nvoid harness(void) { __CPROVER_assert(LIMIT < 20, "it"); }\n',
    },
    { 'first/own.h': '#define LIMIT 30\n' },
  ],
])('%s is not overlooked', async (_, before, after) => {
  const folder = folderWith({ 'limit.h': suite['limit.h'], ...before });
  expect(await changed(folder)).toEqual({ harness: 'verified' });
  writeFiles(folder, after);
  expect(await changed(folder)).toEqual({ harness: 'failed' });
});

test("a copy of a project does not take the original's results for its own", async () => {
  const copy = folderWith();
  cpSync(await verifiedSuite(), copy, { recursive: true });
  writeFiles(copy, { 'limit.h': '#define LIMIT 30\n' });
  expect((await changed(copy)).limit).toBe('failed');
});

test('--failed runs only what was not verified', async () => {
  expect(verdictsOf((await cliJson(await verifiedSuite(), ['run', '--failed'])).runs)).toEqual({ sum: 'failed' });
});

test('a run that is killed midway leaves no verdict, and the others theirs', async () => {
  const folder = await verifiedSuite({ 'endless.c': 'void endless_harness(void) { __CPROVER_assert(1, "it"); }\n' });
  rmSync(join(folder, 'endless.c'));
  writeFiles(folder, endlessProof(folder));
  const { child, done } = startCli(folder, ['run', 'endless.c']);
  const solver = await solverOf(folder);
  child.kill('SIGKILL');
  await done;
  await expect.poll(() => isAlive(solver)).toBe(false);
  expect((await cli(folder, ['show', storedFolders(folder, 'endless').at(-1)])).code).not.toBe(0);
  expect(await changed(folder, '--timeout', '1')).toEqual({ ...stored, endless: 'inconclusive' });
});

test.each([0, 1, 4])('with room for %i blocks in a file, nothing is lost and nothing turns green', async (blocks) => {
  const folder = await verifiedSuite();
  writeFiles(folder, { 'limit.h': '#define LIMIT 30\n' });
  const command = [process.execPath, join(root, 'dist/cli.js'), 'run', 'limit.c', '--json'];
  const { stdout } = spawnSync('sh', ['-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', ...command], { cwd: folder });
  expect(JSON.parse(stdout).runs[0].verdict).toMatch(/^(error|failed)$/);
  expect(await changed(folder)).toEqual({ ...stored, limit: expect.stringMatching(/^failed/) });
});

test.each([
  ['cut short', (text) => text.slice(0, text.length / 2)],
  ['empty', () => ''],
  ['of another shape', () => '{ "format": 1, "run": { "verdict": "verified" } }'],
  ['of a later format', (text) => text.replace('"format":1', '"format":99').replace('"failed"', '"verified"')],
])('an entry that is %s is run again', async (_, damage) => {
  const folder = await verifiedSuite();
  const record = join(storedFolders(folder, 'sum').at(-1), 'run.json');
  writeFileSync(record, damage(readFileSync(record, 'utf8')));
  expect((await cli(folder, ['show', join(record, '..')])).code).toBe(2);
  expect(await changed(folder)).toEqual({ ...stored, sum: 'failed' });
});

test('processes share the store, which keeps three runs whole and thirty measurements', async () => {
  const folder = await verifiedSuite();
  const [first] = storedFolders(folder, 'plain');
  for (let old = 10; old < 45; old++) cpSync(first, join(first, '..', `1999${old}`), { recursive: true });
  const reports = await Promise.all([1, 2].map(() => cliJson(folder, ['run'])));
  expect(reports.map(({ runs }) => verdictsOf(runs))).toEqual([fresh, fresh]);
  expect(await changed(folder)).toEqual(stored);
  await cli(folder, ['run', 'plain.c']);
  const kept = storedFolders(folder, 'plain');
  expect([kept.length, kept.filter((one) => existsSync(join(one, 'run.json'))).length]).toEqual([30, 3]);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { Debugger } from '../support/debugger';
import { folderWith, root, writeFiles } from '../support/files';

const tank = readFileSync(join(root, 'examples/contracts/tank.c'), 'utf8');
const assuming = '{ "cbmc": { "callees": "contracts" } }';
const verify = (folder, file, name, ...more) => cliJson(folder, ['run', file, '--harness', name, ...more]);
const assumed = ({ contracts }) => contracts.filter(({ use }) => use === 'assumed');

test('bookkeeping is flagged, and is in no count and no coverage', async () => {
  const folder = folderWith({ 'tank.c': tank });
  const { run } = await verify(folder, 'tank.c', 'count_full', '--coverage');
  const listed = run.properties.filter(({ bookkeeping }) => !bookkeeping);
  expect(listed.length).toBeLessThan(run.properties.length);
  expect(new Set(listed.map(({ status }) => status))).toEqual(new Set(['proved']));
  expect(listed.map(({ title, description }) => title ?? description).join()).not.toMatch(/Check |__|_wrappe/);
  expect(listed.map(({ title }) => title)).toEqual(
    expect.arrayContaining(['ensures of count_full', 'loop invariant on entry', 'decreases of the loop']),
  );
  const own = Object.entries(run.coverage.files[0].lines).filter(([line]) => Number(line) <= 22);
  expect(own.filter(([, status]) => status !== 'covered')).toEqual([]);
  expect((await cli(folder, ['show', run.results])).stdout).toContain(`· ${listed.length} proved ·`);
  expect((await cli(folder, ['run'])).stderr).toContain('No harness was found');
});

test('a branch that is dead in a loop under contract still shows', async () => {
  const folder = folderWith({ 'tank.c': tank.replace('== 255', '== 256') });
  const { run } = await verify(folder, 'tank.c', 'count_full', '--coverage');
  expect(run.coverage.files[0].lines).toMatchObject({ 18: 'covered', 19: 'uncovered' });
});

test("a failed check of the library follows from the user's own write", async () => {
  const folder = folderWith({
    'stamp.c': `void stamp(int *cells)
      __CPROVER_requires(__CPROVER_is_fresh(cells, 2 * sizeof(int)))
      __CPROVER_assigns(__CPROVER_object_whole(cells))
      { cells[3] = 1; }`,
  });
  const { stdout } = await cli(folder, ['run', 'stamp.c', '--harness', 'stamp']);
  expect(stdout.match(/(?<=failed: .*\[)[\w.]+(?=\]$)/gm)).toEqual(['stamp.pointer_dereference.5']);
  expect(stdout).toMatch(/follows: .*\[__CPROVER_contracts_/);
});

test('an assumed contract is unproved until a current proof passes', async () => {
  const folder = folderWith({ 'tank.c': tank, 'twin.c': tank, 'proofscope.json': assuming });
  const standing = async () => assumed((await verify(folder, 'tank.c', 'count_open')).run)[0].isProved;
  await verify(folder, 'twin.c', 'count_full');
  expect(await standing()).toBe(false);
  const both = await cli(folder, ['run', 'tank.c', '--harness', 'count_open', '--harness', 'count_full']);
  expect(both.stdout).toContain('Assumes the contract of count_full, which tank.c::count_full proves.');
  expect(await standing()).toBe(true);
  writeFiles(folder, { 'tank.c': tank.replace('full++', 'full += 2') });
  expect(await standing()).toBe(false);
  expect((await verify(folder, 'tank.c', 'count_full')).run.verdict).toBe('failed');
  expect(await standing()).toBe(false);
});

test('a bound is found for a plain loop in a function under contract', async () => {
  const folder = folderWith({
    'sum.c': `int sum(int n) __CPROVER_requires(0 <= n && n <= 12) __CPROVER_ensures(__CPROVER_return_value == n)
      { int all = 0; for (int i = 0; i < n; i++) all++; return all; }`,
  });
  const { run } = await verify(folder, 'sum.c', 'sum');
  expect([run.verdict, run.bounds.isEnough]).toEqual(['verified', true]);
});

test('a contract whose macros are off is no pass', async () => {
  const folder = folderWith({
    'one.c': `#ifdef PROOF
      #define GIVES(x) __CPROVER_ensures(x)
      #else
      #define GIVES(x)
      #endif
      int one(void) GIVES(__CPROVER_return_value == 2) { return 1; }`,
  });
  const { run } = await verify(folder, 'one.c', 'one');
  expect([run.verdict, run.reason]).toEqual(['inconclusive', expect.stringContaining('not in the compiled program')]);
});

const sliced = `// proofscope: --slice-formula
void harness(int n) {
  int aside = 42;
  __CPROVER_assert(n != 3, "three");
}
`;

test('a whole trace is fetched once, and then serves all', async () => {
  const folder = folderWith({ 'a.c': sliced });
  const { run } = await cliJson(folder, ['run']);
  expect((await cli(folder, ['explain', '--sliced', run.results])).stdout).toContain('This trace is sliced');
  const first = await cli(folder, ['explain', run.results]);
  expect(first.stderr).toContain('Fetching the whole trace');
  expect(first.stdout).not.toContain('sliced');
  expect((await cli(folder, ['explain', run.results])).stderr).toBe('');
  expect(await (await new Debugger(folder).launch({ results: run.results })).evaluate('aside')).toBe('42');
  const runs = join(folder, '.proofscope/runs');
  expect(readdirSync(runs).map((name) => readdirSync(join(runs, name)).length)).toEqual([1, 1]);
});

test('the sliced trace stands in, with a word, if the fetch fails or the source has changed', async () => {
  const folder = folderWith({ 'a.c': sliced });
  const { run } = await cliJson(folder, ['run']);
  const lacking = await cli(folder, ['explain', '--cbmc', join(folder, 'none'), run.results]);
  expect([lacking.code, lacking.stdout]).toEqual([0, expect.stringContaining('could not be fetched')]);
  writeFiles(folder, { 'a.c': sliced.replace('42', '43') });
  expect((await cli(folder, ['explain', run.results])).stdout).toMatch(/could not be fetched.*sources have changed/);
});

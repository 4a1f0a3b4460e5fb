import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith, root, writeFiles } from '../support/files';
import { suite } from '../support/suite';

async function changes(folder, ...args) {
  const { code, changes } = await cliJson(folder, ['compare', ...args]);
  return [code, ...changes.map(({ kind, name, detail }) => `${kind} | ${name} | ${detail}`)];
}

const branching = (assumption) =>
  `int sign(int n) {\n  if (n < 0)\n    return -1;\n  return 1;\n}\n` +
  `void sign_harness(int n) {\n  __CPROVER_assume(${assumption});\n  __CPROVER_assert(sign(n), "it");\n}\n`;

test('new failures, lost coverage and fixes show between bundles of different checkouts', async () => {
  const [old, fresh] = [
    folderWith({ ...suite, 'sign.c': branching('1') }),
    folderWith({
      ...suite,
      'sign.c': branching('n > 0'),
      'limit.h': '#define LIMIT 30\n',
      'sum.c': suite['sum.c'].replace('== 7', '== 6'),
    }),
  ];
  for (const folder of [old, fresh]) await cli(folder, ['run', '--coverage', '--bundle', 'bundle']);
  expect(await changes(fresh, join(old, 'bundle'), 'bundle')).toEqual([
    1,
    'new failure | limit_harness | verified → failed: limit_harness.assertion.1',
    expect.stringMatching(/^lost coverage \| sign_harness \| sign\.c: (\d) of \1 → \d of \1 lines$/),
    'fix | sum_harness | failed → verified',
  ]);
  expect(await changes(fresh, 'bundle', 'bundle')).toEqual([0]);
  expect((await cli(fresh, ['compare', join(old, 'bundle'), 'bundle', '--markdown'])).stdout).toContain(
    String.raw`| **new failure** | limit\_harness |`,
  );
});

test('a slow-down is over 1.5 times and at least 10 s, unless told otherwise', async () => {
  const folder = folderWith(suite);
  const { run } = await cliJson(folder, ['run', 'plain.c']);
  for (const seconds of [2, 9, 20, 30, 31])
    writeFiles(folder, { [seconds]: JSON.stringify({ version: 1, runs: [{ ...run, seconds }] }) });
  expect(await changes(folder, '20', '31')).toEqual([1, expect.stringMatching(/^slow-down .* time 20.* → 31/)]);
  expect(await changes(folder, '20', '30')).toEqual([0]);
  expect(await changes(folder, '2', '9')).toEqual([0]);
  expect(await changes(folder, '2', '9', '--min-seconds', '5')).toHaveLength(2);
  expect(await changes(folder, '20', '31', '--ratio', '2')).toEqual([0]);
});

test("benchcomp's result is a comparison, and its configuration is refused", async () => {
  const folder = folderWith({ 'benchcomp.yaml': 'variants:\n  old:\n    config:\n      command_line: touch ran\n' });
  const result = join(root, 'test/fixtures/saved/benchcomp-result.yaml');
  expect(await changes(folder, result)).toEqual([1, 'new failure | ringbuf/ring_push | verified → failed']);
  expect(await changes(folder, result, '--variants', 'new,old')).toEqual([0, expect.stringMatching(/^fix/)]);
  const { code, stderr } = await cli(folder, ['compare', 'benchcomp.yaml']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('Give the result.yaml')]);
});

test("--benchcomp prints what benchcomp's parsers return", async () => {
  const { metrics, benchmarks } = JSON.parse((await cli(folderWith(suite), ['run', '--benchcomp'])).stdout);
  expect(Object.values(benchmarks).map(({ metrics }) => metrics.success)).toEqual([true, true, false]);
  expect(Object.keys(metrics)).toEqual(expect.arrayContaining(['success', 'solver_runtime', 'number_vccs']));
});

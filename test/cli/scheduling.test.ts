import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson, endlessProof, isAlive, solverOf, startCli } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { kitProject, kitProof } from '../support/starter-kit';
import { storedFolders, suite, verdictsOf } from '../support/suite';

const startOrder = (log) => [...new Set([...log.matchAll(/--function (\w+)_harness/g)].map(([, name]) => name))];

test('the proof that took longest starts first', async () => {
  const folder = folderWith(suite);
  await cli(folder, ['run']);
  for (const [name, seconds] of Object.entries({ limit: 50, plain: 1, sum: 900 })) {
    const file = join(storedFolders(folder, name).at(-1), 'measurement.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"seconds":[\d.]+/, `"seconds":${seconds}`));
  }
  const { stderr } = await cli(folder, ['run', '--jobs', '1', '--verbose']);
  expect(startOrder(stderr)).toEqual(['sum', 'limit', 'plain']);
});

test("one proof's crash does not stop the others", async () => {
  const folder = folderWith({
    ...suite,
    crashing: '#!/bin/sh\ncase "$*" in *limit_harness*) kill -SEGV $$;; esac\nexec cbmc "$@"\n',
  });
  const { runs, code } = await cliJson(folder, ['run', '--jobs', '1', '--cbmc', './crashing']);
  expect([verdictsOf(runs), code]).toEqual([{ limit: 'error', plain: 'verified', sum: 'failed' }, 2]);
});

test('a proof over the memory limit is inconclusive, and says so', async () => {
  const folder = folderWith();
  const { run } = await cliJson(writeFiles(folder, endlessProof(folder)), ['run', '--memory-limit', '1']);
  expect(run).toMatchObject({ verdict: 'inconclusive', reason: expect.stringContaining('memory limit of 1') });
});

test("the starter kit's expensive proofs solve one at a time", async () => {
  const harness = 'void harness(int n) { __CPROVER_assert(n == n, "it"); }';
  const folder = kitProject(folderWith(), {
    ...kitProof('one', harness, 'EXPENSIVE = true'),
    ...kitProof('two', harness, 'EXPENSIVE = true'),
  });
  const logging = `#!/bin/sh\necho "$*" >> ${folder}/log\ncbmc "$@"\ncode=$?\necho "$*" >> ${folder}/log\nexit $code\n`;
  writeFiles(folder, { logging });
  const { code } = await cli(folder, 'run --harness one --harness two --jobs 2 --cbmc ./logging'.split(' '));
  const turns = readFileSync(join(folder, 'log'), 'utf8')
    .match(/(one|two)(?=_harness\S*\.goto)/g)
    .filter((name, index, all) => name !== all[index - 1]);
  expect([code, turns.toSorted()]).toEqual([0, ['one', 'two']]);
});

test('shards have each proof exactly once, and may be empty', async () => {
  const folder = folderWith(suite);
  const shards = await Promise.all([1, 2, 3, 4].map((index) => cliJson(folder, ['run', '--shard', `${index}/4`])));
  expect(shards.map(({ runs, code }) => [...Object.keys(verdictsOf(runs)), code])).toEqual([
    ['limit', 0],
    ['plain', 0],
    ['sum', 1],
    [0],
  ]);
  expect((await cli(folder, ['run', '--shard', '5/4'])).stderr).toContain('with I from 1 to N');
});

test('a launcher is in front of each process, and a missing one is named', async () => {
  const folder = folderWith({ ...suite, front: '#!/bin/sh\nshift\nexec "$@"\n' });
  const { run } = await cliJson(folder, ['run', 'sum.c', '--launcher', './front "two words"']);
  expect(run.verdict).toBe('failed');
  expect(run.commands.filter((line) => !line.startsWith(`${folder}/front 'two words' `))).toEqual([]);
  expect((await cliJson(folder, ['run', 'sum.c', '--launcher', 'absent-launcher'])).run.reason).toContain(
    'The launcher was not found',
  );
});

test('a stop reaches the other side of a launcher that passes no signal on, as ssh does', async () => {
  const folder = folderWith({ ...suite, remote: '#!/bin/sh\ncd /\nexec setsid --fork --wait sh -c "$1"\n' });
  const launcher = ['--launcher', './remote {command}'];
  expect(verdictsOf((await cliJson(folder, ['run', ...launcher])).runs)).toEqual({
    limit: 'verified',
    plain: 'verified',
    sum: 'failed',
  });
  writeFiles(folder, endlessProof(folder));
  const { child, done } = startCli(folder, ['run', 'endless.c', ...launcher]);
  const solver = await solverOf(folder);
  child.kill('SIGINT');
  expect((await done).code).toBe(3);
  await expect.poll(() => isAlive(solver)).toBe(false);
});

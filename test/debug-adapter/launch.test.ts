import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recordResults } from '../support/cbmc';
import { endlessProof, isAlive, solverOf } from '../support/cli';
import { debug, Debugger } from '../support/debugger';
import { folderWith, writeFiles } from '../support/files';

const program = `
  void harness(int n) {
    int next = n + 1u;
    __CPROVER_assert(next != 4, "mine");
  }
  void passing_harness(void) {}`;

function recorded() {
  const folder = folderWith({ 'src/a.c': program });
  return { folder, results: recordResults(folder, ['src/a.c', '--function', 'harness']) };
}

const refusal = (args) =>
  new Debugger().launch(args).then(
    () => 'launched',
    ({ message }) => message,
  );

test('opens the earliest failure, and another on request', async () => {
  const results = recordResults(folderWith({ 'a.c': program.replace('1u', '1') }), ['a.c', '--function', 'harness']);
  expect((await new Debugger().launch({ results })).place).toBe('exception harness:2');
  expect((await new Debugger().launch({ results, property: 'harness.assertion.1' })).place).toBe('exception harness:3');
});

test('verifies a harness first', async () => {
  const cwd = folderWith({ 'a.c': program });
  const session = await new Debugger().launch({ cwd, program: 'a.c', harness: 'harness' });
  expect([session.place, await session.evaluate('n')]).toEqual(['exception harness:3', '3']);
  expect(session.output[0]).toMatch(/^cbmc a\.c --function harness/);
});

test('says why it cannot start', async () => {
  const { folder: cwd, results } = recorded();
  expect(await refusal({})).toMatch(/nothing to debug/);
  expect(await refusal({ results: 7 })).toMatch(/"results" must be a string/);
  expect(await refusal({ results, stopAt: 'middle' })).toMatch(/"stopAt" must be "failure" or "entry"/);
  expect(await refusal({ results, property: 'x.1' })).toMatch(
    /no property x\.1\. These have one: harness\.assertion\.1\./,
  );
  expect(await refusal({ cwd, program: 'src/a.c' })).toMatch(/several harnesses: harness, passing_harness/);
  expect(await refusal({ cwd, program: 'src/a.c', harness: 'passing_harness' })).toMatch(
    /is verified, so there is no counterexample/,
  );
  writeFiles(cwd, { damaged: readFileSync(results, 'utf8').replaceAll('</full_lhs_type>', '</oops>') });
  expect(await refusal({ cwd, results: 'damaged' })).toMatch(/Step \d+ of the trace in .*damaged cannot be read/);
});

test('finds sources that have moved, by search or by a map', async () => {
  const { folder, results } = recorded();
  renameSync(join(folder, 'src'), join(folder, 'moved'));
  const sourceOf = async (args) => (await new Debugger(folderWith()).launch({ results, ...args })).frames[0].source;
  expect(await sourceOf({})).toMatchObject({ origin: 'not found on this machine' });
  expect(await sourceOf({ cwd: folder })).toEqual({ name: 'a.c', path: join(folder, 'moved/a.c') });
  writeFiles(folder, { 'twin/a.c': program });
  expect(await sourceOf({ cwd: folder })).toMatchObject({ origin: 'not found on this machine' });
  expect((await sourceOf({ sourceMap: { [join(folder, 'src')]: join(folder, 'twin') } })).path).toBe(
    join(folder, 'twin/a.c'),
  );
});

test('says when a source is not the one that was verified', async () => {
  const { folder, results } = recorded();
  writeFiles(folder, { 'src/a.c': `// A new first line.\n${readFileSync(join(folder, 'src/a.c'))}` });
  expect((await new Debugger().launch({ results })).output).toEqual([
    expect.stringMatching(/a\.c has changed since it was verified/),
  ]);
});

test('counts lines as the client does', async () => {
  const session = await new Debugger().launch(
    { results: recorded().results },
    { linesStartAt1: false, columnsStartAt1: false },
  );
  expect(session.frames[0]).toMatchObject({ line: 2, column: 2 });
});

test('answers nonsense with an error, and goes on', async () => {
  const session = await debug(program);
  const requests = [
    ['teleport'],
    ['constructor'],
    ['variables', { variablesReference: 999 }],
    ['scopes', { frameId: 999 }],
    ['evaluate', {}],
    ['setBreakpoints', {}],
    ['goto', { targetId: -1 }],
    ['launch', {}],
  ];
  for (const [command, args] of requests) await expect(session.request(command, args), command).rejects.toThrow(/./);
  expect(await session.evaluate('next')).toBe('4');
});

test('reports progress, and can be cancelled with its solver', async () => {
  const cwd = folderWith();
  const session = new Debugger(writeFiles(cwd, endlessProof(cwd)));
  const progress = session.event('progressStart');
  const launched = session
    .launch({ program: 'endless.c' }, { supportsProgressReporting: true })
    .catch(({ message }) => message);
  const solver = await solverOf(cwd);
  await session.request('cancel', { progressId: (await progress).progressId });
  expect(await launched).toBe('cancelled');
  await expect.poll(() => isAlive(solver)).toBe(false);
});

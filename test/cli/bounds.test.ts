import { expect, test } from 'vitest';
import { mergeOptions, parseOptions, toArgs } from '../../core/verifiers/cbmc/options';
import { commentWithBounds } from '../../core/verifiers/comment-options';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';

const program = (body, options = '') => `
  #include <assert.h>
  unsigned nondet_unsigned(void);
  int depth(int n) { return n <= 0 ? 0 : 1 + depth(n - 1); }
  // proofscope: ${options}
  void harness(void) { unsigned n = nondet_unsigned(), i = 0, j = 0; ${body} }`;
const verify = (body, options, ...flags) => cliJson(folderWith({ 'a.c': program(body, options) }), ['run', ...flags]);
const loops = '__CPROVER_assume(n < 12); while (j < 2) j++; while (i < n) i++;';

test('only the loops and recursions that need it are deepened, and the bounds found are enough', async () => {
  const body = `${loops} assert(i == n && depth(10) == 10);`;
  const { run, code } = await verify(body);
  expect(run).toMatchObject({ verdict: 'verified', warnings: [], bounds: { isFound: true, isEnough: true } });
  expect(run.bounds.args.join(' ')).toMatch(
    /^--unwind 8 --unwindset (harness\.1:\d+,depth:\d+|depth:\d+,harness\.1:\d+)$/,
  );
  expect(code).toBe(0);
  const again = await verify(body, run.bounds.args.join(' '));
  expect(again.run).toMatchObject({ verdict: 'verified', bounds: { ...run.bounds, isFound: false } });
});

test('a failure behind a long loop is found, with its trace', async () => {
  const { run } = await verify('while (i < 100) i++; assert(i != 100);');
  expect(run).toMatchObject({ verdict: 'failed', warnings: [] });
  expect(run.properties.filter(({ status }) => status === 'failed')).toMatchObject([{ hasTrace: true }]);
});

test('the search stops at a counterexample, and proves nothing then', async () => {
  const { run } = await verify('while (i < n) i++; assert(i != 3); assert(i != 1000);');
  expect(run).toMatchObject({ verdict: 'failed', warnings: [{ kind: 'search-stopped' }], bounds: { isEnough: false } });
  expect(run.properties.map(({ status }) => status).sort()).toEqual(['failed', 'unknown', 'unknown']);
});

test.each(['', '--no-unwinding-assertions', '--stop-on-fail', '--property harness.assertion.1'])(
  'a loop without an end is given up, and is no pass, with the options "%s"',
  async (options) => {
    const { run, code } = await verify('while (i < n) i++; assert(i != 100000);', options, '--bound-budget', '0.1');
    expect(run).toMatchObject({
      verdict: 'inconclusive',
      reason: expect.stringMatching(/gave up.*harness\.unwind\.0/),
    });
    expect(code).toBe(3);
  },
);

test.each([
  ['--no-assertions', 'assert(n); n = n / 2;', 'inconclusive'],
  ['--property harness.assertion.1', 'assert(i == 0); assert(n);', 'inconclusive'],
  [
    '--incremental-loop harness.0 --unwind-max 3 --no-unwinding-assertions',
    'while (i < n) i++; assert(i < 9);',
    'inconclusive',
  ],
  ['--verbosity 1', 'assert(n);', 'failed'],
])('%s hides no failure', async (options, body, verdict) => {
  expect((await verify(body, options)).run.verdict).toBe(verdict);
});

test('a later data model replaces an earlier one', () => {
  expect(toArgs(mergeOptions(parseOptions(['--64', '--c11', '--32', '--c99', '-cp', 'lib'])))).toEqual([
    '--32',
    '--c99',
    '--classpath',
    'lib',
  ]);
});

test('reachability is checked with the bounds found', async () => {
  const { run } = await verify('while (i < 20) i++; assert(i == 20); if (i == 3) assert(0);');
  expect(run.properties.map(({ status }) => status)).toEqual(['proved', 'unreachable']);
});

test.each(['--unwind 3', '--unwindset harness.1:3'])('%s is raised only on request', async (options) => {
  const folder = folderWith({ 'a.c': program(`${loops} assert(i == n);`, options) });
  expect((await cli(folder, ['run'])).code).toBe(3);
  expect(await cli(folder, ['run', '--search-bounds'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/bounds found: \/\/ proofscope: --unwind \d --unwindset harness\.1:12/),
  });
});

test('a C++ loop, which --unwindset cannot name, raises the general bound', async () => {
  const source =
    'int sum(int n, int s) { while (n-- > 0) s++; return s; }\nvoid harness() { __CPROVER_assert(sum(12, 0) == 12, "it"); }';
  const { run } = await cliJson(folderWith({ 'a.cpp': source }), ['run']);
  expect(run).toMatchObject({ verdict: 'verified', bounds: { args: ['--unwind', expect.any(String)] } });
});

test('bounds take the place of older ones in a comment, and leave the rest', () => {
  const bounds = ['--unwind', '8'];
  expect(commentWithBounds('// proofscope: --unwind=2 -I a --unwindset f.0:3', bounds)).toEqual({
    text: '// proofscope: -I a --unwind 8',
    replaces: true,
  });
  expect(commentWithBounds('// Checks the queue.', bounds)).toEqual({
    text: '// proofscope: --unwind 8',
    replaces: false,
  });
});

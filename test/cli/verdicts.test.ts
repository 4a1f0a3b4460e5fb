import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith, root, writeFiles } from '../support/files';

const prelude = '#include <assert.h>\nint nondet_int(void);\n';
const program = (body, options = '') =>
  `${prelude}// proofscope: ${options}\nvoid harness(void) {\n  int n = nondet_int();\n${body}\n}\n`;
const verify = (body, options, ...flags) => cliJson(folderWith({ 'a.c': program(body, options) }), ['run', ...flags]);

test('a true assertion is verified', async () => {
  const { code, run } = await verify('assert(n == n);');
  expect(run).toMatchObject({ verdict: 'verified', warnings: [] });
  expect(run.properties).toMatchObject([
    {
      id: 'harness.assertion.1',
      description: 'assertion n == n',
      status: 'proved',
      hasTrace: false,
      location: { line: 6, function: 'harness' },
    },
  ]);
  expect(code).toBe(0);
});

test('a false assertion fails with a trace, and its results open again', async () => {
  const folder = folderWith({ 'a.c': program('assert(n != 3);') });
  const { code, run } = await cliJson(folder, ['run']);
  expect(run.properties).toMatchObject([{ status: 'failed', hasTrace: true, location: { file: join(folder, 'a.c') } }]);
  expect(code).toBe(1);
  expect(await cliJson(folder, ['show', run.results])).toMatchObject({ code: 1, run });
});

test('nothing is proved behind a loop that was cut off', async () => {
  const { code, run, statuses } = await verify('int i = 0;\nwhile (i < 6) i++;\nassert(0);', '--unwind 2');
  expect(statuses).toMatchObject({ 'harness.unwind.0': 'failed', 'harness.assertion.1': 'unknown' });
  expect(run).toMatchObject({ verdict: 'inconclusive', reason: expect.stringContaining('harness.unwind.0') });
  expect(code).toBe(3);
});

test.each(['--unwind 2 --no-standard-checks', '--unwind 2 --no-unwinding-assertions', '--depth 25'])(
  'a bound that hides a failure is no pass with %s',
  async (options) => {
    const { run } = await verify('assert(n == n);\nint i = 0;\nwhile (i < n && i < 40) i++;\nassert(i < 40);', options);
    expect(run.verdict).toBe('inconclusive');
  },
);

test.each([
  ['an assertion', '__CPROVER_assume(n > 9);\n__CPROVER_assume(n < 3);\nassert(0);'],
  ['only a built-in check', '__CPROVER_assume(n > 9);\n__CPROVER_assume(n < 3);\nn = 1 / n;'],
])('contradictory assumptions before %s are vacuous', async (_, body) => {
  const { code, run, statuses } = await verify(body);
  expect(run).toMatchObject({ verdict: 'inconclusive', warnings: [{ kind: 'vacuous', location: { line: 7 } }] });
  expect(new Set(Object.values(statuses))).toEqual(new Set(['unreachable']));
  expect(code).toBe(3);
});

test('an assertion in a dead branch is unreachable, but does not make the run vacuous', async () => {
  const beside = await verify('if (n > 5 && n < 3) { n = 0; assert(n); } assert(n == n);');
  expect(beside.statuses).toEqual({ 'harness.assertion.1': 'unreachable', 'harness.assertion.2': 'proved' });
  expect(beside.run.verdict).toBe('verified');
  expect((await verify('if (n > 5 && n < 3)\nassert(0);')).run.verdict).toBe('verified');
});

test('a pass says so when its reachability was not checked', async () => {
  const { run, warnings } = await verify('assert(1);', '', '--no-reachability');
  expect([run.verdict, warnings, run.commands.length]).toEqual(['verified', ['reachability-unchecked'], 3]);
});

test('what follows a null dereference is unknown', async () => {
  const { run } = await verify('int *p = 0;\n*p = 1;\nassert(n == n);');
  expect(run.verdict).toBe('failed');
  expect(run.properties.find(({ id }) => id === 'harness.assertion.1')).toMatchObject({
    status: 'unknown',
    hasTrace: false,
  });
});

test('warns of a missing body and of an empty proof', async () => {
  expect((await verify('void absent(void);\nabsent();')).warnings).toEqual(['missing-body']);
  expect((await verify('')).warnings).toEqual(['no-properties']);
});

test.each([
  ['int x = missing;', 6, "failed to find symbol 'missing'"],
  ['\nint x = ;', 7, "syntax error before ';'"],
  ['#include "absent.h"', 6, 'absent.h: No such file or directory'],
])('the compile error in %j is an error on its line', async (body, line, message) => {
  const { code, run } = await verify(body);
  expect(run).toMatchObject({ verdict: 'error', properties: [], buildErrors: [{ message, location: { line } }] });
  expect(run.reason).toContain(message);
  expect(code).toBe(2);
});

test('reports the lines that are reached', async () => {
  const { run } = await verify('if (n > 5 && n < 3)\nn = 1;\nassert(n == n);', '', '--coverage');
  expect(run.coverage.files).toMatchObject([{ lines: { 5: 'covered', 7: 'uncovered', 8: 'covered' } }]);
});

test('a pass is withdrawn when a header that it read has changed', async () => {
  const files = { 'limit.h': '#define LIMIT 1', 'a.c': `#include "limit.h"\n${program('assert(LIMIT);')}` };
  const folder = folderWith(files);
  const { run } = await cliJson(folder, ['run']);
  expect((await cliJson(folder, ['show', run.results])).code).toBe(0);
  writeFiles(folder, { 'limit.h': '#define LIMIT 0' });
  expect(await cliJson(folder, ['show', run.results])).toMatchObject({
    code: 3,
    warnings: ['outdated'],
    statuses: { 'harness.assertion.1': 'unknown' },
  });
});

test('of several exit codes, 2 comes before 1 before 3', async () => {
  const folder = folderWith({
    'pass.c': program('assert(1);'),
    'fail.c': program('assert(0);'),
    'vacuous.c': program('__CPROVER_assume(0);'),
    'broken.c': program('?'),
  });
  const codeOf = async (...files) => (await cli(folder, ['run', ...files])).code;
  expect([await codeOf(), await codeOf('fail.c', 'vacuous.c'), await codeOf('pass.c', 'vacuous.c')]).toEqual([2, 1, 3]);
});

test('the examples have the verdicts that their comments promise', async () => {
  const { runs } = await cliJson(join(root, 'examples'), ['run', 'packet.c', 'ring', 'search.c', 'timers.c']);
  expect(Object.fromEntries(runs.map(({ harness, verdict }) => [harness.name, verdict]))).toEqual({
    parse_options_harness: 'failed',
    ring_order_harness: 'failed',
    midpoint_harness: 'failed',
    safe_midpoint_harness: 'verified',
    expire_harness: 'failed',
  });
});

test('a control character or a Latin-1 byte in a message does not cost the verdict', async () => {
  const run = async (condition) => {
    const body = `__CPROVER_assert(${condition}, "bell \\a");\n__CPROVER_assert(n == n, "caf\\xe9");\nif (n != n)\n__CPROVER_assert(0, "\\033");`;
    const folder = folderWith({ 'a.c': program(body) });
    const { run } = await cliJson(folder, ['run', '--coverage']);
    expect((await cliJson(folder, ['show', run.results])).run.verdict).toBe(run.verdict);
    return run;
  };
  const properties = (first) => [
    { status: first, description: 'bell \x07', hasTrace: first === 'failed' },
    { status: 'proved' },
    { status: 'unreachable' },
  ];
  expect(await run('n != 3')).toMatchObject({
    verdict: 'failed',
    warnings: [],
    properties: properties('failed'),
  });
  expect(await run('n == n')).toMatchObject({
    verdict: 'verified',
    warnings: [],
    properties: properties('proved'),
    coverage: { files: [{ lines: { 6: 'covered', 9: 'uncovered' } }] },
  });
});

test('what a C++ proof reaches is told too', async () => {
  const run = async (body) => {
    const source = `struct Box { void check(int n) { if (n != n) __CPROVER_assert(0, "dead"); } };\nvoid harness(int n) {\n${body}\n}`;
    const { verdict, properties } = (await cliJson(folderWith({ 'a.cpp': source }), ['run'])).run;
    return [verdict, ...properties.map(({ status }) => status).sort()].join(' ');
  };
  expect(await run('Box box; box.check(n);\n__CPROVER_assert(n == n, "live");')).toBe('verified proved unreachable');
  expect(await run('Box box; box.check(n);')).toBe('verified unreachable');
  expect(await run('__CPROVER_assume(n != n);\n__CPROVER_assert(0, "cut off");')).toBe('inconclusive unreachable');
});

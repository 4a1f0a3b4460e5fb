import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { findProgram } from '../../scripts/tools/shell.mjs';
import { cli, cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { kaniProject } from '../support/kani';

const project = {
  'proofscope.json': '{ "cbmc": { "args": ["lib.c"] } }',
  'lib.c': `
    int sign(int n) {
      if (n < 0) {
        return -1;
      }
      return n > 0;
    }
    int twice(int n) {
      int unset;
      return n | n;
    }
    int unused(int n) {
      return n;
    }`,
  'check.c': `
    int sign(int), twice(int);
    void positive_harness(void) { __CPROVER_assert(sign(4) == 1, "it"); }
    void twice_harness(void) { __CPROVER_assert(twice(1) + sign(0) == 1, "it"); }`,
};
const linesOf = ({ coverage }, name) => coverage.files.find(({ file }) => basename(file) === name).lines;
const harness = (body, options = '') => ({
  'a.c': `int nondet_int(void), outside(int);\n// proofscope: ${options}\nvoid harness(void) {\nint n = nondet_int();\n${body}\n}\n`,
});

test('a function that is not called is uncovered, another harness is left out, and no brace is red', async () => {
  const { run } = await cliJson(folderWith(project), ['run', '--coverage']);
  const uncovered = Object.entries(linesOf(run, 'lib.c')).filter(([, status]) => status !== 'covered');
  expect(uncovered).toEqual([3, 9, 12].map((line) => [`${line}`, 'uncovered']));
  expect(linesOf(run, 'check.c')).toEqual({ 2: 'covered' });
});

test('the total is over all proofs, without their own code', async () => {
  const { stdout } = await cli(folderWith(project), ['run', '--coverage']);
  expect(stdout).toContain('6 of 8 lines reached, without harnesses and stubs\n  no proof reaches unused in lib.c');
});

test('a block counts for each file that it spans, and a line of two blocks can be partly covered', async () => {
  const folder = folderWith({ ...harness('#include "step.h"\nif (n != n) n = 2;'), 'step.h': 'n = 1;\n' });
  const { run } = await cliJson(folder, ['run', '--coverage']);
  expect([linesOf(run, 'step.h')[1], linesOf(run, 'a.c')[6]]).toEqual(['covered', 'partial']);
});

test('the search for bounds goes past a counterexample when coverage is asked for', async () => {
  const body = '__CPROVER_assert(n != 1, "early");\nfor (int i = 0; i < 20; i++) n = i;\nn = 0;';
  const { run } = await cliJson(folderWith(harness(body)), ['run', '--coverage']);
  expect([run.verdict, linesOf(run, 'a.c')[7]]).toEqual(['failed', 'covered']);
});

test('LCOV counts the proofs that reach a line', async () => {
  const folder = folderWith(project);
  await cli(folder, ['run', '--lcov', 'out/lcov.info']);
  const records = readFileSync(join(folder, 'out/lcov.info'), 'utf8').split('\n');
  expect(records.filter((line) => line.startsWith('SF:'))).toEqual([`SF:${join(folder, 'lib.c')}`]);
  expect(records).toEqual(expect.arrayContaining(['DA:2,2', 'DA:3,0', 'DA:9,1', 'FNDA:2,sign', 'FNDA:0,unused']));
  expect(await cli(folder, ['run', '--lcov', 'lib.c/x'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Give --lcov another path'),
  });
});

test.runIf(findProgram('genhtml'))('genhtml comes to the same total, for C and for Rust', async () => {
  const rust = kaniProject('coverage');
  for (const [folder, env] of [[folderWith(project)], [rust.folder, rust.env]]) {
    const { stdout } = await cli(folder, ['run', '--lcov', 'lcov.info'], env);
    const total = /(\d+ of \d+ lines) reached.*without harnesses/.exec(stdout)[1];
    expect(execFileSync('genhtml', ['lcov.info', '-o', 'html'], { cwd: folder, encoding: 'utf8' })).toContain(total);
  }
});

const goalsOf = ({ properties }) =>
  properties.flatMap(({ status, location }) => (/cover/.test(status) ? `${location.line} ${status}` : []));

test('covers are properties, and do not fail a proof', async () => {
  const body = '__CPROVER_cover(n == 3);\n__CPROVER_cover(n != n);\n__CPROVER_assert(n == n, "it");';
  const { run } = await cliJson(folderWith(harness(body)), ['run']);
  expect(run).toMatchObject({ verdict: 'verified', warnings: [] });
  expect(goalsOf(run)).toEqual(['5 covered', '6 uncovered']);
});

test('a cover behind a bound that is too low is unknown', async () => {
  const body = 'for (int i = 0; i < 5; i++) n = i;\n__CPROVER_cover(n == 4);';
  const { run } = await cliJson(folderWith(harness(body, '--unwind 2')), ['run']);
  expect(run.properties.at(-1)).toMatchObject({ id: 'harness.cover.1', status: 'unknown' });
});

test.each(['branch', 'mcdc'])(
  'the goals of --cover %s are properties, from a run and from a file',
  async (criterion) => {
    const folder = folderWith(harness('if (n > 5 && n < 3) n = 1;', `--cover ${criterion}`));
    const { run } = await cliJson(folder, ['run']);
    expect(goalsOf(run)).toEqual(expect.arrayContaining(['5 covered', '5 uncovered']));
    const args = ['a.c', '--function', 'harness', '--cover', criterion, '--xml-ui'];
    writeFiles(folder, { 'goals.xml': spawnSync('cbmc', args, { cwd: folder }).stdout });
    const shown = (await cliJson(folder, ['show', 'goals.xml'])).run;
    expect([shown.verdict, ...goalsOf(shown)]).toEqual(['inconclusive', ...goalsOf(run)]);
  },
);

test('a function may lack a body if the configuration allows it, and still returns anything', async () => {
  const run = async (condition, allowed) => {
    const files = harness(`n = outside(n);\n__CPROVER_assert(${condition}, "it");`);
    const config = JSON.stringify({ cbmc: { allowMissingBodies: allowed } });
    const { verdict, warnings } = (await cliJson(folderWith({ ...files, 'proofscope.json': config }), ['run'])).run;
    return [verdict, ...warnings.map(({ kind }) => kind)].join(' ');
  };
  expect(await run('n == n', ['other'])).toBe('failed missing-body');
  expect(await run('n == n', ['out*'])).toBe('verified');
  expect(await run('n != 7', ['out*'])).toBe('failed');
});

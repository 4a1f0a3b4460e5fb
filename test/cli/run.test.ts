import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProgram } from '../../scripts/tools/shell.mjs';
import { cli, cliJson, endlessProof, isAlive, solverOf, startCli } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';

const failing = `
  static int half(int n) {
    __CPROVER_assert(n % 2 == 0, "even");
    return n / 2;
  }
  void harness(void) {
    int sizes[2] = {4, 7};
    half(sizes[1]);
  }`;

test('prints the failure once, with its cause and the next command', async () => {
  const { stdout, stderr } = await cli(folderWith({ 'a.c': failing }), ['run']);
  expect(stdout.replace(/\d\.\d s( · \d+ MiB)?/, 'T')).toMatchInlineSnapshot(`
    "✘ harness failed  a.c:5 · 1 failed · T
      a.c:2: failed: "even" fails, as n % 2 == 0 is false: n = 7 [half.assertion.1]

      Cause    a.c:6  int sizes[2] = {4, 7}                 sizes[1] = 7
               a.c:7  half(sizes[1])                        n = 7
               a.c:2  __CPROVER_assert(n % 2 == 0, "even")  assertion fails
      Next     proofscope reproduce a.c --harness harness  # a test that shows it

    1 proof: 1 failed
    "
  `);
  expect(stderr).toBe('');
});

test('colours its output on request, and lets no source steer the terminal', async () => {
  const source = 'void harness(void) { (void)"\x1b[2J"; __CPROVER_assert(0, ""); }';
  const { stdout } = await cli(folderWith({ 'a.c': source }), ['run'], { FORCE_COLOR: '1' });
  expect(stdout).toContain('\x1b[31mfailed');
  expect(stdout).toContain('(void)"\\x1b[2J');
});

test('verifies any function by name', async () => {
  const { run } = await cliJson(folderWith({ 'a.c': failing }), ['run', '--harness', 'half']);
  expect(run).toMatchObject({ harness: { name: 'half', line: 1 }, verdict: 'failed' });
});

test('keeps its results out of git, and only the last few', async () => {
  const folder = folderWith({ 'a.c': failing });
  execFileSync('git', ['init', '-q'], { cwd: folder });
  let run;
  for (let round = 0; round < 5; round++) ({ run } = await cliJson(folder, ['run']));
  const kept = readdirSync(dirname(run.results), { recursive: true });
  expect(kept.filter((name) => name.endsWith('result.xml'))).toHaveLength(3);
  expect(execFileSync('git', ['status', '--short'], { cwd: folder, encoding: 'utf8' })).toBe('?? a.c\n');
});

test.each(['two words', 'déjà vu', '$(touch pwned)', "it's; `x` & *", '`touch${IFS}pwned`', '-dash'])(
  'works in a folder and a file named %s',
  async (name) => {
    const folder = join(folderWith({ [`${name}/${name}.c`]: failing }), name);
    const { run } = await cliJson(folder, ['run']);
    expect(run.properties.find(({ status }) => status === 'failed')?.location.file, run.reason).toBe(
      join(folder, `${name}.c`),
    );
    expect(existsSync(join(folder, 'pwned'))).toBe(false);
  },
);

describe('options', () => {
  const files = {
    'proofscope.json': JSON.stringify({
      cbmc: { args: ['-DA=1', '-DB=1', '-DC=1', '-DD=1', '--unwind', '1', '--no-bounds-check'] },
      harnesses: [{ name: 'harness', args: ['-DB=2', '-DC=2', '-DD=2', '-I', 'include'] }],
    }),
    'include/lib.h': 'int twice(int);',
    'src/lib one.c': 'int twice(int n) { return 2 * n; }',
    'proofs/stub.c': 'int stub;',
    'proofs/a.c': `
      #include <lib.h>
      /* proofscope: -D C=3 -DD=3 --bounds-check
       * proofscope: --unwind=3 "src/lib one.c" stub.c */
      void harness(void) { __CPROVER_assert(twice(A) == 2 && B == 2 && C == 3 && D == 4, "precedence"); }`,
  };

  test('come from the configuration, the comment and the command line, in rising precedence', async () => {
    const { run } = await cliJson(join(folderWith(files), 'proofs'), ['run', '--', '-DD=4']);
    expect(run.verdict, run.reason).toBe('verified');
    expect(run.commands[0].replace(/ \S+program\.goto/, '')).toBe(
      'cbmc proofs/a.c --function harness --unwinding-assertions --drop-unused-functions --unwind 3 --bounds-check ' +
        "-I include 'src/lib one.c' proofs/stub.c -D A=1 -D B=2 -D C=3 -D D=4 --export-symex-ready-goto --xml-ui",
    );
  });

  test.each([
    ['--unwnd 3', /Unknown option: --unwnd, did you mean --unwind\?/],
    ['--unwind many', /--unwind needs a whole number/],
    ['--unwind', /--unwind needs a value/],
    ['absent.c', /Failed to open input file 'absent\.c'/],
    ['"open', /quote is not closed/],
    ['--cover location', /Remove --cover/],
  ])('that are wrong, like %s, are an error that says so', async (options, reason) => {
    const { run } = await cliJson(folderWith({ 'a.c': `// proofscope: ${options}\nvoid harness(void) {}` }), ['run']);
    expect(run).toMatchObject({ verdict: 'error', reason: expect.stringMatching(reason) });
  });
});

describe('wrong usage', () => {
  test.each([
    [['run', 'absent'], /absent does not exist/],
    [['run', 'empty.c'], /No harness was found/],
    [['run', '--harness', 'other'], /No harness or function named other .* These exist: harness/],
    [['run', '--jobs', '0'], /whole number of at least 1/],
    [['run', '--timeout', 'soon'], /number of at least 0/],
    [['frobnicate'], /unknown command/],
    [[], /Usage: proofscope/],
  ])('%j exits with 2', async (args, message) => {
    const result = await cli(folderWith({ 'a.c': failing, 'empty.c': '' }), args);
    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('--help is not wrong', async () => {
    expect(await cli(folderWith(), ['run', '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Exit codes'),
    });
  });
});

describe('a verifier in trouble', () => {
  const cbmc = findProgram('cbmc');
  const through = async (script, source = failing) => {
    const folder = folderWith({ 'a.c': source, wrapper: `#!/bin/sh\n${script}\n` });
    return (await cliJson(folder, ['run', '--cbmc', './wrapper'])).run;
  };

  test('is missing', async () => {
    const { code, stdout, stderr } = await cli(folderWith({ 'a.c': failing }), ['run'], { PATH: folderWith() });
    expect(stdout).toMatch(/CBMC was not found.*(apt-get|brew) install cbmc/);
    expect([code, stderr]).toEqual([2, expect.stringContaining('--cbmc')]);
  });

  test('crashes', async () => {
    expect(await through('kill -SEGV $$')).toMatchObject({
      verdict: 'error',
      reason: expect.stringContaining('crashed (SIGSEGV)'),
    });
  });

  test.runIf(process.platform === 'linux')('runs out of memory', async () => {
    const greedy = '// proofscope: --unwind 1000000\nvoid harness(int n) { for (int i = 0; i < n; i++) {} }';
    const run = await through(`ulimit -v 120000; exec '${cbmc}' "$@"`, greedy);
    expect(run).toMatchObject({ verdict: 'inconclusive', reason: expect.stringContaining('out of memory') });
  });

  test('is killed by the system', async () => {
    expect(await through('kill -KILL $$')).toMatchObject({
      verdict: 'inconclusive',
      reason: expect.stringContaining('memory'),
    });
  });

  test('stops writing before its verdict', async () => {
    const run = await through(
      `'${cbmc}' "$@" | sed '/cprover-status/,$d'`,
      'void harness(void) { __CPROVER_assert(1, "x"); }',
    );
    expect(run).toMatchObject({ verdict: 'inconclusive', properties: [{ status: 'unknown' }] });
  });
});

describe('ends the solver too', () => {
  function startEndless(...flags) {
    const folder = folderWith();
    return { folder, ...startCli(writeFiles(folder, endlessProof(folder)), ['run', '--json', ...flags]) };
  }

  test('on a time-out', async () => {
    const { folder, done } = startEndless('--timeout', '5');
    const solver = await solverOf(folder);
    const { code, stdout } = await done;
    expect(JSON.parse(stdout).runs).toMatchObject([
      { verdict: 'inconclusive', reason: expect.stringContaining('timed out after 5 s') },
    ]);
    expect(code).toBe(3);
    await expect.poll(() => isAlive(solver)).toBe(false);
  });

  test.each(['SIGINT', 'SIGTERM', 'SIGKILL'])('on %s', async (signal) => {
    const { folder, child, done } = startEndless();
    const solver = await solverOf(folder);
    expect(isAlive(solver)).toBe(true);
    child.kill(signal);
    const { stdout } = await done;
    if (signal !== 'SIGKILL') expect(JSON.parse(stdout).runs).toMatchObject([{ verdict: 'cancelled' }]);
    await expect.poll(() => isAlive(solver)).toBe(false);
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { recordAs } from '../support/cbmc';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { kaniProject } from '../support/kani';

const head = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';

function record(source, { args = ['--property', 'harness.assertion.1'], format = 'xml', files = {} } = {}) {
  const folder = folderWith({ 'a.c': head + source.replace(/^\n/, ''), ...files });
  return { folder, results: recordAs(format, folder, ['a.c', '--function', 'harness', '--unwind', '25', ...args]) };
}

async function explain(source, options) {
  const { folder, results } = record(source, options);
  const explanation = await cliJson(folder, ['explain', results]);
  const inputs = explanation.inputs.map(
    ({ name, value, relevant }) => `${name} = ${value}${relevant ? '' : ' (aside)'}`,
  );
  return {
    ...explanation,
    inputs,
    names: inputs.map((text) => text.replace(/ = .*?( \(aside\))?$/, '$1')),
    texts: explanation.steps.map(({ text }) => text),
  };
}

const account = `
struct account { int balance, visits; } acc;
void harness(void) {
  int fee = nondet_int(), noise = nondet_int(), log = 0;
  __CPROVER_assume(fee == 5 && noise == 2);
  for (int i = 0; i < 20; i++)
    log += noise;
  acc.visits++;
  acc.balance -= fee;
  assert(acc.balance >= 0);
}`;

test.each(['xml', 'json', 'text', 'viewer'])(
  'the cause is the fee, and not the noise, the loop or the visits (%s)',
  async (format) => {
    const { inputs, texts, branches, summary } = await explain(account, { format });
    expect(inputs).toEqual(['fee = 5', 'noise = 2 (aside)']);
    expect(texts.filter((text) => text !== 'acc.balance = 0')).toEqual(['fee = 5', 'acc.balance = -5']);
    expect(branches).toEqual([]);
    expect(summary).toBe('assertion acc.balance >= 0, with acc.balance = -5; from fee = 5');
  },
);

test('every kind of input is named after its variable', async () => {
  const { names } = await explain(`
struct node { int key, unread; };
int external(int);
static int any_small(void) { int v; __CPROVER_assume(v < 9); return v; }
static int pass(int amount) { return amount; }
void harness(int given) {
  int unset, assigned, row[2];
  assigned = 1;
  row[assigned] = nondet_int();
  int small = any_small(), outside = external(given);
  struct node *fresh = malloc(sizeof *fresh), *lost = malloc(4);
  __CPROVER_assume(fresh && !lost);
  int passed = pass(nondet_int());
  assert(given ^ unset ^ row[1] ^ small ^ outside ^ fresh->key ^ passed ^ !lost);
}`);
  expect(names).toEqual([
    'given',
    'unset',
    'row (aside)',
    'row[1]',
    'small',
    'outside',
    'fresh->key',
    'lost',
    'passed',
  ]);
});

test('a failed check has its operands, and only they count', async () => {
  const source = `
void harness(int a, int b, int c) {
  __CPROVER_assume(a == 2147483647 && b == 1 && c == 0);
  long sum = (a + b) * (long)c;
}`;
  const { summary, names } = await explain(source, { args: [] });
  expect(summary).toBe('arithmetic overflow on signed + in a + b, with a = 2147483647, b = 1');
  expect(names).toEqual(['a', 'b', 'c (aside)']);
  expect((await cli(record(source, { args: [] }).folder, ['run'])).stdout).toContain(
    `failed: ${summary} [harness.overflow.1]`,
  );
});

test('a branch counts if it decided a write, or kept one from happening', async () => {
  const { names, branches } = await explain(`
void harness(int sets, int resets, int idles) {
  int level = 0, other = 0;
  __CPROVER_assume(sets && !resets && idles);
  if (sets)
    level = 3;
  if (resets)
    level = 0;
  if (idles)
    other = 1;
  assert(level == 0);
}`);
  expect(names).toEqual(['sets', 'resets', 'idles (aside)']);
  expect(branches.map(({ text }) => text)).toEqual(['if (sets)', 'if (resets)']);
});

test('a use after free depends on the free, and on what led to it', async () => {
  const { names, texts } = await explain(
    `
void harness(int drops, int aside) {
  int *block = calloc(1, sizeof(int)), copy = aside;
  if (drops)
    free(block);
  *block = copy;
}`,
    { args: ['--no-malloc-may-fail'] },
  );
  expect(names).toEqual(['drops', 'aside (aside)']);
  expect(texts).toContain('free(calloc@a.c:5)');
});

test('what a macro or a missing source hides is kept, and that is said', async () => {
  const source = `
#define GUARD(ok) do { if (!(ok) || limit) return; } while (0)
int limit;
void harness(int a, int b, int c) {
  limit = c;
  GUARD(a);
  assert(0);
}`;
  expect(await explain(source)).toMatchObject({
    names: ['a', 'b (aside)', 'c'],
    doubts: [expect.stringContaining('GUARD at a.c:8 is a macro')],
  });
  const { results, folder } = record(source);
  const elsewhere = folderWith({ 'saved.xml': readFileSync(results, 'utf8').replaceAll(folder, '/gone') });
  const { inputs, doubts } = await cliJson(elsewhere, ['explain', 'saved.xml']);
  expect(inputs.map(({ relevant }) => relevant)).toEqual([true, true, true]);
  expect(doubts.join()).toContain('everything before it is kept');
});

describe('of Rust', () => {
  const explained = (name, harness) => {
    const project = kaniProject(name);
    return project.json('explain', project.saved(`replay-xml.${harness}`));
  };

  test('leaves out the input that only feeds other work', async () => {
    const { inputs, summary } = await explained('arith', 'check_midpoint');
    expect(inputs.map(({ name, relevant, line }) => [name, relevant, line])).toEqual([
      ['low', true, 43],
      ['high', true, 44],
      ['unrelated', false, 45],
    ]);
    expect(summary).toBe('attempt to add with overflow, with low = -2147483648, high = -1073741823');
  });

  test('follows calls and references', async () => {
    const { steps } = await explained('data', 'check_references');
    expect(steps.map(({ text }) => text)).toEqual(expect.arrayContaining(['step = 3', 'by = 3', '*target = 13']));
  });
});

describe('a regression test', () => {
  async function reproduce(source, ...args) {
    const folder = folderWith({
      'a.c': head + source,
      'lib/half.c': '#include "half.h"\nint half(int n) { return n / PARTS; }\n',
      'lib/half.h': '#pragma once\nint half(int n);\n',
    });
    const { run } = await cliJson(folder, ['run', 'a.c', '--', '-DPARTS=2', ...args]);
    return { folder, again: (...more) => cli(folder, ['reproduce', run.results, ...more]) };
  }

  test.each([
    [
      'an assertion on inputs of every kind',
      `
      #include "half.h"
      struct pair { short low; long high; };
      void harness(int given, struct pair *both) {
        struct pair unset;
        int *fresh = malloc(2 * sizeof(int)), *lost = malloc(1), first = nondet_int(), second = nondet_int();
        __CPROVER_assume(fresh && !lost && both && both->high == -5 && first == 3);
        __CPROVER_assert(!(half(given) == 21 && unset.high == 1L << 40 && fresh[1] == 77 && second == -9), "all");
      }`,
    ],
    ['an overflow', 'int harness(int a) {\n  return a + nondet_int();\n}'],
    [
      'a write past a block',
      'void harness(unsigned n) {\n  char *p = malloc(4);\n  __CPROVER_assume(p && n < 6);\n  p[n] = 1;\n}',
    ],
    [
      'a use after free',
      'int harness(void) {\n  int *p = malloc(4);\n  __CPROVER_assume(p);\n  free(p);\n  return *p;\n}',
    ],
  ])('reproduces %s, from one file', async (_, source) => {
    const { folder, again } = await reproduce(source);
    const { code, stdout, stderr } = await again();
    expect(stdout, stderr).toMatch(/The failure reproduced at a\.c:\d+/);
    expect(code).toBe(0);
    expect(readFileSync(join(folder, 'harness_regression.c'), 'utf8')).not.toContain('#include "');
  });

  test('says so when the native run does not fail', async () => {
    const { again } = await reproduce('unsigned harness(unsigned a) { return a + 1; }', '--unsigned-overflow-check');
    expect(await again()).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('did not reproduce: the test passes'),
    });
  });

  test('replaces no file unasked', async () => {
    const { folder, again } = await reproduce('void harness(int n) { assert(n); }');
    expect(await again('--output', 'a.c')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('exists already'),
    });
    expect(readFileSync(join(folder, 'a.c'), 'utf8')).toContain('void harness(int n)');
    expect((await again('--output', 'lib/half.h', '--force')).stdout).toContain('Wrote lib/half.h');
  });

  test.each([
    [
      'quantifiers',
      'void harness(void) { int a[2]; assert(__CPROVER_forall { int i; (i >= 0 && i < 2) ==> a[i] == 0 }); }',
    ],
    ['threads', 'int g;\nvoid harness(void) { __CPROVER_ASYNC_1: g = 1; assert(g == 0); }'],
    ['contracts', 'int f(int n) __CPROVER_requires(n) { return n; }\nvoid harness(int n) { assert(f(n)); }'],
  ])('is refused for %s', async (reason, source) => {
    const { folder, again } = await reproduce(source);
    expect(await again()).toMatchObject({ code: 2, stderr: expect.stringContaining(`it uses ${reason}`) });
    expect(existsSync(join(folder, 'harness_regression.c'))).toBe(false);
  });
});

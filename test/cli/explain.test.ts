import { readFileSync } from 'node:fs';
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
    expect(summary).toBe('acc.balance >= 0 is false: acc.balance = -5; from fee = 5');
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
  expect(summary).toBe('a + b overflows int: a = 2147483647, b = 1');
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
  expect(branches.map(({ text }) => text)).toEqual(['if (sets): true', 'if (resets): false']);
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
    expect(summary).toBe('low + high overflows i32: low = -2147483648, high = -1073741823');
  });

  test('follows calls and references', async () => {
    const { steps } = await explained('data', 'check_references');
    expect(steps.map(({ text }) => text)).toEqual(expect.arrayContaining(['step = 3', '*target = 13']));
  });
});

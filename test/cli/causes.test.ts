import { expect, test } from 'vitest';
import { resultsAs } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';

const head = '#include <stdarg.h>\n#include <stdlib.h>\n#include <string.h>\nint nondet_int(void);\n';

/** Explains a run of Proofscope's. A line of the cause goes by the word in its last comment. */
async function explain(source, args = ['--no-standard-checks']) {
  const text = head + source;
  const folder = folderWith({ 'a.c': text });
  const explanation = await cliJson(folder, [
    'explain',
    await resultsAs('run', folder, 'a.c', ['--unwind', '6', ...args]),
  ]);
  const { inputs, steps, branches, doubts } = explanation;
  const marks = [...steps, ...branches].flatMap(
    ({ line }) => /\/\/ (\w+)$/.exec(text.split('\n')[line - 1])?.[1] ?? [],
  );
  expect(doubts).toEqual([]);
  return {
    ...explanation,
    marks: [...new Set(marks)].sort(),
    shown: inputs.map(({ name, value }) => `${name} = ${value}`),
    matter: inputs.filter(({ relevant }) => relevant).map(({ name }) => name),
  };
}

test('sees through macros that branch and write several members', async () => {
  const { marks, matter } = await explain(`
    struct queue { int head, tail, drops; } queue;
    #define PUSH(q, full) do { if (full) (q)->drops++; else (q)->tail++; } while (0)
    #define RESET(q, at) do { (q)->head = (at); (q)->drops = 0; } while (0)
    void harness(int full, int start) {
      __CPROVER_assume(!full);
      RESET(&queue, start); // reset
      PUSH(&queue, full); // push
      __CPROVER_assert(queue.tail == 0, "empty");
    }`);
  expect([marks, matter]).toEqual([['push'], ['full']]);
});

test('follows each variable argument by itself', async () => {
  const { matter, shown } = await explain(`
    static long last(int count, ...) {
      va_list rest;
      va_start(rest, count);
      long value = 0;
      while (count--) value = va_arg(rest, long);
      return value;
    }
    void harness(long first, long second) {
      __CPROVER_assume(first == 1 && second == 2);
      __CPROVER_assert(last(2, first, second) != 2, "two");
    }`);
  expect([shown, matter]).toEqual([['first = 1', 'second = 2'], ['second']]);
});

test("the length of an array matters to its bounds, and of a block to a copy's", async () => {
  const array =
    'void harness(int rows, int spare) {\n__CPROVER_assume(rows == 2);\nchar grid[rows][3];\ngrid[2][0] = spare;\n}';
  expect((await explain(array, [])).matter).toEqual(['rows']);
  const block =
    'void harness(size_t size, int spare) {\n__CPROVER_assume(size == 3);\nchar *to = malloc(size);\nmemcpy(to, &spare, 4);\n}';
  expect((await explain(block, ['--no-malloc-may-fail'])).matter).toEqual(['size']);
});

test('what is havocked is an input, under the name of its object', async () => {
  const { shown, matter } = await explain(`
    int table[2], other;
    static void scramble(void *object) { __CPROVER_havoc_object(object); }
    void harness(void) {
      char bytes[4] = {0};
      scramble(&table[1]);
      scramble(&other);
      __CPROVER_havoc_slice(bytes + 1, 2);
      __CPROVER_assume(table[0] == 5 && table[1] == 6 && other == 7 && bytes[1] == 1 && bytes[2] == 2);
      __CPROVER_assert(table[0] + bytes[2] != 7, "seven");
    }`);
  expect(shown.slice(0, 2)).toEqual(['table = {5, 6}', 'other = 7']);
  expect(matter).toEqual(['table', expect.stringContaining('bytes')]);
});

test('assumptions tie inputs together, also in a chain and through a function', async () => {
  const { matter, marks } = await explain(`
    static int fits(int length, int capacity) {
      if (length > capacity) return 0;
      return 1;
    }
    void harness(int length, int capacity, int most, int a, int b) {
      __CPROVER_assume(most == 8 && a == b); // apart
      __CPROVER_assume(capacity <= most); // second
      __CPROVER_assume(fits(length, capacity)); // first
      __CPROVER_assert(length < 8, "short");
    }`);
  expect([matter, marks]).toEqual([
    ['length', 'capacity', 'most'],
    ['first', 'second'],
  ]);
});

test('an input that would have ended the execution in another function matters', async () => {
  const { matter } = await explain(`
    static void require(int holds) { if (!holds) exit(1); }
    void harness(int ready, int spare) {
      require(ready);
      __CPROVER_assert(0, "reached");
    }`);
  expect(matter).toEqual(['ready']);
});

test('a write through a pointer counts only if that could lead to what is read', async () => {
  const { matter } = await explain(`
    void harness(int near, int far) {
      int a = 0, b = 0, c = 0, d = 0, *seen = &a;
      __CPROVER_assume(!near);
      *(near ? &a : &b) = 1;
      int *other = far ? &c : &d;
      *other = 1;
      __CPROVER_assert(*seen, "set");
    }`);
  expect(matter).toEqual(['near']);
});

test('a copy of bytes is followed part for part', async () => {
  const { matter } = await explain(`
    struct pair { int low, high; };
    void harness(int low, int high) {
      struct pair from = {low, high}, to;
      memcpy(&to, &from, sizeof to);
      __CPROVER_assert(to.high != 3, "three");
    }`);
  expect(matter).toEqual(['high']);
});

test('inputs are named after where they end up', async () => {
  const { shown } = await explain(
    `
    struct box { int size; };
    static int any(void) { return nondet_int(); }
    static unsigned char pinned(int to) { int v = any(); __CPROVER_assume(v == to); return v; }
    void harness(void) {
      int row[3] = {0}, *next = row;
      struct box *box = calloc(1, sizeof *box);
      *++next = pinned(4);
      box->size = pinned(5);
      int small = pinned(262);
      __CPROVER_assert(row[1] + box->size + small != 15, "sum");
    }`,
    ['--no-standard-checks', '--no-malloc-may-fail'],
  );
  expect(shown).toEqual(['row[1] = 4', 'box->size = 5', 'small = 6']);
});

test.each([
  [
    'an index that is stepped',
    'int cells[2], at = 2;\ncells[at--] = 1;',
    /^cells\[at--\] writes one past the end: at-- = 2, /,
  ],
  [
    'a variable that has changed since it was chosen',
    'int n = nondet_int();\n__CPROVER_assume(n == 1);\nn += 4;\n#define SMALL() __CPROVER_assert(n < 3, "small")\nSMALL();',
    /^"small" fails, as n < 3 is false: n = 5; from n = 1$/,
  ],
  [
    'the parts of a condition with a call',
    'int n = 2, *p = &n;\n__CPROVER_assert(p && abs(*p) > n, "more");',
    /^"more" fails, as abs\(\*p\) > n is false: abs\(\*p\) = 2, n = 2/,
  ],
])('the summary has the operands at the failure: %s', async (_, body, summary) => {
  expect((await explain(`void harness(void) {\n${body}\n}`, [])).summary).toMatch(summary);
});

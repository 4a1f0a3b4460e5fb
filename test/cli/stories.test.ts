import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith, root } from '../support/files';

const head = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void); size_t nondet_size(void);';

/** The inputs that are shown first, and the cause but for the failure. `+N` counts an entry's parts. */
async function story(files, ...args) {
  const folder = folderWith(typeof files === 'string' ? { 'a.c': head + files } : files);
  expect((await cliJson(folder, ['run', '--no-reachability', ...args])).run.verdict).toBe('failed');
  const { inputs, cause } = await cliJson(folder, ['explain']);
  const stops = cause.map(({ stop }) => stop);
  expect(stops).toEqual(stops.toSorted((a, b) => a - b));
  const shown = inputs.filter(({ relevant, isEnabling }) => relevant && !isEnabling);
  const rows = cause.map(({ file, line, code, outcome, parts, kind }) =>
    [
      `${basename(file)}:${line}`,
      kind === 'failure' ? 'fails' : code,
      kind !== 'failure' && outcome,
      parts && `+${parts.length}`,
    ]
      .filter(Boolean)
      .join(' | '),
  );
  return ['', shown.map(({ name, value }) => `${name} = ${value}`).join('; '), ...rows, ''].join('\n');
}

describe('a branch', () => {
  test('says which way it went, and why', async () => {
    expect(
      await story(`
      enum mode { OFF, ON };
      static int weigh(int n, int most, enum mode mode, char key, int *spare) {
        int weight = 0;
        if (n > most) return 0;
        if (n < 0 || n + 1 > most) weight += 1;
        if (mode == ON) weight += 2;
        if (!spare) weight += 4;
        switch (key) {
          case 'a': return 0;
          case 'b': weight += 8;
        }
        return weight;
      }
      void harness(int n, enum mode mode, char key) {
        __CPROVER_assume(n == 3 && mode == ON);
        assert(weigh(n, 3, mode, key, NULL) != 15);
      }`),
    ).toMatchInlineSnapshot(`
      "
      n = 3; mode = 1 ON; key = 98 'b'
      a.c:6 | int weight = 0
      a.c:7 | if (n > most) | 3 > 3 is false
      a.c:8 | if (n < 0 || n + 1 > most) weight += 1 | true, as n + 1 (4) > most (3); weight = 1
      a.c:9 | if (mode == ON) weight += 2 | mode is ON; weight = 3
      a.c:10 | if (!spare) weight += 4 | true, as spare is NULL; weight = 7
      a.c:11 | switch (key) | key is 98 'b'
      a.c:13 | case 'b': weight += 8 | weight = 15, as key is 98 'b'
      a.c:19 | fails | +2
      "
    `);
  });

  test('does not turn a comparison with NaN round', async () => {
    expect(
      await story(`
      void harness(double x, int strict) {
        __CPROVER_assume(x != x && strict == 1);
        if (strict && x < 0.0) return;
        assert(x >= 0);
      }`),
    ).toContain('x (NaN) < 0.0 is false');
  });

  test('that a constant has switched off is in the cause, though no input has a say in it', async () => {
    expect(
      await story(`
      static void put(char *bytes, size_t size) {
        int status = 0;
        if (0 && size < 2)
          status = 1;
        if (status == 0)
          bytes[1] = 0;
      }
      void harness(void) {
        char one[1];
        put(one, 1);
      }`),
    ).toContain('a.c:6 | if (0 && size < 2) | false, as the constant 0 settles it');
  });
});

test('copies and parameters are folded, but not an argument that is computed or a value that is cut', async () => {
  expect(
    await story(`
      static int same(int given) { int kept = given; return kept; }
      static int twice(int n) { return n * 2; }
      void harness(void) {
        int first = nondet_int();
        __CPROVER_assume(first == 300);
        int second = first;
        unsigned char third = second;
        int fourth = same(third);
        int fifth = twice(fourth + 1);
        assert(fifth != 90);
      }`),
  ).toMatchInlineSnapshot(`
    "
    first = 300
    a.c:10 | unsigned char third = second | third = 44 ',' | +1
    a.c:11 | int fourth = same(third) | fourth = 44 | +1
    a.c:12 | int fifth = twice(fourth + 1) | n = 45
    a.c:5 | static int twice(int n) { return n * 2; } | returns 90
    a.c:12 | int fifth = twice(fourth + 1) | fifth = 90
    a.c:13 | fails
    "
  `);
});

test.each([
  ['a loop', 'for (int i = 0; i < 30; i++)\n  total += step;'],
  ['a recursion', 'add(&total, step, 30);'],
])('the rounds of %s are one entry, and the last stands alone', async (_, rounds) => {
  const told = await story(
    `
      static void add(int *total, int step, int left) {
        if (left == 0) return;
        *total += step;
        add(total, step, left - 1);
      }
      void harness(int step) {
        __CPROVER_assume(step == 2);
        int total = 5;
        ${rounds}
        assert(total < 65);
      }`,
    '--',
    '--unwind',
    '32',
  );
  expect(told).toMatch(/int total = 5\n.*earlier rounds: total = 63 \| \+\d\d\n(.*\n)*.*total = 65\n/);
  expect(told.split('\n').length).toBeLessThan(11);
});

test('an allocator is one entry, and the elements of an array are one input', async () => {
  expect(
    await story(`
      static void *acquire(size_t size) {
        if (size == 0) return NULL;
        void *block = malloc(size);
        __CPROVER_assume(block);
        return block;
      }
      void harness(size_t size) {
        __CPROVER_assume(size == 40);
        unsigned char *bytes = acquire(size);
        __CPROVER_assume(bytes[7] == 1 && bytes[2] == 2 && bytes[30] == 3);
        int sum = bytes[7] + bytes[2] + bytes[30];
        assert(sum != 6);
      }`),
  ).toMatchInlineSnapshot(`
    "
    size = 40; bytes = {[2] = 2, [7] = 1, [30] = 3}
    a.c:12 | unsigned char *bytes = acquire(size) | 40 bytes | +3
    a.c:14 | int sum = bytes[7] + bytes[2] + bytes[30] | sum = 6
    a.c:15 | fails
    "
  `);
});

describe('in a project', () => {
  const project = (advance, claim) => ({
    'source/reader.h':
      'struct reader { unsigned at, size, flags; char *bytes; };\nint is_valid(const struct reader *r);\nint advance(struct reader *r, unsigned by);',
    'source/reader.c': `#include "reader.h"
      int is_valid(const struct reader *r) {
        if (!r->bytes) return 0;
        if (r->flags != 1) return 0;
        if (r->size != 8) return 0;
        if (r->at > r->size) return 0;
        return 1;
      }
      int advance(struct reader *r, unsigned by) {
        if (!is_valid(r)) return -1;
        ${advance}
        return 0;
      }`,
    'proofs/helpers.c': `#include <stdlib.h>
      #include "../source/reader.h"
      struct reader *any_reader(void) {
        struct reader *made = malloc(sizeof *made);
        __CPROVER_assume(made);
        made->bytes = malloc(made->size);
        return made;
      }`,
    'proofs/advance/advance_harness.c': `#include "../../source/reader.h"
      struct reader *any_reader(void);
      void advance_harness(unsigned by) {
        struct reader *reader = any_reader();
        __CPROVER_assume(is_valid(reader) && reader->at == 5 && by == 4);
        struct reader old = *reader;
        if (advance(reader, by) == 0)
          __CPROVER_assert(${claim}, "advanced");
      }`,
  });

  test('the set-up is one entry, checks of validity are folded, and inputs go by the names of the harness', async () => {
    expect(await story(project('if (by > r->size) return -1;\nr->at += by;', 'reader->at <= old.size')))
      .toMatchInlineSnapshot(`
        "
        by = 4; reader->at = 5; reader->size = 8
        advance_harness.c:4 | set-up | any_reader() | +5
        reader.c:11 | if (by > r->size) | 4 > 8 is false | +6
        reader.c:12 | r->at += by | r->at = 9
        reader.c:13 | return 0
        advance_harness.c:7 | if (advance(reader, by) == 0) | 0 == 0 is true
        advance_harness.c:8 | fails
        "
      `);
  });

  test('a write that is missing is told where the function writes beside it', async () => {
    expect(await story(project('r->flags = 1;', 'reader->at == old.at + by'))).toContain(
      'reader.c:11 | r->flags = 1 | advance() leaves r->at at 5',
    );
  });
});

describe('under contract', () => {
  test('the invariant that allows the state is an entry, at its own line', async () => {
    expect(
      await story(
        `
      unsigned count(unsigned most)
      __CPROVER_requires(most == 4)
      __CPROVER_ensures(__CPROVER_return_value == most)
      {
        unsigned i = 0;
        while (i < most)
        __CPROVER_assigns(i)
        __CPROVER_loop_invariant(i <= most + 1)
          i++;
        return i;
      }`,
        '--harness',
        'count',
      ),
    ).toContain('a.c:11 | invariant(i <= most + 1) | allows i = 5');
  });

  test('the cause goes through a predicate, and through a call that its contract stands for', async () => {
    const told = await story(
      {
        'proofscope.json': '{ "cbmc": { "callees": "contracts" } }',
        'a.c': `
      _Bool fits(const int *cell, int most) { return *cell <= most; }
      int next(int n) __CPROVER_requires(n < 100) __CPROVER_ensures(__CPROVER_return_value == n + 1) { return n + 1; }
      void store(int *cell, int n)
      __CPROVER_requires(__CPROVER_is_fresh(cell, sizeof *cell) && n == 4)
      __CPROVER_assigns(*cell)
      __CPROVER_ensures(fits(cell, 8))
      {
        int doubled = n * 2;
        *cell = next(doubled);
      }`,
      },
      '--harness',
      'store',
    );
    expect(told).toMatch(/doubled = 8\n.*next\(\) is assumed by its contract: it returns 9\n(.*\n)*a.c:6 \| fails/);
  });
});

test('a counterexample that has been made smaller still tells a write from a read', async () => {
  const folder = folderWith({ 'label.c': readFileSync(join(root, 'test/fixtures/asking/label.c'), 'utf8') });
  await cli(folder, ['run', '--json']);
  expect((await cliJson(folder, ['explain', '--shrink-for', '60'])).summary).toBe(
    'label[length] writes one past the end: length is 4, and label has 4 bytes',
  );
});

describe('explain', () => {
  const failing = (name, limit) =>
    `void ${name}_harness(int n) {\n  __CPROVER_assume(n == 7);\n  __CPROVER_assert(n < ${limit}, "small");\n}\n`;

  test('takes a source, or nothing for the newest failure, and forgets one that is mended', async () => {
    const folder = folderWith({ 'a.c': failing('a', 1), 'more/b.c': failing('b', 2) });
    const explained = async (...args) => (await cliJson(folder, ['explain', ...args])).property;
    expect(await cli(folder, ['explain', 'a.c'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Run "proofscope run a.c" first'),
    });
    for (const file of ['a.c', 'more/b.c']) await cli(folder, ['run', file]);
    expect([await explained(), await explained('a.c'), await explained('more')]).toEqual([
      'b_harness.assertion.1',
      'a_harness.assertion.1',
      'b_harness.assertion.1',
    ]);
    writeFileSync(join(folder, 'more/b.c'), failing('b', 8));
    await cli(folder, ['run', 'more']);
    expect(await explained()).toBe('a_harness.assertion.1');
    expect((await cli(folder, ['explain', 'more/b.c'])).stderr).toContain('the newest run, of b_harness, is verified');
  });

  test('prints no unknown value, and opens what is folded with --all', async () => {
    const folder = folderWith({
      'a_harness.c': `void a_harness(int n, int *unused) {\n  __CPROVER_assume(n == 7);\n  union { int a; char b; } spare;\n  int copy = n;\n  __CPROVER_assert(copy < 3, "small");\n}\n`,
    });
    await cli(folder, ['run']);
    const [folded, all] = [await cli(folder, ['explain']), await cli(folder, ['explain', '--all'])];
    expect(folded.stdout).toMatch(
      /^a_harness.c:5 {2}\S.*\n\nInputs {3}n = 7\n(.*\n)*Next {5}proofscope explain --all /,
    );
    expect([folded, all].map(({ stdout }) => stdout.includes('int copy = n'))).toEqual([false, true]);
    expect(folded.stdout + all.stdout).not.toContain('<unknown');
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { recordAs } from '../support/cbmc';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';

const head = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';
const library = {
  'lib/half.c': '#include "half.h"\nint half(int n) { return n / PARTS; }\n',
  'lib/half.h': '#pragma once\nint half(int n);\n',
};

async function reproduce(source, { args = [], files = {} } = {}) {
  const folder = folderWith({ 'a.c': head + source, ...library, ...files });
  const { run } = await cliJson(folder, ['run', 'a.c', '--', '-DPARTS=2', ...args]);
  return { folder, run, again: (...more) => cli(folder, ['reproduce', run.results, '--force', ...more]) };
}

function expectReproduced({ code, stdout, stderr }, place = /a\.c:\d+/) {
  expect(/The failure reproduced at (.*)\./.exec(stdout)?.[1] ?? stdout + stderr).toMatch(
    new RegExp(`^${place.source}$`),
  );
  expect(code).toBe(0);
}

const everyKind = `
  struct pair { short low; long high; };
  void harness(int given, struct pair *both) {
    struct pair unset;
    int *fresh = malloc(2 * sizeof(int)), *lost = malloc(1), first = nondet_int(), second = nondet_int();
    __CPROVER_assume(fresh && !lost && both && both->high == -5 && first == 3);
    __CPROVER_assert(!(given == 21 && unset.high == 1L << 40 && fresh[1] == 77 && second == -9), "all");
  }`;

test.each(
  Object.entries({
    'an assertion on inputs of every kind': `#include "half.h"\n${everyKind.replace('given ==', 'half(given) ==')}`,
    'an overflow': 'int harness(int a) {\n  return a + nondet_int();\n}',
    'a write past a block':
      'void harness(unsigned n) {\n  char *p = malloc(4);\n  __CPROVER_assume(p && n < 6);\n  p[n] = 1;\n}',
    'a use after free':
      'int harness(void) {\n  int *p = malloc(4);\n  __CPROVER_assume(p);\n  free(p);\n  return *p;\n}',
    'a double free': 'void harness(void) {\n  int *p = malloc(4);\n  __CPROVER_assume(p);\n  free(p);\n  free(p);\n}',
    'a null pointer': 'void harness(void) {\n  int *p = malloc(4);\n  *p = 1;\n}',
    'bit-fields, padding and unions': `
      enum colour { RED, GREEN = 5 };
      struct bits { _Bool on : 1; int low : 6; unsigned : 0; unsigned long wide : 41; unsigned colour : 4; };
      struct __attribute__((packed)) tight { char tag; int across : 19; unsigned rest : 9; };
      struct all { char c; struct bits bits[2]; union { short half; struct tight tight; }; _Bool flag; } nondet_all(void);
      void harness(struct bits given, struct tight *pointed) {
        struct all unset, made = nondet_all(), *fresh = malloc(sizeof *fresh);
        struct bits set = {0};
        set.low = nondet_int();
        __CPROVER_assume(fresh && pointed && given.wide == 1UL << 40 && given.on && pointed->across == -70000);
        __CPROVER_assume(unset.bits[1].low == -31 && unset.tight.rest == 300 && unset.flag && set.low == -2);
        assert(!(made.bits[0].colour == GREEN && made.half == -2 && fresh->bits[1].wide == 99 && fresh->c == 'x'));
      }`,
    'bit-fields that the compiler lays out in another way than CBMC': `
      struct loose { unsigned a : 20, b : 20, c : 24; };
      struct __attribute__((packed)) wire { unsigned d : 20, e : 20, f : 24; };
      #pragma pack(1)
      struct frame { unsigned g : 20, h : 20, i : 24; };
      #pragma pack()
      struct outer { struct loose rows[2]; char last; } global;
      void harness(struct wire wire, struct frame frame) {
        struct loose *fresh = malloc(3 * sizeof *fresh);
        __CPROVER_havoc_object(&global.last);
        __CPROVER_assume(fresh && fresh[2].b == 70000 && wire.e == 5 && frame.h == 6);
        assert(global.rows[1].c != 9 || global.last != 1);
      }`,
    'floats, which a trace rounds': `
      struct reading { char unit; float low; short id; double high[2]; float odd, far; };
      double nondet_double(void);
      static int is_over(struct reading copy) { return copy.low > 0.5f; }
      void harness(long double wide) {
        struct reading unset;
        union { float real; unsigned bits; } pun;
        double alone;
        alone = nondet_int();
        __CPROVER_assume(unset.low > 0.5f && unset.low < 0.5000002f && unset.high[1] == 0.1234567891234);
        __CPROVER_assume(unset.unit == 3 && unset.id == 4 && unset.odd != unset.odd && unset.far < -3.5e38);
        __CPROVER_assume(pun.bits == 0x40490fdb && wide == 2.5L && nondet_double() == 1e-310 && alone == 7);
        if (unset.high[0] < -2 && unset.high[0] > -2.0000001) assert(!is_over(unset));
      }`,
    'unions without a value, which a trace gives as 0': `
      union word { unsigned whole; unsigned char bytes[4]; float real; struct { int low : 4, high : 12; }; };
      void harness(void) {
        union word a, b, c;
        struct { char tag; union word word; } tagged;
        unsigned copy = a.whole;
        __CPROVER_assume(copy * 3 == 21 && b.bytes[2] > 200 && b.bytes[2] < 203 && b.low == -2 && tagged.tag == 1);
        if (c.real > 1.5f) assert(tagged.word.high != 77);
      }`,
    'a variable that only some rounds read unset': `
      void harness(void) {
        int sum = 0;
        for (int round = 0; round < 3; round++) {
          char part;
          if (round == 0) part = 1;
          __CPROVER_assume(part == round + 1);
          sum += part;
        }
        assert(sum != 6);
      }`,
    'havoc of objects, in a loop and through a pointer and a macro': `
      #define FORGET(pointer) __CPROVER_havoc_object(pointer)
      struct state { int mode; short levels[3]; } global = {1, {2, 3, 4}};
      static void forget(void *part) { FORGET(part); }
      void harness(int which) {
        int a = 1, b = 2, *block = calloc(3, sizeof(int));
        __CPROVER_assume(block && !which);
        for (int round = 0; round < 3; round++) {
          forget(&global.levels[round]);
          __CPROVER_assume(global.mode == round && global.levels[2] == -round);
        }
        FORGET(which ? &a : &b);
        FORGET(block + 1);
        assert(!(a == 1 && b == 9 && block[0] == 5 && block[2] == 6));
      }`,
    'havoc of slices, which leaves the rest': `
      void harness(size_t size) {
        char text[8] = "abcdefg";
        int numbers[4] = {1, 2, 3, 4};
        __CPROVER_assume(size == 3);
        __CPROVER_havoc_slice(text + 2, size);
        for (int i = 1; i < 3; i++) __CPROVER_havoc_slice(&numbers[i], sizeof(int));
        assert(!(text[1] == 'b' && text[2] == 0 && text[4] == 'z' && text[5] == 'f' && numbers[1] == -7 && numbers[2] == 1000));
      }`,
    'a havoc past the end': 'void harness(void) {\n  char text[4];\n  __CPROVER_havoc_slice(text + 2, 3);\n}',
    'far elements of large blocks': `
      struct cell { char tag; long count; };
      void harness(size_t size, size_t count) {
        __CPROVER_assume(size > 100000000 && size < 100000100 && count == 3000);
        unsigned char *bytes = malloc(size), *forgotten = malloc(size);
        struct cell *cells = malloc(count * sizeof *cells);
        __CPROVER_assume(bytes && cells && forgotten);
        __CPROVER_havoc_object(forgotten);
        assert(!(bytes[size - 1] == 7 && bytes[70000] == 8 && cells[count - 2].count == -3 && forgotten[size / 2] == 1));
      }`,
    'the end of a block that has grown, and of a slice': `
      void harness(size_t size, size_t part) {
        int *numbers = malloc(sizeof(int));
        char *text = calloc(size, 1);
        __CPROVER_assume(numbers && text && size == 400 && part > 300 && part < 310);
        numbers[0] = 5;
        numbers = realloc(numbers, size);
        __CPROVER_assume(numbers);
        __CPROVER_havoc_slice(text + 10, part);
        assert(numbers[0] != 5 || numbers[99] != 12 || text[part] != 'x');
      }`,
    'far elements of an array that is larger than a stack': `
      void harness(unsigned length) {
        __CPROVER_assume(length > 2900000 && length < 3000000);
        int table[length];
        assert(table[length - 1] != 41 || table[20000] != 42);
      }`,
    'code beside what only CBMC has': `
      #define ALL(n) __CPROVER_forall { int i; i < n }
      #ifdef WITH_THREADS
      void spawn(void) { __CPROVER_ASYNC_1: spawn(); }
      #endif
      int other(int *p)
        __CPROVER_requires(__CPROVER_is_fresh(p, 4) && ALL(3))
        __CPROVER_ensures(__CPROVER_return_value == 0)
      { return 0; }
      enum { NO_VALUE } allocations;
      void harness(int n) {
        if (n == 1) {
          __CPROVER_havoc_object(&n);
          __CPROVER_assume(__CPROVER_r_ok(&n, 4) && n == 0);
        }
        assert(n != 2);
      }`,
  }),
)('reproduces %s, from one file', async (_, source) => {
  const { folder, again } = await reproduce(source);
  expectReproduced(await again());
  expect(readFileSync(join(folder, 'harness_regression.c'), 'utf8')).not.toContain('#include "');
});

test.each(['xml', 'json'])('reproduces results that come with no program (%s)', async (format) => {
  const folder = folderWith({ 'a.c': `#define NEEDS(it) __CPROVER_requires(it)\n${head}${everyKind}` });
  const results = recordAs(format, folder, ['a.c', '--function', 'harness', '--property', 'harness.assertion.1']);
  expectReproduced(await cli(folder, ['reproduce', results]));
});

test('takes in included files of any ending, as often as the compiler does', async () => {
  const source = `
    #ifdef OLD
    #include "limits"
    #endif
    #include "limits"
    #include "limits"
    enum {
    #define ITEM(name) name,
    #include "items.def"
    };
    #define ITEM(name) int name##_count;
    #include "items.def"
    #include "check.inl"
    void harness(void) { check(SECOND + FIRST_count); }`;
  const files = {
    limits: '#pragma once\nenum { MOST = 9 };\n',
    'items.def': '#ifndef ITEM\n#define ITEM(name)\n#endif\nITEM(FIRST)\nITEM(SECOND)\n#undef ITEM\n',
    'check.inl':
      '#if 0\n#include "limits"\n#endif\nvoid check(int n) {\n  int unset;\n  assert(unset != n + MOST);\n}\n',
  };
  expectReproduced(await (await reproduce(source, { files })).again(), /check\.inl:6/);
});

describe('of two failures on a line, only the one that stops the native run reproduces', () => {
  test.each([
    ['int sum = (a - b) << c;', 'a == -2147483647 && b == 5 && c == 40', 'overflow.1', 'undefined-shift.2'],
    ['int sum = (a * b) + c;', 'a == 65536 && b == 49152 && c == -2147483647', 'overflow.1', 'overflow.2'],
    ['int row[2] = {0}; a = row[a]; a = 1 / b;', 'a == 2 && b == 0', 'array_bounds.2', 'division-by-zero.1'],
    ['c = 1 / a; c = 1 / b;', 'a == 0 && b == 0', 'division-by-zero.1', 'division-by-zero.2'],
    ['assert(a); assert(a || b);', 'a == 0 && b == 0', 'assertion.1', 'assertion.2'],
    ['__CPROVER_assert(a, "set"); __CPROVER_assert(b, "set too");', 'a == 0 && b == 0', 'assertion.1', 'assertion.2'],
    ['assert(a + c > b);', 'a == 2147483647 && b == 0 && c == 1', 'overflow.1', 'assertion.1'],
  ])('%s', async (line, given, first, second) => {
    const { again } = await reproduce(
      `void harness(int a, int b, int c) {\n  __CPROVER_assume(${given});\n  ${line}\n}`,
    );
    expectReproduced(await again('--property', `harness.${first}`));
    expect(await again('--property', `harness.${second}`)).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('did not reproduce: the test fails in another way at a.c:6'),
    });
  });
});

test('says so when the native run does not fail', async () => {
  const { again } = await reproduce('unsigned harness(unsigned a) { return a + 1; }', {
    args: ['--unsigned-overflow-check'],
  });
  expect(await again()).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('did not reproduce: the test passes'),
  });
});

test('replaces no file unasked', async () => {
  const { folder, run, again } = await reproduce('void harness(int n) { assert(n); }');
  expect(await cli(folder, ['reproduce', run.results, '--output', 'a.c'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('exists already'),
  });
  expect(readFileSync(join(folder, 'a.c'), 'utf8')).toContain('void harness(int n)');
  expect((await again('--output', 'lib/half.h')).stdout).toContain('Wrote lib/half.h');
});

test.each([
  [
    'quantifiers',
    'void harness(void) { int a[2]; assert(__CPROVER_forall { int i; (i >= 0 && i < 2) ==> a[i] == 0 }); }',
  ],
  ['threads', 'int g;\nvoid harness(void) { __CPROVER_ASYNC_1: g = 1; assert(g == 0); }'],
  ['contracts', 'int f(int n) __CPROVER_requires(n) { return n; }\nvoid harness(int n) { assert(f(n) == 1); }'],
  ['__CPROVER_r_ok', '#define OK(p) __CPROVER_r_ok(p, 8)\nvoid harness(int n) { assert(OK(&n)); }'],
])('is refused for %s', async (reason, source) => {
  const { folder, again } = await reproduce(source);
  expect(await again()).toMatchObject({ code: 2, stderr: expect.stringContaining(`it uses ${reason}`) });
  expect(existsSync(join(folder, 'harness_regression.c'))).toBe(false);
});

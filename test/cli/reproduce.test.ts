import { spawnSync } from 'node:child_process';
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { recordAs } from '../support/cbmc';
import { cli } from '../support/cli';
import { folderWith } from '../support/files';
import { expectFixedBy, expectRefused, expectReproduced, failedSource, head } from '../support/reproduce';

const library = {
  'lib/half.c': '#include "half.h"\nint half(int n) { return n / PARTS; }\n',
  'lib/half.h': '#pragma once\nint half(int n);\n',
};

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
    'a use after a return':
      'static int *lend(void) { int n = 1, *p = &n; return p; }\nint harness(void) {\n  return *lend();\n}',
    'a write that lands far from its object':
      'void harness(long at) {\n  char a[4], *p = a;\n  __CPROVER_assume(at == 1L << 40);\n  p[at] = 1;\n}',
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
    'nondeterministic arguments, which CBMC takes from the left': `
      static int is_rising(int a, int b) { return a == 1 && b == 2; }
      void harness(void) { assert(!is_rising(nondet_int(), nondet_int())); }`,
    'a call whose result is dropped, and namesakes that are read unset': `
      int probe(void);
      void harness(void) {
        probe();
        int first = probe();
        { int n = 4; first += n - 4; }
        { int n, twice = n & 255; __CPROVER_assume(twice == 9); }
        for (int i, round = 0; round < 1; round++) __CPROVER_assert(first != 7 || i != 3, "both");
      }`,
    'variables that no unit defines, and chosen pointers to functions and variables': `
      extern const int limit;
      extern struct { int mode; } device;
      static int level;
      static int five(void) { return 5; }
      void harness(void) {
        struct { int (*get)(void); int *where; } ops;
        __CPROVER_assume(ops.get == five && ops.where == &level);
        __CPROVER_assert(limit != ops.get() || device.mode != 2, "set");
      }`,
    'a harness whose parameter leads to a chain of objects': `
      struct link { int n; struct link *next; };
      void harness(struct link *first) { assert(!(first && first->next && first->next->n == 8)); }`,
    'questions about pointers': `
      int table[4];
      void harness(size_t size) {
        char local[6], *block = malloc(size), *gone = malloc(1);
        __CPROVER_assume(block && gone && size > 2 && size < 9);
        free(gone);
        __CPROVER_assume(__CPROVER_r_ok(block, size) && !__CPROVER_w_ok(block + 1, size) && __CPROVER_rw_ok(local, 6));
        __CPROVER_assume(!__CPROVER_r_ok(table + 3, 8) && __CPROVER_r_ok(table + 3) && !__CPROVER_r_ok((char *)0, 0));
        __CPROVER_assume(__CPROVER_OBJECT_SIZE(local + 6) == 6 && __CPROVER_POINTER_OFFSET(table + 2) == 8);
        __CPROVER_assume(__CPROVER_same_object(block, block + size) && !__CPROVER_same_object(block, local));
        __CPROVER_assume(__CPROVER_DYNAMIC_OBJECT(block) && !__CPROVER_DYNAMIC_OBJECT(table));
        assert(__CPROVER_OBJECT_SIZE(block) != 5);
      }`,
    'overflow predicates, comparisons of structs and uninterpreted functions': `
      int __CPROVER_uninterpreted_hash(int);
      void harness(size_t a, int b) {
        struct { int x, y; unsigned on : 1; } one, other, *same = &other;
        __CPROVER_assume(__CPROVER_overflow_mult(a, a) && !__CPROVER_overflow_plus(a, a) && __CPROVER_overflow_minus(b, 1));
        __CPROVER_assume(one == *same && one.on == same->on && one.y == 3 && __CPROVER_uninterpreted_hash(1) == 40);
        assert(one != other || __CPROVER_uninterpreted_hash(1) != __CPROVER_uninterpreted_hash(2) + 1);
      }`,
    'quantifiers and implications': `
      void harness(void) {
        signed char a[4];
        __CPROVER_assume(__CPROVER_forall { int i; (i >= 0 && i < 3) ==> a[i] > 5 });
        __CPROVER_assume(__CPROVER_exists { unsigned i; 1 <= i && i <= 2 && a[i] == 9 });
        assert(__CPROVER_forall { int i; (0 <= i && 4 > i) ==> a[i] > 5 });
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
)('reproduces %s', async (_, source) => {
  const { run, reproduce } = await failedSource(source, { args: ['-DPARTS=2'], files: library });
  const last = run.properties.findLast(({ status, kind }) => status === 'failed' && kind === 'assertion');
  expectReproduced(await reproduce(...(last?.id.includes('.assertion.') ? ['--property', last.id] : [])));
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
  expectReproduced(await (await failedSource(source, { files })).reproduce(), /check\.inl:6/);
});

describe('of two failures on a line, each reproduces by its own report', () => {
  test.each([
    ['int sum = (a - b) << c;', 'a == -2147483647 && b == 5 && c == 40', 'overflow.1', 'undefined-shift.2', 'exponent'],
    ['int sum = (a * b) + c;', 'a == 65536 && b == 49152 && c == -2147483647', 'overflow.1', 'overflow.2', ' + '],
    ['int row[2] = {0}; a = row[a]; a = 1 / b;', 'a == 2 && b == 0', 'array_bounds.2', 'division-by-zero.1', 'by zero'],
    ['assert(a); assert(a || b);', 'a == 0 && b == 0', 'assertion.1', 'assertion.2', 'a || b'],
    [
      '__CPROVER_assert(a, "set"); __CPROVER_assert(b, "set too");',
      'a == 0 && b == 0',
      'assertion.1',
      'assertion.2',
      'set too',
    ],
  ])('%s', async (line, given, first, second, sign) => {
    const { reproduce } = await failedSource(
      `void harness(int a, int b, int c) {\n  __CPROVER_assume(${given});\n  ${line}\n}`,
    );
    const [earlier, later] = [
      await reproduce('--property', `harness.${first}`),
      await reproduce('--property', `harness.${second}`),
    ];
    expectReproduced(earlier);
    expect(earlier.stdout).not.toContain(sign);
    expectReproduced(later);
    expect(later.stdout).toContain(sign);
    expect(later.stdout).toContain(`As in the proof, harness.${first} fails before it.`);
  });

  test('but not by that of the other, where that ends the run', async () => {
    const proof = await failedSource(
      'void harness(int a, int b, int c) {\n  __CPROVER_assume(!a && !b);\n  c = c / a; c = c / b;\n}',
    );
    const reason = /it comes after harness\.division-by-zero\.1 at a\.c:6, which does reproduce/;
    await expectRefused(proof, reason, '--property', 'harness.division-by-zero.2');
  });
});

describe('a check that no sanitizer has is made by the test, which passes once the bug is fixed', () => {
  test.each([
    ['unsigned-overflow', 'unsigned harness(unsigned a) { return a - 1; }', 'a - 1', 'a ? a - 1 : 0'],
    [
      'unsigned-overflow',
      'void harness(size_t n) { struct { size_t all; } s = { 7 }; s.all *= n; }',
      '*= n',
      '*= n & 1',
    ],
    ['conversion', 'char harness(int n) { return n; }', 'return n', 'return n & 7'],
    ['conversion', 'static void take(unsigned char c) {}\nvoid harness(int n) { take(n); }', 'take(n)', 'take(n & 7)'],
    ['conversion', 'void harness(int n) { long wide = (short)n; }', '(short)', '(long)'],
    ['pointer-overflow', 'void harness(unsigned n) { char text[4], *end = text + n; }', '+ n', '+ n % 5'],
    [
      'pointer-primitive',
      'void harness(void) { char *p = malloc(1); free(p); _Bool ok = __CPROVER_r_ok(p, 1); }',
      'free(p);',
      '',
    ],
  ])('%s: %s', async (check, source, from, to) => {
    const proof = await failedSource(source, { args: [`--${check}-check`] });
    expectReproduced(await proof.reproduce());
    await expectFixedBy(proof, 'a.c', from, to);
  });

  test('a leak', async () => {
    const proof = await failedSource('void harness(int n) { char *p = malloc(3); if (n) free(p); }', {
      args: ['--memory-leak-check'],
    });
    expect(await proof.reproduce()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('3 bytes is never freed'),
    });
    await expectFixedBy(proof, 'a.c', 'if (n) ', '');
  });

  test('but not where a pragma has turned it off', async () => {
    const source = `unsigned harness(unsigned a) {
      #pragma CPROVER check push
      #pragma CPROVER check disable "unsigned-overflow"
      unsigned all = a - 1;
      #pragma CPROVER check pop
      __CPROVER_assume(a == 0);
      return all + 1;
    }`;
    const proof = await failedSource(source, { args: ['--unsigned-overflow-check'] });
    expectReproduced(await proof.reproduce(), /a\.c:10/);
    await expectFixedBy(proof, 'a.c', 'all + 1', 'all');
  });
});

describe('an object that is larger than any memory', () => {
  const vast = (code) => `#include <string.h>
    struct text { size_t length; char bytes[1]; };
    void harness(size_t size, size_t at) {
      __CPROVER_assume(size > 1UL << 53 && size < 1UL << 54 && at > 1UL << 52 && at < size);
      char *bytes = malloc(size);
      struct text *text = malloc(sizeof *text + size);
      __CPROVER_assume(bytes && text);
      ${code}
    }`;

  test.each([
    ['has its bounds', 'bytes[size] = 0;', '[size]', '[size - 1]'],
    ['has the chosen contents', 'assert(bytes[at] != 77 || *(bytes + size - 1) == 0);', '!= 77', '== 77'],
    ['may end in an array', 'text->length = size; *(char *)&text->bytes[size + 8] = 1;', 'size + 8', 'size'],
    [
      'can be filled and copied',
      'memset(bytes, 7, size); memcpy(text->bytes, bytes, size); assert(text->bytes[at] == 8);',
      '== 8',
      '== 7',
    ],
    ['is known to the library', 'memcpy(bytes + size - 3, &at, 4);', '- 3', '- 4'],
  ])('%s', async (_, code, from, to) => {
    const proof = await failedSource(vast(code));
    expectReproduced(await proof.reproduce(), /a\.c:11/);
    await expectFixedBy(proof, 'a.c', from, to);
  });

  test('is refused where a function of the library that has no model would follow it', async () => {
    const proof = await failedSource(vast('strncpy(bytes + at, "a", 1); assert(!size);'), { args: ['--unwind', '3'] });
    await expectRefused(
      proof,
      /it gives the C library a pointer to an object that is too large to allocate, at a\.c:11/,
    );
  });

  test('takes no more real memory than a cap', async () => {
    const proof = await failedSource(
      vast('int *row = malloc(size); __CPROVER_assume(row); __CPROVER_array_set(row, 1); assert(!size);'),
    );
    await expectRefused(proof, /it touches more than 128 MiB of an object that is too large to allocate/);
  });
});

test('the test follows the sources: after a move, with other lines, and as a program of its own', async () => {
  const source = '#include "half.h"\nvoid harness(void) { int n; __CPROVER_assume(n == 6); assert(half(n) == 2); }';
  const proof = await failedSource(source, { args: ['-DPARTS=2'], files: library });
  const { command } = JSON.parse((await proof.reproduce('--json')).stdout);
  const asProgram = () => spawnSync('sh', ['-c', `${command} && ./test`], { cwd: proof.folder, encoding: 'utf8' });
  expect(asProgram()).toMatchObject({ status: 1, stdout: expect.stringContaining('The test fails at a.c:5.') });
  proof.edit('a.c', 'int n;', '\n\nint n;');
  await expectFixedBy(proof, 'lib/half.c', '/ PARTS', '/ (PARTS + 1)');
  expect(asProgram().status).toBe(0);

  proof.edit('a.c', 'n == 6', 'n == 7');
  const moved = join(folderWith(), 'moved');
  renameSync(proof.folder, moved);
  expect(await cli(moved, ['replay', 'test.c'])).toMatchObject({
    code: 0,
    stdout: 'The test passes: the assumption at a.c:7 rules out its inputs.\n',
  });
  expect(await cli(moved, ['replay', 'a.c'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is not a test'),
  });
});

test('says so when the native run does not fail, and no reason is known', async () => {
  const { reproduce } = await failedSource(
    'void harness(void) { int n; assert((size_t)&n % 4096 != 0 || (size_t)&n < 1UL << 50); }',
  );
  expect(await reproduce()).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('did not reproduce: the test passes'),
  });
});

test('is refused once a header has changed, though the trace has no step in it', async () => {
  const proof = await failedSource('#include "most.h"\nvoid harness(int n) { assert(n < MOST); }', {
    files: { 'most.h': '#define MOST 3\n' },
  });
  proof.edit('most.h', '3', '4');
  await expectRefused(proof, /most\.h is missing, or has changed/);
});

test('replaces no file unasked', async () => {
  const { folder, run } = await failedSource('void harness(int n) { assert(n); }');
  const into = (...more) => cli(folder, ['reproduce', run.results, ...more]);
  expect(await into('--output', 'a.c')).toMatchObject({ code: 2, stderr: expect.stringContaining('exists already') });
  expect(readFileSync(join(folder, 'a.c'), 'utf8')).toContain('void harness(int n)');
  expect((await into()).stdout).toContain('Wrote harness_regression.c');
});

test.each([
  ['it uses threads', 'int g;\nvoid harness(void) { __CPROVER_ASYNC_1: g = 1; assert(g == 0); }'],
  [
    'it uses __CPROVER_isnormald, which only CBMC has, at a.c:4',
    'void harness(double x) { assert(__CPROVER_isnormald(x)); }',
  ],
  [
    'no sanitizer makes CBMC.s check "NaN on /',
    'double harness(double x) { return x / x; }',
    '--nan-check',
    '--no-div-by-zero-check',
  ],
  ['types have other widths', 'void harness(void) { assert(sizeof(long) == 8); }', '--LLP64'],
  [
    'the variable row has \\d+ bytes',
    'void harness(size_t n) { __CPROVER_assume(n >> 40 == 1); char row[n]; assert(!n); }',
  ],
])('is refused, and nothing is written: %s', async (reason, source, ...args) => {
  await expectRefused(await failedSource(source, { args }), new RegExp(reason));
});

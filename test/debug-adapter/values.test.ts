import { describe, expect, inject, test } from 'vitest';
import { asRecord, debug } from '../support/debugger';

const headers = ['stdbool', 'stdint', 'stdlib', 'string'].map((name) => `#include <${name}.h>\n`).join('');

/** Runs `body` in a harness, and stops at its end. */
const after = (body, above = '', options = {}) =>
  debug(`${headers}int nondet_int(void); ${above}\nvoid harness(void) {\n${body}\n__CPROVER_assert(0, "end");\n}\n`, {
    property: 'harness.assertion.1',
    ...options,
    args: ['--no-malloc-may-fail', '--no-pointer-check', ...(options.args ?? [])],
  });

/** An `int` that CBMC cannot see to be a constant. */
const opaque = (name, value) => `int ${name} = nondet_int(); __CPROVER_assume(${name} * 3u == ${value * 3}u);`;

test('scalars are exact', async () => {
  const session = await after(
    `char letter = 'a'; signed char low = -61; bool yes = true; enum mode mode = BUSY, odd = 9;
     uint64_t big = UINT64_MAX; __int128 wide = -((__int128)1 << 100);
     float third = 1.0f / 3; double tenth = 0.1, zero = -0.0, huge = 1e308 * 10; long double fine = 1.0l / 3;`,
    'enum mode { IDLE, BUSY = 1 << 2 };',
  );
  expect(await session.variables()).toEqual({
    letter: "97 'a'",
    low: '-61',
    yes: 'true',
    mode: '4 BUSY',
    odd: '9',
    big: '18446744073709551615',
    wide: '-1267650600228229401496703205376',
    third: '0.33333334',
    tenth: '0.1',
    zero: '-0.0',
    huge: 'inf',
    fine: '3.33333333333333333333333333333333317e-1',
  });
});

test('aggregates read as in the source, without padding', async () => {
  const session = await after(
    `struct item item = {.tag = 1, .id = 7, .name = "ab"}; item.whole = 0x0102; int grid[2][2] = {{1, 2}, {3, 4}};`,
    'struct item { char tag; unsigned id : 3; union { short whole; uint8_t part[2]; }; char name[4]; };',
  );
  expect(await session.variables()).toEqual({
    item: '{tag = 1, id = 7, whole = 258, part = {2, 1}, name = "ab"}',
    grid: '{{1, 2}, {3, 4}}',
  });
});

describe('pointers', () => {
  test('name their target, or say what is wrong with them', async () => {
    const session = await after(
      `int *element = &table[2], *null = 0, *past = table + 9, *wild = (int *)64, *gone = escape();
       int *freed = malloc(sizeof(int)); free(freed);
       int *inner; { int brief = 1; inner = &brief; }
       const char *text = "hi\\n"; int *(*function)(void) = escape; void *untyped = table + 1;`,
      'int table[4]; int *escape(void) { int local = 1; return &local; }',
    );
    expect(await session.variables()).toEqual({
      element: '→ table[2]',
      null: 'NULL',
      past: '→ table[9] (out of bounds)',
      wild: 'invalid pointer (NULL + 64)',
      gone: '→ local (dangling)',
      freed: '→ malloc@main.c:8 (freed)',
      inner: '→ brief (dangling)',
      text: '"hi\\n"',
      function: '→ escape()',
      untyped: '→ table[1]',
    });
    expect(await session.values('*null', '*past', '*gone', '*freed')).toEqual({
      '*null': '<unknown: the pointer is null>',
      '*past': '<unknown: out of bounds>',
      '*gone': '<unknown: dangling>',
      '*freed': '<unknown: freed>',
    });
  });

  test('expand through a cycle, and every part evaluates by its own name', async () => {
    const session = await after(
      `struct node *ring = make(1); ring->next = make(2); ring->next->next = ring; int keys[2] = {5, 6}, *key = keys, **indirect = &key; void *any = ring;`,
      'struct node { int key; struct node *next; }; struct node *make(int key) { struct node *n = malloc(sizeof *n); n->key = key; return n; }',
    );
    expect(asRecord(await session.expand('ring->next'))).toEqual({ key: '2', next: '→ malloc@main.c:5#1' });
    expect(await session.variables('Heap')).toEqual({
      'malloc@main.c:5#1': '{key = 1, next = → malloc@main.c:5#2}',
      'malloc@main.c:5#2': '{key = 2, next = → malloc@main.c:5#1}',
    });
    let level = [await session.scope('Locals'), await session.scope('Heap')];
    for (let depth = 0; depth < 4; depth++) {
      level = (
        await Promise.all(level.filter((parent) => parent.variablesReference).map((parent) => session.children(parent)))
      ).flat();
      expect(level).not.toEqual([]);
      for (const { evaluateName, value } of level)
        expect(await session.evaluate(evaluateName), evaluateName).toBe(value);
    }
  });

  test('into the middle of a member, which CBMC writes with the wrong offset, are right', async () => {
    const pointers = {
      '(char *)words + 6': 6,
      '(char *)&pair[0] + 13': 13,
      '&pair[1].either.bytes[2]': 66,
      '(short *)&pair[1].last + 1': 78,
      '(long *)(pair[0].three + 1)': 12,
      'pair[0].three + 3': 20,
      '(char *)&pair[0].raw[2]': 34,
    };
    const session = await after(
      Object.keys(pointers)
        .map((address, index) => `__typeof__(${address}) p${index} = ${address};`)
        .join('\n'),
      'unsigned words[70]; struct { long first; int three[3]; union { long all; char bytes[8]; } either; uint8_t raw[3]; int last; } pair[2];',
    );
    const offsets = Object.keys(pointers).map((_, index) =>
      session.evaluate(`(char *)p${index} - (char *)${index ? 'pair' : 'words'}`),
    );
    expect((await Promise.all(offsets)).map(Number)).toEqual(Object.values(pointers));
  });

  test('tell namesakes apart', async () => {
    const source = `
      int x = 1;
      static void inner(int *given) {
        int x = 3;
        int *copy = given, *own = &x;
        __CPROVER_assert(0, "");
      }
      void harness(void) {
        int x = 2;
        inner(&x);
      }`;
    expect(await (await debug(source)).values('*copy', '*own', '::x')).toEqual({
      '*copy': '2',
      '*own': '3',
      '::x': '1',
    });
    expect(await (await debug(source, { keepSource: false, format: 'xml' })).evaluate('*copy')).toMatch(
      /^<unknown: .*which of the variables named x/,
    );
  });

  test('survive being stored in raw bytes or a union', async () => {
    const session = await after(
      'int value = 6; struct box *box = malloc(32); box->to = &value;\nunion { int *to; long raw; } either; either.to = &value;',
      'struct box { char tag; int *to; };',
    );
    expect(await session.values('box->to', '*either.to')).toEqual({ 'box->to': '→ value', '*either.to': '6' });
  });
});

test('a huge block stays sparse and is paged', async () => {
  const session = await after(
    'unsigned size = nondet_int(); __CPROVER_assume(size * 3u == 3000000u); uint8_t *block = calloc(size, 1); block[700000] = 9;',
  );
  const [block] = await session.children(await session.scope('Heap'));
  expect(block).toMatchObject({ value: '{[700000] = 9, …}', indexedVariables: 1_000_000, namedVariables: 1 });
  expect(asRecord(await session.children(block))).toEqual({ '[700000]': '9' });
  expect(Object.keys(asRecord(await session.children(block, { filter: 'indexed', start: 699_999, count: 2 })))).toEqual(
    ['[699999]', '[700000]'],
  );
  expect(await session.evaluate('block[699999]')).toMatch(/^0/);
});

describe.skipIf(inject('format') === 'run')('without a program, is unknown, with the reason', () => {
  test('a variable whose initialiser has not run', async () => {
    const session = await debug(
      'int fail(void) { __CPROVER_assert(0, ""); }\nvoid harness(void) {\n  int chosen;\n  int result = fail();\n}',
    );
    expect(await session.variables('Locals', 1)).toEqual({
      chosen: expect.stringMatching(/^-?\d+$/),
      result: '<unknown: not yet initialised>',
    });
  });

  test('a float that the trace rounds', async () => {
    expect(await (await after('float many[70] = {1.0f / 3};')).values('many[0]', 'many[1]')).toEqual({
      'many[0]': '<unknown: the trace has only the rounded value 0.333333>',
      'many[1]': '0.0',
    });
  });

  test('a write that may be to either of two calls, without the source', async () => {
    const source = `
      static void descend(int *outer, int depth) {
        int mine = depth;
        if (depth > 0) descend(&mine, depth - 1);
        else *outer = 42;
        __CPROVER_assert(depth != 1, "");
      }
      void harness(void) { descend(0, 1); }`;
    expect(await (await debug(source)).evaluate('mine')).toBe('42');
    expect(await (await debug(source, { keepSource: false, format: 'xml' })).evaluate('mine')).toMatch(
      /^<unknown: .*which call's variable/,
    );
  });

  test.each([
    ['a macro', '\n#define PACKED __attribute__((packed))\nstruct header { char a; short b; } PACKED;'],
    ['a pragma in another file', '\n#pragma pack(push, 1)\n#include "header.h"\n#pragma pack(pop)'],
  ])('a layout that %s changes', async (_, above) => {
    const files = { 'header.h': 'struct header { char a; short b; };' };
    const session = await after('char raw[4] = {1, 2, 3, 4}; struct header *header = (void *)raw;', above, { files });
    expect(await session.evaluate('header->b')).toMatch(/^<unknown: the layout of struct header/);
  });

  test('a write that a macro hides, in a recursion', async () => {
    const above = `
      #define SET(p, v) (*(p) = (v))
      void descend(int depth, int *outer) {
        int mine = 0;
        if (depth) descend(depth - 1, &mine);
        mine = 1; SET(outer, 6);
        __CPROVER_assert(depth, "innermost");
      }`;
    const session = await after('int top; descend(1, &top);', above, { property: 'descend.assertion.1' });
    expect(await session.evaluate('mine')).toMatch(/^<unknown/);
  });

  test('what a sliced trace leaves out or may have overwritten', async () => {
    const source = `
      int nondet_int(void);
      int level = 1;
      static void set(int *to, int value) { *to = value; }
      void harness(void) {
        int input = nondet_int(), kept = input;
        struct { int first; } pair = {input};
        int sum = input + pair.first + level + kept;
        int level = 5;
        if (kept)
          input = 0;
        set(&pair.first, 4);
        __CPROVER_assert(sum != 31, "");
      }`;
    const session = await debug(source, { args: ['--slice-formula', '--no-standard-checks'] });
    const lost = '<unknown: it may have been written in a step that was sliced away>';
    expect(await session.variables()).toEqual({
      input: lost,
      kept: expect.stringMatching(/^-?\d+$/),
      pair: lost,
      sum: '31',
      level: lost,
    });
    expect(session.output).toEqual([expect.stringContaining('This trace is sliced')]);
  });

  test('what the preprocessor decides', async () => {
    const above = '\nenum level { LOW,\n#ifdef EXTRA\n MID,\n#endif\n HIGH };\n#ifndef SIZE\n#define SIZE 4\n#endif';
    const session = await after('enum level level = HIGH;', above, { args: ['-DEXTRA', '-DSIZE=8'] });
    expect(await session.values('level', '(int)level', 'SIZE')).toEqual({
      level: 'HIGH',
      '(int)level': '<unknown: the value of HIGH is not in the trace or the source>',
      SIZE: expect.stringMatching(/^error/),
    });
  });
});

test('writes at indexes that the trace leaves as expressions land in the right place', async () => {
  const session = await after(
    `${opaque('i', 2)} pairs[i].right = 5; uint32_t words[70] = {0}; ((uint8_t *)words)[i + 3] = 1;`,
    'struct { short left; int right; } pairs[70];',
  );
  expect(await session.values('pairs[1].right', 'pairs[2].right', 'words[1]')).toEqual({
    'pairs[1].right': '0',
    'pairs[2].right': '5',
    'words[1]': '256',
  });
});

test('takes types from headers, and follows the verified machine', async () => {
  const files = {
    'include/wire.h':
      '#ifndef WIRE\n#define WIRE\n#define SLOTS (1 + 1)\ntypedef struct { char tag; long size; } wire_t;\n#endif',
  };
  const body = 'unsigned char raw[70] = {0}; wire_t *wire = (wire_t *)raw; wire->size = 0x0102;';
  const session = await after(body, '\n#include "wire.h"', {
    files,
    args: ['-I', 'include', '--LP64', '--big-endian'],
  });
  expect(await session.values('wire->size', 'raw[15] + 0', 'sizeof(wire_t) * SLOTS')).toEqual({
    'wire->size': '258',
    'raw[15] + 0': '2',
    'sizeof(wire_t) * SLOTS': '32',
  });
});

test('C++ names, references and `this` read as in the source', async () => {
  const source = `
    namespace bank {
    int fee = 2;
    class Account {
     public:
      int balance;
      void withdraw(int &amount) {
        balance -= amount + fee;
        __CPROVER_assert(balance >= 0, "covered");
      }
    };
    }
    void harness() {
      bank::Account account;
      account.balance = 5;
      int wanted = 4;
      account.withdraw(wanted);
    }`;
  const session = await debug(source, { name: 'main.cpp' });
  expect(session.stack).toEqual(['bank::Account::withdraw:8', 'harness:16']);
  expect(await session.variables()).toEqual({ this: '→ account', amount: '4' });
  expect(await session.variables('Globals')).toEqual({ 'bank::fee': '2' });
  expect(await session.values('this->balance', 'balance + amount + fee')).toEqual({
    'this->balance': '-1',
    'balance + amount + fee': '5',
  });
});

describe('expressions', () => {
  const open = () =>
    after(
      'struct point path[2] = {{1, -2}, {3, 4}}, *at = path; uint8_t byte = 200; unsigned word = 1; float half = 0.5f;',
      'struct point { int x, y; }; typedef uint16_t port; enum { FIRST = 3, SECOND };',
    );

  test("follow C's rules", async () => {
    const expected = {
      '(at + 1)->y * path[0].y': '-8',
      '&path[1] - at': '1',
      '&at->y > &path->x && at != NULL': 'true',
      'byte + byte': '400',
      '(signed char)byte': '-56',
      '(port)-1': '65535',
      'word - 2': '4294967295',
      '-1 < word': 'false',
      '-1L < word': 'true',
      '1 ? -1 : word': '4294967295',
      '-7 / 2 + -7 % 2': '-4',
      '0x10 | 010 | 1 << 1': '26',
      "'a' + SECOND": '101',
      'sizeof path + sizeof(struct point *)': '24',
      '*(int *)((char *)path + 8)': '3',
      'half * 3': '1.5',
      'INT_MAX + 0': '2147483647',
      '0 && 1 / 0': 'false',
      'path[0].y, x': '0xfffffffe',
    };
    const session = await open();
    expect(await session.values(...Object.keys(expected))).toEqual(expected);
    expect(await session.evaluate('path', 0, { format: { hex: true } })).toBe(
      '{{x = 0x1, y = 0xfffffffe}, {x = 0x3, y = 0x4}}',
    );
  });

  test('that make no sense get an error that says why', async () => {
    const expected = {
      missing: 'error: missing is not in scope here, or the trace never touches it.',
      'at.x': 'error: "x" needs a struct or a union before it; use "->".',
      'at->z': 'error: struct point has no member named z.',
      'byte = 1': 'error: "=" would change a value, and a trace cannot be changed.',
      'byte / 0': 'error: Division by zero.',
      'harness()': 'error: harness cannot be called, as a trace is a recording.',
      'path[': 'error: Expected a value but found the end.',
      [`${'('.repeat(5000)}1`]: 'error: The expression is nested deeper than the limit of 200 levels.',
    };
    expect(await (await open()).values(...Object.keys(expected))).toEqual(expected);
  });

  test('are completed', async () => {
    const session = await open();
    const complete = async (text) =>
      (await session.request('completions', { text, column: text.length + 1 })).targets.map(({ label }) => label);
    expect([
      await complete('1 + pa'),
      await complete('2 * at->'),
      await complete('path[byte - 200].y'),
      await complete('SE'),
    ]).toEqual([['path'], ['x', 'y'], ['y'], ['SECOND']]);
    const { targets } = await session.request('completions', { text: 'SE +\npa', line: 2, column: 3 });
    expect(targets.map(({ label }) => label)).toEqual(['path']);
  });
});

test('inline values and hovers show only the variable that a line means', async () => {
  const source = `
    void harness(void) {
      int level = 1, rows[2] = {7, 8};
      {
        int level = 2;
      }
      __CPROVER_assert(rows[level] == 0, "");
    }`;
  const session = await debug(source);
  const [path, frameId] = [session.file, session.frames[0].id];
  expect((await session.request('inlineValues', { path, frameId })).values).toEqual([
    { line: 6, text: 'rows = {7, 8}, level = 1' },
  ]);
  expect(await session.request('expressionAt', { path, frameId, line: 6, column: 30 })).toEqual({
    range: { start: 20, end: 31 },
  });
  expect(await session.request('expressionAt', { path, frameId, line: 4, column: 10 })).toEqual({});
});

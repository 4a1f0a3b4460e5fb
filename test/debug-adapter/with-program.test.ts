import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { debug, Debugger } from '../support/debugger';

const run = (source, options = {}) => debug(source, { format: 'run', ...options });

/** The lines that Step Into comes to, from the entry to the failure. */
async function linesOf(source, options) {
  const session = await run(source, { stopAt: 'entry', ...options });
  const lines = [session.frames[0].line];
  while (!(await session.move('stepIn')).startsWith('exception')) lines.push(session.frames[0].line);
  return lines.map((line) => /\/\/ (\w+)$/.exec(session.source.split('\n')[line - 1])?.[1] ?? `line ${line}`).join(' ');
}

describe('stops are the lines that ran', () => {
  test('past declarations that a jump skips, and labels that a switch passes by', async () => {
    const source = `
      void harness(int n) {
        __CPROVER_assume(n == 2); // assume
        if (n) // if
          goto past; // goto
        int unset;
        int set = 1;
      past:
        switch (n) { // switch
        case 1:
          int_case: n = 10;
          break;
        case 2:
          n = 20; // two
          break; // break
        default:
          n = 30;
        }
        __CPROVER_assert(n == 0, "zero");
      }`;
    expect(await linesOf(source)).toBe('assume if goto switch two break');
  });

  test('in branches that leave no step', async () => {
    const source = `
      void harness(int n) {
        __CPROVER_assume(n == 1); // assume
        if (n > 0) { // first
          __CPROVER_assert(n < 9, "holds"); // holds
        } else if (n < 0) {
          __CPROVER_assert(n > -9, "is not reached");
        }
        if (n > 5) // second
          __CPROVER_assert(n > 4, "is not reached either");
        __CPROVER_assert(n == 0, "zero");
      }`;
    expect(await linesOf(source)).toBe('assume first holds second');
  });

  test('and a call with variable arguments is made once, from its caller', async () => {
    const source = `
      #include <stdarg.h>
      struct pair { int low, high; };
      static int second(int count, ...) {
        va_list rest; // list
        va_start(rest, count); // start
        struct pair first = va_arg(rest, struct pair); // first
        int *last = va_arg(rest, int *); // last
        return first.high + *last; // return
      } // end
      void harness(void) {
        int last = 4; // set
        int sum = second(2, (struct pair){1, 2}, &last); // call
        __CPROVER_assert(sum == 0, "zero");
      }`;
    expect(await linesOf(source)).toBe('set call list start first last return end');
  });
});

test('a watch has the macros that the preprocessor had, at its line', async () => {
  const source = `
    #include <limits.h>
    #ifndef SLOTS
    #define SLOTS 4
    #endif
    #define LAST SLOTS - 1
    #define AT(array, index) (array)[(index) % SLOTS]
    #define STEP 1
    #undef STEP
    #define STEP 2
    void harness(void) {
      int ring[SLOTS] = {10, 11, 12};
      __CPROVER_assert(AT(ring, 7) == 0, "zero");
    }
    #undef STEP`;
  const session = await run(source, { args: ['-DSLOTS=3'] });
  expect(await session.values('SLOTS', '2 * LAST', 'AT(ring, STEP + 3)', 'CHAR_BIT')).toEqual({
    SLOTS: '3',
    '2 * LAST': '5',
    'AT(ring, STEP + 3)': '12',
    CHAR_BIT: '8',
  });
});

test('types are those of the machine and the flags that were verified', async () => {
  const source = `
    #define LAYOUT _Pragma("pack(push, 2)")
    LAYOUT
    struct frame { char kind; long count; unsigned flag : 1; };
    void harness(void) {
      unsigned char bytes[8] = {7, 0, 1, 2, 0, 0, 1, 0};
      struct frame *frame = (struct frame *)bytes;
      __CPROVER_assert(frame->count == 0, "zero");
    }`;
  const session = await run(source, { args: ['--32', '--unsigned-char', '--no-standard-checks'] });
  expect(await session.values('frame->count', 'frame->flag', 'sizeof(long)', '(int)(char)-1')).toEqual({
    'frame->count': '513',
    'frame->flag': '1',
    'sizeof(long)': '4',
    '(int)(char)-1': '255',
  });
});

describe('statics', () => {
  const files = {
    'next.def': 'static inline int next(void) {\n  static int calls;\n  return calls += STRIDE;\n}\n',
    'other.c':
      '#define STRIDE 10\n#include "next.def"\nstatic int depth = 7;\nint other(void) { return next() + depth; }\n',
  };
  const source = `
    #define STRIDE 1
    #include "next.def"
    int other(void);
    static const short depth[] = {1, 2 + STRIDE};
    enum { UNUSED = 41, NAMED };
    void harness(void) {
      int sum = other();
      sum += next();
      __CPROVER_assert(sum == 0, "zero");
    }`;

  test('of a header are apart in each unit that includes it', async () => {
    const session = await run(source, { files, args: ['other.c'], stopAt: 'entry' });
    await session.request('setBreakpoints', {
      source: { path: join(session.folder, 'next.def') },
      breakpoints: [{ line: 4 }],
    });
    const seen = [];
    while ((await session.move('continue')).startsWith('breakpoint'))
      seen.push([session.stack[0], await session.evaluate('calls')]);
    expect(seen).toEqual([
      ['next:4', '10'],
      ['next:4', '1'],
    ]);
  });

  test('that nothing uses keep their initialisers, and hide their namesakes', async () => {
    const session = await run(source, { files, args: ['other.c'] });
    expect(await session.values('depth', 'NAMED')).toEqual({ depth: '{1, 3}', NAMED: '42' });
  });

  test('whose initialisation is sliced from the build keep theirs too', async () => {
    const config = { cbmc: { compile: [], instrument: [['--slice-global-inits']] } };
    const session = await run(
      `struct limits { int low, high; } limits = {-1, 9};\nchar name[] = "ring";\nlong zero;
       void harness(int n) { __CPROVER_assert(n, "n"); }`,
      { files: { 'proofscope.json': JSON.stringify(config) } },
    );
    expect(await session.values('limits', 'name[1]', 'zero')).toEqual({
      limits: '{low = -1, high = 9}',
      'name[1]': "105 'i'",
      zero: '0',
    });
  });
});

test('a class has the members of its bases and of its own instance of a template', async () => {
  const source = `
    struct Base { int id; };
    struct Derived : Base { int id; };
    template <typename T> struct Cell { char tag; T value; };
    void harness() {
      Derived *made = new Derived;
      made->id = 2;
      Base *base = made;
      base->id = 1;
      Cell<short> *small = new Cell<short>;
      Cell<long> *large = new Cell<long>;
      small->value = -3;
      large->value = 1L << 40;
      __CPROVER_assert(made->id == 0, "zero");
    }`;
  const session = await run(source, { name: 'main.cpp', args: ['--no-standard-checks'] });
  expect(await session.values('made->id', 'base->id', '*made', 'small->value', 'large->value')).toEqual({
    'made->id': '2',
    'base->id': '1',
    '*made': '{Base::id = 1, id = 2}',
    'small->value': '-3',
    'large->value': '1099511627776',
  });
});

test("a heap block has its own file's struct, where two have one name", async () => {
  const files = {
    'other.c':
      '#include <stdlib.h>\nstruct item { char a; long b; };\nvoid *make(void) {\n  struct item *item = malloc(sizeof *item);\n  item->b = 1L << 33;\n  return item;\n}\n',
  };
  const source = `
    #include <stdlib.h>
    struct item { long a; char b; };
    void *make(void);
    void harness(void) {
      long *theirs = make();
      struct item *ours = malloc(sizeof *ours);
      ours->a = 1L << 34;
      __CPROVER_assert(ours->a == theirs[1], "same");
    }`;
  const session = await run(source, { files, args: ['other.c', '--no-standard-checks'] });
  expect(await session.values('ours->a', 'theirs[1]')).toEqual({ 'ours->a': '17179869184', 'theirs[1]': '8589934592' });
});

test('what a step does not tell is taken from its instruction', async () => {
  const source = `
    #include <string.h>
    #define BUMP(p) (*(p) += 1)
    static void descend(int depth, int *outer) {
      int own = 10 * depth, *copied;
      BUMP(outer);
      memcpy(&copied, &outer, sizeof outer);
      if (depth < 2)
        descend(depth + 1, &own);
      else
        __CPROVER_assert(*copied == 0, "zero");
    }
    void harness(void) {
      int first = 0;
      descend(1, &first);
    }`;
  const session = await run(source);
  expect(await session.values('own', '*outer', '*copied')).toEqual({ own: '20', '*outer': '11', '*copied': '11' });
});

test('a sliced trace has no value from before a write that it lacks', async () => {
  const source = `
    #include <string.h>
    int nondet_int(void);
    void harness(void) {
      int n = nondet_int(), late = n, cells[2] = {n, n}, spare = nondet_int();
      __CPROVER_assume(n == 5);
      int sum = late + cells[0] + cells[1];
      if (spare) late = 0; else late = 1;
      memset(cells, 0, sizeof(int));
      __CPROVER_assert(sum != 15, "sum");
    }`;
  const session = await run(source, { args: ['--slice-formula', '--no-standard-checks'], unsliced: false });
  const lost = expect.stringMatching(/^<unknown: .*sliced away/);
  expect(await session.values('n', 'sum', 'late', 'cells[0]')).toEqual({
    n: '5',
    sum: '15',
    late: lost,
    'cells[0]': lost,
  });
});

describe('the source stands in, and that is said, for a program', () => {
  const source =
    'void harness(int n) {\n  int twice = 2 * n;\n  __CPROVER_assume(n == 4);\n  __CPROVER_assert(twice == 0, "zero");\n}\n';
  const reopened = async (change) => {
    const { results, folder } = await run(source, { args: ['--no-standard-checks'] });
    const kept = join(results, 'program.goto.gz');
    writeFileSync(kept, gzipSync(await change(gunzipSync(readFileSync(kept)))));
    const session = await new Debugger(folder).launch({ results, cwd: folder });
    expect(await session.evaluate('twice')).toBe('8');
    return session.output.join('\n');
  };

  test('that is damaged', async () => {
    expect(await reopened((bytes) => bytes.subarray(0, 2000))).toMatch(/cut short.*the source stands in/);
  });

  test('that is another', async () => {
    const other = await run(source.replace('  int twice', '  int half = n / 2;\n  int twice'));
    const output = await reopened(() => gunzipSync(readFileSync(join(other.results, 'program.goto.gz'))));
    expect(output).toMatch(/does not fit the program beside it: step \d+, at main\.c:2,/);
  });
});

test.each(['run', 'xml', 'json'])('a union that is declared without a value is not shown as 0 (%s)', async (format) => {
  const source = `
    union word { float real; unsigned bits; };
    void harness(void) {
      struct { int tag; union word word; } unset;
      union word zero = {0}, later;
      __CPROVER_assume(unset.tag == 3 && unset.word.bits == 77);
      later.bits = 0;
      __CPROVER_assert(unset.word.bits == 0, "zero");
    }`;
  const session = await debug(source, { format });
  expect(await session.values('unset.tag', 'unset.word.bits', 'zero.bits', 'later.bits')).toEqual({
    'unset.tag': '3',
    'unset.word.bits': '<unknown: the trace does not give a union that was declared without a value>',
    'zero.bits': '0',
    'later.bits': '0',
  });
});

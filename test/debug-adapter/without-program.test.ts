import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formats } from '../support/cbmc';
import { debug } from '../support/debugger';

// A line that ends in `// a = 1; b ~ 2` says what is true just before it runs, the last time that it does.
// `a` must be shown so where the source is at hand. `b` may be unknown, and so may anything without the source.
const programs: Record<string, Record<string, string>> = {
  floats: {
    'main.c': `
      struct pair { float low; double high; };
      double wide[70] = {3, 1.0000001};
      void harness(void) {
        float third = 1.0f / 3, five = 5, tiny = 1e-45f, endless = 1.0f / 0;
        double million = 1000000, close = 2.0000001, minus = -4;
        long double vast = 3;
        struct pair pair = {2, 7.0000001}, pairs[70] = {{6, 8}};
        double few[2] = {9, 1.0000001};
        int n = 0; // five = 5; million = 1000000; close = 2.0000001; minus = -4; third = 0.33333334; tiny > 0 = true
        n++; // pair.low = 2; pair.high = 7.0000001; few[1] = 1.0000001; vast ~ 3; endless > five ~ true
        __CPROVER_assert(0, "end"); // wide[0] ~ 3; wide[1] ~ 1.0000001; pairs[0].low ~ 6; pairs[0].high ~ 8
      }`,
  },
  unions: {
    'main.c': `
      struct range { short from, to; };
      union inner { char tag; struct range range; };
      union cell { char small; struct { int key; union inner inner; } entry; int many[70]; };
      union word { char low; struct { int a; float b; } parts; } shared;
      void harness(void) {
        union cell cell;
        struct { int before; union word word; int after; } box = {1, {2}, 3};
        cell.entry.inner.range.to = 7;
        cell.entry.key = 5; // cell.entry.inner.range.to ~ 7
        box.word.parts.b = 2;
        shared.parts.a = 300;
        cell.many[9] = 4; // cell.entry.key ~ 5; box.word.parts.b ~ 2; box.after = 3; ((int *)&box)[3] ~ 3
        __CPROVER_assert(0, "end"); // cell.many[9] ~ 4; cell.small ~ 5; shared.parts.a ~ 300; shared.low ~ 44
      }`,
  },
  'namesakes in several files': {
    'main.c': `
      int left(void), right(int *);
      static int level = 7, seen[2] = {1, 2};
      static int helper(int by) {
        static int calls = 20;
        char sum = by;
        calls += sum;
        return calls; // calls ~ 22; sum = 2; by = 2
      }
      void harness(void) {
        int a = left();
        int b = helper(seen[1]); // level ~ 7; seen[0] = 1
        int c = right(&level);
        __CPROVER_assert(0, "end"); // level ~ 8; a = 1111; b = 22; seen[1] = 2
      }`,
    'left.c': `
      static int level = 100, seen[2] = {3, 4};
      static void bump(long *p) { *p += 1; }
      static int helper(long by) {
        static int calls = 10;
        long sum = by;
        bump(&sum);
        calls += sum;
        return calls; // calls ~ 1011; sum = 1001; by = 1000
      }
      int left(void) {
        level += seen[0] - 3;
        return helper(1000) + level; // level = 100; seen[0] = 3
      }`,
    'right.c': `
      static int level = 200, seen[2] = {5, 6};
      int right(int *other) {
        *other += 1;
        return level; // level ~ 200; *other ~ 8; seen[0] ~ 5
      }`,
  },
  'locals that a macro declares': {
    'main.c': `
      #define LOCAL(name, start) int name = start
      #define BARE(name) int name
      #define USUAL int spare = 6
      #define TWICE(x) do { int held = x; x += held; } while (0)
      #define KEPT(name) static int name = 30
      #define EACH(i) for (int i = 0; i < 2; i++)
      #define SETTER(name) void name(int total) { total = 99; }
      int total = 5, spare = 1, kept = 2;
      SETTER(ignore)
      void count(void) {
        KEPT(kept);
        kept++;
        total++; // kept ~ 31; ::kept ~ 2
      }
      void harness(void) {
        int held = 3, outer = 4, n = 0;
        LOCAL(total, 40);
        USUAL;
        count();
        ignore(1);
        n++; // total ~ 40; ::total ~ 6; spare ~ 6; ::spare ~ 1; kept ~ 2
        {
          TWICE(n);
          n++; // held ~ 3; n ~ 2
          {
            LOCAL(outer, 50);
            n++; // outer ~ 50
          }
          n++; // outer ~ 4
          BARE(outer);
          n++;
          outer = 60;
          n++; // outer ~ 60
        }
        EACH(total) {
          n++; // total ~ 1
        }
        __CPROVER_assert(0, "end"); // outer ~ 4; held ~ 3; total ~ 40
      }`,
  },
  'an extern in a block': {
    'main.c': `
      struct point { int x, y; } spot = {1, 2};
      int depth = 9;
      void dive(int depth) {
        struct point spot = {3, 4};
        {
          extern int depth;
          extern struct point spot;
          depth = 70;
          spot.y = 80;
        }
        __CPROVER_assert(0, "end"); // depth = 1; ::depth = 70; spot.y = 4; ::spot.y = 80
      }
      void harness(void) {
        dive(1);
      }`,
  },
  'globals that are partly shown': {
    'main.c': `
      #include "shapes.h"
      struct point corners[3];
      char name[80];
      void harness(void) {
        static struct point last = {5, 6};
        int *a = &corners[1].y, *b = &last.y, *c = &frame.size.y;
        *a = 1;
        *b = 2;
        *c = 3;
        name[2] = -3;
        int n = 0; // corners[1].y = 1; last.y = 2; frame.size.y = 3; name[2] = -3; last.x ~ 5
        n++; // a == (int *)&corners[1] ~ false; b == (int *)&last ~ false; c == (int *)&frame ~ false
        __CPROVER_assert(0, "end"); // sizeof corners ~ 24; sizeof last ~ 8; sizeof frame ~ 12; sizeof name ~ 80
      }`,
    'shapes.h': `
      struct point { int x, y; };
      struct frame { int id; struct point size; };
      struct frame frame;`,
  },
  'hidden functions': {
    'main.c': `
      #include <stdlib.h>
      #include <string.h>
      #define RESTART(why) reset()
      int mode, far;
      void elsewhere(void), fill(int *);
      void reset(void) { __CPROVER_HIDE:; mode = 0; }
      void wrapper(void) { reset(); }
      void set(int *to) { *to = 8; }
      int mix(int *p) { __CPROVER_HIDE:; int own = 1; set(p); *p += own; return 3; }
      void harness(void) {
        int own = 4, given = 1, n = 0, *block = malloc(sizeof(int));
        __CPROVER_assume(block);
        mode = 1;
        reset();
        mode += 2; // mode ~ 0
        n++; // mode = 2
        wrapper();
        n++; // mode ~ 0
        mode = 3;
        RESTART(1);
        n = mix(&given); // mode ~ 0
        far = 1; // given ~ 9; n = 3; own = 4
        elsewhere();
        *block = 5; // far ~ 2
        fill(block);
        given = 5; // *block ~ 7
        void (*action)(int *) = fill;
        action(&given);
        char text[4] = "abc"; // given ~ 7
        void *aligned = 0;
        __CPROVER_assume(posix_memalign(&aligned, 8, 8) == 0);
        mode = 4; // aligned == 0 ~ false
        strcpy(text, "x");
        memset(&given, 0, sizeof given);
        free(block);
        __CPROVER_assert(0, "end"); // text[0] = 120; given ~ 0; mode = 4; own = 4
      }`,
    'stubs.c': `
      extern int far;
      void elsewhere(void) { __CPROVER_HIDE:; far = 2; }
      void fill(int *p) { __CPROVER_HIDE:; *p = 7; }`,
  },
  'pointers to namesakes': {
    'main.c': `
      int count = 1, list[2] = {1, 2};
      int *counter(void) {
        static int count = 50;
        return &count;
      }
      int *lister(void) {
        static int list[2] = {60, 70};
        return list;
      }
      void other(void) {
        static int count = 80;
        static int table[2] = {1, 2};
        count += table[1]; // table[1] ~ 2
      }
      void harness(void) {
        int *own = counter(), *global = &count, *items = lister();
        int table[2] = {3, 4};
        other();
        *own += 1;
        *global += 1;
        items[1] = 71;
        __CPROVER_assert(0, "end"); // *own ~ 51; *global ~ 2; count = 2; items[1] ~ 71; list[1] = 2; own == global ~ false; table[1] = 4
      }`,
  },
  'stubs that are hidden': {
    'main.c': `
      #include <stdio.h>
      #include "stubs.h"
      struct pair { int a, b; } both;
      int size = 1;
      int ready(int size, int local) { __CPROVER_HIDE:; both.a = size; return 1; }
      struct pair swap(struct pair *p) { __CPROVER_HIDE:; struct pair old = *p; p->a = old.b; p->b = old.a; return old; }
      void deep(int *p) {
        clear(p);
      }
      void harness(void) {
        int local = 2, n = 0, cells[3] = {1, 2, 3};
        size = 3;
        both.a = 4;
        if (ready(5, 6))
          n++; // both.a ~ 5; size ~ 3; local ~ 2
        struct pair now = {7, 8};
        struct pair old = swap(&now);
        n++; // now.a ~ 8; old.a = 7
        for (int i = 0; i < 2; i++) {
          cells[i] = 9;
          deep(&cells[i]);
          n++; // cells[i] ~ 0; i = 1
        }
        int read = 1;
        sscanf("5", "%d", &read);
        __CPROVER_assume(read == 5);
        n++; // read ~ 5
        __sync_fetch_and_add(&read, 2);
        __CPROVER_assert(0, "end"); // read ~ 7; n = 5
      }`,
    'stubs.h': `static inline void clear(int *p) { __CPROVER_HIDE:; *p = 0; }`,
  },
  'other scalars': {
    'main.c': `
      enum mode { LOW = -1, HIGH = 5 };
      struct flags { unsigned a : 3; int b : 4; _Bool on; enum mode mode; float f; } flags[70];
      union mixed { float f; unsigned u; char *p; struct { short lo, hi; }; };
      void harness(void) {
        _Float16 half = 3;
        unsigned __int128 big = (unsigned __int128)1 << 64;
        double zero = -0.0, huge = 1e300, rounded = 1234567.5;
        union mixed m = {.f = 2}, row[2] = {{.u = 1}, {.f = 4}};
        int n = 0; // m.f ~ 2; m.u ~ 1073741824; row[1].f ~ 4; row[0].u ~ 1; half ~ 3; 1 / zero < 0 ~ true
        m.hi = 3;
        row[0].hi = 2;
        flags[3].b = -2;
        flags[3].f = 6;
        n++; // m.hi ~ 3; m.u ~ 196608; row[0].u ~ 131073; rounded = 1234567.5; huge > 1e299 = true
        __CPROVER_assert(0, "end"); // flags[3].b ~ -2; flags[3].f ~ 6; flags[2].f ~ 0; big ~ 18446744073709551616
      }`,
  },
  'a function with no body, and a pointer to a function': {
    'main.c': `
      int any(void), limit;
      void double_it(int *p) { *p *= 2; }
      struct ops { void (*run)(int *); } ops = {double_it};
      void set_up(void) {
        int unused = any();
        limit = 4;
      }
      void harness(void) {
        set_up();
        int n = limit;
        ops.run(&n);
        __CPROVER_assert(0, "end"); // limit = 4; n = 8
      }`,
  },
  'a failure in a hidden function': {
    'main.c': `
      int state;
      void check(void) {
      __CPROVER_HIDE:;
        state = 2;
        __CPROVER_assert(0, "end"); // state ~ 2
      }
      void harness(void) {
        state = 1;
        check();
      }`,
  },
};

const claimsIn = (text: string): { line: number; claims: string[][] }[] =>
  text
    .trimStart()
    .split('\n')
    .flatMap((content, index) => {
      const claims = content.split('// ')[1]?.split('; ');
      return claims ? { line: index + 1, claims: claims.map((claim) => claim.split(/ ([=~]) /)) } : [];
    });

describe.each(formats.filter((format) => format !== 'xml'))('%s', (format) => {
  describe.each([true, false])('with the source: %s', (keepSource) => {
    // Plain text has no sign of a call that passes nothing.
    const cases = Object.entries(programs).filter(([name]) => keepSource || format !== 'text' || !/hidden/.test(name));
    test.each(cases)('%s', async (_, { 'main.c': main = '', ...files }) => {
      const args = ['--no-standard-checks', ...Object.keys(files).filter((name) => name.endsWith('.c'))];
      const session = await debug(main, { format, files, args, keepSource });
      const faults: string[] = [];
      for (const [name, text] of Object.entries({ 'main.c': main, ...files })) {
        session.file = join(session.folder, name);
        for (const { line, claims } of claimsIn(text)) {
          const isEnd = text.trimStart().split('\n')[line - 1]?.includes('"end"');
          if (!isEnd) {
            await session.breakAt(line);
            await session.move('reverseContinue');
            await session.breakAt();
          }
          const isThere = session.frames[0].line === line && session.frames[0].source.name === name;
          for (const [expression, sign, value] of claims) {
            const shown: string = isThere ? await session.evaluate(expression) : '<no stop>';
            const isUnknown = /^(<|error: )/.test(shown) && (sign === '~' || !keepSource);
            if (!isUnknown && shown.replace(/\.0$| '.*/, '') !== value)
              faults.push(`${name}:${line}: ${expression} is ${value}, shown ${shown}`);
          }
          if (!isEnd) await session.move('continue');
        }
      }
      expect(faults).toEqual([]);
    });
  });
});

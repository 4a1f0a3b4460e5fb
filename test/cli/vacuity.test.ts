import { doubted, harness, proofTable, verified, withAssertions, withOldCbmc } from '../support/proof-table';

const vacuous = (reason) => doubted('vacuous', reason);
const late = 'assert(n == n);\n__CPROVER_assume(n > 9);\n__CPROVER_assume(n < 3); // here\nassert(0);';
const odd = 'int odd(int x) { return x & 1; }';

const ofBothVersions = [
  ['a contradiction after the first assertion', harness(late), vacuous('no execution meets the assumption')],
  ['a contradiction after the last one', harness('assert(n == n);\n__CPROVER_assume(n != n); // here'), vacuous()],
  [
    'a contradiction in a helper',
    harness(
      'assert(n == n);\n__CPROVER_assume(n > 9);\nsmall(n);\nassert(0);',
      'static void small(int x) {\n__CPROVER_assume(x < 3); // here\n}',
    ),
    vacuous('the assumption'),
  ],
  [
    'a contradiction in the last round of a loop',
    harness('for (int i = 0; i < 3; i++) {\nassert(i < 3);\n__CPROVER_assume(i < 2);\n}\nassert(0);'),
    vacuous(),
  ],
  [
    'a contradiction beside an early return',
    harness('if (n < 0) return;\n__CPROVER_assume(n < 0); // here\nassert(0);'),
    vacuous(),
  ],
  [
    'a contradiction beside an exit',
    harness('assert(n == n);\nif (n < 0) exit(1);\n__CPROVER_assume(n < 0); // here\nassert(0);'),
    vacuous(),
  ],
  [
    'a contradiction beside a jump to the end',
    harness('if (n < 0) goto out;\n__CPROVER_assume(n < 0); // here\nassert(0);\nout:\nn = 0;'),
    vacuous(),
  ],
  ['an exit before any assertion', harness('exit(0); // here\nassert(0);'), vacuous('exit')],
  ['an assertion after an exit', harness('assert(n == n);\nexit(0);\nassert(0); // here'), vacuous()],
  ['an endless loop before an assertion', harness('assert(n == n);\nwhile (1) {}\nassert(0);'), vacuous()],
  [
    'a contradiction that only a higher bound gets to',
    harness('int i = 0;\nwhile (i < 20) i++;\nassert(i == 20);\n__CPROVER_assume(i < 20); // here\nassert(0);'),
    vacuous(),
  ],
  ['a contradiction in a sliced formula', harness(late), vacuous(), { args: '--slice-formula' }],
  ['a contradiction in a sliced program', harness(late), vacuous(), { args: '--reachability-slice' }],
  [
    'a contradiction in a threaded program',
    harness(`__CPROVER_ASYNC_1: g = 1;\nassert(g < 2);\n__CPROVER_assume(g == 2); // here\nassert(0);`, 'int g;'),
    vacuous(),
  ],

  ['a dead branch', harness('if (n != n) assert(0);\nassert(n == n);'), withAssertions('unreachable', 'proved')],
  ['nothing but a dead branch', harness('if (n != n) assert(0);'), withAssertions('unreachable')],
  ['an assumption that drops a branch', harness('if (n < 0) __CPROVER_assume(0);\nassert(n >= 0);'), verified],
  ['an exit after an assertion', harness('assert(n == n);\nexit(0);'), verified],
  ['an abort in a helper', harness('assert(n == n);\ndie();', 'void die(void) { abort(); }'), verified],
  ['an exit after a dead branch', harness('if (n != n) assert(0);\nexit(0);'), verified],
  ['a halt after an assertion', harness('assert(n == n);\nfor (;;);'), verified],
  ['a halt in a while loop', harness('assert(n == n);\nwhile (1) {}'), verified],
  [
    'an assertion that every case returns before',
    harness('switch (n & 1) {\ncase 0: return;\ncase 1: return;\n}\nassert(0);'),
    verified,
  ],
  ['an end that only a higher bound gets to', harness('int i = 0;\nwhile (i < 20) i++;\nassert(i == 20);'), verified],
  ['a sliced program', harness('assert(n == n);\nn = 1;'), verified, { args: '--reachability-slice' }],
  ['an assertion that a return keeps away', harness('if (n == n) return;\nassert(0);'), verified],
  [
    'a fatal error after a return',
    harness('if (n) return;\ndie();\nassert(0);', 'void die(void) { exit(1); }'),
    verified,
  ],
  [
    'a thread that is waited for',
    harness('__CPROVER_ASYNC_1: g = 1;\n__CPROVER_assume(g == 1);\nassert(g == 1);', 'int g;'),
    withAssertions('proved'),
  ],
  [
    'assertions with calls',
    harness(
      `
      assert(odd(n | 1));
      assert(odd(n | 1) && !odd(n & 2));
      assert(odd(n) || !odd(n));
      assert(n == n || odd(n));
      assert(n ? odd(1) : !odd(n));
      assert(!odd(2) ? 1 : 0);
      assert(0 == odd(2));
      assert(odd(
        3));
      __CPROVER_assert(odd(n) || !odd(n), "either");
      if (odd(2)) assert(odd(n));
      if (odd(2)) assert(0);`,
      odd,
    ),
    withAssertions(...Array(9).fill('proved'), 'unreachable', 'unreachable'),
  ],
  [
    'an assertion with a call after a contradiction',
    harness('if (n < 0) return;\n__CPROVER_assume(n < 0); // here\nassert(odd(n) && odd(2));', odd),
    vacuous(),
  ],
];

proofTable('vacuity', [
  ...ofBothVersions,
  [
    'a contradiction in C++',
    'struct Box {\nint v;\nvoid fill() {\n__CPROVER_assume(v != v); // here\n}\n};\nvoid harness() {\nBox b;\n__CPROVER_assert(b.v == b.v, "same");\nb.fill();\n__CPROVER_assert(0, "no");\n}',
    vacuous(),
    { name: 'a.cpp' },
  ],
  ['CBMC does not trust its full slice', harness('assert(n == n);'), doubted('unsupported'), { args: '--full-slice' }],
]);
proofTable('vacuity with CBMC 5', ofBothVersions, withOldCbmc);

import { expect } from 'vitest';
import { doubted, failing, harness, proofTable, verified, verifiedWith, withAssertions } from '../support/proof-table';

/** It gives `x + 1`, and promises `x + step`. */
const next = (step = 1, name = 'next', prefix = '') => `${prefix}int ${name}(int x)
__CPROVER_requires(x < 100)${step === 1 ? '' : ' // here'}
__CPROVER_ensures(__CPROVER_return_value == x + ${step})
__CPROVER_assigns()
{ return x + 1; }
`;
const outer = `int outer(int x)
__CPROVER_requires(x < 50)
__CPROVER_ensures(__CPROVER_return_value > x)
__CPROVER_assigns()
{ return next(x); }
`;
const count = (invariant = 'i <= n') => `__CPROVER_assume(n >= 0 && n < 3);
int i = 0;
while (i < n) __CPROVER_loop_invariant(${invariant}) // here
{ i++; }
assert(i == n);`;
const steps = (...instrument) => ({ cbmc: { instrument: instrument.map((step) => step.split(' ')) } });
const only = (name, more) => ({ harnesses: [{ name }], ...more });
const unchecked = (reason) => doubted('unchecked-contract', reason);
const using = (uses, expected = verified) => ({
  ...expected,
  check: ({ contracts }) => expect(Object.fromEntries(contracts.map((one) => [one.function, one.use]))).toEqual(uses),
});
const call = 'if (n < 9) next(n);\nassert(n == n);';

proofTable('a project with steps of its own', [
  ['that applies nothing', harness(call, next(2)), unchecked('--enforce-contract'), steps()],
  ['that leaves out a static function', harness(call, next(2, 'next', 'static ')), unchecked('of next'), steps()],
  ['that leaves out an invariant', harness(count('i == 7')), unchecked('--apply-loop-contracts'), steps()],
  ['that leaves out an invariant under --dfcc', harness(count('i == 7')), unchecked(), steps('--dfcc harness')],
  [
    'that allows that',
    harness(call, next(2)),
    verifiedWith('unchecked-contract'),
    { ...steps(), allowUnchecked: ['next'] },
  ],
  ['that has no need of a contract', harness('assert(n == n);', next(2)), verified, steps()],
  ['whose call is dead', harness('if (n != n) next(n);\nassert(n == n);', next(2)), verified, steps()],
  ['whose loop is dead', harness(`if (n != n) {\n${count('i == 7')}\n}\nassert(n == n);`), verified, steps()],
]);

const stub = (ensures) => `int get(void)\n__CPROVER_ensures(${ensures}) // here\n__CPROVER_assigns();`;
const impossible = stub('__CPROVER_return_value > 9 && __CPROVER_return_value < 3');
for (const [title, way] of [
  ['--dfcc', '--dfcc harness '],
  ['the older way', ''],
]) {
  const [enforcing, replacing] = [`${way}--enforce-contract next`, `${way}--replace-call-with-contract get`];
  proofTable(`contracts applied with ${title}`, [
    ['a true one', harness(call, next()), using({ next: 'enforced' }), steps(enforcing)],
    ['one that is never called', harness('assert(n == n);', next(2)), unchecked('no execution'), steps(enforcing)],
    [
      'one that only a dead branch calls',
      harness('if (n != n) next(n);\nassert(n == n);', next(2)),
      unchecked('no execution calls next'),
      steps(enforcing),
    ],
    [
      'one that the harness contradicts',
      harness('if (n > 200) next(n);\nassert(n == n);', next(2)),
      doubted('vacuous', 'requires clause of next'),
      steps(enforcing),
    ],
    [
      'a replaced one that cannot be met',
      harness('assert(n == n);\nif (n) assert(get() == 5);', impossible),
      doubted('vacuous', 'ensures clause of get'),
      steps(replacing),
    ],
    [
      'a replaced one that does not return',
      harness('if (n) get();\nassert(!n);', stub('0')),
      using({ get: 'assumed' }),
      steps(replacing),
    ],
    ['an invariant', harness(count()), verified, steps(`${way}--apply-loop-contracts`)],
    [
      'an invariant of a loop without end',
      harness('n = 0;\nwhile (1) __CPROVER_loop_invariant(n < 2) {\nassert(n < 2);\nn = !n;\n}'),
      verified,
      steps(`${way}--apply-loop-contracts`),
    ],
    [
      'an invariant of a loop that cannot be left',
      harness('n = 0;\nwhile (n < 5) __CPROVER_loop_invariant(n < 2) {\nn = !n;\n}\nassert(0);'),
      doubted('vacuous'),
      steps(`${way}--apply-loop-contracts`),
    ],
  ]);
}

const postcondition = (name) => failing(new RegExp(`^${name}\\.postcondition`));
const fresh = (name) =>
  `static void ${name}(int *p) __CPROVER_requires(__CPROVER_is_fresh(p, 4)) __CPROVER_assigns(*p) { *p = 3; }`;
const sum = (step) => `int sum(int x)
__CPROVER_requires(x >= 0 && x < 1000)
__CPROVER_ensures(__CPROVER_return_value == x)
__CPROVER_assigns()
{ return x ? ${step} + sum(x - 1) : 0; }`;

proofTable('contracts with no configuration', [
  ['a true one needs no harness', next(), using({ next: 'enforced' }), only('next')],
  ['a false one fails without a harness', next(2), postcondition('next'), only('next')],
  ['a static one needs none', next(2, 'next', 'static '), postcondition('next'), only('next')],
  [
    'a requires that contradicts itself is vacuous',
    next(2).replace('x < 100', 'x < 0 && x > 0'),
    doubted('vacuous', 'requires clause of next'),
    only('next'),
  ],
  [
    'a write outside the assigns clause fails',
    'int g;\nvoid set(int *p) __CPROVER_requires(__CPROVER_is_fresh(p, sizeof *p)) __CPROVER_assigns(*p) { g = *p = 1; }',
    failing(/^set\.assigns/),
    only('set'),
  ],
  ['the requires clause of an enforced function is assumed', harness('next(n);\nassert(n < 100);', next()), verified],
  ['the second of two is enforced', harness('next(1);\nother(1);', next() + next(2, 'other')), postcondition('other')],
  [
    'two true ones are enforced',
    harness('assert(next(1) == other(1));', next() + next(1, 'other')),
    using({ next: 'enforced', other: 'enforced' }),
  ],
  [
    'a function may be called twice',
    harness('assert(next(next(1)) == 3);', next()),
    withAssertions('proved', 'proved'),
  ],
  [
    'its second call is checked too',
    harness('next(1);\nnext(2);', next().replace('return x + 1', 'return 2')),
    postcondition('next'),
  ],
  ['recursion is proved', sum(1), verified, only('sum')],
  ['recursion is refuted', sum(2), postcondition('sum'), only('sum')],
  [
    'assertions with calls are proved',
    harness(
      'next(1);\nassert(odd(3) && !odd(2));\nassert(odd(n) || !odd(n));\nassert(n ? odd(1) : odd(3));',
      `${next()}int odd(int x) { return x & 1; }`,
    ),
    withAssertions('proved', 'proved', 'proved', 'proved'),
  ],
  ['a false invariant fails', harness(count('i == 0')), failing(/loop_invariant_step|assertion/)],
  [
    'an invariant leaves globals their initial values',
    harness(
      `${count()}\nassert(limit == 5 && zero == 0 && *table[0] == 5);`,
      'int limit = 5, zero, *table[] = {&limit};',
    ),
    verified,
  ],
  [
    'a function may be allowed to have no body',
    harness('next(1);\nassert(now() != 7);', `${next()}int now(void);`),
    failing(/^harness\.assertion/),
    { cbmc: { allowMissingBodies: ['now'] } },
  ],
  [
    'the bodies of callees run',
    next(2) + outer,
    using({ outer: 'enforced', next: 'unused' }, verifiedWith('unchecked-contract')),
    only('outer'),
  ],
  [
    'or their contracts are assumed',
    next(2) + outer,
    using({ outer: 'enforced', next: 'assumed' }),
    only('outer', { cbmc: { callees: 'contracts' } }),
  ],
  [
    'a contract in a header is that of another source',
    harness('next(1);', '#include "next.h"'),
    postcondition('next'),
    {
      files: {
        'next.h': next(2).replace(/\{.*/, ';'),
        'next.c': '#include "next.h"\nint next(int x) { return x + 1; }',
      },
    },
  ],
  [
    'one without a body is assumed',
    harness('assert(get() == 4);', stub('__CPROVER_return_value == 4')),
    using({ get: 'assumed' }),
  ],
  [
    'options reach the step that knows them',
    harness('next(1);\nn = 1;\nassert(*(char *)&n == 0 && SIZE == 3);\n*(char *)malloc(1) = 0;', next()),
    using({ next: 'enforced' }),
    { args: '--object-bits 10 --c11 --unwind 3 --unsigned-overflow-check -DSIZE=3 --no-malloc-may-fail --big-endian' },
  ],
  [
    'two may require fresh objects',
    harness('int *p, *q;\nfirst(p);\nsecond(q);', ['first', 'second'].map(fresh).join('\n')),
    using({ first: 'enforced', second: 'enforced' }),
  ],
  ['a machine that goto-cc lacks is no pass', harness(call, next()), doubted('build-flags'), { args: '--LLP64' }],
  [
    'a contract of nothing but an empty assigns clause is enforced',
    harness('look(&n, 0);', '#define PURE __CPROVER_assigns()\nvoid look(int *p, int (*f)(void))\nPURE\n{ *p = 1; }'),
    failing(/^look\.assigns/),
  ],
  [
    'one that the preprocessor leaves out is not',
    harness('set(&n);\nassert(n);', 'void set(int *p)\n#ifdef PURE\n__CPROVER_assigns()\n#endif\n{ *p = 1; }'),
    verified,
  ],
  [
    'a caller does not get to assume what an enforced callee requires',
    harness(
      'next(1);\nouter(n);',
      next() + outer.replace('x < 50', 'x < 500').replace('return_value > x', 'return_value <= 100'),
    ),
    postcondition('outer'),
  ],
  [
    'an allocation may fail',
    harness('next(1);\n*(char *)malloc(1) = 0;', next()),
    failing(/pointer_dereference|assigns/),
  ],
  [
    'assembly is still told of',
    next().replace('{ return', '{\n__asm__("cli"); // here\nreturn'),
    doubted('assembly'),
    only('next'),
  ],
]);

proofTable('what goto-instrument does not take', [
  ['printf, which writes nothing', harness('printf("%d", next(1));', `#include <stdio.h>\n${next()}`), verified],
  [
    'the invariant of a loop that always breaks',
    harness('while (n < 3) __CPROVER_loop_invariant(n == 7) // here\n{ break; }\nassert(n == n);'),
    unchecked('never goes round again'),
  ],
]);

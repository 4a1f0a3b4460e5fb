import { expect, test } from 'vitest';
import { withoutContracts } from '../../core/source/c/clauses';
import { openInServer } from '../support/language-server';

test('a function gets the lens wherever its clauses are', async () => {
  const source = `
    #include "api.h"
    #define NEEDS(x) __CPROVER_requires(x)
    int declared(int x) __CPROVER_requires(x > 0);
    int declared(int x) { return x; }
    int behind_macro(int x) NEEDS(x > 0 ==> x != 0) { return x; }
    int in_header(int *p) { return *p; }
    int wrapped(int x)
    __contract__(requires(x > 0))
    { return x; }
    int renamed(int x) requires(x > 0 ==> x != 0) { return x; }
    // int commented(int x) __CPROVER_requires(x)
    int commented(int x) { return x; }
    void only_a_loop(int n) { while (n > 0) __CPROVER_loop_invariant(n >= 0) { n--; } }
    void harness(void) { declared(1); }`;
  const header = '#define requires __CPROVER_requires\nint in_header(int *p)\n/* why */ requires(p != 0);\n';
  const { ask } = await openInServer('a.c', source, { 'include/api.h': header });
  const lenses = (await ask('codeLens')).map(({ command }) => command);
  expect(lenses.filter(({ title }) => title === 'Debug contract').map((one) => one.arguments[0].name)).toEqual([
    'declared',
    'behind_macro',
    'in_header',
    'wrapped',
    'renamed',
  ]);
});

test.each([
  '#define NEEDS(x) __CPROVER_requires(x)\nstruct s { int a; };',
  '#define NEEDS(x) \\\n  __CPROVER_requires( \\\n x)\nstruct s { int a; };',
  'void f(int x) { if (x) ensures(x); API(int) g(x); }',
  'API(int) check_invariant(void) { return 0; }',
])('what is no clause is left for the parser: %s', (text) => {
  expect(withoutContracts(text)).toBe(text);
});

test("a loop's clauses are blanked behind macros too", () => {
  const text = '#define KEEPS(x) __CPROVER_loop_invariant(x)\nwhile (a) KEEPS(a ==> b) LOOP_DECREASES(a) { }';
  expect(withoutContracts(text).split('\n')[1].replace(/ +/g, ' ')).toBe('while (a) { }');
});

import { describe, expect, test } from 'vitest';
import { explainContract, olderWay } from '../support/contracts';

const summaryOf = async (...args) => (await explainContract(...args)).summary;

describe('the clause is the message', () => {
  test('an ensures is narrowed to its false conjunct, with the result and the old value', async () => {
    const source = `struct box { int count, room; };
      int f(struct box *b)
      requires(is_fresh(b, sizeof(*b)) && b->count == 3 && b->room == 9)
      assigns(b->count)
      ensures(b->count <= b->room &&
              result == b->count - old(b->count) /* the growth */ && result > 0)
      { b->count += 2; return 1; }`;
    const { summary, matter } = await explainContract(source);
    expect(summary).toBe(
      'ensures(result == b->count - old(b->count)) is false: the result is 1, b->count = 5, old(b->count) = 3',
    );
    expect(matter).toEqual(['b->count = 3']);
  });

  test("a quantifier is false at an index, and is quoted as the user's macro", async () => {
    const summary = await summaryOf(`#define BELOW(a, n, most) forall { int k; (0 <= k && k < n) ==> a[k] < most }
      int cells[4];
      void f(void) assigns(cells) ensures(cells[0] == 1 && BELOW(cells, 4, 10))
      { cells[0] = cells[1] = cells[3] = 1; cells[2] = 12; }`);
    expect(summary).toBe('ensures(BELOW(cells, 4, 10)) is false for k = 2: cells[2] = 12');
  });

  test('a clause behind a macro of any name is put back into C', async () => {
    const summary = await summaryOf(`#define GIVES(x) ensures(x)
      int f(int n) requires(n == 4) assigns() GIVES(result > 0 && (result + 1) * 2 < n) { return 3; }`);
    expect(summary).toBe('ensures((result + 1) * 2 < n) is false: the result is 3, n = 4');
  });

  test('of two conjuncts with the same names, the false one is quoted', async () => {
    const summary = await summaryOf('int f(void) assigns() ensures(result > 1 && result > 7) { return 5; }');
    expect(summary).toBe('ensures(result > 7) is false: the result is 5');
  });

  test('a requires has the arguments of its call, also around a call of a predicate', async () => {
    const source = `_Bool even(int n) { return n % 2 == 0; }
      void g(int n, int most) requires(n <= most && even(n + most)) assigns();
      void f(int n) requires(n == 3) assigns() { g(n * 2, 7); }`;
    expect(await summaryOf(source, { property: /precondition/ })).toBe(
      'requires(even(n + most)) of g is false at this call, as (n + most) % 2 == 0 is false: n + most = 13; from n = 6, most = 7',
    );
  });

  test('a write is set against the clause that is in force', async () => {
    const source = `int a, b;
      void set(void) { b = 1; }
      void f(int n) requires(n == 1) assigns(a, b) {
        for (int i = 0; i < n; i++) assigns(i, a) invariant(i <= n) { set(); }
      }`;
    expect(await summaryOf(source)).toBe('b is written, but assigns(i, a) of the loop does not allow that, with n = 1');
    expect(await summaryOf('int a; void f(void) assigns() { a = 1; }')).toBe(
      'a is written, but assigns() of f does not allow that',
    );
    expect(await summaryOf('int a, b; void g(void) assigns(a, b);\nvoid f(void) assigns(a) { g(); }')).toBe(
      'assigns(a, b) of g allows more than assigns(a) of f does',
    );
  });

  test('what a library function writes or frees is told by its call', async () => {
    const head = '#include <stdlib.h>\n#include <string.h>\nvoid f(char *p, int n) requires(n == 8 && is_fresh(p, n))';
    expect(await summaryOf(`${head} assigns(p[0]) { memset(p, 0, n); }`)).toBe(
      'memset(p, 0, n) writes what assigns(p[0]) of f does not allow: n = 8',
    );
    expect(await summaryOf(`${head} assigns(p[0]) { free(p); }`, { property: /freeable/ })).toBe(
      'free(p) frees what frees() of f does not allow, with n = 8',
    );
  });

  test('a contract is applied though only another function frees, and may be about floats', async () => {
    const source = `void free(void *); void other(void *p) { free(p); }
      float f(float x) requires(x == 3.0f) ensures(result > 2.5f) { return x / 2; }`;
    expect(await summaryOf(source)).toBe('ensures(result > 2.5f) is false: the result is 1.5; from x = 3.0');
  });

  test('all that an existential quantifier ranges over is in the cause', async () => {
    const { cause } = await explainContract(`int cells[2];
      void f(void) assigns(cells) ensures(__CPROVER_exists { int k; 0 <= k && k < 2 && cells[k] == 1 })
      { cells[0] = 2; cells[1] = 3; }`);
    expect(cause).toEqual(['cells[0] = 2, cells[1] = 3']);
  });

  const loop = (start, clauses, body) =>
    `void f(void) assigns() {\nunsigned i = ${start};\nwhile (i < 9)\nassigns(i) ${clauses}\n{ ${body} } }`;

  test.for([
    [loop(1, 'invariant(i <= 9 && i >= 2)', 'i++;'), 'invariant(i >= 2) is false on entry: i = 1'],
    [loop(0, 'invariant(i <= 9)', 'i += 2;'), 'invariant(i <= 9) is false after some round: i = 10; from i = 8'],
    [
      loop(0, 'invariant(i <= 9) decreases(9 - i)', 'i += i != 6;'),
      'decreases(9 - i) stays 3 in some round, with i = 6',
    ],
  ])('a loop: %#', async ([source, summary]) => {
    expect(await summaryOf(source)).toBe(summary);
    const files = olderWay(['--apply-loop-contracts']);
    expect(await summaryOf(source.replace('assigns() ', ''), { files })).toBe(summary);
  });
});

describe('what a contract stands in for', () => {
  const calling = `int total;
    int add(int by) assigns(total) ensures(total == old(total) + by && result == 2) { total += by; return 2; }
    int f(void) requires(total == 1) assigns(total) ensures(result < 5) {
      int given = add(3);
      return total + given;
    }
    void harness(void) { f(); }`;

  test.for([
    ['--dfcc', { 'proofscope.json': '{ "cbmc": { "callees": "contracts" } }' }],
    ['the older way', olderWay(['--replace-call-with-contract', 'add'], ['--enforce-contract', 'f'])],
  ])('a replaced call is one step with %s', async ([, files]) => {
    const { cause, summary } = await explainContract(calling, { harness: 'harness', files, property: /postcondition/ });
    expect(summary).toBe('ensures(result < 5) is false: the result is 6; from total = 4, given = 2');
    expect(cause.filter((text) => text.includes('add'))).toEqual([
      'add() is assumed by its contract: total = 4, it returns 2',
    ]);
  });

  test('a variable that the invariant leaves free is an input, and is named', async () => {
    const source = `int f(void) assigns() ensures(result != 77) {
      int sum = 0;
      for (int i = 0; i < 3; i++) assigns(i, sum) invariant(0 <= i && i <= 3) { sum = 1; }
      return sum; }`;
    const { summary, matter, cause, doubts } = await explainContract(source);
    expect(summary).toMatch(/is 77.*; the invariant may be too weak, as it leaves sum free$/);
    expect(matter).toContain('sum = 77');
    expect(cause).toContainEqual(expect.stringMatching(/^in some round: .*sum = 77/));
    expect(doubts).toEqual([expect.stringContaining('may never get to sum = 77')]);
  });

  test('a failure in the first round casts no doubt on the invariant', async () => {
    const source = `void f(void) assigns() {
      for (int i = 0; i < 1; i++) assigns(i) invariant(i == 0 || i == 1) { __CPROVER_assert(i, "not 0"); } }`;
    expect((await explainContract(source)).summary).not.toContain('weak');
  });

  test('a fresh block of bytes is read through the type of its pointer', async () => {
    const source = `_Bool valid(short *cells) { return is_fresh(cells, 6); }
      int f(short *p) requires(valid(p) && p[2] > 299 && p[2] < 301) assigns() ensures(result < 300) { return p[2]; }`;
    expect((await explainContract(source)).matter).toEqual(['p[2] = 300']);
  });
});

import { expect, test } from 'vitest';
import { proofOf } from '../support/questions';

const toTheEnd = ['--shrink-for', '600'];

const copy = `
  size_t nondet_size_t(void);
  void harness(void) {
    size_t capacity = nondet_size_t(), length = nondet_size_t();
    __CPROVER_assume(capacity > 2 && capacity < (1ul << 40));
    char *text = malloc(capacity);
    __CPROVER_assume(text && length <= capacity);
    text[length] = 0;
  }`;

test('the smallest counterexample is stored beside the first, which stays available', async () => {
  const proof = proofOf(copy);
  const { run } = await proof.json('run', '--no-shrink');
  const first = await proof.inputs();
  expect(Number(first.capacity)).toBeGreaterThan(3);
  expect(await proof.inputs(...toTheEnd)).toMatchObject({ capacity: '3', length: '3' });
  expect(await proof.inputs('--no-shrink')).toEqual(first);
  expect((await proof.json('run', '--changed', '--no-shrink')).run).toMatchObject({
    verdict: 'failed',
    results: run.results,
  });
});

test('whoever asks next gets the same one, with no solver', async () => {
  const proof = proofOf(copy);
  await proof.json('run');
  const least = await proof.inputs(...toTheEnd);
  expect(await proof.inputs('--cbmc', 'no-such-program')).toEqual(least);
});

test('a number that is zero does not grow as another shrinks', async () => {
  const proof = proofOf(`
    void harness(void) {
      unsigned a = nondet_int(), b = nondet_int();
      assert((a | b) < 1000);
    }`);
  await proof.json('run', '--no-shrink');
  expect(Object.values(await proof.inputs(...toTheEnd)).filter((value) => value !== '0')).toEqual(['1000']);
});

test('it does not slip into a counterexample that fails something else first', async () => {
  const proof = proofOf(`
    void harness(void) {
      int n = nondet_int();
      __CPROVER_assume(n > 0);
      assert(n > 50);
      assert(n == 51);
    }`);
  await proof.json('run', '--no-shrink');
  const shown = (...args) => proof.inputs('--property', 'harness.assertion.2', ...args);
  const failsBoth = Number((await shown()).n) <= 50;
  expect(await shown(...toTheEnd)).toEqual({ n: failsBoth ? '1' : '52' });
});

test('inputs behind a pointer and negative ones go towards zero', async () => {
  const proof = proofOf(`
    struct range { long low; unsigned long size; };
    void harness(void) {
      struct range *it = malloc(sizeof *it);
      __CPROVER_assume(it);
      assert(it->low > -300 || it->size < 70000);
    }`);
  await proof.json('run', '--no-shrink');
  expect(await proof.inputs(...toTheEnd)).toMatchObject({ 'it->low': '-300', 'it->size': '70000' });
});

import { expect, test } from 'vitest';
import { debugContract, olderWay } from '../support/contracts';

const source = `struct box { int count, cells[2]; };
int next(int n) requires(n < 50) assigns() ensures(result == n + 1) { return n + 1; }
int f(struct box *b, int n)
requires(is_fresh(b, sizeof(*b)))
requires(b->count == 3 && b->cells[1] == 8 && n == 4)
assigns(b->count, b->cells[1])
ensures(result == old(b->count))
{
  n = next(b->count + 1);
  b->count = n; // @write
  b->cells[1] = 0;
  return n;
}
void harness(void) {
  struct box *b; int n;
  f(b, n);
}`;
const replacing = { 'proofscope.json': '{ "cbmc": { "callees": "contracts" } }' };

test('a function and its contract are one call, and a replaced call is one step', async () => {
  const session = await debugContract(source, { harness: 'harness', files: replacing, stopAt: 'entry' });
  const places = [];
  while (session.stop.reason !== 'exception') places.push((await session.move('stepIn')).split(' ')[1]);
  expect(places.join(' ')).toBe('harness:17 f:5 f:6 f:10 f:11 f:12 f:13 f:14 f:8');
  expect(session.stack).toEqual(['f:8', 'harness:17']);
  await session.backTo('write');
  expect(session.stack).toEqual(['f:11', 'harness:17']);
  expect(Object.keys(await session.variables())).toEqual(['b', 'n']);
  expect(await session.move('next')).toBe('step f:12');
});

test.for([
  ['--dfcc', {}],
  ['the older way', olderWay(['--replace-call-with-contract', 'next'], ['--enforce-contract', 'f'])],
])('watches know the result and the old values with %s', async ([, files]) => {
  const session = await debugContract(source, { harness: 'harness', files, property: /postcondition/ });
  expect(await session.variables()).toMatchObject({ n: '4', __CPROVER_return_value: '5' });
  const watches = ['__CPROVER_return_value', '__CPROVER_old(b->count)', 'b->count', 'old(*b).cells[n - 3]'];
  expect(Object.values(await session.values(...watches))).toEqual(['5', '3', '5', '8']);
  expect(await session.evaluate('n == 4 ==> result == old(b->count)')).toBe('false');
  expect(await session.evaluate('old(*b)')).toMatch(/^error: Only a member or an element/);
  await session.backTo('write');
  expect(await session.values('n', 'old(n)', 'b->count')).toEqual({ n: '5', 'old(n)': '4', 'b->count': '3' });
  expect(await session.evaluate('result')).toMatch(/^error: .* no value until/);
});

test('a requires that fails at a call is shown at its clause, above the call', async () => {
  const session = await debugContract(source.replace('count == 3', 'count == 59'), {
    harness: 'harness',
    files: replacing,
    property: /precond/,
  });
  expect(session.stack).toEqual(['next:3', 'f:10', 'harness:17']);
  expect(await session.variables()).toEqual({ n: '60' });
  expect(session.stop.text).toBe('requires(n < 50) of next is false at this call: n = 60; from b->count = 59');
});

const loop = (start) => `void f(void) assigns() {
  int i = ${start};
  while (i < 9)
  assigns(i)
  invariant(1 <= i && i <= 9)
  {
    i += 2; // @round
  }
}`;

test('an invariant that is false on entry stops there, and not after the round that CBMC runs first', async () => {
  const session = await debugContract(loop(0), { property: /before entry/ });
  expect([session.stack, await session.variables()]).toEqual([['f:4'], { i: '0' }]);
});

test('a loop under contract has its first round and some round', async () => {
  const session = await debugContract(loop(1), { property: /after step/ });
  expect(await session.values('i', 'loop_entry(i)')).toEqual({ i: '10', 'loop_entry(i)': '1' });
  const { rows } = await session.request('traceRows', { search: '', reveal: true, start: 0, count: 50 });
  expect(rows.flatMap(({ kind, text, detail }) => (kind === 'round' ? text : (detail ?? [])))).toEqual([
    'by its invariant',
    'Round 1',
    'Some round',
  ]);
  await session.backTo('round');
  expect(await session.variables()).toEqual({ i: '8' });
});

test('showInternals has the wrapper as a frame, with its bookkeeping', async () => {
  const session = await debugContract(source, { harness: 'harness', showInternals: true });
  await session.backTo('write');
  expect(session.stack.filter((frame) => frame.startsWith('f:'))).toHaveLength(2);
  expect(Object.keys(await session.variables())).toContain('__write_set_to_check');
});

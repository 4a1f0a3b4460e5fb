import { expect, test } from 'vitest';
import { proofOf } from '../support/questions';

async function audit(proof, seconds = '600') {
  const { findings, ...rest } = await proof.json('audit', '--seconds', seconds);
  return { ...rest, found: findings.map(({ kind, location }) => `${kind} ${proof.markAt(location)}`) };
}

const stack = `
  void beep(void);
  struct stack { int top, pushes, items[4]; };
  static int push(struct stack *stack, int item) {
    long at = 0;
    at = stack->top;
    stack->items[at] = item;
    stack->top++;
    stack->pushes = 1; // @count
    if (stack->top > 4)
      stack->pushes = 2;
    beep();
    return 0; // @result
  }
  void harness(void) {
    struct stack stack;
    int top = stack.top, item = nondet_int();
    __CPROVER_assume(top >= 0 && top < 4);
    __CPROVER_assume(item > 0); // @item
    push(&stack, item);
    assert(stack.top == top + 1 && stack.items[top] == item);
  }`;
const allowed = { 'proofscope.json': '{ "cbmc": { "allowMissingBodies": ["beep"] } }' };

test('it finds what is assumed in vain and what is written unchecked, but not what never runs', async () => {
  expect(await audit(proofOf(stack, allowed))).toMatchObject({
    code: 0,
    isComplete: true,
    found: ['needless-assumption @item', 'unchecked-write @count', 'unchecked-write @result'],
  });
});

test('of two assumptions that stand in for each other one can go, and one that bounds a loop is needed', async () => {
  const proof = proofOf(`
    // proofscope: --unwind 4
    void harness(void) {
      int n = nondet_int(), rounds = nondet_int();
      __CPROVER_assume(n > 5); // @strong
      __CPROVER_assume(n > 4);
      __CPROVER_assume(rounds < 3);
      for (int i = 0; i < rounds; i++)
        assert(n > 0);
    }`);
  expect((await audit(proof)).found).toEqual(['needless-assumption @strong']);
});

test('an audit that has no time says so, and claims nothing', async () => {
  expect(await audit(proofOf(stack, allowed), '0')).toMatchObject({ code: 3, isComplete: false, found: [] });
});

test('only a pass can be audited', async () => {
  const { code, stderr } = await proofOf('void harness(void) { assert(nondet_int()); }\n').text('audit');
  expect([code, stderr]).toEqual([3, expect.stringContaining('only a pass can be audited')]);
});

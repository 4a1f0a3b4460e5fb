import { expect, test } from 'vitest';
import { debug } from '../support/debugger';
import { debugRecorded } from '../support/kani';

const source = `
  #include <stdlib.h>
  int nondet_int(void);
  struct node { int key; struct node *next; };
  static int same(int value) {
    return value;
  }
  void harness(void) {
    int noise = nondet_int(), seed = nondet_int();
    __CPROVER_assume(seed == 4 && noise == 1);
    int made = seed * 2; // @made
    int sum = 0;
    for (int i = 0; i < 3; i++) {
      sum += noise;
    }
    struct node last = {0}, *first = malloc(sizeof *first), *gone = malloc(sizeof *gone);
    first->key = same(made);
    first->next = &last;
    last.next = gone;
    free(gone);
    seed = 0;
    __CPROVER_assert(first->key != 8, "eight");
  }`;
const open = () => debug(source, { args: ['--no-malloc-may-fail'] });
const inConsole = (session, text) => session.evaluate(text, 0, { context: 'repl' });

test('inputs are the first scope, as they were chosen, with those that matter first', async () => {
  const session = await open();
  const { scopes } = await session.request('scopes', { frameId: session.frames[0].id });
  const inputs = await session.children(scopes[0]);
  expect([
    scopes[0].name,
    ...inputs.map(({ name, value, presentationHint }) => `${name} ${value} ${presentationHint.visibility}`),
  ]).toEqual(['Inputs', 'seed 4 undefined', 'noise 1 internal']);
});

test('"why" goes through a return, a parameter and a copy to the write that made the value', async () => {
  const session = await open();
  const stopped = session.event('stopped');
  expect((await inConsole(session, 'why first->key')).split('\n')).toEqual([
    'main.c:16  malloc@main.c:15#1.key = 8',
    '← main.c:5  same() returns 8',
    '← main.c:16  value = 8',
    '← main.c:10  made = 8',
  ]);
  await stopped;
  expect((await session.request('stackTrace', { threadId: 1 })).stackFrames[0].line).toBe(session.line('made'));
});

test('"history" lists each change', async () => {
  expect((await inConsole(await open(), 'history sum')).split('\n')).toEqual([
    'main.c:11  sum = 0',
    ...[1, 2, 3].map((sum) => `main.c:13  sum = ${sum}`),
  ]);
});

test('steps through the relevant lines only, both ways', async () => {
  const session = await open();
  const walk = async (direction, count) => {
    const lines = [];
    while (lines.length < count) lines.push((await session.move('stepToCause', { direction })).split(':')[1]);
    return lines.join();
  };
  expect(await walk(-1, 5)).toBe('5,16,15,10,8');
  expect(await walk(1, 5)).toBe('10,15,16,5,21');
});

test('the call tree folds loops and calls, and can be searched and filtered', async () => {
  const session = await open();
  const rows = async (query) =>
    (await session.request('traceRows', { search: '', relevantOnly: false, start: 0, count: 50, ...query })).rows;
  const texts = (some) =>
    some.map(({ depth, text, changes, detail }) =>
      ['.'.repeat(depth) + text, detail ?? [], changes].flat().join(' | '),
    );
  const top = await rows({ reveal: true });
  expect(texts(top)).toEqual(
    expect.arrayContaining([
      'harness()',
      '.int sum = 0 | sum = 0',
      '.for (int i = 0; i < 3; i++) | 3 rounds',
      '.same()',
    ]),
  );
  const rounds = (await rows({ toggle: top.find(({ kind }) => kind === 'loop').id })).filter(
    ({ kind }) => kind === 'round',
  );
  expect(texts(rounds)).toEqual(['..Round 1', '..Round 2', '..Round 3']);
  expect(texts(await rows({ search: 'SUM +=' }))).toEqual([1, 2, 3].map((sum) => `sum += noise | sum = ${sum}`));
  expect(texts(await rows({ relevantOnly: true })).join()).not.toMatch(/sum|free/);
});

test('the picture has a box for each object that a pointer leads to, and marks the freed one', async () => {
  const { boxes } = await (await open()).request('picture');
  const arrows = boxes.flatMap(({ title, fields }) =>
    fields.flatMap(({ name, targets }) => targets.map((to) => `${title}.${name} ${boxes[to].title}`)),
  );
  expect(arrows).toEqual([
    'last.next malloc@main.c:15#2',
    'first. malloc@main.c:15#1',
    'gone. malloc@main.c:15#2',
    'malloc@main.c:15#1.next last',
  ]);
  expect(boxes.filter(({ isFreed }) => isFreed).map(({ title }) => title)).toEqual(['malloc@main.c:15#2']);
});

test('in Rust, a value is followed to where it was worked out', async () => {
  const session = await debugRecorded('arith', 'check_order_total');
  expect(await session.variables('Inputs')).toEqual({ price: '50', count: '5', express: 'true' });
  expect((await inConsole(session, 'why amount')).split('\n')).toEqual([
    'arith.rs:15  amount = 250',
    '← arith.rs:14  subtotal = 250',
    '← arith.rs:4  total = 250',
  ]);
});

import { expect, test } from 'vitest';
import { debug } from '../support/debugger';

const program = `
  struct tally { int odd, even; } tally;
  static void count(int n) {
    if (n % 2) {
      tally.odd++; // @odd
      return; // @return
    }
    tally.even++;
  }
  void harness(void) {
    for (int i = 0; i < 6; i++) {
      count(i); // @call
    }
    // @comment
    if (tally.odd == 99) {
      tally.odd = 0; // @dead
    }
    __CPROVER_assert(tally.odd == 3, "passes"); // @passes
    __CPROVER_assert(0, "fails"); // @fails
  }`;

/** The values of an expression at each stop from the entry to the failure, which must be the same going back. */
async function valuesAtStops(session, expression) {
  const collect = async (command, end) => {
    const values = [];
    while (!(await session.move(command)).startsWith(end)) values.push(await session.evaluate(expression));
    return values;
  };
  const forwards = await collect('continue', 'exception');
  expect((await collect('reverseContinue', 'entry')).toReversed()).toEqual(forwards);
  return forwards.join(' ');
}

const atEntry = () => debug(program, { stopAt: 'entry' });

test.each([
  [{ line: 'call' }, 'i', '0 1 2 3 4 5'],
  [{ line: 'return' }, 'n', '1 3 5'],
  [{ line: 'passes' }, 'tally.odd', '3'],
  [{ line: 'fails' }, 'tally.even', '3'],
  [{ line: 'call', condition: 'i > 1 && tally.odd < 2' }, 'i', '2 3'],
  [{ line: 'call', hitCondition: '3' }, 'i', '2'],
  [{ line: 'call', hitCondition: '>= 5' }, 'i', '4 5'],
  [{ line: 'call', hitCondition: '% 2', condition: 'i != 1' }, 'i', '2 4'],
])('%j stops at the same moments in both directions', async (breakpoint, expression, expected) => {
  const session = await atEntry();
  expect(await session.breakAt(breakpoint)).toMatchObject([{ verified: true }]);
  expect(await valuesAtStops(session, expression)).toBe(expected);
});

test('a function breakpoint stops on each call', async () => {
  const session = await atEntry();
  const { breakpoints } = await session.request('setFunctionBreakpoints', {
    breakpoints: [{ name: 'count', condition: 'n < 3' }, { name: 'other' }],
  });
  expect(breakpoints).toMatchObject([
    { verified: true },
    { verified: false, message: expect.stringContaining('never steps into other') },
  ]);
  expect(await valuesAtStops(session, 'n')).toBe('0 1 2');
});

test('a data breakpoint stops before each line that changes its place', async () => {
  const session = await atEntry();
  const { variablesReference } = await session.request('evaluate', { expression: 'tally' });
  const { dataId } = await session.request('dataBreakpointInfo', { variablesReference, name: 'odd' });
  await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
  expect(await valuesAtStops(session, 'n')).toBe('1 3 5');
  expect(await session.move('continue')).toBe('data breakpoint count:4');
  expect(session.stop.text).toBe('tally.odd is about to change from 0 to 1');
});

test('a data breakpoint sees a write through a cast, and ignores elements that are only repeated', async () => {
  const source = `
    #include <string.h>
    void harness(void) {
      int words[3] = {0};
      memset(words, 1, 4);
      ((char *)words)[5] = 1;
      words[2] = 5;
      __CPROVER_assert(0, "");
    }`;
  const session = await debug(source);
  const { dataId } = await session.request('dataBreakpointInfo', { name: 'words[1]', frameId: session.frames[0].id });
  await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
  expect(await session.moves('reverseContinue', 'reverseContinue')).toEqual([
    'data breakpoint harness:5',
    'data breakpoint harness:3',
  ]);
});

test('a logpoint writes in the order of travel and does not stop', async () => {
  const session = await atEntry();
  await session.breakAt({ line: 'odd', logMessage: '{n} makes {tally.odd + 1}' });
  expect(await session.moves('continue', 'reverseContinue')).toEqual(['exception harness:18', 'entry harness:10']);
  expect(session.output).toEqual(['1 makes 1', '3 makes 2', '5 makes 3', '5 makes 3', '3 makes 2', '1 makes 1']);
});

test('stepping over a call stops at a breakpoint inside it', async () => {
  const session = await (await debug(program)).backTo('call');
  await session.breakAt('odd');
  expect(await session.move('next')).toBe('breakpoint count:4');
});

test('a breakpoint that cannot stop says why', async () => {
  const session = await atEntry();
  const answers = await session.breakAt(
    'dead',
    'comment',
    { line: 'call', condition: 'i >' },
    { line: 'odd', hitCondition: 'often' },
  );
  expect(answers.map(({ verified, message }) => [verified, message])).toEqual([
    [false, 'This counterexample never runs this line.'],
    [false, 'There is no code to run on this line.'],
    [false, 'Expected a value but found the end.'],
    [false, '"often" is not a hit count. Write one like 5, >= 5, < 5 or % 5.'],
  ]);
});

test('a condition that cannot be tested stops and says so', async () => {
  const session = await atEntry();
  await session.breakAt({ line: 'call', condition: 'j == 1' });
  expect(await session.move('continue')).toBe('breakpoint harness:11');
  expect(session.stop.text).toMatch(/cannot be tested: j is not in scope/);
});

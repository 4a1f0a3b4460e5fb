import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { debug, Debugger } from '../support/debugger';
import { folderWith, writeFiles } from '../support/files';

const program = `
  #include <string.h>
  static int square(int n) {
    int result = n * n;
    return result;
  }
  static void check(int total) {
    __CPROVER_assert(total != 5, "total");
  }
  void harness(void) {
    int total = 0;
    for (int i = 1; i <= 2; i++) {
      total += square(i); // @add
    }
    char name[2];
    memset(name, 0, 2);
    check(total);
  }`;

test('opens at the failure, and stays there on going further', async () => {
  const session = await debug(program);
  expect([session.place, session.stack]).toEqual(['exception check:7', ['check:7', 'harness:16']]);
  expect(await session.request('exceptionInfo')).toMatchObject({
    exceptionId: 'check.assertion.1',
    description: '"total" fails, as total != 5 is false: total = 5; from n = 2, i = 1',
    details: { typeName: 'check.assertion.1', message: 'total' },
  });
  expect(new Set(await session.moves('continue', 'next', 'stepIn', 'stepOut'))).toEqual(new Set(['exception check:7']));
});

test('steps over calls and back again, a line at a time', async () => {
  const session = await debug(program, { stopAt: 'entry' });
  const lines = [11, 12, 11, 12, 11, 14, 15, 16].map((line) => `step harness:${line}`);
  expect(session.place).toBe('entry harness:10');
  expect(await session.moves(...Array(9).fill('next'))).toEqual([...lines, 'exception check:7']);
  expect(await session.moves(...Array(10).fill('stepBack'))).toEqual([
    ...lines.toReversed(),
    'step harness:10',
    'step harness:10',
  ]);
});

test("steps into the user's functions but not the library's", async () => {
  const session = await (await debug(program)).backTo('add');
  expect(await session.moves(...Array(8).fill('stepIn'))).toEqual([
    ...['square:3', 'square:4', 'square:5', 'harness:11', 'harness:14', 'harness:15', 'harness:16'].map(
      (place) => `step ${place}`,
    ),
    'exception check:7',
  ]);
});

test('steps into the library on request', async () => {
  const session = await debug(program, { showInternals: true });
  await session.moves('stepBackIn', 'stepBackIn');
  expect(session.frames[0]).toMatchObject({ name: 'memset', presentationHint: 'subtle' });
  expect(Object.keys(await session.variables('Globals'))).toContain('__CPROVER_rounding_mode');
});

test('steps out to the middle of the calling line, with the value just returned', async () => {
  const session = await (await debug(program)).backTo('add');
  expect(await session.moves('stepIn', 'stepOut')).toEqual(['step square:3', 'step harness:12']);
  expect(await session.variables()).toEqual({ 'square() returned': '4', total: '1', i: '2' });
  await session.moves('next', 'next');
  expect(await session.variables()).toEqual({ total: '5' });
});

test('steps back into a call from its end, and back out of it', async () => {
  const session = await (await debug(program)).backTo('add');
  expect(await session.moves('stepBackIn', 'stepBackIn', 'stepBackIn')).toEqual([
    'step harness:11',
    'step square:5',
    'step square:4',
  ]);
  expect(await session.move('stepBackOut')).toBe('step harness:12');
  expect(await session.variables()).toEqual({ total: '0', i: '1' });
});

test('jumps to a run of a line, restarts a frame and restarts', async () => {
  const session = await debug(program, { stopAt: 'entry' });
  const { targets } = await session.request('gotoTargets', { source: { path: session.file }, line: 4 });
  expect(targets.map(({ label }) => label)).toEqual(['Line 4, run 1 of 2', 'Line 4, run 2 of 2']);
  expect(await session.move('goto', { targetId: targets[1].id })).toBe('goto square:4');
  expect(await session.move('restartFrame', { frameId: session.frames[0].id })).toBe('restart square:3');
  expect(await session.variables()).toEqual({ n: '2' });
  expect(await session.move('restart')).toBe('entry harness:10');
});

test('a restart after an edit says that the counterexample is the old one', async () => {
  const source = 'void harness(int n) { __CPROVER_assert(n, "it"); }';
  const folder = folderWith({ 'a.c': source });
  const { run } = await cliJson(folder, ['run']);
  const session = await new Debugger(folder).launch({ results: run.results, cwd: folder });
  writeFiles(folder, { 'a.c': `\n${source}` });
  await session.move('restart');
  expect(session.output).toContainEqual(expect.stringMatching(/a\.c has changed since it was verified/));
});

test('a statement of several lines is one stop', async () => {
  const source = `
    static int one(void) { return 1; }
    void harness(void) {
      int sum = one() +
                one();
      __CPROVER_assert(
          sum == 0, "sum");
    }`;
  const session = await debug(source, { stopAt: 'entry' });
  expect(await session.breakAt(4)).toMatchObject([{ verified: true, line: 3 }]);
  expect(await session.moves('next', 'reverseContinue', 'continue')).toEqual([
    'exception harness:5',
    'breakpoint harness:3',
    'exception harness:5',
  ]);
});

test("a failure in the library is shown in the user's frame", async () => {
  const session = await debug('#include <string.h>\nvoid harness(void) {\n  char text[1] = {1};\n  strlen(text);\n}', {
    args: ['--unwind', '3'],
  });
  expect(session.stack).toEqual(['harness:4']);
});

test('a leak stops at the end of the harness and names the block', async () => {
  const source = '#include <stdlib.h>\nvoid harness(void) {\n  free(malloc(1));\n  char *lost = malloc(2);\n}';
  const session = await debug(source, { args: ['--memory-leak-check'] });
  expect([session.place, session.stop.text]).toEqual([
    'exception harness:5',
    'the block from malloc(2) at main.c:4 is never freed: it has 2 bytes',
  ]);
  expect(await session.evaluate('lost')).toMatch(/^→ malloc@main\.c:4/);
});

test('threads are threads', async () => {
  const source = `
    int shared;
    static void worker(int value) {
      int next = shared + value;
      shared = next; // @write
    }
    void harness(void) {
      int mine = 3;
      __CPROVER_ASYNC_1: worker(8);
      int seen = shared;
      __CPROVER_assert(seen != 8, "raced");
    }`;
  const session = await (await debug(source)).backTo('write');
  expect((await session.request('threads')).threads.map(({ id }) => id)).toEqual([1, 2]);
  expect([session.stop.threadId, session.stack[0], await session.values('next', 'shared')]).toEqual([
    2,
    'worker:4',
    { next: '8', shared: '0' },
  ]);
  const { stackFrames } = await session.request('stackTrace', { threadId: 1 });
  expect((await session.request('evaluate', { expression: 'mine', frameId: stackFrames[0].id })).result).toBe('3');
});

test('any way forwards and back returns to the same state', async () => {
  const session = await debug(program, { stopAt: 'entry' });
  const state = async () => ({ stack: session.stack, locals: await session.variables() });
  const walk = fc.array(fc.constantFrom('next', 'stepIn', 'stepBack', 'stepBackIn', 'stepBackOut'), { maxLength: 12 });
  const property = fc.asyncProperty(walk, fc.integer({ min: 1, max: 6 }), async (commands, distance) => {
    await session.moves('restart', ...commands);
    const before = await state();
    let taken = 0;
    for (; taken < distance && session.stop.reason !== 'exception'; taken++) await session.move('stepIn');
    await session.moves(...Array(taken).fill('stepBackIn'));
    expect(await state()).toEqual(before);
  });
  await fc.assert(property, { numRuns: 60 });
});

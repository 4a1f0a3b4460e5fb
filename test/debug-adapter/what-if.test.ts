import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { debug } from '../support/debugger';

const source = `#include <stdlib.h>
int nondet_int(void);
struct tank { int level, size; };
static void fill(struct tank *tank, int step) {
  for (int i = 0; i < 3; i++)
    tank->level += step; // @add
}
void harness(void) {
  struct tank *tank = malloc(sizeof *tank);
  int step = nondet_int();
  __CPROVER_assume(tank && tank->level == 0 && tank->size >= 20 && tank->size <= 5000);
  __CPROVER_assume(step >= -50 && step <= 90);
  fill(tank, step);
  __CPROVER_assert(tank->level < tank->size, "fits");
}`;

const typed = (session, text) => session.evaluate(text, 0, { context: 'repl' });
const set = async (session, scope, name, value) =>
  session.request('setVariable', { variablesReference: (await session.scope(scope)).variablesReference, name, value });
const refreshed = async (session) =>
  (session.frames = (await session.request('stackTrace', { threadId: 1 })).stackFrames);

test('a session opens with the smallest inputs, moves to those that the user sets, and back', async () => {
  const session = await debug(source, { format: 'run', shrink: 60 });
  expect(await session.variables('Inputs')).toMatchObject({ step: '7', 'tank->size': '20' });
  await session.breakAt('add');

  await Promise.all([session.event('stopped'), set(session, 'Inputs', 'tank->size', '100')]);
  await refreshed(session);
  expect(session.output.at(-1)).toBe('It still fails: tank->size = 100 (was 20), step = 34 (was 7).');
  expect(await session.move('reverseContinue')).toBe('breakpoint fill:6');
  expect(await typed(session, 'range step')).toBe('It fails for step from 34 to 90, if not for each between.');

  expect(await typed(session, 'assume step % 10 == 0')).toBe('It still fails: step = 40 (was 34).');
  await refreshed(session);
  expect(await typed(session, 'conditions')).toBe('1. tank->size == 100\n2. main.c:6: step % 10 == 0');
  expect(await typed(session, 'retract 1')).toBe('It still fails: tank->size = 20 (was 100), step = 10 (was 40).');
  await refreshed(session);
  expect(await typed(session, 'retract')).toBe('No condition is in force: step = 7 (was 10).');
});

test('a question that finds no failure leaves the session as it is, and says why', async () => {
  const session = await debug(source, { format: 'run', shrink: 60 });
  await expect(set(session, 'Inputs', 'step', '6')).rejects.toThrow('It cannot fail then.');
  await expect(set(session, 'Inputs', 'step', '91')).rejects.toThrow(
    'No execution does that. What is assumed at main.c:12 rules it out.',
  );
  await expect(set(session, 'Locals', 'step', '8')).rejects.toThrow('Only an input can be set');
  expect(await typed(session, 'assume stpe > 3')).toContain('stpe is not known there');
  expect(await typed(session, 'conditions')).toBe('No condition is in force.');
  writeFileSync(session.file, `${source}\n`);
  expect(await typed(session, 'range step')).toContain('its sources have changed');
  expect(await session.evaluate('step')).toBe('7');
});

test('results from elsewhere cannot be asked', async () => {
  const session = await debug(source, { format: 'xml' });
  expect(await typed(session, 'range step')).toContain("these results are not in the project's store");
});

import { expect, test } from 'vitest';
import { createActor, SimulatedClock } from 'xstate';
import { lifeCycle } from '../../core/run/life-cycle';

const outcome = (verdict, status) => ({ verdict, warnings: [], properties: [{ id: 'p', status }] });

function runThrough(...events) {
  const clock = new SimulatedClock();
  const actor = createActor(lifeCycle, { clock }).start();
  for (const event of events) {
    if (typeof event === 'number') clock.increment(event * 1000);
    else actor.send(typeof event === 'string' ? { type: event, timeout: 10 } : event);
  }
  const { status, context } = actor.getSnapshot();
  return status === 'done' ? context.outcome : 'running';
}

test.each([[[]], [['start']], [['start', 'solving']], [['start', 'solving', 'reading']]])(
  'can be stopped or time out after %j',
  (events) => {
    expect(runThrough(...events, 'cancel').verdict).toBe('cancelled');
    expect(runThrough(...events, 'timeout').verdict).toBe('inconclusive');
  },
);

test('the time limit counts across phases, but not in the queue', () => {
  expect(runThrough(60, 'start', 6, 'solving', 3)).toBe('running');
  expect(runThrough('start', 6, 'solving', 5).reason).toContain('timed out after 10 s');
  expect(runThrough({ type: 'start', timeout: 0 }, 86_400)).toBe('running');
});

test('a failure survives an early end, and a provisional pass does not', () => {
  const [failed, passed] = [outcome('failed', 'failed'), outcome('verified', 'proved')].map((soFar) => ({
    type: 'publish',
    outcome: soFar,
  }));
  expect(runThrough('start', failed, 'cancel').verdict).toBe('failed');
  expect(runThrough('start', failed, 11).verdict).toBe('failed');
  expect(runThrough('start', passed, 'cancel')).toMatchObject({ verdict: 'cancelled', properties: [] });
  expect(runThrough('start', passed, 11)).toMatchObject({
    verdict: 'inconclusive',
    properties: [{ status: 'unknown' }],
  });
});

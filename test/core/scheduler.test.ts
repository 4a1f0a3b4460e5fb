import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Scheduler } from '../../core/run/scheduler';

/** Ends the work one piece at a time, the oldest first, and gives what was running before each end. */
async function course(limits, demands) {
  const scheduler = new Scheduler(limits);
  const running = new Map();
  for (const [name, demand] of Object.entries(demands))
    void scheduler.turnFor(demand).then((release) => running.set(name, release));
  const seen = [];
  for (await setImmediate(); running.size > 0; await setImmediate()) {
    seen.push([...running.keys()].join(''));
    const [[name, release]] = running;
    running.delete(name);
    release();
  }
  return seen;
}

test('the longest starts first, and work of unknown length before that', async () => {
  const demands = { a: { seconds: 1 }, b: { seconds: 60 }, c: {}, d: { seconds: 5 }, e: {} };
  expect(await course({ jobs: 2 }, demands)).toEqual(['ce', 'eb', 'bd', 'da', 'a']);
});

test('one piece of a pool runs at a time, and holds nothing else up', async () => {
  const demands = { a: { pool: 'expensive' }, b: { pool: 'expensive' }, c: {} };
  expect(await course({ jobs: 3 }, demands)).toEqual(['ac', 'cb', 'b']);
});

test('what runs together fits the memory, and what never fits runs alone', async () => {
  const demands = { a: { peakMemory: 6 }, b: { peakMemory: 6 }, c: { peakMemory: 3 }, d: { peakMemory: 11 } };
  expect(await course({ jobs: 4, memory: 10 }, demands)).toEqual(['ac', 'cb', 'b', 'd']);
});

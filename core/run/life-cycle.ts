import { assign, setup } from 'xstate';
import { type Outcome, type Phase, withoutProperties } from '../model/run';
import { undecided, warned } from '../verifiers/verdict';
import { longestDelay } from './process';

interface Context {
  /** Seconds; 0 for no limit. */
  timeout: number;
  /** Provisional until the run is done. */
  outcome?: Outcome;
  /** Whether no more work can change its verdict. */
  isFinal?: boolean;
  /** Whether it was stopped or timed out. */
  isCutOff?: boolean;
}

type Event =
  | { type: 'start'; timeout: number }
  | { type: Phase }
  | { type: 'publish' | 'finish'; outcome: Outcome; isFinal?: boolean }
  | { type: 'cancel' }
  | { type: 'timeout' };

/** The life of one run. The work itself happens elsewhere, and is stopped when this is done. */
export const lifeCycle = setup({
  types: { context: {} as Context, events: {} as Event },
  delays: { limit: ({ context }) => Math.min(context.timeout * 1000 || Infinity, longestDelay) },
  actions: {
    keep: assign(({ event }) => ('outcome' in event ? { outcome: event.outcome, isFinal: event.isFinal } : {})),
    cancel: assign({
      isCutOff: true,
      outcome: ({ context }) => cutOff(context) ?? withoutProperties('cancelled', 'The run was stopped.'),
    }),
    timeOut: assign({ isCutOff: true, outcome: ({ context }) => cutOff(context) ?? timedOut(context) }),
  },
}).createMachine({
  id: 'run',
  context: { timeout: 0 },
  initial: 'queued',
  on: {
    cancel: { target: '.done', actions: 'cancel' },
    timeout: { target: '.done', actions: 'timeOut' },
    finish: { target: '.done', actions: 'keep' },
    publish: { actions: 'keep' },
  },
  states: {
    queued: { on: { start: { target: 'running', actions: assign({ timeout: ({ event }) => event.timeout }) } } },
    // A run that shares a verifier with others, until its turn comes.
    waiting: { on: { building: 'running.building', solving: 'running.solving', reading: 'running.reading' } },
    running: {
      initial: 'building',
      after: { limit: { target: 'done', actions: 'timeOut' } },
      on: { building: '.building', solving: '.solving', reading: '.reading', queued: 'waiting' },
      states: { building: {}, solving: {}, reading: {} },
    },
    done: { type: 'final' },
  },
});

/** A counterexample stands however the rest of the run ends. */
function cutOff({ outcome: provisional, isFinal }: Context): Outcome | undefined {
  if (isFinal) return provisional;
  if (provisional?.verdict !== 'failed') return undefined;
  const message = 'What passed may never be reached: the run ended before that was checked.';
  return warned(provisional, { kind: 'reachability-unchecked', message });
}

function timedOut({ timeout, outcome }: Context): Outcome {
  const limit = `The run timed out after ${timeout} s`;
  if (outcome?.verdict === 'inconclusive')
    return outcome.properties.length > 0 ? outcome : { ...outcome, reason: `${limit}. ${outcome.reason}` };
  if (outcome) return undecided(outcome, `${limit}, while checking that what passed is reached. Raise the time-out.`);
  return withoutProperties('inconclusive', `${limit}. Bound the loops with --unwind, or raise the time-out.`);
}

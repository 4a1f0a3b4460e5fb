// Why a native run has missed a failure: what the counterexample has, and no native run has.
import type { Trace } from '../../languages/inspector';
import { shownId } from '../../model/property';
import type { Input } from '../input';
import type { Occurrence } from './judge';
import { atPlace, type Report } from './reports';
import { classOf, signOf } from './signs';

export interface Miss {
  trace: Pick<Trace, 'present' | 'wording'>;
  /** The inputs that the failure depends on. */
  relevant: readonly Input[];
  failures: readonly Occurrence[];
  reports: readonly Report[];
  /** What has happened instead, as in "the test passes". */
  outcome: string;
  realBodies: ReadonlySet<string>;
}

export const whyMissed = (miss: Miss): string | undefined =>
  limitOfMachine(miss) ??
  stateOfLoop(miss) ??
  promiseOfContract(miss) ??
  earlierFault(miss) ??
  uncheckedConversion(miss);

function limitOfMachine({ reports }: Miss): string | undefined {
  const stop = reports.find(({ kind }) => kind === 'cannot go on');
  return (
    stop && `${stop.heading.replace(/.*cannot go on: /, '')}${stop.places[0] ? ',' : ''}${atPlace(stop.places[0])}`
  );
}

function stateOfLoop({ trace, relevant, outcome }: Miss): string | undefined {
  const rounds = relevant.filter(({ kind }) => kind === 'some round');
  const state = valuesOf(rounds, trace);
  return (
    rounds[0] &&
    `it starts from a state of the loop${atPlace(rounds[0].location)} that the invariant allows${state && ` (${state})`}. When the real loop runs on the same inputs, ${outcome}`
  );
}

function promiseOfContract({ trace, relevant, realBodies, outcome }: Miss): string | undefined {
  const calleeOf = ({ first }: Input): string => trace.wording.havocAt?.(first)?.call?.replace(/\(.*/s, '') ?? '';
  const promised = relevant.filter((input) => input.kind === 'contract' && realBodies.has(calleeOf(input)));
  const callees = [...new Set(promised.map(calleeOf))];
  if (callees.length === 0) return undefined;
  const [contracts, bodies] =
    callees.length > 1 ? ['their contracts, which allow', 'bodies'] : ['its contract, which allows', 'body'];
  return `the proof replaces ${callees.join(' and ')} by ${contracts} ${valuesOf(promised, trace) || 'what it needs'}. With the real ${bodies} on the same inputs, ${outcome}`;
}

function earlierFault({ failures, reports }: Miss): string | undefined {
  const fault = failures.find(
    (one) =>
      one.id !== failures.at(-1)?.id &&
      !/^(assertion|postcondition|loop_\w+|assigns)$/.test(classOf(one)) &&
      reports.some((report) => one.isShownBy(report)),
  );
  return (
    fault &&
    `it comes after ${shownId(fault.id)}${atPlace(fault.place)}, which does reproduce. CBMC goes on from there with values of its own, which a native run does not have`
  );
}

function uncheckedConversion({ failures, reports }: Miss): string | undefined {
  const asked = failures.at(-1);
  if (!asked || signOf(asked)?.check !== 'conversion' || reports.length > 0) return undefined;
  return `no sanitizer checks conversions, and "${asked.description}" is not among those that the test finds itself`;
}

const valuesOf = (inputs: readonly Input[], trace: Miss['trace']): string =>
  inputs
    .filter(({ value }) => value.type?.kind === 'integer')
    .slice(0, 3)
    .map(({ name, value, step }) => `${name} = ${trace.present(value, { step }).text}`)
    .join(', ');

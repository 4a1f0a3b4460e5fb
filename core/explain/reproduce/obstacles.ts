// Why a native run cannot show a failure.
import type { Trace } from '../../languages/inspector';
import { placeName } from '../../model/location';
import { largestRealObject } from '../../model/native-test';
import { type Property, shownId } from '../../model/property';
import { UserError } from '../../model/user-error';
import { CSources } from '../../program/c-sources';
import { ExactProgram } from '../../program/exact/program';
import { isCheckedBody } from '../../program/names';
import type { Input } from '../input';
import type { Occurrence } from './judge';
import type { Report } from './reports';
import { classOf, signOf } from './signs';

export function refuse(reason: string): never {
  throw new UserError(`This failure cannot be replayed natively: ${reason}. Debug its counterexample instead.`);
}

/** Refuses what is known not to work before anything is built. */
export function checkReplayable(trace: Trace, property: Property): CSources {
  const { sources, path, execution, program, objects } = trace;
  if (!(sources instanceof CSources) || sources.isCpp) return refuse('only harnesses in C can be built natively');
  if (property.kind === 'unwinding') refuse('it is about an unwinding bound, which a native run does not have');
  if (property.id.includes('.no-body.')) refuse('it is about a function that has no body');
  if (!signOf(property)) refuse(`no sanitizer makes CBMC's check "${property.description}", and neither does the test`);
  if (path.isSliced) refuse('its trace is sliced, and so lacks inputs');
  if (execution.threads.size > 1) refuse('it uses threads');
  const { pointerBits, int, bigEndian } = program.model;
  if (pointerBits !== 64n || int.bits !== 32n || program.model.withSuffix('l').bits !== 64n || bigEndian)
    refuse('it was verified for a machine whose types have other widths, or another order of bytes, than this one');
  if (
    !(program instanceof ExactProgram) &&
    execution.frames.some(({ callee }) => /^__CPROVER_contracts/.test(callee.identifier))
  )
    refuse('it uses contracts, and its results do not tell which were applied. Run the proof with Proofscope');
  const lost = sources.files.find(({ state }) => state === 'missing' || state === 'changed');
  if (lost) refuse(`${lost.path} is missing, or has changed since it was verified`);
  for (const variable of execution.variables.values()) {
    const sizes = variable.declarations.map((step) => objects.local(variable, step).type.bits / 8n);
    const size = variable.isAuxiliary ? undefined : sizes.find((one) => one > largestRealObject);
    if (size) refuse(`the variable ${variable.baseName} has ${size} bytes, which is too large for a stack`);
  }
  if (signOf(property)?.check === 'assigns' && isOfLoop(trace))
    refuse(
      "it breaks a loop's assigns clause, which only tells the proof what to forget, and which a native run does not need",
    );
  return sources;
}

/** With `--dfcc`, the last call of the library's is given the set of what may be written. Without, only a function is wrapped. */
function isOfLoop({ execution, objects, memory }: Trace): boolean {
  const call = execution.frames.findLast(({ callee }) =>
    callee.identifier.startsWith('__CPROVER_contracts_write_set_check'),
  );
  if (!call) return !execution.frames.some(({ callee }) => isCheckedBody(callee));
  const [set] = objects.parametersOf(call).map((place) => memory.read(place, call.body));
  return set?.kind === 'pointer' && !!set.object?.variable?.baseName.includes('loop');
}

/**
 * Why a run has missed the failure, if the counterexample has something that no native run has.
 * @param relevant the inputs that the failure depends on
 * @param outcome what the test does instead, as in "the test passes"
 */
export function whyMissed(
  trace: Trace,
  relevant: readonly Input[],
  failures: readonly Occurrence[],
  { reports, outcome, realBodies }: { reports: readonly Report[]; outcome: string; realBodies: ReadonlySet<string> },
): string | undefined {
  const stop = reports.find(({ kind }) => kind === 'cannot go on');
  if (stop)
    return `${stop.heading.replace(/.*cannot go on: /, '')}${stop.places[0] ? `, at ${placeName(stop.places[0])}` : ''}`;
  const stateOf = (inputs: readonly Input[]): string =>
    inputs
      .filter(({ value }) => value.type?.kind === 'integer')
      .slice(0, 3)
      .map(({ name, value, step }) => `${name} = ${trace.present(value, { step }).text}`)
      .join(', ');
  const rounds = relevant.filter(({ kind }) => kind === 'some round');
  const [round, state] = [rounds[0], stateOf(rounds)];
  if (round)
    return `it starts from a state of the loop at ${placeName(round.location)} that the invariant allows${state && ` (${state})`}. When the real loop runs on the same inputs, ${outcome}`;
  const callOf = ({ first }: Input): string => trace.wording.havocAt?.(first)?.call?.replace(/\(.*/s, '') ?? '';
  const promised = relevant.filter((input) => input.kind === 'contract' && realBodies.has(callOf(input)));
  const [call, effect] = [
    promised[0],
    stateOf(promised.filter((one) => promised[0] && callOf(one) === callOf(promised[0]))),
  ];
  if (call)
    return `the proof replaces ${callOf(call)} by its contract, which allows ${effect || 'more than its body does'}. With the real body on the same inputs, ${outcome}`;
  const [asked, earlier] = [failures.at(-1), failures.slice(0, -1).filter(({ id }) => id !== failures.at(-1)?.id)];
  const undefinedBy = earlier.find(
    (one) =>
      !/^(assertion|postcondition|loop_\w+|assigns)$/.test(classOf(one)) &&
      reports.some((report) => one.isShownBy(report)),
  );
  if (undefinedBy)
    return `it comes after ${shownId(undefinedBy.id)}${undefinedBy.place ? ` at ${placeName(undefinedBy.place)}` : ''}, which does reproduce. CBMC goes on from there with values of its own, and ${outcome}`;
  if (asked && signOf(asked)?.check === 'conversion' && reports.length === 0)
    return `no sanitizer checks conversions, and "${asked.description}" is not among those that the test finds itself`;
  return undefined;
}

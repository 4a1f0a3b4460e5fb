import { partHit } from '../../../trace/changes';
import { wholeOf } from '../../../trace/memory/objects';
import { notInitialised } from '../../../trace/memory/writes';
import type { Place } from '../../../trace/values';
import type { CTrace } from '../trace';
import type { CFlow } from './flow';

/** Reads like `acc.balance = -1`. Gives nothing for a write that means nothing to the user. */
export function describeWrite(trace: CTrace, flow: CFlow, step: number): string | undefined {
  const { execution, language, timeline } = trace;
  const [written, frame] = [flow.writes.placeOf(step), execution.frameAt(step)];
  const variable = written?.object.variable;
  if (!written || !variable) return undefined;
  const after = (place: Place): string => trace.present(place, { step: flow.settledAt(step) }).text;
  if (frame.callee.identifier === 'free' && step < frame.body) return `free(${after(written).replace(/^→ /, '')})`;
  if (variable === execution.resultOf(frame.callee) && timeline.isShown(frame))
    return `${language.callText(frame.callee)} returns ${after(wholeOf(written.object))}`;
  const choice = /^return_value_(\w+)/.exec(variable.baseName)?.[1];
  const calls = flow
    .effectsOn(trace.visits.of(step)?.line ?? timeline.failure.line)
    ?.flatMap((effects) => effects.calls);
  if (choice && calls?.some(({ callee, destination }) => callee === choice && !destination))
    return `${choice}() returns ${after(wholeOf(written.object))}`;
  if (
    (variable.storage !== 'heap' && !language.variableName(variable)) ||
    (written.object.frame && !timeline.isShown(written.object.frame))
  )
    return undefined;
  const { name, place } = partHit(trace, written);
  const text = after(place);
  // A declaration gives nothing where an initialiser follows.
  return text === `<unknown: ${notInitialised}>` ? undefined : `${name} = ${text}`;
}

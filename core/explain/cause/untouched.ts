import type { Trace } from '../../languages/inspector';
import type { Frame } from '../../model/calls';
import { within } from '../../program/terms';
import { isAggregate } from '../../program/types';
import { writesSeenBy } from '../../trace/memory/definitions';
import { pointeesOf } from '../../trace/memory/pointees';
import type { Stop } from '../../trace/timeline';
import type { Place } from '../../trace/values';
import type { Nearness } from './nearness';
import type { Values } from './values';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'memory' | 'objects' | 'givings' | 'wording' | 'language'>;

const mostScanned = 5000;

/**
 * A write that is missing is in no slice. Where a claim fails about what a call was given and has left as it was, that is
 * said at the call's write that is nearest to it, or else at its last line.
 */
export function untouchedBy(
  { execution, path, timeline, memory, objects, givings, wording, language }: Parts,
  values: Values,
  call: Frame,
  { reads }: Nearness,
): { visit: Stop; outcome: string } | undefined {
  if (call.end >= timeline.failure.step || path.isSliced) return undefined;
  // A bound that does not hold is more likely one that the call has not checked.
  if (
    [...within(path.failure ? [path.failure] : [])].some(
      (one) => one.kind === 'binary' && /^[<>]=?$/.test(one.operator),
    )
  )
    return undefined;
  const given = new Set(objects.parametersOf(call).flatMap((one) => [...pointeesOf(memory, one, call.body)]));
  const outlives = ({ object }: Place): boolean =>
    given.has(object) || (object.variable?.storage === 'static' && !!language.variableName(object.variable));
  const after = reads.filter(({ read, distance }) => read.step > call.end && outlives(read.place) && distance <= 4);
  const isWritten = (place: Place): boolean =>
    writesSeenBy(memory, place, call.end).some((step) => step > call.start && givings.of(step, place)?.length !== 0);
  if (after.some(({ read }) => isWritten(read.place))) return undefined;
  const [nearest] = after
    .filter(({ read }) => given.has(read.place.object) && !isAggregate(read.place.type))
    .sort((a, b) => a.distance - b.distance);
  if (!nearest) return undefined;
  const { place } = nearest.read;
  const name = values.nameOf(place, call.body, 'innermost') ?? wording.written(place, call.end)?.name;
  const value = values.show(place, call.end);

  let best: { step: number; gap: number } | undefined;
  for (let step = Math.max(call.body, call.end - mostScanned); step < call.end; step++) {
    const written = givings.placeOf(step);
    if (!written || !given.has(written.object)) continue;
    const gap = written.object === place.object ? Math.abs(Number(written.offset - place.offset)) : Number.MAX_VALUE;
    if (gap <= (best?.gap ?? Infinity)) best = { step, gap };
  }
  const host = timeline.hostOf(call);
  const visit = host && timeline.lineStart(host, best?.step ?? lastStepOf(execution, call));
  return visit && name && value
    ? { visit, outcome: `${language.callText(call.callee)} leaves ${name} at ${value}` }
    : undefined;
}

/** That of its result, as the end of a function is at its brace. */
const lastStepOf = (execution: Parts['execution'], call: Frame): number =>
  execution.resultOf(call.callee)?.writes.findLast((step) => call.start < step && step < call.end) ?? call.end - 1;

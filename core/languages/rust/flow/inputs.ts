import { groupBy } from '../../../model/collections';
import type { Frame } from '../../../trace/execution';
import type { Input } from '../../../explain/flow';
import { wholeOf } from '../../../trace/memory/objects';
import type { Stop } from '../../../trace/timeline';
import { unknown, type Value } from '../../../trace/values';
import type { RustTrace } from '../trace';
import type { RustFlow } from './flow';

/** `kani::any` and its kin, as the source or the trace names them. */
export const isChoice = (name: string): boolean =>
  /^(kani::(\w+::)*)?(any(_where|_vec|_array|_slice_of_array(_mut)?|_raw\w*|_modifies)?|exact_vec|bounded_any)(::<.*)?$|Arbitrary>::any(_array)?(::<.*)?$/.test(
    name,
  );

/** The choices that a visit has made by a step, by itself or through a library. */
export function choosingIn(trace: RustTrace, visit: Stop, until: number): Frame[] {
  const within = (frame: Frame): Frame[] =>
    trace.visits
      .callsIn(frame, visit.step, until)
      .flatMap((call) => (isChoice(call.callee.displayName) ? call : trace.timeline.isShown(call) ? [] : within(call)));
  return within(visit.frame).filter(({ end }) => end < Infinity);
}

export function inputsOf(trace: RustTrace, flow: RustFlow): Input[] {
  const { execution, visits } = trace;
  const outermost: Frame[] = [];
  for (const frame of execution.frames)
    if (isChoice(frame.callee.displayName) && frame.end < Infinity && frame.start > (outermost.at(-1)?.end ?? -1))
      outermost.push(frame);
  return [...groupBy(outermost, ({ start }) => visits.of(start)?.index).values()].flatMap((frames) => {
    const visit = visits.of(frames[0]?.start ?? 0);
    if (!visit) return [];
    const calls =
      flow
        .effectsAt(visit)
        ?.flatMap((effects) => effects.calls.filter(({ callee }) => isChoice(callee) || /::any$/.test(callee))) ?? [];
    const end = visits.endOf(visit);
    return frames.map((frame, index): Input => {
      const destination = calls.length === frames.length ? calls[index]?.destination : undefined;
      const next = trace.timeline.nextInFrame(visit);
      const stored =
        destination && next ? trace.attempt(() => trace.evaluate(destination, visits.momentIn(next, end))) : undefined;
      const isStored = stored?.kind === 'place';
      return {
        kind: 'nondeterministic',
        name: destination ?? 'kani::any()',
        value: isStored ? stored : resultOf(trace, frame),
        step: isStored ? end : frame.end + 1,
        location: { file: visit.line.file.path, line: visit.line.number },
        first: frame.start + 1,
        last: frame.end,
      };
    });
  });
}

function resultOf({ execution, objects, typing, definitions, inference }: RustTrace, frame: Frame): Value {
  const result = execution.resultOf(frame.callee);
  const type = /::any(?:_where)?::<([^,]*?)(?:, .*)?>$/.exec(frame.callee.displayName)?.[1];
  if (!result || !type || !frame.parent) return unknown('its type is not in the trace');
  return typing.typed(wholeOf(objects.global(result)), definitions.read(type, inference.contextOf(frame.parent)));
}

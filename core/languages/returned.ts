import type { Frame } from '../model/calls';
import type { Part } from '../trace/language';
import type { Laid } from '../trace/lay';
import type { Moment } from '../trace/timeline';
import type { Place, Value } from '../trace/values';

/** The result of the call that was the last thing to happen in a frame, if it had one. */
export function justReturned(
  { timeline, execution, terms, language }: Pick<Laid, 'timeline' | 'execution' | 'terms' | 'language'>,
  { frame, step, start }: Moment,
  typed: (call: Frame, place: Place) => Value = (_, place) => place,
): Part | undefined {
  const now = timeline.before(step);
  const stop =
    now.kind === 'return' ? now : start && start.index > 0 && start.step === step && timeline.at(start.index - 1);
  if (!stop || stop.kind !== 'return' || stop.frame !== frame) return undefined;
  const call = execution.frameAt(stop.step - 1);
  const place = terms.resultOf(call);
  return place && { name: `${language.callText(call.callee)} returned`, value: typed(call, place), path: '$return' };
}

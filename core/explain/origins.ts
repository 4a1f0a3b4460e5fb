import { countBelow } from '../model/collections';
import type { CauseStep } from '../model/explanation';
import { changeIn } from '../trace/changes';
import type { Trace } from '../trace/trace';
import type { Place } from '../trace/values';
import { writesSeenBy } from '../trace/memory/definitions';
import { placeOf } from './explainer';
import type { Source } from './flow';

const longestChain = 200;

/** The writes that brought a value to a place, from the last copy back to the one that produced it. */
export function originOf(trace: Trace, place: Place, step: number): CauseStep[] {
  const { flow } = trace;
  const chain: CauseStep[] = [];
  const shown = (source: Source): string => trace.present(source.place, { step: source.step }).text;
  for (let source: Source | undefined = { place, step }; source && chain.length < longestChain;) {
    const [write] = writesSeenBy(trace, source);
    if (write === undefined) break;
    const [needs, here]: [ReturnType<typeof flow.ofWrite>, Source] = [flow.ofWrite(write), source];
    if (needs.isEcho) {
      source = { place: here.place, step: needs.reads[0]?.step ?? write };
      continue;
    }
    chain.push(describe(trace, write, flow.describeWrite(write) ?? shown(here)));
    const from = flow.copiedFrom(write, here.place);
    // A conversion is no copy.
    source = from && leading(shown(from)) === leading(shown(here)) ? from : undefined;
  }
  return chain;
}

/** A character is the same number as an `int`. */
const leading = (text: string): string => /^-?\d+(?= ')/.exec(text)?.[0] ?? text;

/** Each change to a place in all of its life, with the value after it. */
export function historyOf(trace: Trace, place: Place, name: string): CauseStep[] {
  const { object } = place;
  const { writes = [] } = object.variable ?? {};
  const own = writes.slice(countBelow(writes, object.born), countBelow(writes, trace.objects.endOf(object)));
  const history: CauseStep[] = [];
  let [settled, last] = [0, ''];
  for (const step of own) {
    if (step < settled || !changeIn(trace, place, step)) continue;
    settled = trace.flow.settledAt(step);
    const { text } = trace.present(place, { step: settled });
    if (text !== last || text.includes('…')) history.push(describe(trace, step, `${name} = ${(last = text)}`));
  }
  return history;
}

function describe({ visits, steps, sources }: Trace, step: number, text: string): CauseStep {
  const [visit, { location }] = [visits.of(step), steps.site(step)];
  return visit
    ? { ...placeOf(visit), text }
    : { file: location ? sources.fileOf(location).path : '', line: location?.line ?? 0, stop: 0, text };
}

import type { Trace } from '../languages/inspector';
import { countBelow } from '../model/collections';
import type { CauseStep } from '../model/explanation';
import { changeIn } from '../trace/changes';
import { writesSeenBy } from '../trace/memory/definitions';
import type { Place } from '../trace/values';
import type { Describer } from './describe';

type Parts = Pick<Trace, 'path' | 'memory' | 'objects' | 'givings' | 'present'>;

const longestChain = 200;
const nowhere = { file: '', line: 0, stop: 0 };

/** The writes that brought a value to a place, from the last copy back to the one that produced it. */
export function originOf(parts: Parts, describer: Describer, place: Place, step: number): CauseStep[] {
  const { memory, givings } = parts;
  const chain: CauseStep[] = [];
  const [value, own] = [place.type, parts.present(place, { step }).text];
  let source: { place: Place; step: number } | undefined = { place, step };
  for (let hops = 0; source && hops < 10 * longestChain && chain.length < longestChain; hops++) {
    const here: { place: Place; step: number } = source;
    const [write] = writesSeenBy(memory, here.place, here.step);
    if (write === undefined) break;
    const isEcho = givings.of(write, here.place)?.length === 0;
    source = isEcho ? { place: here.place, step: givings.whenRead(write).step } : givings.sourceOf(write, here.place);
    // A conversion is no copy.
    const shown = (one: typeof here): string =>
      leading(
        parts.present(
          { ...one.place, type: one.place.type.bits === value.bits ? value : one.place.type },
          { step: one.step },
        ).text,
      );
    if (source && !isEcho && shown(source) !== shown(here)) source = undefined;
    // The verifier's temporaries are passed over, unless the value begins in one.
    const text = isEcho ? undefined : (describer.textOf(write) ?? (source || chain.length > 0 ? undefined : own));
    if (text) chain.push({ ...(describer.placeOf(write) ?? nowhere), text });
  }
  return chain;
}

/** A character is the same number as an `int`. */
const leading = (text: string): string => /^-?\d+(?= ')/.exec(text)?.[0] ?? text;

/** Each change to a place in all of its life, with the value after it. */
export function historyOf(parts: Parts, describer: Describer, place: Place, name: string): CauseStep[] {
  const { path, memory, objects } = parts;
  const { writes = [] } = place.object.variable ?? {};
  const own = writes.slice(countBelow(writes, place.object.born), countBelow(writes, objects.endOf(place.object)));
  const history: CauseStep[] = [];
  let [settled, last] = [0, ''];
  for (const step of own) {
    if (step < settled || !changeIn(memory, place, step)) continue;
    settled = path.endOf(step);
    const { text } = parts.present(place, { step: settled });
    if (text !== last || text.includes('…'))
      history.push({ ...(describer.placeOf(step) ?? nowhere), text: `${name} = ${(last = text)}` });
  }
  return history;
}

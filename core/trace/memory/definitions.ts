import type { Place } from '../values';
import type { Memory } from './memory';
import { notInitialised } from './writes';

/** The steps of the newest writes that between them give a place its value. */
export function writesSeenBy(memory: Memory, place: Place, step: number): number[] {
  const { object, offset, type } = place;
  if (!object.variable) return [];
  const isUnsized = type.bits === 0n && type.kind === 'array';
  const all = isUnsized ? memory.writesTo(object).latest(offset, 1n << 64n, step) : memory.latest(place, step);
  const [newest] = all;
  if (
    !newest ||
    (!newest.slot.lost && newest.slot.offset <= offset && offset + type.bits <= newest.slot.offset + newest.slot.bits)
  )
    return newest ? [newest.step] : [];
  // The ranges that newer writes have covered, apart and in order.
  const covered: [bigint, bigint][] = [];
  const seen = all.filter(({ slot }) => {
    let [from, to] = [slot.offset > offset ? slot.offset : offset, slot.offset + slot.bits];
    if (!isUnsized && to > offset + type.bits) to = offset + type.bits;
    if (slot.lost === notInitialised || covered.some(([start, end]) => start <= from && to <= end)) return false;
    if (slot.lost) return true;
    for (let at = covered.length - 1; at >= 0; at--) {
      const [start = 0n, end = 0n] = covered[at] ?? [];
      if (start > to || end < from) continue;
      [from, to] = [start < from ? start : from, end > to ? end : to];
      covered.splice(at, 1);
    }
    covered.push([from, to]);
    return true;
  });
  return seen.map((write) => write.step);
}

import { countBelow } from '../model/collections';
import { unplaced } from '../model/steps';
import type { MemoryObject } from '../trace/memory/objects';
import { notInitialised } from '../trace/memory/writes';
import type { Trace } from '../trace/trace';
import { isAggregate } from '../program/types';
import type { Read } from './flow';

/** Whether each write of an object's variable in its call is to all of this very object. Most are such, and need no index. */
export function isPlainScalar(trace: Trace, { variable, frame, type }: MemoryObject): boolean {
  return (
    !!variable && !!frame && !isAggregate(type) && !trace.pointers.mayBeTarget(variable) && !trace.isReentered(variable)
  );
}

/** The steps of the newest writes that between them give a place its value. */
export function writesSeenBy(trace: Trace, read: Read): number[] {
  // The declaration that is made up for a static variable of a text trace tells nothing.
  const isMadeUp = (step: number): boolean =>
    trace.steps.value(step) === unplaced && !trace.execution.frameAt(step).parent;
  return newestWrites(trace, read).filter((step) => !isMadeUp(step));
}

function newestWrites(trace: Trace, { place: { object, offset, type }, step }: Read): number[] {
  if (!object.variable) return [];
  if (isPlainScalar(trace, object)) {
    const last = object.variable.writes[countBelow(object.variable.writes, step) - 1] ?? -1;
    return last >= object.born ? [last] : [];
  }
  const isUnsized = type.bits === 0n && type.kind === 'array';
  const all = trace.memory.writesTo(object).latest(offset, isUnsized ? 1n << 64n : type.bits, step);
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

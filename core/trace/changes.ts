import { isAlike, subobjectsAt } from '../program/types';
import type { Memory } from './memory/memory';
import { partOf, type Place, type Value, wholeOf } from './values';

/** Beyond this many scalars, a write counts as a change without a comparison. */
const mostCompared = 4096;

/** What a step changes within a place, if anything. A trace repeats many values that stay the same. */
export function changeIn(memory: Memory, watched: Place, step: number): Place | undefined {
  const { object } = watched;
  const slot = memory.writesTo(object).writtenBy(step).at(-1);
  if (!slot) return undefined;
  const written = partOf(wholeOf(object), slot.type, slot.offset);
  const place = watched.type.bits > 0n && watched.type.bits <= slot.bits ? watched : written;
  let compared = 0;
  for (const scalar of scalarsOf(place, place === watched ? written : watched)) {
    if (++compared > mostCompared || !isSame(memory.read(scalar, step), memory.read(scalar, step + 1))) {
      return place;
    }
  }
  return undefined;
}

/** A write through a cast is shown as the part that it hit. `name` is that of the object. */
export function partHit(place: Place, name: string): { name: string; place: Place } {
  const { object } = place;
  const end = place.offset + place.type.bits;
  const around = [...subobjectsAt(object.type, place.offset)].filter(({ offset, type }) => offset + type.bits >= end);
  const part = around.find(({ offset, type }) => offset === place.offset && isAlike(type, place.type)) ?? around.at(-1);
  if (!part) return { name, place: wholeOf(object) };
  return { name: name + part.path, place: partOf(wholeOf(object), part.type, part.offset) };
}

/** The scalars of a place that overlap another. */
function* scalarsOf(place: Place, other: Place): Generator<Place> {
  const { type, offset } = place;
  const end = other.offset + (other.type.bits || type.bits + offset);
  if (offset >= end || offset + type.bits <= other.offset) return;
  if (type.kind === 'record') {
    for (const member of type.members) yield* scalarsOf(partOf(place, member.type, member.offset), other);
  } else if (type.kind === 'array') {
    const { bits } = type.element;
    const first = other.offset > offset ? ((other.offset - offset) / bits) * bits : 0n;
    for (let at = first; at < type.bits && offset + at < end; at += bits)
      yield* scalarsOf(partOf(place, type.element, at), other);
  } else yield place;
}

function isSame(a: Value, b: Value): boolean {
  if (a.kind === 'pointer' && b.kind === 'pointer') return a.object === b.object && a.offset === b.offset;
  if ('value' in a && 'value' in b) return Object.is(a.value, b.value);
  return 'name' in a && 'name' in b ? a.name === b.name : a.kind === b.kind;
}

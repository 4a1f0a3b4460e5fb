import type { Type } from '../../program/types';
import { type MemoryObject, partOf, type Place, type Pointer, wholeOf } from '../values';
import type { Memory } from './memory';

const mostElements = 256n;

export const holdsPointer = (type: Type): boolean =>
  type.kind === 'pointer' ||
  (type.kind === 'array' && holdsPointer(type.element)) ||
  (type.kind === 'record' && type.members.some((member) => holdsPointer(member.type)));

/** The pointers within a place that lead to an object. */
export function* pointersIn(memory: Memory, place: Place, step: number): Generator<Pointer & { object: MemoryObject }> {
  const { type } = place;
  if (!holdsPointer(type)) return;
  if (type.kind === 'record')
    for (const member of type.members) yield* pointersIn(memory, partOf(place, member.type, member.offset), step);
  else if (type.kind === 'array') {
    for (let index = 0n; index < (type.length ?? 0n) && index < mostElements; index++)
      yield* pointersIn(memory, partOf(place, type.element, index * type.element.bits), step);
  } else {
    const pointer = memory.read(place, step);
    if (pointer.kind === 'pointer' && pointer.object) yield { ...pointer, object: pointer.object };
  }
}

/** The objects that a place leads to, directly or not. */
export function pointeesOf(memory: Memory, place: Place, step: number): Set<MemoryObject> {
  const found = new Set([...pointersIn(memory, place, step)].map(({ object }) => object));
  for (const object of found)
    for (const pointer of pointersIn(memory, wholeOf(object), step)) found.add(pointer.object);
  return found;
}

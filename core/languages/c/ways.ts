import { namedMembers, subobjectsAt, type Type } from '../../program/types';
import { overlaps } from '../../trace/givings';
import type { Part } from '../../trace/language';
import type { Laid } from '../../trace/lay';
import { holdsPointer } from '../../trace/memory/pointees';
import { type MemoryObject, partOf, type Place, type Pointer, wholeOf } from '../../trace/values';
import type { WayFinder } from '../inspector';

const [mostPointers, mostElements] = [400, 16n];

/** Names a part of a heap block as the source would reach it from some variables: `list->head->key`, `text[3]`. */
export function waysIn({ memory }: Pick<Laid, 'memory'>): WayFinder {
  return (place, roots, step, without) => {
    const open = roots.flatMap(({ name, value }) => (value.kind === 'place' ? pointersIn(value, name) : []));
    const seen = new Set<MemoryObject>();
    for (const { value: holder, name } of open) {
      const pointer = holder.kind === 'place' && !(without && overlaps(holder, without)) && memory.read(holder, step);
      if (!pointer || pointer.kind !== 'pointer' || !pointer.object) continue;
      const found = pointer.object === place.object && through(name, pointer, place);
      if (found) return found;
      if (seen.has(pointer.object) || open.length > mostPointers) continue;
      seen.add(pointer.object);
      for (const { value } of pointersIn(wholeOf(pointer.object), '')) {
        const way = value.kind === 'place' && through(name, pointer, value);
        if (way) open.push({ name: way, value });
      }
    }
    return undefined;
  };
}

function pointersIn(place: Place, name: string): Omit<Part, 'path'>[] {
  const { type } = place;
  if (!holdsPointer(type)) return [];
  if (type.kind === 'record')
    return namedMembers(type).flatMap((one) => pointersIn(partOf(place, one.type, one.offset), `${name}.${one.name}`));
  if (type.kind !== 'array') return [{ name, value: place }];
  const count = Number((type.length ?? 0n) < mostElements ? (type.length ?? 0n) : mostElements);
  return Array.from({ length: count }, (_, index) =>
    pointersIn(partOf(place, type.element, BigInt(index) * type.element.bits), `${name}[${index}]`),
  ).flat();
}

/** The expression for a place, from a pointer into its object. A place of no size is an address. */
function through(name: string, pointer: Pointer, { object, offset, type }: Place): string | undefined {
  const element = object.type.kind === 'array' ? object.type.element : object.type;
  const target: Type = pointer.type.target().name === 'void' && element.bits === 8n ? element : pointer.type.target();
  const distance = offset - pointer.offset;
  if (!target.exact || target.bits === 0n || distance < 0n) return undefined;
  const [index, inside] = [distance / target.bits, distance % target.bits];
  if (index > 0n && object.type.kind === 'record') return undefined;
  const part = [...subobjectsAt(target, inside)].find(
    (one) =>
      one.offset === inside && (type.bits === 0n || (one.type.bits === type.bits && one.type.kind === type.kind)),
  );
  const base = name.startsWith('*') ? `(${name})` : name;
  if (!part) return undefined;
  if (index > 0n || (object.type.kind === 'array' && (object.type.bits !== target.bits || target.bits === 8n)))
    return `${base}[${index}]${part.path}`;
  return part.path.startsWith('.')
    ? `${base}->${part.path.slice(1)}`
    : part.path
      ? `(*${name})${part.path}`
      : `*${name}`;
}

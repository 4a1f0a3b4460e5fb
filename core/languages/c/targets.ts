import { targetType } from '../../trace/addresses';
import type { CView } from './view';
import { isAggregate, isAlike, subobjectsAt } from '../../program/types';
import type { Place, Pointer } from '../../trace/values';

export interface Target {
  /** What it is called in the source: `table[2]`, `node.next`, `packet + 3 bytes`. */
  label: string;
  place?: Place;
  /** How many values of the type follow one another from there. */
  remaining: bigint;
  fault?: string;
  /** Whether `place` has the type of what is there, as the pointer is to `void`. */
  isRetyped?: boolean;
}

export function targetOf(pointer: Pointer, { memory, heap, model, step, stop }: CView): Target {
  const { object, offset } = pointer;
  if (!object) return { label: 'NULL', remaining: 0n };
  const name = heap.nameOf(object);
  const isVoid = pointer.type.target().name === 'void';
  const starting = [...subobjectsAt(object.type, offset)].filter((part) => part.offset === offset);
  const type = isVoid ? starting.find((part) => part.type.kind !== 'array')?.type : targetType(pointer);
  const part = type && starting.find((candidate) => isAlike(candidate.type, type));
  const place: Place | undefined = type && { kind: 'place', type, object, offset };
  const fault = memory.faultOf(place ?? { kind: 'place', type: model.char, object, offset }, step, stop);

  const stride = object.type.kind === 'array' ? object.type.element.bits : 0n;
  const asIndex =
    stride > 0n && offset % stride === 0n && fault === 'out of bounds' ? `[${offset / stride}]` : undefined;
  const asBytes = offset === 0n ? '' : ` ${offset < 0n ? '-' : '+'} ${(offset < 0n ? -offset : offset) / 8n} bytes`;
  const path =
    isVoid && offset === 0n
      ? ''
      : (part?.path ?? asIndex ?? starting[0]?.path ?? (object.type.exact ? asBytes : ' + some bytes'));

  const { array, index = 0n } = part?.within ?? {};
  // Raw storage can be read as any type, up to its end.
  const isRaw = !part && type?.exact && object.type.exact && !isAggregate(type) && type.bits > 0n;
  const remaining =
    array?.length !== undefined ? array.length - index : isRaw ? (object.type.bits - offset) / type.bits : 1n;
  return { label: name + path, place, remaining, fault, isRetyped: isVoid };
}

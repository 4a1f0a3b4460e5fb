import { compare, truth } from './arithmetic';
import { ExpressionError } from '../model/expression';
import type { DataModel } from '../program/data-model';
import { isAlike, subobjectsAt, type Type } from '../program/types';
import { type Place, type Pointer, unknown, type Value } from './values';

export function addressOf({ type, object, offset }: Place, model: DataModel): Pointer {
  const name = type.name.endsWith('*') ? `${type.name}*` : `${type.name} *`;
  return { kind: 'pointer', type: model.pointerTo(() => type, name), object, offset };
}

/**
 * The type that a pointer's target can be read as. Unless both layouts are exact, that must be the
 * type of a part of the object that starts right there.
 */
export function targetType({ type, object, offset }: Pointer): Type | undefined {
  const wanted = type.target();
  if (!object || (wanted.exact && object.type.exact)) return wanted;
  const search = (at: bigint): Type | undefined =>
    [...subobjectsAt(object.type, at)].find((part) => part.offset === at && isAlike(part.type, wanted))?.type;
  // One past the end of an array, the last element tells.
  return search(offset) ?? (offset === object.type.bits ? search(offset - wanted.bits) : undefined);
}

const unknownLayout = (pointer: Pointer): Value =>
  unknown(
    `the layout of ${pointer.type.target().exact ? pointer.object?.type.name : pointer.type.target().name} is not in the trace or the source`,
  );

export function dereference(pointer: Pointer): Value {
  const { object, offset } = pointer;
  if (pointer.type.target().name === 'void')
    throw new ExpressionError('A pointer to void has no value behind it. Cast it first.');
  if (!object) return unknown(offset === 0n ? 'the pointer is null' : 'the pointer is invalid', pointer.type.target());
  const type = targetType(pointer);
  return type ? { kind: 'place', type, object, offset } : unknownLayout(pointer);
}

export function advance(pointer: Pointer, count: bigint): Value {
  if (count === 0n) return pointer;
  const stride = targetType(pointer);
  if (!stride || (!pointer.object && !stride.exact)) return unknownLayout(pointer);
  return { ...pointer, type: { ...pointer.type, target: () => stride }, offset: pointer.offset + count * stride.bits };
}

/** Compares or subtracts two pointers. */
export function relate(operator: string, left: Pointer, right: Pointer, model: DataModel): Value {
  const holds = compare(operator, left.offset, right.offset);
  if (holds === undefined && operator !== '-')
    throw new ExpressionError(`"${operator}" does not apply to two pointers.`);
  if (left.object !== right.object) {
    // A trace shows a pointer into a literal as the rest of its text.
    const bothLiterals = left.object?.literal && right.object?.literal;
    if (bothLiterals) return unknown('the trace does not tell string literals apart');
    return operator === '==' || operator === '!='
      ? truth(operator === '!=', model)
      : unknown('the pointers are to different objects');
  }
  if (holds !== undefined) return truth(holds, model);
  const stride = targetType(left) ?? targetType(right);
  if (!stride?.bits) return unknownLayout(left);
  return { kind: 'integer', type: model.difference, value: (left.offset - right.offset) / stride.bits };
}

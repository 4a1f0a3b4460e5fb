import { type Expression, integerLiteral } from '../../model/expression';
import { toBytes } from '../../model/text';
import { isAggregate, type Member, type Type } from '../../program/types';

/** A scalar within a recorded value. */
export interface Piece {
  offset: bigint;
  type: Type;
  value: Expression;
}

/** The scalars of a value at `offset` that overlap the bits from `from` to `to`. What it omits is left out. */
export function piecesOf(value: Expression | undefined, type: Type, offset: bigint, from: bigint, to: bigint): Piece[] {
  if (!value) return [];
  if (!isAggregate(type)) return [{ offset, type, value }];
  if (type.kind === 'record') {
    if (value.kind !== 'fields') return [];
    const valueOf = (member: Member): Expression | undefined => {
      const namesakes = type.members.filter(({ name }) => name === member.name);
      return (
        value.fields.get(toBytes(member.alias ?? '')) ??
        value.fields.get(toBytes(member.name) + "'".repeat(namesakes.indexOf(member)))
      );
    };
    return type.members
      .filter((member) => offset + member.offset < to && from < offset + member.offset + member.type.bits)
      .flatMap((member) => piecesOf(valueOf(member), member.type, offset + member.offset, from, to));
  }
  const { bits } = type.element;
  const pieces: Piece[] = [];
  const isInside = (index: bigint): boolean =>
    bits > 0n && offset + index * bits < to && index < (type.length ?? index + 1n);
  for (let index = bits > 0n && from > offset ? (from - offset) / bits : 0n; isInside(index); index++) {
    pieces.push(...piecesOf(elementOf(value, index), type.element, offset + index * bits, from, to));
  }
  return pieces;
}

function elementOf(array: Expression, index: bigint): Expression | undefined {
  if (array.kind === 'list') return array.items[Number(index)];
  if (array.kind === 'sparse') return array.items.get(index);
  if (array.kind === 'call' && array.callee === 'ARRAY_OF') return array.args[0];
  const unit = array.kind === 'string' ? array.units[Number(index)] : undefined;
  return unit === undefined ? undefined : integerLiteral(BigInt(unit));
}

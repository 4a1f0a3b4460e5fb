import { getOrCreate } from '../../model/collections';
import type { RecordType, Type } from '../../program/types';

interface Shape {
  bits: bigint;
  alignment: bigint;
  /** Those of a record's members. */
  offsets?: bigint[];
}

const roundUp = (bits: bigint, unit: bigint): bigint => ((bits + unit - 1n) / unit) * unit;
const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);

const isBitField = (type: Type): boolean => type.kind === 'integer' && !!type.isBitField;
const hasBitField = (type: Type): boolean =>
  type.kind === 'array'
    ? hasBitField(type.element)
    : type.kind === 'record'
      ? type.members.some((member) => hasBitField(member.type))
      : isBitField(type);

/** The compiler's layout. CBMC lets a bit-field straddle two units of its type, where the compiler begins a new one. */
export class NativeLayout {
  readonly #shapes = new Map<Type, Shape>();

  bitsOf(type: Type): bigint {
    return this.#shapeOf(type).bits;
  }

  /** Where the compiler has what CBMC has at an offset. In a union, `width` tells which scalar is meant. */
  offsetIn(type: Type, offset: bigint, width?: bigint): bigint | undefined {
    if (type.kind === 'array' && type.element.bits > 0n) {
      const inner = this.offsetIn(type.element, offset % type.element.bits, width);
      return inner === undefined ? inner : (offset / type.element.bits) * this.bitsOf(type.element) + inner;
    }
    if (type.kind !== 'record')
      return width === undefined || (offset === 0n && width === type.bits) ? offset : undefined;
    for (const [index, { offset: start, type: own }] of type.members.entries()) {
      const inner =
        offset >= start && offset < start + own.bits ? this.offsetIn(own, offset - start, width) : undefined;
      if (inner !== undefined) return (this.#shapeOf(type).offsets?.[index] ?? start) + inner;
    }
    return undefined;
  }

  #shapeOf(type: Type): Shape {
    if (type.kind === 'record') return getOrCreate(this.#shapes, type, () => this.#lay(type));
    if (type.kind !== 'array') return { bits: type.bits, alignment: larger(type.alignment, 8n) };
    const { bits, alignment } = this.#shapeOf(type.element);
    return { bits: bits * (type.length ?? 0n), alignment };
  }

  #lay({ members, union, exact, bits, isPacked: isDeclaredPacked }: RecordType): Shape {
    const isMisaligned = members.some(({ type, offset }) => {
      const { alignment } = this.#shapeOf(type);
      return type.kind !== 'record' && !isBitField(type) && (offset % alignment > 0n || bits % alignment > 0n);
    });
    const isPacked = isDeclaredPacked ?? (exact && isMisaligned);
    const isAlike = exact && !members.some(({ type }) => hasBitField(type));
    let [end, most] = [0n, 8n];
    const offsets = members.map(({ type, offset: given, name }) => {
      const own = this.#shapeOf(type);
      const [next, unit] = [union ? 0n : end, isPacked ? 8n : own.alignment];
      const fits = isBitField(type) && own.bits > 0n && (isPacked || (next % unit) + own.bits <= unit);
      const offset = isAlike ? given : fits ? next : roundUp(next, unit);
      end = larger(end, offset + own.bits);
      if (!isBitField(type) || !name.startsWith('$anon')) most = larger(most, unit);
      return offset;
    });
    return { bits: isAlike ? bits : roundUp(end, most), alignment: most, offsets };
  }
}

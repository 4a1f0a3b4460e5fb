import type { Variant } from '../../source/rust/definitions';
import type { Member, Type } from '../../program/types';
import {
  bufferOf,
  type EnumLayout,
  enumLayoutOf,
  memberNamed,
  membersOf,
  scalarsOf,
  solePointerOf,
  widePointerOf,
} from './anatomy';
import type { Definitions } from './definitions';
import type { Typing } from './typing';
import { type Named, type RustType, standardName, unknownType } from './type-syntax';

/** A scalar that never has some values, which an enum around it can use for its other variants. */
export interface Niche {
  offset: bigint;
  layout: Type;
  /** The valid values, which may wrap around. */
  start: bigint;
  end: bigint;
  /** Whether an enum within has already taken some of its spare values. */
  isShared?: boolean;
}

export interface Niches {
  sure: Niche[];
  /** Where the type is not known: an `i32` may be a `char`, and a raw pointer a reference. */
  possible: Niche[];
  /** The most spare values that a part about which nothing is known could have. */
  unseen: bigint;
}

/** How an enum without a discriminant tells its variants apart. */
export interface Encoding extends Niches {
  /** The variant whose field holds the niche. */
  untagged: Variant;
  /** The variants that the spare values count through, which may have the untagged one among them. */
  counted: Variant[];
}

const none: Niches = { sure: [], possible: [], unseen: 0n };
const wrapped = (value: bigint, { bits }: Type): bigint => BigInt.asUintN(Number(bits), value);

const spareValues = ({ start, end, layout }: Niche): bigint => wrapped(start - end - 1n, layout);
export const isValid = ({ start, end, layout }: Niche, value: bigint): boolean =>
  wrapped(value - start, layout) <= wrapped(end - start, layout);

/** Which of `count` variants a spare value stands for. The compiler takes those next to the valid ones, towards 0. */
export function positionIn(niche: Niche, count: number, value: bigint): number | undefined {
  const position = wrapped(value - reserve(niche, BigInt(count)).first, niche.layout);
  return position < count ? Number(position) : undefined;
}

function reserve(niche: Niche, count: bigint): { first: bigint; rest: Niche } {
  const { start, end, layout } = niche;
  const [below, above] = [wrapped(start - count, layout), wrapped(end + count, layout)];
  const goesDown =
    start <= end && (start <= wrapped(-1n, layout) - end ? count <= start : above >= 1n && above <= start);
  return goesDown
    ? { first: below, rest: { ...niche, start: below, isShared: true } }
    : { first: wrapped(end + 1n, layout), rest: { ...niche, end: above, isShared: true } };
}

interface Parts {
  definitions: Definitions;
  typing: Typing;
  discriminantsOf(type: Named): Map<Variant, bigint>;
}

/** Works out where the variant of an enum is kept, from the types of its fields. */
export class NicheFinder {
  constructor(private readonly parts: Parts) {}

  encodingOf(cases: EnumLayout, type: Named): Encoding | undefined {
    const variants = type.definition?.variants ?? [];
    const sizeOf = ({ type: payload }: Member): bigint =>
      membersOf(payload).reduce((sum, field) => sum + field.type.bits, 0n);
    const largest = cases.variants.reduce((size, variant) => (sizeOf(variant) > size ? sizeOf(variant) : size), 0n);
    const encodings = cases.variants
      .filter((member) => sizeOf(member) === largest)
      .flatMap((member): Encoding | [] => {
        const untagged = variants.find(({ name }) => name === member.name);
        if (!untagged) return [];
        // No other variant has a field where the niche is.
        const others = cases.variants.flatMap((other) => (other === member ? [] : membersOf(other.type)));
        const isFree = ({ offset, layout }: Niche): boolean =>
          others.every(
            (field) =>
              field.offset + field.type.bits <= offset ||
              offset + layout.bits <= field.offset ||
              field.type.bits === 0n,
          );
        const { sure, possible, unseen } = this.#inFields(member.type, type, untagged, 0n);
        const tagged = variants.filter((variant) => variant !== untagged && !this.isImpossible(variant, type));
        const counted = variants.slice(
          variants.indexOf(tagged[0] ?? untagged),
          variants.indexOf(tagged.at(-1) ?? untagged) + 1,
        );
        const found = { sure: sure.filter(isFree), possible: possible.filter(isFree), unseen };
        return found.sure.length + found.possible.length > 0 || unseen > 0n
          ? { ...narrowed(found), untagged, counted }
          : [];
      });
    return encodings.length === 1 ? encodings[0] : undefined;
  }

  /** Whether a variant holds a type that has no values. */
  isImpossible({ fields }: Variant, type: Named): boolean {
    return fields.some((field) => {
      const held = this.parts.definitions.fieldType(type, field.type);
      return held.kind === 'named' && (held.name === '!' || held.definition?.variants.length === 0);
    });
  }

  #inFields(layout: Type, type: Named, { fields }: Variant, offset: bigint): Niches {
    return joined(
      fields.map((field) => {
        const member = memberNamed(layout, field.name);
        return member
          ? this.#in(member.type, this.parts.definitions.fieldType(type, field.type), offset + member.offset)
          : none;
      }),
    );
  }

  #in(layout: Type, hint: RustType, offset: bigint): Niches {
    if (layout.bits === 0n) return none;
    const type = this.parts.typing.refine(layout, hint);
    const name = standardName(type);
    const niche = (scalar: Pick<Member, 'type' | 'offset'> | undefined, start: bigint, end = -1n): Niche[] =>
      scalar ? [{ offset: offset + scalar.offset, layout: scalar.type, start, end: wrapped(end, scalar.type) }] : [];
    const sure = (...niches: Niche[][]): Niches => ({ ...none, sure: niches.flat() });
    const whole = { type: layout, offset: 0n };
    const thin = (pointer: Pick<Member, 'type' | 'offset'> | undefined): typeof pointer => {
      const data = pointer && widePointerOf(pointer.type)?.data;
      return data ? { type: data.type, offset: pointer.offset + data.offset } : pointer;
    };

    if (name === 'bool') return sure(niche(whole, 0n, 1n));
    if (name === 'char') return sure(niche(whole, 0n, 0x10ffffn));
    if (layout.kind === 'integer' && type.kind === 'unknown' && layout.name === 'int')
      return { ...none, possible: niche(whole, 0n, 0x10ffffn) };
    if (layout.kind === 'integer' || layout.kind === 'float') return none;
    if (type.kind === 'pointer' && hint.kind !== 'pointer') return { ...none, possible: niche(thin(whole), 1n) };
    if (type.kind === 'pointer') return type.style.startsWith('*') ? none : sure(niche(thin(whole), 1n));
    if (type.kind === 'function' || /^(Box|NonNull|Rc|Arc)$/.test(name))
      return sure(niche(thin(solePointerOf(layout)), 1n));
    if (name === 'NonZero') return sure(niche(scalarsOf(layout)[0], 1n));
    if (/^(Cell|RefCell|UnsafeCell|MaybeUninit|Atomic\w*)$/.test(name)) return none;
    const buffer = /^(Vec|String)$/.test(name) && bufferOf(layout);
    if (buffer)
      return sure(niche(buffer.pointer, 1n), niche(buffer.capacity, 0n, wrapped(-1n, buffer.capacity.type) / 2n));
    if (layout.kind === 'array')
      return this.#in(layout.element, type.kind === 'array' ? type.element : unknownType, offset);

    const cases = enumLayoutOf(layout);
    const definition = type.kind === 'named' ? type.definition : undefined;
    if (type.kind === 'named' && definition && cases) return this.#inEnum(layout, cases, type, offset);
    if (definition?.kind === 'union') return none;
    const variant = definition?.variants.length === 1 ? definition.variants[0] : undefined;
    if (type.kind === 'named' && variant) return this.#inFields(layout, type, variant, offset);
    if (type.kind !== 'tuple') return unseenIn(layout);
    return joined(
      membersOf(layout).map((item) =>
        this.#in(item.type, type.items[Number(item.name)] ?? unknownType, offset + item.offset),
      ),
    );
  }

  #inEnum(layout: Type, cases: EnumLayout, type: Named, offset: bigint): Niches {
    if (cases.tag) {
      const values = [...this.parts.discriminantsOf(type).values()];
      const { type: tag, offset: at } = cases.tag;
      if (values.length !== type.definition?.variants.length) return unseenIn(tag);
      const [least, most] = [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];
      const niche = { offset: offset + at, layout: tag, start: wrapped(least, tag), end: wrapped(most, tag) };
      return spareValues(niche) > 0n ? { ...none, sure: [niche] } : none;
    }
    // Of an enum's fields, only the one that holds its variant is valid in all variants.
    const { sure = [], possible = [], unseen = 1n, counted = [] } = this.encodingOf(cases, type) ?? {};
    const [niche] = sure;
    if (!niche || sure.length + possible.length > 1 || unseen > 0n) return unseenIn(layout);
    const { rest } = reserve(niche, BigInt(counted.length));
    return spareValues(niche) > counted.length ? { ...none, sure: [{ ...rest, offset: offset + niche.offset }] } : none;
  }
}

function joined(parts: Niches[]): Niches {
  return {
    sure: parts.flatMap(({ sure }) => sure),
    possible: parts.flatMap(({ possible }) => possible),
    unseen: parts.reduce((most, { unseen }) => (unseen > most ? unseen : most), 0n),
  };
}

function unseenIn(layout: Type): Niches {
  const spare = ({ type }: Member): bigint => (type.kind === 'pointer' ? 1n : wrapped(-1n, type));
  return joined([none, ...scalarsOf(layout).map((scalar) => ({ ...none, unseen: spare(scalar) }))]);
}

/** The compiler takes the niche with the most spare values, and there has to be one. */
function narrowed({ sure, possible, unseen }: Niches): Niches {
  if (sure.length === 0 && possible.length === 1 && unseen === 0n) return { ...none, sure: possible };
  const most = sure.map(spareValues).reduce((a, b) => (a > b ? a : b), 0n);
  const isRival = (niche: Niche): boolean => spareValues(niche) >= most;
  return { sure: sure.filter(isRival), possible: possible.filter(isRival), unseen: unseen >= most ? unseen : 0n };
}

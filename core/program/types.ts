/** A type with its layout. Sizes and offsets are in bits. */
export type Type = IntegerType | FloatType | PointerType | ArrayType | RecordType | OpaqueType;

interface Sized {
  name: string;
  bits: bigint;
  alignment: bigint;
  /**
   * Whether the layout is the program's. If the trace and the source do not tell it, the type gets
   * a roomy one of its own, which serves for access by member and index but not by byte.
   */
  exact: boolean;
}

export interface IntegerType extends Sized {
  kind: 'integer';
  /** Missing if it is not known. */
  signed?: boolean;
  style: 'number' | 'char' | 'bool' | 'enum';
  enumerators?: Map<string, bigint>;
  isBitField?: boolean;
}

export interface FloatType extends Sized {
  kind: 'float';
}

export interface PointerType extends Sized {
  kind: 'pointer';
  /** Computed on demand, as a struct may point to itself. */
  target: () => Type;
  reference?: boolean;
}

export interface ArrayType extends Sized {
  kind: 'array';
  element: Type;
  length?: bigint;
}

export interface RecordType extends Sized {
  kind: 'record';
  union: boolean;
  /** Only a goto program tells. */
  isPacked?: boolean;
  members: Member[];
  /** The offsets of CBMC's `$pad` members. A pointer past the end of a member can be to one. */
  padding?: Map<string, bigint>;
}

export interface Member {
  /** An anonymous one is named as CBMC does: `$anon0`. */
  name: string;
  /** What else a trace may call it, such as `Shape::size`. */
  alias?: string;
  type: Type;
  offset: bigint;
}

/** `void`, a function, or a type of which only the name is known. */
export interface OpaqueType extends Sized {
  kind: 'opaque';
}

export const roomyBits = 128n;

export function integerType(
  name: string,
  bits: bigint,
  signed: boolean | undefined,
  style: IntegerType['style'] = 'number',
): IntegerType {
  return { kind: 'integer', name, bits, alignment: bits, exact: true, signed, style };
}

export function floatType(name: string, bits: bigint): FloatType {
  return { kind: 'float', name, bits, alignment: bits, exact: true };
}

export function arrayType(element: Type, length: bigint | undefined): ArrayType {
  const name = element.name.replace(/(?=\[)|$/, `[${length ?? ''}]`);
  return {
    kind: 'array',
    name,
    element,
    length,
    bits: element.bits * (length ?? 0n),
    alignment: element.alignment,
    exact: element.exact,
  };
}

export function opaqueType(name: string): OpaqueType {
  // GNU C counts in bytes with a pointer to void.
  return { kind: 'opaque', name, bits: name === 'void' ? 8n : roomyBits, alignment: 8n, exact: name === 'void' };
}

const isAnonymous = ({ name }: Pick<Member, 'name'>): boolean => name.startsWith('$anon');
export const isPadding = (name: string): boolean => /^\$(bit_field_)?pad\d*$/.test(name);
export const isAggregate = (type: Type): type is ArrayType | RecordType =>
  type.kind === 'array' || type.kind === 'record';

/** The members as the source can name them, which includes those of anonymous members. */
export function namedMembers({ members }: RecordType): Member[] {
  return members.flatMap((member) => {
    if (!isAnonymous(member)) return member;
    const inner = member.type.kind === 'record' ? namedMembers(member.type) : [];
    return inner.map((nested) => ({ ...nested, offset: nested.offset + member.offset }));
  });
}

export interface Subobject {
  type: Type;
  offset: bigint;
  /** How it is reached from the whole: `.corner[2]`. */
  path: string;
  /** The array that it is an element of, and its index there. */
  within?: { array: ArrayType; index: bigint };
}

/** The parts of a type that contain the bit at `offset`, each before its own parts. */
export function* subobjectsAt(
  type: Type,
  offset: bigint,
  at: Subobject = { type, offset: 0n, path: '' },
): Generator<Subobject> {
  yield at;
  const inside = offset - at.offset;
  if (type.kind === 'array' && type.element.bits > 0n && inside >= 0n) {
    const index = inside / type.element.bits;
    if (index >= (type.length ?? index + 1n)) return;
    const element = { type: type.element, offset: at.offset + index * type.element.bits, path: `${at.path}[${index}]` };
    yield* subobjectsAt(type.element, offset, { ...element, within: { array: type, index } });
  } else if (type.kind === 'record') {
    for (const member of namedMembers(type)) {
      if (inside < member.offset || inside >= member.offset + member.type.bits) continue;
      const path = `${at.path}.${member.name}`;
      yield* subobjectsAt(member.type, offset, { type: member.type, offset: at.offset + member.offset, path });
    }
  }
}

/** Whether a pointer to `wanted` can be taken to point at a `found` without a change of type. */
export function isAlike(found: Type, wanted: Type): boolean {
  if (found === wanted) return true;
  if (wanted.kind === 'opaque') return found.name === wanted.name;
  if (found.kind === 'record' && wanted.kind === 'record') {
    return found.members.map(({ name }) => name).join() === wanted.members.map(({ name }) => name).join();
  }
  if (found.kind === 'array' && wanted.kind === 'array') {
    return found.length === (wanted.length ?? found.length) && isAlike(found.element, wanted.element);
  }
  return found.kind === wanted.kind && found.exact && wanted.exact && found.bits === wanted.bits;
}

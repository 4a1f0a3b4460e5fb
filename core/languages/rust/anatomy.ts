import type { Variant } from '../../source/rust/definitions';
import type { Member, Type } from '../../program/types';

// What the layout of one of Kani's types shows, whatever the Rust type is called.

export const membersOf = (layout: Type): Member[] => (layout.kind === 'record' ? layout.members : []);

export function memberNamed(layout: Type, name: string): Member | undefined {
  return membersOf(layout).find((member) => member.name === name || member.name === `r#${name}`);
}

const mostScalars = 256;

/** The first scalars of a layout, each with its path. */
export function scalarsOf(layout: Type, name = '', offset = 0n, found: Member[] = []): Member[] {
  if (found.length >= mostScalars) return found;
  if (layout.kind === 'record') {
    for (const member of layout.members)
      scalarsOf(member.type, `${name}.${member.name}`, offset + member.offset, found);
  } else if (layout.kind === 'array') {
    for (let index = 0n; index < (layout.length ?? 0n) && index < mostScalars; index++)
      scalarsOf(layout.element, `${name}[${index}]`, offset + index * layout.element.bits, found);
  } else found.push({ name, type: layout, offset });
  return found;
}

/** What tells the Rust type apart from all others. An enum's parts have tags even where the whole has none. */
export function tagOf(layout: Type): string | undefined {
  const name = /^(struct|union) \S/.test(layout.name) ? layout.name : memberNamed(layout, 'cases')?.type.name;
  return layout.kind === 'array' || layout.kind === 'pointer'
    ? undefined
    : /^\w+ (.+?)(-union)?$/.exec(name ?? '')?.[1];
}

export interface EnumLayout {
  /** The discriminant, unless a field's spare values stand for it. */
  tag?: Member;
  /** The variants that have fields, with their offsets in the whole. */
  variants: Member[];
}

export function enumLayoutOf(layout: Type): EnumLayout | undefined {
  const [tag, cases] = [memberNamed(layout, 'case'), memberNamed(layout, 'cases')];
  if (tag?.type.kind === 'integer' && cases && membersOf(layout).length === 2)
    return { tag, variants: membersOf(cases.type).map((variant) => ({ ...variant, offset: cases.offset })) };
  const members = membersOf(layout);
  const areVariants =
    members.length > 0 && members.every(({ name, type }) => /^\p{Lu}/u.test(name) && type.kind === 'record');
  return areVariants ? { variants: members } : undefined;
}

/** A pointer with the length of a slice, or with the table of a trait object's methods. */
export function widePointerOf(layout: Type): { data: Member; length?: Member; table?: Member } | undefined {
  const [data, length, table] = ['data', 'len', 'vtable'].map((name) => memberNamed(layout, name));
  return data?.type.kind === 'pointer' && (length ?? table) && membersOf(layout).length === 2
    ? { data, length, table }
    : undefined;
}

/** The one pointer, thin or wide, that a `Box` or a `NonNull` holds, however its private fields wrap it. */
export function solePointerOf(layout: Type, offset = 0n): Member | undefined {
  if (layout.kind === 'pointer' || widePointerOf(layout)) return { name: '', type: layout, offset };
  const [member, more] = membersOf(layout).filter(({ type }) => type.bits > 0n);
  return member && !more ? solePointerOf(member.type, offset + member.offset) : undefined;
}

/** A `Vec` or a `String` is a pointer and two numbers, of which only the length is a field of its own. */
export function bufferOf(layout: Type): { pointer: Member; length: Member; capacity: Member } | undefined {
  const scalars = scalarsOf(layout);
  const pointer = scalars.find(({ type }) => type.kind === 'pointer');
  const numbers = scalars.filter(({ type }) => type.kind === 'integer');
  const length = numbers.find(({ name }) => name.endsWith('.len'));
  const capacity = numbers.find((number) => number !== length);
  return scalars.length === 3 && pointer && length && capacity ? { pointer, length, capacity } : undefined;
}

/** Whether a layout has the fields of a struct or a variant. Those of no size are missing from some. */
export function hasFieldsOf(layout: Type, { fields }: Variant): boolean {
  const isDeclared = ({ name }: Member): boolean => fields.some((field) => field.name === name.replace(/^r#/, ''));
  return layout.kind === 'record' && layout.members.every(isDeclared);
}

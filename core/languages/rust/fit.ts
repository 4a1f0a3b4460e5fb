import { only } from '../../model/collections';
import type { Variant } from '../../source/rust/definitions';
import type { Type } from '../../program/types';
import {
  bufferOf,
  enumLayoutOf,
  hasFieldsOf,
  memberNamed,
  membersOf,
  scalarsOf,
  solePointerOf,
  tagOf,
  widePointerOf,
} from './anatomy';
import type { Definitions } from './definitions';
import { type Definition, type Named, referenceTo, type RustType, standard, unknownType } from './type-syntax';

const deepestCheck = 6;

/** Compares Rust types with layouts. Nothing that the source says is believed unless the trace agrees. */
export class Fit {
  constructor(private readonly definitions: Definitions) {}

  /** Whether a layout can be that of a type. What is unknown fits. */
  fits(layout: Type, type: RustType, depth = 0): boolean {
    if (layout.kind === 'opaque' || depth > deepestCheck) return true;
    const fitsPart = (part: Type, wanted: RustType): boolean => this.fits(part, wanted, depth + 1);
    switch (type.kind) {
      case 'named':
        return this.#fitsNamed(layout, type, depth);
      case 'pointer':
        return layout.kind === 'pointer' ? !isUnsized(type.target) : !!widePointerOf(layout);
      case 'tuple':
        return (
          layout.kind === 'record' &&
          layout.members.every(({ name, type: part }) => {
            const item = /^\d+$/.test(name) && type.items[Number(name)];
            return item && fitsPart(part, item);
          }) &&
          type.items.every((item, index) => memberNamed(layout, String(index)) ?? this.mayBeEmpty(item))
        );
      case 'array':
      case 'slice':
        return layout.kind === 'array' ? fitsPart(layout.element, type.element) : layout.bits === 0n;
      case 'function':
        return layout.kind === 'pointer' || layout.bits === 0n;
      case 'closure':
        return layout.kind === 'record' && layout.members.every(({ name }) => /^\d+$/.test(name));
      default:
        return type.kind === 'unknown';
    }
  }

  /** Whether a type can have no size. */
  mayBeEmpty(type: RustType, depth = 0): boolean {
    const isEmpty = (part: RustType): boolean => depth < deepestCheck && this.mayBeEmpty(part, depth + 1);
    if (type.kind === 'tuple') return type.items.every(isEmpty);
    if (type.kind === 'array') return !/^[1-9]/.test(type.length ?? '') || isEmpty(type.element);
    if (type.kind !== 'named') return type.kind !== 'pointer';
    const { definition } = type;
    if (!definition) return !type.isStandard || /^(!|Phantom\w+|Global|RangeFull|\w*Error)$/.test(type.name);
    const fields = definition.variants.flatMap((variant) => variant.fields);
    return (
      definition.variants.length < 2 && fields.every((field) => isEmpty(this.definitions.fieldType(type, field.type)))
    );
  }

  /** The type that a layout must be or, by its fields, all but surely is. */
  guess(layout: Type): RustType {
    if (layout.kind === 'pointer')
      return layout.target().name === 'function' ? { kind: 'function', text: 'fn' } : referenceTo(unknownType);
    if (layout.kind === 'array') return { kind: 'array', element: unknownType, length: layout.length?.toString() };
    if (layout.kind !== 'record') return primitiveOf(layout);
    const wide = widePointerOf(layout);
    if (layout.name === 'struct refstr') return referenceTo(standard('str'));
    if (layout.name === 'struct Unit') return { kind: 'tuple', items: [] };
    if (wide?.table) return referenceTo({ kind: 'dyn', text: 'dyn _' });
    const names = layout.members
      .map(({ name }) => name)
      .sort()
      .join();
    if (bufferOf(layout) && names === 'buf,len') return standard('Vec', unknownType);
    if (bufferOf(layout) && names === 'vec') return standard('String');
    if (solePointerOf(layout) && scalarsOf(layout)[0]?.name.startsWith('.0.pointer.'))
      return standard('Box', unknownType);

    const candidates = this.#candidates(layout);
    if (candidates.length === 0 && wide) return referenceTo({ kind: 'slice', element: unknownType });
    if (!/^[\d,]+$/.test(names)) return (!wide && only(candidates)) || unknownType;
    // A tuple struct looks like a tuple, and so does a closure.
    return candidates.length > 0 || !this.definitions.hasSources
      ? unknownType
      : { kind: 'tuple', items: layout.members.map(() => unknownType) };
  }

  #candidates(layout: Type): Named[] {
    const first = (enumLayoutOf(layout)?.variants ?? membersOf(layout))[0]?.name;
    if (first === undefined) return [];
    const standardOnes = this.definitions.standard.filter(
      ({ kind, name }) => kind === 'enum' || /^Range(Inclusive)?$/.test(name),
    );
    const named = [...this.definitions.typesWith(first), ...standardOnes]
      .map(instanceOf)
      .filter((type) => this.fits(layout, type));
    const hasAll = ({ definition }: Named): boolean =>
      definition?.kind === 'enum'
        ? !!enumLayoutOf(layout)
        : definition?.variants[0]?.fields.length === membersOf(layout).length;
    // Only a type with C's layout has its own name for a tag.
    const byTag = named.filter(({ name }) => name === tagOf(layout)?.split('::').at(-1));
    return byTag.length > 0 ? byTag : named.filter(hasAll);
  }

  #fitsNamed(layout: Type, type: Named, depth: number): boolean {
    const { definition, name, isStandard } = type;
    const fitsVariant = (part: Type, variant: Variant | undefined): boolean =>
      !!variant &&
      hasFieldsOf(part, variant) &&
      variant.fields.every((field) => {
        const [member, wanted] = [memberNamed(part, field.name), this.definitions.fieldType(type, field.type)];
        return member ? this.fits(member.type, wanted, depth + 1) : field.isConditional || this.mayBeEmpty(wanted);
      });
    if (definition?.kind === 'union') return layout.kind === 'record' && layout.union;
    if (definition?.kind === 'struct') return fitsVariant(layout, definition.variants[0]);
    const cases = enumLayoutOf(layout);
    if (definition && !cases) return definition.variants.some((variant) => fitsVariant(layout, variant));
    if (definition && cases) {
      const isShown = (variant: Variant): boolean => cases.variants.some((member) => member.name === variant.name);
      const mayBeMissing = ({ fields, isConditional }: Variant): boolean =>
        isConditional || fields.every((field) => this.mayBeEmpty(this.definitions.fieldType(type, field.type)));
      return (
        definition.variants.every((variant) => isShown(variant) || mayBeMissing(variant)) &&
        cases.variants.every((member) =>
          fitsVariant(
            member.type,
            definition.variants.find((one) => one.name === member.name),
          ),
        )
      );
    }
    if (!isStandard)
      return layout.kind === 'record' && !cases?.variants.some((variant) => /^(Some|Ok)$/.test(variant.name));
    return fitsStandard(layout, name);
  }
}

function fitsStandard(layout: Type, name: string): boolean {
  const own = primitiveOf(layout);
  if (layout.kind === 'integer' || layout.kind === 'float') {
    const twins = layout.name === 'int' ? ['i32', 'char'] : layout.name === 'long' ? ['i64', 'isize'] : [layout.name];
    return (
      twins.includes(name) ||
      (own.kind === 'named' && (own.name === name || (own.name === 'usize' && name === `u${layout.bits}`)))
    );
  }
  if (name === 'str') return layout.kind === 'array';
  if (layout.kind !== 'record' || /^[a-z]/.test(name)) return false;
  if (enumLayoutOf(layout)?.variants.some((variant) => /^(Some|Ok)$/.test(variant.name))) return false;
  if (name === 'Vec' || name === 'String')
    return !!bufferOf(layout) && !!memberNamed(layout, 'len') === (name === 'Vec');
  if (/^(Box|NonNull|Rc|Arc)$/.test(name)) return !!solePointerOf(layout);
  return name !== 'NonZero' || scalarsOf(layout).length === 1;
}

/** A trace does not tell `char` from `i32`, `isize` from `i64`, nor `usize` from `u64`. */
function primitiveOf(layout: Type): RustType {
  if (layout.kind === 'float') return standard(`f${layout.bits}`);
  if (layout.kind !== 'integer' || layout.name === 'int' || layout.name === 'long') return unknownType;
  if (layout.style === 'bool') return standard('bool');
  return standard(`${layout.signed ? 'i' : 'u'}${/size_t$|^unsigned long$/.test(layout.name) ? 'size' : layout.bits}`);
}

export const isUnsized = (type: RustType): boolean =>
  type.kind === 'slice' || type.kind === 'dyn' || (type.kind === 'named' && type.name === 'str');

export function instanceOf(definition: Definition): Named {
  const args = definition.generics.map(() => unknownType);
  return { kind: 'named', name: definition.name, qualifier: [], args, definition, isStandard: !definition.unit };
}

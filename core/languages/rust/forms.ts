import { dereference, targetType } from '../../trace/addresses';
import type { Variant } from '../../source/rust/definitions';
import {
  arrayType,
  floatType,
  integerType,
  type Member,
  opaqueType,
  subobjectsAt,
  type Type,
} from '../../program/types';
import { attempt } from '../../trace/evaluator';
import type { Laid } from '../../trace/lay';
import {
  type Float,
  type Integer,
  partOf,
  type Place,
  type Pointer,
  unknown,
  type Unknown,
  type Value,
} from '../../trace/values';
import { bufferOf, enumLayoutOf, memberNamed, membersOf, scalarsOf, solePointerOf, widePointerOf } from './anatomy';
import type { Definitions } from './definitions';
import type { RustPointers } from './pointers';
import type { Typing } from './typing';
import type { Variants } from './variants';
import { argumentOf, type Named, type RustType, spell, standard, standardName, unknownType } from './type-syntax';

export interface FormParts extends Pick<Laid, 'memory' | 'objects'> {
  definitions: Definitions;
  typing: Typing;
  variants: Variants;
  pointers: Pick<RustPointers, 'erasedTarget'>;
}

/** What a value is in Rust's terms, one level deep. */
export type Form =
  | Unknown
  /** Its type has Rust's name. */
  | Integer
  | Float
  | { kind: 'text'; text: string }
  | { kind: 'string'; bytes: Place; length: bigint }
  | { kind: 'sequence'; count: bigint; at(index: bigint): Value; slice(start: bigint, end: bigint): Value }
  | { kind: 'fields'; name: string; style: Variant['style']; fields: Field[]; isVariant?: boolean }
  /** A reference, a box or a wrapper, which reads as what it holds. */
  | { kind: 'indirect'; target: Value }
  | { kind: 'raw'; pointer: Pointer; target: Value };

export interface Field {
  name: string;
  value: Value;
}

const emptyRecord: Type = { kind: 'record', name: '', union: false, members: [], bits: 0n, alignment: 8n, exact: true };
const byte = integerType('u8', 8n, false);

/** Reads values as they are before one step. */
export class Forms {
  constructor(
    private readonly parts: FormParts,
    private readonly step: number,
  ) {}

  formOf(value: Value): Form {
    if (value.kind === 'unknown' || value.kind === 'integer' || value.kind === 'float') return value;
    if (value.kind === 'enumerator') return { kind: 'text', text: value.name };
    if (value.kind !== 'place') return unknown('the pointer is invalid');
    const fault = value.type.bits > 0n && this.parts.memory.faultOf(value, this.step);
    if (fault) return unknown(fault);
    const type = this.parts.typing.typeOf(value);
    const layout = value.type;
    if (layout.kind === 'integer' || layout.kind === 'float') return this.#scalar(value, type);
    if (type.kind === 'function') return this.#function(value, type.text);
    if (type.kind === 'pointer') return this.#pointer(value, type.target, type.style.startsWith('*'));
    if (layout.kind === 'array') return this.#array(value, type);
    if (layout.kind !== 'record') return unknown('its layout is not in the trace');
    if (type.kind === 'named') return this.#named(value, type);
    const item = (name: string, hint = unknownType): Field => ({ name, value: this.#member(value, name, hint) });
    if (type.kind === 'tuple')
      return {
        kind: 'fields',
        name: '',
        style: 'tuple',
        fields: type.items.map((hint, index) => item(String(index), hint)),
      };
    return this.#undefined(value, type.kind === 'closure' ? type.text : '_');
  }

  /** A value that takes no memory. */
  nothing(type: RustType, layout = emptyRecord): Place {
    return this.parts.typing.typed({ ...this.parts.objects.literal({ kind: 'list', items: [] }), type: layout }, type);
  }

  #scalar(place: Place, type: RustType): Form {
    const value = this.parts.memory.load(place, this.step);
    if (value.kind === 'float') return { ...value, type: floatType(spell(type), value.type.bits) };
    if (value.kind !== 'integer') return value.kind === 'unknown' ? value : unknown('the trace does not give it');
    const { bits, signed, name: own } = value.type;
    const mayBeChar = value.value >= 0n && value.value <= 0x10ffffn;
    const name = standardName(type) || (own === 'long' ? 'i64' : mayBeChar ? 'i32 or char' : 'i32');
    if (name === 'bool' && value.value > 1n) return unknown(`${value.value} is not a valid bool`);
    if (name === 'char' && !mayBeChar) return unknown(`${value.value} is not a valid char`);
    return { ...value, type: integerType(name, bits, signed) };
  }

  #function(place: Place, text: string): Form {
    const value = place.type.kind === 'pointer' ? this.parts.memory.load(place, this.step) : undefined;
    if (value?.kind === 'unknown') return value;
    const name = value?.kind === 'function' ? value.name : /\{(.*)\}$/.exec(text)?.[1];
    return name ? { kind: 'text', text: `fn ${name}` } : unknown('the trace does not tell which function it is');
  }

  #array(place: Place, type: RustType): Form {
    const layout = place.type;
    if (layout.kind !== 'array' || layout.length === undefined) return unknown('the trace does not give its length');
    if (standardName(type) === 'str') return { kind: 'string', bytes: place, length: layout.length };
    const hint = 'element' in type ? type.element : unknownType;
    const part = (partType: Type, index: bigint, of: RustType): Place =>
      this.parts.typing.typed(partOf(place, partType, index * layout.element.bits), of);
    return {
      kind: 'sequence',
      count: layout.length,
      at: (index) => part(layout.element, index, hint),
      slice: (start, end) => part(arrayType(layout.element, end - start), start, { kind: 'slice', element: hint }),
    };
  }

  #named(place: Place, type: Named): Form {
    const { definition } = type;
    if (definition?.kind === 'enum') {
      const active = this.parts.variants.activeIn(place, type, this.step);
      return active.kind === 'unknown'
        ? active
        : { ...this.#fields(active.payload, type, active.variant), isVariant: true };
    }
    if (standardName(type) === 'PhantomData') return { kind: 'text', text: spell(type) };
    const [variant] = definition?.variants ?? [];
    const own = variant && this.#fields(place, type, variant);
    if (own && /^(Wrapping|Saturating)$/.test(standardName(type)))
      return { kind: 'indirect', target: own.fields[0]?.value ?? place };
    if (own && definition?.kind === 'union') return { ...own, name: `union ${own.name}` };
    return own ?? this.#standard(place, type) ?? this.#undefined(place, type.name);
  }

  #fields(place: Place | undefined, type: Named, { name, style, fields }: Variant): Form & { kind: 'fields' } {
    const present = fields.filter((field) => !field.isConditional || (place && memberNamed(place.type, field.name)));
    const valueOf = (field: Variant['fields'][number]): Value =>
      this.#member(place, field.name, this.parts.definitions.fieldType(type, field.type));
    return {
      kind: 'fields',
      name,
      style,
      fields: present.map((field) => ({ name: field.name, value: valueOf(field) })),
    };
  }

  #member(whole: Place | undefined, name: string, hint: RustType): Value {
    const member = whole && memberNamed(whole.type, name);
    return member ? this.parts.typing.typed(partOf(whole, member.type, member.offset), hint) : this.nothing(hint);
  }

  /** The library's types are read by what they must hold, and not by the names of their private fields. */
  #standard(place: Place, type: Named): Form | undefined {
    const { typing } = this.parts;
    const [name, held] = [standardName(type), argumentOf(type)];
    const at = (member: Member): Place => partOf(place, member.type, member.offset);
    const pointer = /^(Box|NonNull|Rc|Arc)$/.test(name) && solePointerOf(place.type);
    if (pointer && (name === 'Box' || name === 'NonNull')) return this.#pointer(at(pointer), held, name === 'NonNull');
    if (pointer) return this.#shared(at(pointer), held);
    const buffer = /^(Vec|String)$/.test(name) && bufferOf(place.type);
    if (buffer) {
      const sequence: RustType = name === 'String' ? standard('str') : { kind: 'slice', element: held };
      return { kind: 'indirect', target: this.#sequence(at(buffer.pointer), at(buffer.length), sequence, false) };
    }
    if (name === 'VecDeque') return this.#deque(place, held);
    const [scalar] = scalarsOf(place.type);
    if (name === 'NonZero' && scalar) return { kind: 'indirect', target: typing.typed(at(scalar), held) };
    const cell = /^(Cell|RefCell)$/.test(name) && memberNamed(place.type, 'value');
    const inner = cell && memberNamed(cell.type, 'value');
    const value = inner && typing.typed(partOf(at(cell), inner.type, inner.offset), held);
    return value ? { kind: 'fields', name, style: 'named', fields: [{ name: 'value', value }] } : undefined;
  }

  /** An `Rc` or an `Arc` points to two counts and then the value. */
  #shared(pointer: Place, held: RustType): Form {
    const inner = this.#behind(pointer, unknownType);
    const [, , member] = inner.kind === 'place' ? membersOf(inner.type) : [];
    if (inner.kind !== 'place' || !member)
      return inner.kind === 'unknown' ? inner : unknown('its layout is not in the trace');
    return { kind: 'indirect', target: this.#member(inner, member.name, held) };
  }

  #deque(place: Place, element: RustType): Form | undefined {
    const scalars = scalarsOf(place.type);
    const [head, length] = ['.head', '.len'].map((name) => scalars.find((scalar) => scalar.name === name));
    const [pointer, capacity] = ['pointer', 'integer'].map((kind) =>
      scalars.find((scalar) => scalar.type.kind === kind && scalar !== head && scalar !== length),
    );
    if (!head || !length || !pointer || !capacity) return undefined;
    const at = (member: Member): Place => partOf(place, member.type, member.offset);
    const [first, count] = [this.#count(at(head)), this.#count(at(length))];
    const ring = this.formOf(this.#sequence(at(pointer), at(capacity), { kind: 'slice', element }, false));
    if (typeof first !== 'bigint') return first;
    if (typeof count !== 'bigint') return count;
    if (ring.kind !== 'sequence' || count > ring.count) return ring.kind === 'unknown' ? ring : undefined;
    const slice = (): Value => unknown('a VecDeque cannot be sliced');
    return { kind: 'sequence', count, at: (index) => ring.at((first + index) % ring.count), slice };
  }

  /** A type of a library, or one that is not known: its fields as they lie in memory. */
  #undefined(place: Place, name: string): Form {
    const cases = enumLayoutOf(place.type);
    if (cases) {
      const tag = cases.tag && this.parts.memory.load(partOf(place, cases.tag.type, cases.tag.offset), this.step);
      const subject = name === '_' ? 'an enum' : name;
      if (tag?.kind === 'unknown') return tag;
      return unknown(
        `${tag?.kind === 'integer' ? `variant ${tag.value}` : 'a variant'} of ${subject}, whose definition was not found`,
      );
    }
    const members = membersOf(place.type).filter(({ type }) => type.bits > 0n);
    const isTuple = members.every((member) => /^\d+$/.test(member.name));
    const ordered = isTuple ? members.toSorted((a, b) => Number(a.name) - Number(b.name)) : members;
    const fields = ordered.map((member) => ({
      name: member.name,
      value: this.#member(place, member.name, unknownType),
    }));
    const isUnion = place.type.kind === 'record' && place.type.union;
    return {
      kind: 'fields',
      name: isUnion ? `union ${name}` : name,
      style: fields.length === 0 ? 'unit' : isTuple ? 'tuple' : 'named',
      fields,
    };
  }

  #pointer(place: Place, hint: RustType, isRaw: boolean): Form {
    const { data, length, table } = widePointerOf(place.type) ?? {};
    const at = (member: Member): Place => partOf(place, member.type, member.offset);
    const thin = data ? at(data) : place;
    const sequence =
      hint.kind === 'unknown'
        ? place.type.name === 'struct refstr'
          ? standard('str')
          : { kind: 'slice' as const, element: hint }
        : hint;
    const target = length
      ? this.#sequence(thin, at(length), sequence, true)
      : table
        ? this.#traitObject(thin, at(table))
        : this.#behind(thin, hint);
    const pointer = this.parts.memory.load(thin, this.step);
    // A reference is never null, so such a pointer is a raw one whatever was inferred.
    const isNull = pointer.kind === 'pointer' && !pointer.object && pointer.offset === 0n;
    return pointer.kind === 'pointer' && (isRaw || isNull)
      ? { kind: 'raw', pointer, target }
      : { kind: 'indirect', target };
  }

  #behind(place: Place, hint: RustType): Value {
    const { typing, memory } = this.parts;
    const declared = place.type.kind === 'pointer' ? place.type.target() : opaqueType('');
    const type = typing.refine(declared, hint);
    if (declared.exact && declared.bits === 0n) return this.nothing(type, declared);
    const pointer = memory.load(place, this.step);
    if (pointer.kind !== 'pointer') return pointer.kind === 'unknown' ? pointer : unknown('the pointer is invalid');
    const known = declared.kind === 'opaque' && !targetType(pointer) ? this.#partThatFits(pointer, type) : undefined;
    const target = known ?? attempt(() => dereference(pointer)) ?? unknown('its type is not in the trace');
    return target.kind === 'place' ? typing.typed(target, type) : target;
  }

  /** The layout of a pointer's target may be in the trace only as a part of something else. */
  #partThatFits({ object, offset }: Pointer, type: RustType): Place | undefined {
    if (!object || type.kind === 'unknown') return undefined;
    const fitting = [...subobjectsAt(object.type, offset)].filter(
      (part) => part.offset === offset && part.type.kind === 'record' && this.parts.typing.fit.fits(part.type, type),
    );
    return fitting[0] && fitting.length === 1 ? { kind: 'place', object, offset, type: fitting[0].type } : undefined;
  }

  /** @param isTyped whether the pointer's type is that of the elements, which a `Vec`'s is not */
  #sequence(data: Place, length: Place, type: RustType, isTyped: boolean): Value {
    const { typing, memory } = this.parts;
    const [count, pointer] = [this.#count(length), memory.load(data, this.step)];
    if (typeof count !== 'bigint') return count;
    const declared = isTyped && data.type.kind === 'pointer' ? data.type.target() : undefined;
    const block = pointer.kind === 'pointer' ? pointer.object?.type : undefined;
    const allocated = block?.kind === 'array' && block.element.kind === 'record' ? block.element : undefined;
    const element =
      type.kind === 'slice'
        ? [declared, typing.layoutOf(type.element), allocated].find((layout) => layout?.exact)
        : byte;
    if (count === 0n || element?.bits === 0n) return this.nothing(type, arrayType(element ?? opaqueType(''), count));
    if (pointer.kind !== 'pointer' || !pointer.object)
      return pointer.kind === 'unknown' ? pointer : unknown('the pointer is invalid');
    if (!element || !pointer.object.type.exact)
      return unknown(`the layout of its ${count} elements is not in the trace`);
    return typing.typed(
      { kind: 'place', object: pointer.object, offset: pointer.offset, type: arrayType(element, count) },
      type,
    );
  }

  /** The table of methods is named after the tag of the type behind the pointer. */
  #traitObject(data: Place, table: Place): Value {
    const { memory, typing, pointers } = this.parts;
    const methods = memory.load(table, this.step);
    const tag =
      methods.kind === 'pointer'
        ? /vtable_impl_for_(.+)$/.exec(methods.object?.variable?.baseName ?? '')?.[1]
        : undefined;
    if (!tag) return methods.kind === 'unknown' ? methods : unknown('the trace does not tell its type');
    const layout = [typing.tagged(`struct ${tag}`), typing.tagged(`union ${tag}`)].find(({ exact }) => exact);
    if (layout?.bits === 0n) return this.nothing(unknownType, layout);
    const { object, offset = 0n } = (layout && pointers.erasedTarget(data, layout, this.step)) ?? {};
    if (layout && object) return typing.typed({ kind: 'place', object, offset, type: layout }, unknownType);
    const type = typing.refine(layout ?? opaqueType(`struct ${tag}`), unknownType);
    return unknown(`the trace does not tell which ${type.kind === 'unknown' ? 'value' : spell(type)} it points to`);
  }

  #count(place: Place): bigint | Unknown {
    const value = this.parts.memory.load(place, this.step);
    return value.kind === 'integer'
      ? value.value
      : unknown(value.kind === 'unknown' ? value.reason : 'its length is not known');
  }
}

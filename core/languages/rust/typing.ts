import { getOrCreate, only } from '../../model/collections';
import type { Frame } from '../../model/calls';
import type { Execution, Variable } from '../../trace/execution';
import type { Program } from '../../program/program';
import { arrayType, floatType, integerType, type Type } from '../../program/types';
import type { Place, Value } from '../../trace/values';
import { enumLayoutOf, memberNamed, scalarsOf, solePointerOf, tagOf, widePointerOf } from './anatomy';
import { Fit, isUnsized } from './fit';
import { rust, slotOf } from './language';
import type { Definitions } from './definitions';
import type { Variables } from './variables';
import {
  argumentOf,
  isComplete,
  isSame,
  merge,
  parseSignature,
  referenceTo,
  type RustType,
  spell,
  standard,
  standardName,
  unknownType,
  withoutPointers,
} from './type-syntax';

interface Parts {
  execution: Execution;
  program: Pick<Program, 'model' | 'types'>;
  definitions: Definitions;
  variables: Variables;
  /** The compiler's own names for the layouts, which a goto program has. */
  records?: () => { name: string; layout: Type }[];
  /** Passes on what a function's source says of the layouts in its frame. */
  teach(frame: Frame): void;
}

/** The standard library's functions whose first parameter is, or points to, their first type argument. */
const takesItsArgument = /^(drop_in_place|drop|write|read|forget|swap|replace|take)$/;
const givesItsArgument = /^(any|any_where|collect|into|read|replace|take|zeroed)$/;
const givesSelf = /^(any|new|with_capacity|default|clone|from|from_iter)$/;

/**
 * Which Rust type each layout is. The compiler's word on that is in the names of the functions that a
 * trace calls: the `self` of `Vec::<u16>::push` is a `Vec<u16>`, and so is all else with its tag. The
 * source adds the rest.
 */
export class Typing {
  readonly fit: Fit;
  readonly #byTag = new Map<string, RustType>();
  readonly #layouts = new Map<string, { type: RustType; layout: Type }[]>();
  readonly #guesses = new Map<Type, RustType>();
  readonly #meanings = new WeakMap<Type, RustType>();
  readonly #learned = new Set<string>();
  #hasStudied = false;

  constructor(private readonly parts: Parts) {
    this.fit = new Fit(parts.definitions);
  }

  /** A place that remembers what its surroundings say of its type. */
  typed(place: Place, hint: RustType): Place {
    const type = { ...place.type };
    this.#meanings.set(type, this.refine(place.type, hint));
    return { ...place, type };
  }

  typeOf({ type }: Value & { type: Type }): RustType {
    return this.#meanings.get(type) ?? this.refine(type, unknownType);
  }

  /** All that is known of a layout's type. `hint` may be wrong about references, or altogether. */
  refine(layout: Type, hint: RustType): RustType {
    this.#study();
    const given = this.#reconciled(layout, hint);
    const known = merge(this.#byTag.get(tagOf(layout) ?? '') ?? unknownType, given);
    if (known.kind === 'unknown' && known.isNumber && layout.name === 'int') return standard('i32');
    const type = known.kind === 'unknown' ? getOrCreate(this.#guesses, layout, () => this.fit.guess(layout)) : known;
    if (type.kind === 'array' && layout.kind === 'array')
      return { ...type, element: this.refine(layout.element, type.element), length: layout.length?.toString() };
    if (type.kind === 'tuple')
      return { ...type, items: type.items.map((item, index) => this.#refineMember(layout, String(index), item)) };
    const target = type.kind === 'pointer' && layout.kind === 'pointer' ? layout.target() : undefined;
    if (type.kind === 'pointer' && target) return { ...type, target: this.refine(target, type.target) };
    const element = widePointerOf(layout)?.data.type;
    if (type.kind !== 'pointer' || type.target.kind !== 'slice' || element?.kind !== 'pointer') return type;
    return { ...type, target: { kind: 'slice', element: this.refine(element.target(), type.target.element) } };
  }

  /** How values of a type are laid out, for memory that the trace has only as bytes. */
  layoutOf(type: RustType): Type | undefined {
    const { model } = this.parts.program;
    const [, kind, width] = /^([iuf])(\d+|size)$/.exec(standardName(type)) ?? [];
    const bits = width === 'size' ? model.pointerBits : BigInt(width ?? 0);
    if (kind) return kind === 'f' ? floatType('float', bits) : integerType(spell(type), bits, kind === 'i');
    if (standardName(type) === 'char') return model.int;
    if (standardName(type) === 'bool') return model.bool;
    if (type.kind === 'array' && /^\d+$/.test(type.length ?? '')) {
      const element = this.layoutOf(type.element);
      return element && arrayType(element, BigInt(type.length ?? 0));
    }
    if (type.kind === 'pointer' && !isUnsized(type.target) && isComplete(type.target))
      return model.pointerTo(() => this.layoutOf(type.target) ?? this.tagged(''), 'pointer');
    return this.#layouts.get(spell(type))?.find((known) => isSame(known.type, type))?.layout;
  }

  tagged(name: string): Type {
    return this.parts.program.types.resolve({ kind: 'name', name });
  }

  /** Notes that a layout is of a type, and the same of the parts of both. */
  learn(layout: Type, hint: RustType, depth = 0): void {
    const type = this.#reconciled(layout, hint);
    const tag = tagOf(layout);
    if (type.kind === 'unknown' || depth > 20) return;
    if (tag && layout.kind !== 'opaque' && this.#learned.size === this.#learned.add(`${tag} ${spell(type)}`).size)
      return;
    if (tag) this.#byTag.set(tag, merge(this.#byTag.get(tag) ?? type, type));
    if (layout.kind === 'record' && layout.exact && isComplete(type))
      getOrCreate(this.#layouts, spell(type), () => []).push({ type, layout });
    for (const [part, partType] of this.#partsOf(layout, type)) this.learn(part, partType, depth + 1);
  }

  learnArgument(frame: Frame, parameter: Variable, type: RustType): void {
    for (const layout of new Set([this.parts.variables.layoutOf(parameter), this.taggedLayoutOf(parameter, frame)]))
      this.learn(layout, type);
  }

  /** A struct that is passed arrives without its tag, which the caller's variable has. */
  taggedLayoutOf(variable: Variable, frame: Frame): Type {
    const { variables } = this.parts;
    const layout = variables.layoutOf(variable);
    if (!variable.isParameter || layout.kind !== 'record' || tagOf(layout) || !frame.parent) return layout;
    const alike = variables
      .localsOf(frame.parent)
      .map((local) => variables.layoutOf(local))
      .filter((other) => other.kind === 'record' && tagOf(other) && signatureOf(other) === signatureOf(layout));
    return (only(alike.map(tagOf)) && alike[0]) || layout;
  }

  #refineMember(layout: Type, name: string, hint: RustType): RustType {
    const member = memberNamed(layout, name);
    return member ? this.refine(member.type, hint) : hint;
  }

  /** The hint with as many references as the layout has, or nothing if it does not fit. */
  #reconciled(layout: Type, hint: RustType): RustType {
    if (hint.kind === 'unknown') return hint;
    if (layout.kind === 'pointer' && hint.kind !== 'pointer' && hint.kind !== 'function') return referenceTo(hint);
    if (layout.kind === 'pointer' && hint.kind === 'pointer' && isUnsized(hint.target)) return referenceTo(hint);
    if (widePointerOf(layout) && isUnsized(hint)) return referenceTo(hint);
    const isTooDeep =
      hint.kind === 'pointer' && layout.kind !== 'pointer' && !(widePointerOf(layout) && isUnsized(hint.target));
    if (isTooDeep) return this.#reconciled(layout, hint.target);
    return this.fit.fits(layout, hint) ? hint : unknownType;
  }

  #partsOf(layout: Type, type: RustType): [Type, RustType][] {
    if (type.kind === 'pointer') {
      const pointer = widePointerOf(layout)?.data.type ?? layout;
      const target = type.target.kind === 'slice' ? type.target.element : type.target;
      return pointer.kind === 'pointer' && !isUnsized(target) ? [[pointer.target(), target]] : [];
    }
    if (type.kind === 'array' || type.kind === 'slice')
      return layout.kind === 'array' ? [[layout.element, type.element]] : [];
    const field = (of: Type, name: string, fieldType: RustType): [Type, RustType][] => {
      const member = memberNamed(of, name);
      return member ? [[member.type, fieldType]] : [];
    };
    if (type.kind === 'tuple') return type.items.flatMap((item, index) => field(layout, String(index), item));
    const boxed = standardName(type) === 'Box' && solePointerOf(layout);
    if (boxed) return [[boxed.type, referenceTo(argumentOf(type))]];
    if (type.kind !== 'named') return [];
    const cases = enumLayoutOf(layout)?.variants;
    return (type.definition?.variants ?? []).flatMap(({ name, fields }) => {
      const payload = cases ? cases.find((variant) => variant.name === name)?.type : layout;
      const isOwn = payload && (cases ?? type.definition?.variants.length === 1);
      return isOwn
        ? fields.flatMap((one) => field(payload, one.name, this.parts.definitions.fieldType(type, one.type)))
        : [];
    });
  }

  #study(): void {
    if (this.#hasStudied) return;
    this.#hasStudied = true;
    const calls = [...new Map(this.parts.execution.frames.map((frame) => [frame.callee.identifier, frame])).values()];
    const { records, definitions } = this.parts;
    if (!records) for (const frame of calls) this.#learnFromName(frame);
    // An enum's variants, and the union of them, are named after it.
    for (const { name, layout } of records?.() ?? [])
      if (/^\w+ _\d+$/.test(layout.name)) this.learn(layout, definitions.read(name));
    // What one function's source shows can be what another's needs.
    for (let round = 0; round < 2; round++) for (const frame of calls) this.parts.teach(frame);
  }

  #learnFromName(frame: Frame): void {
    const { definitions, variables } = this.parts;
    const signature = parseSignature(frame.callee.displayName);
    if (signature.isClosure || (!signature.self && signature.args.length === 0)) return;
    const [self = unknownType, argument = unknownType] = [signature.self, signature.args[0]].map(
      (type) => type && definitions.resolve(type),
    );
    const [result, first] = [0, 1].map((slot) => variables.localsOf(frame).find((local) => slotOf(local) === slot));
    if (first?.isParameter && first.baseName === 'self') this.learnArgument(frame, first, self);
    if (!rust.isLibrary(frame.callee)) return;

    const { name } = signature;
    const isFree = !signature.self && /^(std|core|kani)::(mem::|ptr::)?\w+::</.test(frame.callee.displayName);
    if (first?.isParameter && isFree && takesItsArgument.test(name)) this.learnArgument(frame, first, argument);
    const gives = (type: RustType): void => result && this.learn(variables.layoutOf(result), type);
    if ((isFree || name === 'collect') && givesItsArgument.test(name)) gives(argument);
    else if (givesSelf.test(name)) gives(self);
    else if (name === 'cmp' || name === 'total_cmp') gives(definitions.read('std::cmp::Ordering'));
    else if (name === 'partial_cmp') gives(definitions.read('Option<std::cmp::Ordering>'));
    else if (name === 'from_elem' && !signature.self) gives(standard('Vec', argument));
    else if (/^(into|to)_vec$/.test(name) && self.kind === 'slice') gives(standard('Vec', self.element));
    else if (/^as_(mut_)?ptr$/.test(name) && standardName(withoutPointers(self)) === 'Vec')
      gives({ kind: 'pointer', style: '*const ', target: argumentOf(self) });
  }
}

const signatureOf = (layout: Type): string =>
  scalarsOf(layout)
    .map(({ name, type, offset }) => `${name} ${type.name} ${offset}`)
    .join();

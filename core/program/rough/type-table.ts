import type { Recording } from '../../formats/notation/recording';
import type { DataModel } from '../data-model';
import type { InstanceClues, ProgramSymbol, Types } from '../program';
import { widthsIn } from './architecture';
import type { Definitions } from './definitions';
import { type Shape, shapeOf } from './shapes';
import { getOrCreate } from '../../model/collections';
import type { EnumSyntax, RecordSyntax, TypeSyntax } from '../../model/type-syntax';
import { type Expression } from '../../model/expression';
import { parseRecordedType } from '../../formats/notation/type-names';
import { layOut } from './layout';
import {
  type ArrayType,
  arrayType,
  floatType,
  integerType,
  isPadding,
  opaqueType,
  roomyBits,
  type Type,
} from '../types';

/** All that is known of a type. What the trace shows outranks what the source says. */
interface Clues {
  declared?: TypeSyntax;
  shape?: Shape;
  /** A value of the type. */
  sample?: Expression;
}

/** Works out types and their layouts, which a trace names but does not define. */
export class TypeTable implements Types {
  readonly #shapes = new Map<string, Shape>();
  readonly #ofVariables = new Map<string, Map<string | undefined, Type>>();
  readonly #named = new Map<string, Type>();
  readonly #building = new Set<RecordSyntax>();
  readonly #widths: Map<string, bigint>;

  /** @param declared the type that the source gives a variable */
  constructor(
    private readonly recording: Recording,
    private readonly model: DataModel,
    private readonly sources: { isCpp: boolean; packsIncludes: boolean },
    private readonly definitions: Definitions,
    private readonly declared: (identifier: string) => TypeSyntax | undefined,
  ) {
    this.#widths = widthsIn(recording.steps);
  }

  /** Instances of a variable-length array differ. */
  ofInstance({ identifier }: Pick<ProgramSymbol, 'identifier'>, { step, writes }: Omit<InstanceClues, 'sized'>): Type {
    const shape = getOrCreate(this.#shapes, identifier, () => shapeOf(this.recording, writes));
    const own = step !== undefined && this.recording.targetAt(step).kind === 'name' ? step : shape.step;
    const instances = getOrCreate(this.#ofVariables, identifier, () => new Map());
    return getOrCreate(instances, this.recording.typeAt(own), () =>
      this.#build({ declared: this.declared(identifier), shape: { ...shape, step: own } }),
    );
  }

  resolve(syntax: TypeSyntax, sample?: Expression): Type {
    if (syntax.kind !== 'name' || sample) return this.#build({ declared: syntax, sample });
    return getOrCreate(this.#named, syntax.name, () => {
      const defined = this.#build({ declared: syntax });
      return defined.exact ? defined : (this.#seenInTrace(syntax.name) ?? defined);
    });
  }

  isType(name: string): boolean {
    const { model, definitions } = this;
    return !!(model.builtIn(name) ?? definitions.type(name) ?? this.#widths.get(name));
  }

  /** The type of a part of some variable that the trace gives under this name. */
  #seenInTrace(name: string): Type | undefined {
    const search = (type: Type): Type | undefined => {
      if (type.name === name && type.kind !== 'opaque') return type;
      if (type.kind === 'array') return search(type.element);
      return type.kind === 'record' ? type.members.map((member) => search(member.type)).find(Boolean) : undefined;
    };
    for (const site of this.recording.steps.sites) {
      if (site.kind !== 'assignment' || site.type?.replace(/\b(const|volatile) | ?\[.*/g, '') !== name) continue;
      const { steps } = this.recording;
      const isOwn = steps.sites.map((other) => other.kind === 'assignment' && other.identifier === site.identifier);
      const writes = [...steps.siteIds.view().keys()].filter((step) => isOwn[steps.siteIds.at(step)]);
      const found = search(this.ofInstance(site, { step: writes[0], writes }));
      if (found) return found;
    }
    return undefined;
  }

  #build({ declared, shape, sample: inherited }: Clues): Type {
    const recordedName = this.recording.typeAt(shape?.step);
    const recorded = recordedName ? parseRecordedType(recordedName) : undefined;
    const own = shape?.step === undefined ? undefined : this.recording.valueAt(shape.step).expression;
    const sample = own && isInformative(own) ? own : inherited;
    const clues = { shape, sample };
    const name = spell(recorded ?? declared);
    const syntax = this.#expand(recorded) ?? this.#expand(declared);
    const fromSource = this.#expand(declared);
    switch (syntax?.kind) {
      case 'name':
        return {
          ...(this.model.builtIn(syntax.name) ?? opaqueType(name)),
          ...(syntax.name !== name && { name }),
        };
      case 'pointer': {
        // CBMC takes a pointer and a reference for one type, and prints whichever it met first.
        const reference = fromSource?.kind === 'pointer' && fromSource.reference;
        const spelling = this.#spellPointer(
          recorded?.kind === 'pointer' ? { ...recorded, reference } : (recorded ?? declared),
        );
        return this.model.pointerTo(() => this.resolve(syntax.target), spelling, reference);
      }
      case 'array': {
        // A trace gives an array of anonymous structs as `struct [4]`.
        const element =
          this.#expand(syntax.element) || fromSource?.kind !== 'array' ? syntax.element : fromSource.element;
        const array = this.#array({ ...clues, declared: element }, this.definitions.integer(syntax.length));
        // A flexible array member takes no room.
        return syntax.length === undefined && array.length === undefined ? arrayType(array.element, undefined) : array;
      }
      case 'bit-field':
        return this.#bitField(syntax, sample);
      case 'enum':
        return this.#enumeration(name, syntax);
      case 'record':
        return this.#record(name, syntax, clues);
      case 'function':
        return opaqueType('function');
      case undefined:
        return this.#infer(name, clues, declared !== undefined || recorded !== undefined);
    }
  }

  /** Follows typedefs to a definition or a built-in type, if they lead to one. */
  #expand(syntax: TypeSyntax | undefined, depth = 0): TypeSyntax | undefined {
    if (syntax?.kind !== 'name' || this.model.builtIn(syntax.name)) return syntax;
    const meaning = depth < 32 ? this.#expand(this.definitions.type(syntax.name), depth + 1) : undefined;
    const width = this.#widths.get(syntax.name);
    // The source that was found may have been built with other flags.
    const contradicted = width && meaning?.kind === 'name' && this.model.builtIn(meaning.name)?.bits !== width;
    return contradicted ? undefined : meaning;
  }

  #spellPointer(syntax: TypeSyntax | undefined): string {
    return spell(syntax, (name) => this.model.builtIn(name)?.name ?? name);
  }

  #array({ declared, shape, sample }: Clues, length: bigint | undefined): ArrayType {
    const items = sample?.kind === 'list' ? sample.items : sample?.kind === 'sparse' ? [...sample.items.values()] : [];
    const element = this.#build({ declared, shape: shape?.element, sample: items.find(isInformative) });
    const counted = sample?.kind === 'list' && items.length > 0 ? BigInt(items.length) : undefined;
    const type = arrayType(element, shape?.step === undefined ? (counted ?? length) : (length ?? counted));
    return type.length === undefined && !shape?.step ? { ...type, exact: false, bits: element.bits << 32n } : type;
  }

  #bitField({ base, width }: TypeSyntax & { kind: 'bit-field' }, sample: Expression | undefined): Type {
    const [type, bits] = [this.#build({ declared: base, sample }), this.definitions.integer(width)];
    if (type.kind !== 'integer' || bits === undefined) return { ...type, exact: false };
    return { ...type, name: `${type.name} : ${bits}`, bits, isBitField: true };
  }

  #enumeration(name: string, syntax: EnumSyntax | undefined): Type {
    const enumerators = syntax && this.definitions.valuesOf(syntax);
    const values = [...(enumerators?.values() ?? [])];
    const signed = values.some((value) => value < 0n) || (this.sources.isCpp && values.length > 0) || undefined;
    const { bits } = this.model.int;
    const exact = syntax?.sized === false && values.every((value) => BigInt.asIntN(Number(bits), value) === value);
    const type = integerType(name, exact ? bits : roomyBits, exact ? (signed ?? false) : signed, 'enum');
    return { ...type, exact, enumerators };
  }

  #record(name: string, definition: RecordSyntax | undefined, { shape, sample }: Clues): Type {
    if (definition && this.#building.has(definition)) return opaqueType(name);
    const sampled = sample?.kind === 'fields' ? sample.fields : new Map<string, Expression>();
    const written = [...(shape?.members.keys() ?? [])];
    let anonymous = 0;
    const declared = new Map(definition?.members.map((member) => [member.name ?? `$anon${anonymous++}`, member.type]));
    const seen = [...new Set([...sampled.keys(), ...written])];
    const matches = definition !== undefined && seen.every((member) => declared.has(member) || isPadding(member));
    const union = definition?.union ?? (name.startsWith('union') || (sampled.size === 1 && seen.length > 1));
    // An argument arrives member by member, padding and all.
    const recorded =
      sampled.size > 0 ||
      !matches ||
      ([...declared.keys()].join() === written.filter((m) => !isPadding(m)).join() && written.some(isPadding));
    const names = union && matches ? [...declared.keys()] : recorded ? seen : [...declared.keys()];

    if (definition) this.#building.add(definition);
    const fields = names.map((member) => {
      const clues = { declared: declared.get(member), shape: shape?.members.get(member), sample: sampled.get(member) };
      return {
        name: member,
        type: isPadding(member) && !this.recording.typeAt(clues.shape?.step) ? undefined : this.#build(clues),
      };
    });
    if (definition) this.#building.delete(definition);
    return layOut({
      name,
      union,
      fields,
      recorded,
      layout: !matches ? undefined : this.sources.packsIncludes ? 'unclear' : definition.layout,
      // A write to a union repeats all its members, but its value shows only the first.
      complete: union
        ? (matches && definition.layout !== 'unclear') || written.length > 1
        : matches || sampled.size > 0,
      distrustPadding: this.sources.isCpp,
    });
  }

  /** The type of which nothing is known but its name, if that, and its values. */
  #infer(name: string, clues: Clues, isNamed: boolean): Type {
    const { shape, sample } = clues;
    const { model } = this;
    if (sample?.kind === 'fields' || shape?.members.size) return this.#record(name || 'struct', undefined, clues);
    if (sample?.kind === 'list' || sample?.kind === 'sparse' || shape?.element) return this.#array(clues, undefined);
    if (sample?.kind === 'enumerator' || name.startsWith('enum')) return this.#enumeration(name || 'enum', undefined);
    if (!sample || !isInformative(sample)) return opaqueType(name);

    const width = this.#widths.get(name);
    if (sample.kind === 'float') {
      const bits = width ?? (sample.text.endsWith('f') && !sample.text.endsWith('inf') ? 32n : 64n);
      return { ...floatType(name || (bits === 32n ? 'float' : 'double'), bits), exact: width !== undefined };
    }
    if (sample.kind === 'name' && /^(TRUE|FALSE)$/.test(sample.name)) return { ...model.bool, exact: isNamed };
    if (sample.kind !== 'integer') {
      const cast = sample.kind === 'cast' && sample.type.kind === 'pointer' ? this.resolve(sample.type) : undefined;
      if (sample.kind === 'cast' && sample.operand.kind === 'integer' && !cast)
        return this.#infer(name, { sample: sample.operand }, isNamed);
      return cast ?? { ...model.pointerTo(() => opaqueType(''), name || 'pointer'), exact: sample.kind !== 'string' };
    }
    // With no declaration to go by, it may be a bit-field.
    if (sample.suffix) return { ...model.withSuffix(sample.suffix), ...(name && { name }), exact: isNamed };
    const type = integerType(name, width ?? roomyBits, width && width >= model.int.bits ? true : undefined);
    return { ...type, exact: width !== undefined };
  }
}

const isInformative = ({ kind }: Expression): boolean =>
  !['unreadable', 'extract', 'member', 'index', 'call'].includes(kind);

function spell(syntax: TypeSyntax | undefined, rename = (name: string): string => name): string {
  if (!syntax) return '';
  switch (syntax.kind) {
    case 'pointer': {
      const [target, mark] = [spell(syntax.target, rename), syntax.reference ? '&' : '*'];
      if (syntax.target.kind === 'function' || syntax.target.kind === 'array')
        return target.replace(/(?=\[|\(\))/, ` (${mark})`);
      return target.endsWith('*') ? target + mark : `${target} ${mark}`;
    }
    case 'array':
      return spell(syntax.element, rename).replace(/(?=\[)|$/, `[${syntax.length?.replace(/u?l*$/, '') ?? ''}]`);
    case 'function':
      return `${spell(syntax.result, rename)}()`;
    case 'bit-field':
      return spell(syntax.base, rename);
    default:
      return rename(syntax.name);
  }
}

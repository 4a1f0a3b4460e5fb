import type { GotoModel } from '../../formats/goto/model';
import { parseRecorded } from '../../formats/notation/recorded';
import type { Recording } from '../../formats/notation/recording';
import { parseRecordedType } from '../../formats/notation/type-names';
import { getOrCreate, groupBy } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { fromBytes, toBytes } from '../../model/text';
import type { TypeSyntax } from '../../model/type-syntax';
import type { DataModel } from '../data-model';
import type { InstanceClues, ProgramSymbol, Types } from '../program';
import { arrayType, isPadding, opaqueType, type Type } from '../types';
import type { GotoTypes } from './types';

/** Gives the objects of a trace the program's types. The trace says which, where the program does not. */
export class InstanceTypes implements Types {
  readonly #declared = new Map<string, Type | undefined>();
  #named: Map<string, { type: () => Type }[]> | undefined;

  constructor(
    private readonly symbols: GotoModel['symbols'],
    private readonly types: GotoTypes,
    private readonly model: DataModel,
    private readonly recording: Recording | undefined,
  ) {}

  ofInstance({ identifier }: ProgramSymbol, clues: InstanceClues): Type {
    const declared = getOrCreate(this.#declared, identifier, () => {
      const own = this.symbols.get(toBytes(identifier))?.type;
      const returned = this.symbols.get(toBytes(identifier.replace(/^goto_symex::return_value::/, '')))?.type;
      const tree = own ?? returned?.named.get('return_type');
      return tree && this.types.of(tree);
    });
    if (declared && (declared.kind !== 'array' || declared.length !== undefined) && declared.exact) return declared;
    const { recording } = this;
    const isWhole = clues.step !== undefined && recording?.targetAt(clues.step).kind === 'name';
    const name = isWhole ? recording.typeAt(clues.step) : undefined;
    if (!recording || !name) return declared ?? this.#choose('', recording && membersWritten(recording, clues), clues);
    const javaClass = this.symbols.get(toBytes(name.replace(/^struct (java::)?/, 'java::')));
    if (javaClass) return this.types.defined(javaClass);
    const [syntax, sample] = [parseRecordedType(name), recording.valueAt(clues.step ?? 0).expression];
    return declared ? withLengths(declared, syntax) : this.resolve(syntax, sample, clues);
  }

  resolve(syntax: TypeSyntax, sample?: Expression, clues?: InstanceClues): Type {
    switch (syntax.kind) {
      case 'name':
        return this.#choose(syntax.name, sample, clues);
      case 'pointer': {
        const target = this.resolve(syntax.target);
        return this.model.pointerTo(() => target, `${target.name}${target.name.endsWith('*') ? '' : ' '}*`);
      }
      case 'array': {
        const [item] = sample?.kind === 'list' ? sample.items : sample?.kind === 'sparse' ? sample.items.values() : [];
        return arrayType(this.resolve(syntax.element, item, clues), lengthIn(syntax));
      }
      case 'bit-field': {
        const base = this.resolve(syntax.base);
        return base.kind === 'integer' ? { ...base, bits: BigInt(syntax.width), isBitField: true } : base;
      }
      default:
        return opaqueType('function');
    }
  }

  isType(name: string): boolean {
    return this.#called(name).length > 0 || !!this.model.builtIn(name);
  }

  /** A name can stand for a type in each file, or for none that the program has. A value and a `sizeof` tell them apart. */
  #choose(name: string, sample: Expression | undefined, clues: InstanceClues | undefined): Type {
    const builtIn = this.model.builtIn(name);
    const named = this.#called(name).filter((type) => fits(type, sample));
    if (builtIn && named.length !== 1) return builtIn;
    const all = (): Type[] => this.types.definitions.map((symbol) => this.types.defined(symbol));
    const fitting = named.length > 0 || sample?.kind !== 'fields' ? named : all().filter((type) => fits(type, sample));
    const sized = new Set(fitting.length > 1 ? clues?.sized().map(layoutOf) : []);
    const preferred = fitting.filter((type) => sized.has(layoutOf(type)));
    const [type, ...others] = preferred.length > 0 ? preferred : fitting;
    return type && others.every((other) => layoutOf(other) === layoutOf(type))
      ? withTail(type, sample)
      : opaqueType(name);
  }

  #called(name: string): Type[] {
    this.#named ??= groupBy(
      this.types.definitions.flatMap((symbol) => {
        const keyword = /^(?:c_)?(struct|union|enum)$/.exec(symbol.type.id)?.[1];
        const own = new Set([
          symbol.baseName,
          symbol.name.replace(/(^|::)tag-/, '$1'),
          symbol.type.named.get('tag')?.id,
        ]);
        const spellings = [...own].flatMap((one) =>
          keyword ? [`${keyword} ${one}`, ...(symbol.mode === 'cpp' ? [one] : [])] : one,
        );
        return spellings.map((spelling) => ({
          name: fromBytes(spelling ?? ''),
          type: () => this.types.defined(symbol),
        }));
      }),
      (entry) => entry.name,
    );
    return (this.#named.get(name) ?? []).map(({ type }) => type());
  }
}

function lengthIn({ length }: TypeSyntax & { kind: 'array' }): bigint | undefined {
  const recorded = parseRecorded(length ?? '');
  return recorded.kind === 'integer' && recorded.value >= 0n ? recorded.value : undefined;
}

function withLengths(type: Type, syntax: TypeSyntax): Type {
  if (type.kind !== 'array' || syntax.kind !== 'array') return type;
  return arrayType(withLengths(type.element, syntax.element), type.length ?? lengthIn(syntax));
}

/** A block that is larger than its struct has the rest in the last member. */
function withTail(type: Type, sample: Expression | undefined): Type {
  const last = type.kind === 'record' && !type.union ? type.members.at(-1) : undefined;
  if (type.kind !== 'record' || last?.type.kind !== 'array' || last.type.length !== undefined) return type;
  const items = sample?.kind === 'fields' ? sample.fields.get(last.name) : undefined;
  if (items?.kind !== 'list' || items.items.length === 0) return type;
  const tail = arrayType(last.type.element, BigInt(items.items.length));
  return { ...type, members: type.members.with(-1, { ...last, type: tail }), bits: last.offset + tail.bits };
}

function fits(type: Type, sample: Expression | undefined): boolean {
  if (sample?.kind !== 'fields') return true;
  if (type.kind !== 'record') return false;
  const given = [...sample.fields.keys()]
    .filter((key) => !isPadding(key))
    .map((key) => fromBytes(key).replace(/'+$/, ''));
  const isMember = (key: string): boolean => type.members.some(({ name, alias }) => key === name || key === alias);
  return given.every(isMember) && (type.union || given.length === type.members.length);
}

/** The same text for types whose values read alike. */
function layoutOf(type: Type): string {
  if (type.kind === 'record')
    return `{${type.members.map((one) => `${one.name}@${one.offset}:${layoutOf(one.type)}`).join()}}${type.bits}`;
  if (type.kind === 'array') return `${layoutOf(type.element)}[${type.length}]`;
  return `${type.kind === 'integer' ? type.signed : type.kind}${type.bits}`;
}

/** A struct that begins cleared is never written as a whole, but member by member. */
function membersWritten(recording: Recording, { step = -1, writes }: InstanceClues): Expression {
  const fields = new Map<string, Expression>();
  for (let at = step, index = writes.indexOf(step); writes[index] === at; at++, index++) {
    let target = recording.targetAt(at);
    while ((target.kind === 'member' || target.kind === 'index') && target.base.kind !== 'name') target = target.base;
    if (target.kind === 'member') fields.set(target.name, { kind: 'unreadable' });
  }
  return fields.size > 0 ? { kind: 'fields', fields } : { kind: 'unreadable' };
}

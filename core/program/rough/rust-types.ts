import type { Recording } from '../../formats/notation/recording';
import { parseRecordedType } from '../../formats/notation/type-names';
import { getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';
import type { TypeSyntax } from '../../model/type-syntax';
import type { DataModel } from '../data-model';
import type { ProgramSymbol, Types } from '../program';
import { arrayType, isPadding, type Member, opaqueType, type RecordType, type Type } from '../types';
import { type Shape, shapeOf } from './shapes';

const isTag = (name: string): boolean => /^(struct|union) \S/.test(name);

/**
 * The layouts of Kani's types. They come from the trace alone: Kani spells out all padding, and a
 * write to a struct or a union is recorded scalar by scalar, in the order of memory. A type's name is
 * its tag, a hash that stands for one Rust type, where the trace shows that.
 */
export class RustTypes implements Types {
  readonly #ofVariables = new Map<string, Type>();
  readonly #byTag = new Map<string, Type>();
  readonly #holders = new Map<string, Set<string>>();

  constructor(
    private readonly recording: Recording,
    private readonly model: DataModel,
    private readonly writesTo: (identifier: string) => readonly number[],
  ) {
    for (const site of recording.steps.sites) {
      const tag = site.kind === 'assignment' && /^(?:struct|union) [^\s*(]+(?= \[|$)/.exec(site.type ?? '')?.[0];
      if (tag) getOrCreate(this.#holders, tag, () => new Set()).add(site.identifier);
    }
  }

  ofInstance({ identifier }: ProgramSymbol): Type {
    return getOrCreate(this.#ofVariables, identifier, () => this.#shownBy(identifier, true));
  }

  isType(): boolean {
    return false;
  }

  resolve(syntax: TypeSyntax): Type {
    const { model } = this;
    if (syntax.kind === 'name') return model.builtIn(syntax.name) ?? this.#tagged(syntax.name);
    if (syntax.kind === 'array') return arrayType(this.resolve(syntax.element), lengthIn(syntax.length));
    if (syntax.kind !== 'pointer') return opaqueType('function');
    let target: Type | undefined;
    return model.pointerTo(() => (target ??= this.resolve(syntax.target)), `${spell(syntax.target)} *`);
  }

  /** The layout with a tag, from any variable that shows all of it. */
  #tagged(tag: string): Type {
    const known = this.#byTag.get(tag);
    if (known) return known;
    this.#byTag.set(tag, opaqueType(tag));
    for (const identifier of this.#holders.get(tag) ?? []) {
      const found = partNamed(this.#shownBy(identifier, false), tag);
      if (found) return this.#byTag.set(tag, found).get(tag) ?? found;
    }
    return opaqueType(tag);
  }

  #shownBy(identifier: string, borrows: boolean): Type {
    return this.#build(shapeOf(this.recording, this.writesTo(identifier)), undefined, borrows);
  }

  /** @param borrows whether what this variable does not show is looked for in others */
  #build(shape: Shape | undefined, inherited: Expression | undefined, borrows: boolean, declared?: TypeSyntax): Type {
    const site = shape?.step === undefined ? undefined : this.recording.steps.site(shape.step);
    const syntax = site?.kind === 'assignment' && site.type ? parseRecordedType(site.type) : declared;
    const name = syntax?.kind === 'name' ? syntax.name : '';
    if (syntax && syntax.kind !== 'array' && !/^(struct|union)\b/.test(name)) return this.resolve(syntax);
    const own = shape?.step === undefined ? undefined : this.recording.valueAt(shape.step).expression;
    const sample = own?.kind === 'fields' || own?.kind === 'list' ? own : (inherited ?? own);

    if (syntax?.kind === 'array' || shape?.element) {
      const items = sample?.kind === 'list' ? sample.items : undefined;
      const element = this.#build(
        shape?.element,
        items?.[0],
        borrows,
        syntax?.kind === 'array' ? syntax.element : undefined,
      );
      const length = syntax?.kind === 'array' ? lengthIn(syntax.length) : undefined;
      return arrayType(element, length ?? (items?.length ? BigInt(items.length) : undefined));
    }
    const record = this.#record(name || 'struct', shape, sample, borrows);
    const borrowed = !record.exact && borrows && isTag(name) ? this.#tagged(name) : undefined;
    if (borrowed?.exact) return borrowed;
    return record.exact || record.members.length > 0 ? record : opaqueType(name);
  }

  #record(name: string, shape: Shape | undefined, sample: Expression | undefined, borrows: boolean): RecordType {
    const union = name.startsWith('union');
    const written = [...(shape?.members.keys() ?? [])];
    const sampled = sample?.kind === 'fields' ? sample.fields : undefined;
    // A union's value shows only its first member, and one without members has no readable value.
    const names = sampled && !union ? [...sampled.keys()] : written;
    const isEmpty = union ? sample !== undefined && !sampled : sample?.kind === 'list' && sample.items.length === 0;

    const [members, padding]: [Member[], Map<string, bigint>] = [[], new Map<string, bigint>()];
    let [bits, exact] = [0n, names.length > 0 || isEmpty];
    for (const member of names) {
      const type = this.#member(shape?.members.get(member), sampled?.get(member), borrows);
      const offset = union ? 0n : bits;
      if (isPadding(member)) padding.set(member, offset);
      else members.push({ name: member, type, offset });
      bits = offset + type.bits > bits ? offset + type.bits : bits;
      exact &&= type.exact;
    }
    return { kind: 'record', name, union, members, padding, bits, alignment: 8n, exact };
  }

  #member(shape: Shape | undefined, sample: Expression | undefined, borrows: boolean): Type {
    const isNothing = !shape && sample?.kind === 'call' && sample.callee === 'irep';
    return this.#build(shape, isNothing ? { kind: 'list', items: [] } : sample, borrows);
  }
}

function lengthIn(text: string | undefined): bigint | undefined {
  const digits = /^(\d+)u?l*$|\/\*(\d+)u?l*\*\/$/.exec(text ?? '');
  return digits ? BigInt(digits[1] ?? digits[2] ?? 0) : undefined;
}

function spell(syntax: TypeSyntax): string {
  if (syntax.kind === 'pointer') return `${spell(syntax.target)} *`;
  if (syntax.kind === 'array') return `${spell(syntax.element)}[${syntax.length ?? ''}]`;
  return syntax.kind === 'name' ? syntax.name : 'function';
}

function partNamed(type: Type, tag: string): Type | undefined {
  if (type.name === tag) return type.exact ? type : undefined;
  if (type.kind === 'array') return partNamed(type.element, tag);
  return type.kind === 'record' ? type.members.map((member) => partNamed(member.type, tag)).find(Boolean) : undefined;
}

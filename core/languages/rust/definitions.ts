import { getOrCreate, only } from '../../model/collections';
import type { Constant, Variant } from '../../source/rust/definitions';
import type { RustExpression } from '../../source/rust/expressions';
import type { Placement } from '../../source/rust/items';
import { type Body, outlineRust } from '../../source/rust/outline';
import type { Value } from '../../trace/values';
import type { RustSources, Unit } from './sources';
import { type Definition, mapParts, type Named, parseType, type RustType, unknownType } from './type-syntax';

/** Where a name is written. The compiler's own names are whole paths, and need none. */
export interface Context {
  unit?: Unit;
  /** The inline modules around it. */
  module?: string[];
  /** What `Self` and the type parameters stand for. */
  generics?: Map<string, RustType>;
}

/** The value of an expression of the source that names no variable, if it can be worked out. */
export type Folding = (expression: RustExpression, context: Context, type?: RustType) => Value | undefined;

/** The public shapes of the standard library's types whose fields or variants a trace names. */
const standardShapes = `
  enum Option<T> { None, Some(T) }
  enum Result<T, E> { Ok(T), Err(E) }
  enum Ordering { Less = -1, Equal, Greater }
  enum ControlFlow<B, C> { Continue(C), Break(B) }
  enum Bound<T> { Included(T), Excluded(T), Unbounded }
  enum Poll<T> { Ready(T), Pending }
  enum Infallible {}
  struct Range<T> { start: T, end: T }
  struct RangeInclusive<T> { start: T, end: T, exhausted: bool }
  struct RangeFrom<T> { start: T }
  struct RangeTo<T> { end: T }
  struct RangeToInclusive<T> { end: T }
  struct Reverse<T>(T);
  struct Wrapping<T>(T);
  struct Saturating<T>(T);
  struct PhantomData<T>;
`;

const primitive = /^([iu](8|16|32|64|128|size)|f(16|32|64|128)|bool|char|str|!)$/;
const prelude = /^(Option|Result|Vec|String|Box)$/;
const standardCrate = /^(std|core|alloc)$/;
const deepestAlias = 32;

type Found<T> = T & Placement & { unit: Unit };

/** The types, constants and functions of the user's crates, by the names that reach them. */
export class Definitions {
  readonly standard: Definition[];
  readonly #types = new Map<string, Found<Definition>[]>();
  readonly #roots: Set<string>;

  constructor(private readonly sources: RustSources) {
    this.standard = outlineRust(sources.reader, standardShapes).types;
    this.#roots = sources.roots;
  }

  /** The user's types that have a field or a variant of a name. */
  typesWith(member: string): Definition[] {
    const names = this.sources
      .mentioning(/^\d/.test(member) ? 'struct' : member)
      .flatMap(({ outline }) => outline.types.map(({ name }) => name));
    const has = ({ name, fields }: Variant): boolean =>
      name === member || fields.some((field) => field.name === member);
    return [...new Set(names)].flatMap((name) => this.#typesNamed(name)).filter(({ variants }) => variants.some(has));
  }

  read(text: string, context: Context = {}): RustType {
    return this.resolve(parseType(text), context);
  }

  /** Finds what the names in a type mean. */
  resolve(type: RustType, context: Context = {}, depth = 0): RustType {
    if (depth > deepestAlias) return unknownType;
    const filled = mapParts(type, (part) => this.resolve(part, context, depth));
    if (filled.kind === 'array') {
      const length = context.generics?.get(filled.length ?? '');
      return length?.kind === 'constant' ? { ...filled, length: length.text } : filled;
    }
    if (filled.kind !== 'named') return filled;
    const { name, qualifier, args } = filled;
    const generic = context.generics?.get(qualifier[0] ?? name);
    if (generic) return qualifier.length > 0 ? unknownType : generic;
    if (primitive.test(name) && qualifier.length === 0) return { ...filled, isStandard: true };

    const path = this.#expand([...qualifier, name], context);
    const definition = this.#pick(this.#typesNamed(path.at(-1) ?? name), path, context);
    if (definition?.target) return this.resolve(parseType(definition.target), contextIn(definition, args), depth + 1);
    if (definition) return { ...filled, name: definition.name, definition };
    const isStandard = path.length > 1 ? standardCrate.test(path[0] ?? '') : prelude.test(name);
    return isStandard ? this.#standardType(path, args) : filled;
  }

  /** The type of a field of a struct or of a variant. */
  fieldType({ definition, args, ...self }: Named, text: string): RustType {
    if (!definition) return unknownType;
    const context = contextIn(definition, args);
    context.generics?.set('Self', { ...self, definition, args });
    return definition.unit ? this.read(text, context) : (context.generics?.get(text) ?? this.read(text));
  }

  constant(written: string[], context: Context): Found<Constant> | undefined {
    const path = this.#expand(written, context);
    const name = path.at(-1) ?? '';
    const owner = /^\p{Lu}/u.test(path.at(-2) ?? '') ? this.read(path.slice(0, -1).join('::'), context) : undefined;
    const all = this.sources
      .mentioning(name)
      .flatMap((unit) => unit.outline.constants.filter((one) => one.name === name).map((one) => ({ ...one, unit })));
    if (!owner)
      return this.#pick(
        all.filter((one) => !one.owner),
        path,
        context,
      );
    return only(all.filter((one) => one.owner && this.#isOwner(one.owner, one, owner)));
  }

  /** The function that a path names or, with `owner`, the method of that type. */
  function(written: string[], context: Context, owner?: RustType): Found<{ body: Body }> | undefined {
    const path = this.#expand(written, context);
    const name = path.at(-1) ?? '';
    const all = this.sources.mentioning(`fn ${name}`).flatMap((unit) =>
      unit.outline.functions.flatMap((body) => {
        const { item, closure } = body;
        return !closure && item?.name === name ? { body, unit, module: item.module, presence: item.presence } : [];
      }),
    );
    if (!owner)
      return this.#pick(
        all.filter(({ body }) => !body.item?.owner),
        path,
        context,
      );
    return only(all.filter((one) => this.#isOwner(one.body.item?.owner?.type ?? '_', one, owner)));
  }

  get hasSources(): boolean {
    return this.sources.files.length > 0;
  }

  #isOwner(written: string, context: Context, owner: RustType): boolean {
    const type = this.read(written, context);
    return type.kind === 'named' && owner.kind === 'named' && !!type.definition && type.definition === owner.definition;
  }

  #typesNamed(name: string): Found<Definition>[] {
    return getOrCreate(this.#types, name, () =>
      this.sources
        .mentioning(name)
        .flatMap((unit) => unit.outline.types.filter((type) => type.name === name).map((type) => ({ ...type, unit }))),
    );
  }

  #standardType(path: string[], args: RustType[]): Named {
    const name = path.at(-1) ?? '';
    const [, sign, width] = /^NonZero([UI])(\w+)$/.exec(name) ?? [];
    if (sign) return this.#standardType(['NonZero'], [this.read(`${sign.toLowerCase()}${width}`)]);
    const definition = path.includes('atomic') ? undefined : this.standard.find((shape) => shape.name === name);
    // The compiler names the allocator of a `Vec` or a `Box`, and `io::Result` has only one of its two arguments.
    const own =
      definition?.generics.map((_, index) => args[index] ?? unknownType) ??
      (prelude.test(name) ? args.slice(0, 1) : args);
    return { kind: 'named', name, qualifier: [], args: own, definition, isStandard: true };
  }

  /** A path with its first name replaced by what a `use` around it brings in. */
  #expand(path: string[], { unit, module = [] }: Context): string[] {
    const [first = '', ...rest] = path;
    const imports =
      unit?.outline.imports.filter((one) => one.module.every((name, index) => module[index] === name)) ?? [];
    const isOwn = unit?.outline.types.some((type) => type.name === first && type.module.join() === module.join());
    const imported = imports.filter(({ name }) => name === first).sort((a, b) => b.module.length - a.module.length)[0];
    const mayHide = ({ isLocal, name, path: from }: (typeof imports)[number]): boolean =>
      isLocal &&
      (name === first ||
        (name === '*' &&
          this.#typesNamed(first).some((one) => [...one.unit.module, ...one.module].at(-1) === from.at(-1))));
    // Which function the name is in is not known here, so neither is which of the two it means.
    if (isOwn && imports.some(mayHide)) return ['?', ...path];
    return imported && !isOwn ? [...imported.path, ...rest] : path;
  }

  /** Of namesakes, the one that a path means. Re-exports are not followed, so a lone one stands for any path of the user's. */
  #pick<T extends Found<object>>(namesakes: T[], path: string[], { unit, module = [] }: Context): T | undefined {
    const [first = '', ...rest] = path;
    const isRelative = /^(crate|self|super)$/.test(first);
    const moduleOf = (one: T): string[] => [...one.unit.module, ...one.module];
    const isKnownRoot = this.#roots.has(first) || namesakes.some((one) => one.module.includes(first) || !unit);
    if (standardCrate.test(first) && rest.length > 0) return undefined;
    if (rest.length > 0 && !isRelative && !isKnownRoot) return undefined;

    const here = [...(unit?.module ?? []), ...module];
    const written = path.slice(0, -1);
    const climbs = written.filter((name) => name === 'super').length;
    const named = written.filter((name) => !/^(crate|self|super)$/.test(name));
    const isAt = (one: T, base: string[]): boolean =>
      (!unit || one.unit.crate === unit.crate) && moduleOf(one).join() === [...base, ...named].join();
    const exact = namesakes.filter(
      (one) =>
        isAt(one, first === 'crate' ? [] : here.slice(0, here.length - climbs)) ||
        [one.unit.crate, ...moduleOf(one)].join() === written.join(),
    );
    if (exact.length > 0 || (!unit && !this.#roots.has(first) && rest.length > 0)) return only(exact);
    // A name of the prelude is the user's only if a glob may have brought that in.
    const hasGlob = unit?.outline.imports.some(({ name }) => name === '*');
    if (rest.length === 0 && prelude.test(first) && !hasGlob) return undefined;
    const isAbove = (one: T): boolean => one.unit === unit && one.module.every((name, index) => module[index] === name);
    const mayBeInScope = rest.length > 0 || hasGlob;
    return only(namesakes.filter(isAbove)) ?? (mayBeInScope ? only(namesakes) : undefined);
  }
}

function contextIn({ unit, module, generics }: Definition, args: RustType[]): Context {
  return { unit, module, generics: new Map(generics.map((name, index) => [name, args[index] ?? unknownType])) };
}

import type { Recording } from '../../formats/notation/recording';
import { parseExpression } from '../../formats/notation/expressions';
import { attempt } from '../../trace/evaluator';
import { getOrCreate } from '../../model/collections';
import type { Location } from '../../model/location';
import type { TypeSyntax } from '../../model/type-syntax';
import type { CSources } from '../../program/c-sources';
import type { Program, ProgramSymbol, Term, Types } from '../../program/program';
import { Definitions } from '../../program/rough/definitions';
import { TypeTable } from '../../program/rough/type-table';
import { primitive } from '../../program/terms';
import { arrayType, isAggregate, type Type } from '../../program/types';
import type { Preprocessor } from '../../source/c/macros/preprocessor';
import type { COutline, CVariable } from '../../source/c/outline';
import { innermost } from '../../source/outline';
import { unknown, type Value, wholeOf } from '../../trace/values';
import { constantOf, enumeratorOf, foldingBy, type TypeStore } from './constants';

interface Unit {
  outlines: (name: string) => COutline[];
  definitions: Definitions;
  types: Types;
}

/**
 * The compiler drops the statics, enumerators and typedefs that nothing uses, and a trace has only what it writes. A watch
 * may name them all the same. They are taken from the preprocessed unit where that is at hand, and else from the text.
 */
export class Leftovers {
  readonly #units = new Map<string | undefined, Unit>();
  readonly #statics = new Map<CVariable, Value>();

  constructor(
    private readonly recording: Recording,
    private readonly sources: CSources,
    private readonly preprocessor: Preprocessor,
    private readonly program: Pick<Program, 'model' | 'types'>,
  ) {}

  enumerator(name: string, at?: Location): Value | undefined {
    return enumeratorOf(this.#unit(at).definitions.enumerator(name), this.program.model);
  }

  enumeratorNames(): Iterable<string> {
    return this.#unit().definitions.enumerators().keys();
  }

  /** A type that the program has, or that only the text defines. */
  resolve(syntax: TypeSyntax, at?: Location, depth = 0): Type {
    const { definitions, types } = this.#unit(at);
    if (syntax.kind === 'array')
      return arrayType(this.resolve(syntax.element, at, depth), definitions.integer(syntax.length));
    const own = this.program.types.resolve(syntax);
    if (syntax.kind === 'pointer' && own.kind === 'pointer')
      return { ...own, target: () => this.resolve(syntax.target, at, depth) };
    if (own.kind !== 'opaque' || own.name === 'void') return own;
    const meaning = syntax.kind === 'name' && depth < 32 ? definitions.type(syntax.name) : undefined;
    return meaning?.kind === 'name' || meaning?.kind === 'pointer'
      ? { ...this.resolve(meaning, at, depth + 1), name: own.name }
      : types.resolve(syntax);
  }

  isType(name: string, at?: Location): boolean {
    return this.program.types.isType(name) || !!this.#unit(at).definitions.type(name);
  }

  /**
   * The static that a name means on a line of a function, if it is one that is not `found` in the program.
   * @param within a line in the same unit, as one of a header is in several
   * @param isDropped whether its absence shows that nothing uses it, so that it keeps its first value
   */
  unusedStatic(
    name: string,
    at: Location,
    within: Location,
    found: ProgramSymbol | undefined,
    isDropped: boolean,
  ): Value | undefined {
    const file = this.sources.files.find(({ path }) => path === at.file)?.outline;
    const local = file?.variables.findLast(
      (one) => one.name === name && one.line < at.line && at.line <= (one.scopeEnd ?? 0),
    );
    const isFound =
      found?.storage === 'local'
        ? (found.location?.line ?? 0) >= (local?.line ?? 0)
        : found?.scope?.first === local?.line;
    const isOfOtherFile =
      found?.storage === 'static' &&
      !found.unit &&
      !found.scope &&
      found.location &&
      this.sources.fileOf(found.location).path !== at.file;
    if (local ? !local.isStatic || isFound : found && !isOfOtherFile) return undefined;

    // Only the preprocessor knows which declarations count.
    const isPreprocessed = this.preprocessor.unitAt(within) !== undefined;
    const [outline] = isPreprocessed ? this.#unit(within).outlines(name) : [file];
    const owner = local && file && innermost(file.functions, local.line)?.name;
    const statics = (one: COutline | undefined): CVariable[] =>
      one?.variables.filter(
        (own) =>
          own.name === name && own.isStatic && (own.scopeEnd && innermost(one.functions, own.line)?.name) === owner,
      ) ?? [];
    const [all, written] = [statics(outline), statics(file)];
    const declared = local ? all.length === written.length && all[written.indexOf(local)] : all.at(-1);
    if (all.length === 0) return undefined;
    if (!declared || !isDropped || !isPreprocessed) return unknown('the trace does not give it');
    return getOrCreate(this.#statics, declared, () => {
      const items = itemsOf(declared.initialiser ?? '');
      const given = this.resolve(declared.type, within);
      const type =
        given.kind === 'array' && given.length === undefined && items
          ? arrayType(given.element, BigInt(items.length))
          : given;
      const initial = (): Term | undefined => this.#initial(declared.initialiser, type, within);
      const symbol = { identifier: name, baseName: name, storage: 'static', isParameter: false, initial } as const;
      return wholeOf({ type, born: -1, variable: { ...symbol, writes: [], declarations: [], begins: [], ends: [] } });
    });
  }

  /** `--slice-global-inits` takes the initialisers of unused globals out of the program. */
  initialOf({ baseName, location }: ProgramSymbol, type: Type): Term | undefined {
    const at = location && { file: this.sources.fileOf(location).path, line: location.line };
    const outlines = at && this.preprocessor.unitAt(at) !== undefined ? this.#unit(at).outlines(baseName) : [];
    const all = outlines.flatMap(({ variables }) => variables.filter((one) => one.name === baseName && !one.scopeEnd));
    const defined = all.find(({ initialiser }) => initialiser) ?? all.find(({ isExtern }) => !isExtern);
    return at && defined && this.#initial(defined.initialiser, type, at);
  }

  /** Gives nothing for an initialiser that is more than constants in braces. */
  #initial(text: string | undefined, type: Type, at: Location): Term | undefined {
    if (text === undefined || /^[{}0,\s]+$/.test(text)) return primitive('zero');
    if (!isAggregate(type)) {
      const value = constantOf(itemsOf(text)?.[0] ?? text, this.#store(at), (one) =>
        this.#unit(at).definitions.enumerator(one),
      );
      return value?.kind === 'integer'
        ? { kind: 'convert', type, operand: { kind: 'constant', type: value.type, bits: value.value } }
        : undefined;
    }
    const literal = type.kind === 'array' && text.startsWith('"') && attempt(() => parseExpression(text, () => false));
    if (literal && literal.kind === 'string') return literal;
    const items = itemsOf(text);
    if (!items || (type.kind === 'array' ? (type.length ?? 0n) > 10_000n : type.union)) return undefined;
    const parts =
      type.kind === 'record'
        ? type.members
        : Array.from({ length: Number(type.length) }, (_, index) => ({
            type: type.element,
            offset: BigInt(index) * type.element.bits,
          }));
    const values = parts.map((part, index) => this.#initial(items[index], part.type, at));
    if (values.includes(undefined)) return undefined;
    return {
      kind: 'aggregate',
      parts: parts.map((part, index) => ({ offset: part.offset, bits: part.type.bits, value: values[index] as Term })),
    };
  }

  #store(at?: Location): TypeStore {
    return {
      model: this.program.model,
      resolve: (syntax) => this.resolve(syntax, at),
      isType: (name) => this.isType(name, at),
    };
  }

  #unit(at?: Location): Unit {
    const text = at && this.preprocessor.unitAt(at);
    return getOrCreate(this.#units, text, () => {
      let outline: COutline[] | undefined;
      const mentioning = (name: string): COutline[] =>
        text === undefined
          ? this.sources.mentioning(name)
          : text.includes(name)
            ? (outline ??= this.sources.outlineOf(text))
            : [];
      const fold = foldingBy(
        () => this.#store(at),
        (code) => (text === undefined ? this.preprocessor.expand(code, at) : code),
      );
      const definitions = new Definitions({ isCpp: this.sources.isCpp, mentioning }, fold);
      const types = new TypeTable(this.recording, this.program.model, this.sources, definitions, () => undefined);
      return { outlines: mentioning, definitions, types };
    });
  }
}

/** The items of a list in braces, unless it has designators or strings. */
function itemsOf(text: string): string[] | undefined {
  if (!/^\{[^]*\}$/.test(text) || /["'=]/.test(text)) return undefined;
  const items = [''];
  let depth = 0;
  for (const character of text.slice(1, -1)) {
    depth += Number('({'.includes(character)) - Number(')}'.includes(character));
    if (character === ',' && depth === 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

import { getOrCreate } from '../../model/collections';
import type { Location } from '../../model/location';
import type { TypeSyntax } from '../../model/type-syntax';
import type { CSources } from '../../program/c-sources';
import type { Program } from '../../program/program';
import { Definitions } from '../../program/rough/definitions';
import type { Type } from '../../program/types';
import type { Preprocessor } from '../../source/c/macros/preprocessor';
import type { COutline } from '../../source/c/outline';
import { convert } from '../../trace/arithmetic';
import { unknown, type Value } from '../../trace/values';
import { constantOf, enumeratorOf, foldingBy, type TypeStore } from './constants';

/**
 * The compiler drops the statics, enumerators and typedefs that nothing uses, and a trace has only what it writes. A watch
 * may name them all the same. They are taken from the preprocessed unit where that is at hand, and else from the text.
 */
export class Leftovers {
  readonly #units = new Map<string | undefined, { outlines: (name: string) => COutline[]; definitions: Definitions }>();

  constructor(
    private readonly sources: CSources,
    private readonly preprocessor: Preprocessor,
    private readonly program: Pick<Program, 'model' | 'types'>,
  ) {}

  enumerator(name: string, at?: Location): Value | undefined {
    return enumeratorOf(this.#unit(at).definitions.enumerator(name), this.program.model);
  }

  /** A type that the program has, or a name for one. */
  resolve(syntax: TypeSyntax, at?: Location, depth = 0): Type {
    const own = this.program.types.resolve(syntax);
    if (syntax.kind === 'pointer' && own.kind === 'pointer')
      return { ...own, target: () => this.resolve(syntax.target, at, depth) };
    const meaning =
      syntax.kind === 'name' && own.kind === 'opaque' && depth < 32 && this.#unit(at).definitions.type(syntax.name);
    return meaning && (meaning.kind === 'name' || meaning.kind === 'pointer')
      ? { ...this.resolve(meaning, at, depth + 1), name: own.name }
      : own;
  }

  isType(name: string, at?: Location): boolean {
    return this.program.types.isType(name) || !!this.#unit(at).definitions.type(name);
  }

  /** A static of the file that nothing uses, and that therefore keeps its first value. */
  unusedStatic(name: string, at: Location, isDropped: boolean): Value | undefined {
    const unit = this.preprocessor.unitAt(at);
    const own = unit
      ? this.#unit(at).outlines(name)
      : this.sources.files.flatMap(({ path, outline }) => (path === at.file && outline) || []);
    const [declared, other] = own.flatMap(({ variables }) =>
      variables.filter((one) => one.name === name && one.isStatic && !one.scopeEnd),
    );
    if (!declared) return undefined;
    const type = this.resolve(declared.type, at);
    const lost = unknown('the proof does not use it, and its initialiser is no plain constant', type);
    if (other || !isDropped || (type.kind !== 'integer' && type.kind !== 'float'))
      return isDropped ? lost : unknown('the trace does not give it');
    const text = this.preprocessor.expand(declared.initialiser ?? '0', at);
    const value = constantOf(text, this.#store(at), (one) => this.#unit(at).definitions.enumerator(one));
    return value?.kind === 'integer' || value?.kind === 'float' ? convert(value, type) : lost;
  }

  #store(at?: Location): TypeStore {
    return {
      model: this.program.model,
      resolve: (syntax) => this.resolve(syntax, at),
      isType: (name) => this.isType(name, at),
    };
  }

  #unit(at?: Location): { outlines: (name: string) => COutline[]; definitions: Definitions } {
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
      return { outlines: mentioning, definitions: new Definitions({ isCpp: this.sources.isCpp, mentioning }, fold) };
    });
  }
}

import { getOrCreate } from '../../model/collections';
import type { Callee, Steps } from '../../model/steps';
import type { Line, Lines } from '../../program/lines';
import type { ProgramSymbol } from '../../program/program';
import type { Dialect } from '../../program/rough/dialect';
import type { Effects } from '../../source/effects';
import type { Statement } from '../../source/outline';
import { effectsOfRust } from '../../source/rust/effects';
import { segmentsOf } from '../../source/rust/expressions';
import { rust, slotOf } from './language';
import type { RustSources } from './sources';

const lastName = (path: string): string => segmentsOf(path).at(-1)?.replace(/^\./, '') ?? '';

/** What the text of Rust says of a trace. The compiler spreads a statement over many temporaries and library calls. */
export class RustDialect implements Dialect {
  readonly isCoarse = true;
  readonly #effects = new Map<string, Effects | undefined>();

  /** The last names of the library's functions that the trace calls. */
  readonly #library: Set<string>;

  constructor(
    { sites }: Steps,
    private readonly sources: RustSources,
    private readonly lines: Lines,
  ) {
    const callees = new Set(
      sites.flatMap((site) => (site.kind === 'call' && rust.isLibrary(site.callee) ? site.callee.displayName : [])),
    );
    this.#library = new Set([...callees].map(lastName));
  }

  effectsOf({ code }: Statement): Effects | undefined {
    return getOrCreate(this.#effects, code, () => effectsOfRust(this.sources.reader, code));
  }

  isCalled({ displayName }: Callee, name: string): boolean {
    return displayName.includes(lastName(name)) && lastName(displayName) === lastName(name);
  }

  /** The text does not tell a method of the user's from the library's namesake. */
  bodyOf(name: string): Line[] | undefined {
    if (this.#library.has(lastName(name))) return undefined;
    const lines = this.sources.files.flatMap((file) =>
      (file.outline?.functions ?? [])
        .filter(({ item, closure }) => !closure && item?.name === lastName(name))
        .flatMap(({ statements }) => statements.map(({ first }) => this.lines.at(file, first))),
    );
    return lines.length > 0 ? lines : undefined;
  }

  /** Every choice is a call in the trace. */
  isChoice(): boolean {
    return false;
  }

  isHarmless(name: string): boolean {
    return /^(kani::\w+|\.(len|is_\w+|clone|iter|get|unwrap\w*|(checked|wrapping|saturating)_\w+)|(\w+::)*\p{Lu}\w*)$/u.test(
      name,
    );
  }

  /** Only what is declared `mut` can be written through a reference, unless it is a cell. */
  isAddressed({ storage, baseName, location }: ProgramSymbol): boolean {
    const outline = storage === 'local' && location ? this.sources.fileOf(location).outline : undefined;
    const namesakes = outline?.functions.flatMap(({ bindings }) => bindings.filter(({ name }) => name === baseName));
    return !namesakes?.length || namesakes.some(({ isMutable }) => isMutable);
  }

  isFlat(): boolean {
    return false;
  }

  declarationOf(symbol: ProgramSymbol): Partial<ProgramSymbol> {
    return { holdsResult: slotOf(symbol) === 0 };
  }
}

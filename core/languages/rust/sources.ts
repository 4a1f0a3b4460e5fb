import { homedir } from 'node:os';
import { join } from 'node:path';
import { getOrCreate, groupBy } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { AssignmentSite, Site, Steps } from '../../model/steps';
import { UserError } from '../../model/user-error';
import { isFile, recordedPath } from '../../source/locator';
import { type TreeReader, treeReader } from '../../source/parser';
import { type Crate, localDependencies, locateInCrate } from '../../source/rust/crates';
import { isLibraryFile } from '../../source/rust/library';
import { outlineRust, type RustOutline } from '../../source/rust/outline';
import { readText } from '../../source/text';
import { type SourceFile, Sources } from '../../program/sources';
import type { TraceOptions } from '../inspector';
import { localName } from './language';

/** A file as a module of its crate. */
export interface Unit {
  crate: string;
  module: string[];
  outline: RustOutline;
}

/** The Rust files that a trace passes through, and the rest of their crates. */
export class RustSources extends Sources<RustOutline> {
  readonly #modules = new Map<string, { crate: string; module: string[]; text: string }>();
  /** Where each variable is first written. */
  readonly #declarations: (Site & AssignmentSite)[];
  readonly #units = new Map<string, Unit>();

  static async load(steps: Steps, options: TraceOptions): Promise<RustSources> {
    const sources = new RustSources(steps, options, await treeReader('rust'));
    await sources.readFiles(steps, options.changed);
    for (const { path, state } of sources.files) {
      if (state === 'current' && !isLibraryFile(path) && !sources.#modules.has(path)) await sources.#addCrateOf(path);
    }
    return sources;
  }

  private constructor(
    { sites }: Steps,
    private readonly options: TraceOptions,
    readonly reader: TreeReader,
  ) {
    super();
    const writes = sites.filter((site) => site.kind === 'assignment');
    this.#declarations = [...groupBy(writes, ({ identifier }) => identifier).values()].flatMap(
      ([first]) => first ?? [],
    );
  }

  /** The names that a path into the user's own code can begin with. */
  get roots(): Set<string> {
    return new Set([...this.#modules.values()].flatMap(({ crate, module }) => [crate, ...module]));
  }

  unitOf({ path, outline }: SourceFile<RustOutline>): Unit | undefined {
    const { crate = '', module = [] } = this.#modules.get(path) ?? {};
    return outline && getOrCreate(this.#units, path, () => ({ crate, module, outline }));
  }

  /** The files that may define something. One that the trace does not enter is parsed only once it is asked about. */
  mentioning(word: string): Unit[] {
    return [...this.#modules]
      .filter(([, { text }]) => text.includes(word))
      .map(([path, { crate, module, text }]) =>
        getOrCreate(this.#units, path, () => ({
          crate,
          module,
          outline: this.files.find((file) => file.path === path)?.outline ?? outlineRust(this.reader, text),
        })),
      );
  }

  /** A library's files are called `lib.rs` and `mod.rs` like the user's, and are never searched for. */
  protected async find(location: RecordedLocation): Promise<{ path: string; isFound: boolean }> {
    const recorded = recordedPath(location);
    if (!isLibraryFile(location.file)) {
      const local = await this.options.locator.find(location);
      return { path: local ?? recorded, isFound: local !== undefined };
    }
    const inHome = /\/(\.(?:rustup|kani|cargo)\/.*)/.exec(recorded)?.[1];
    const local = this.options.showInternals && [recorded, inHome ? join(homedir(), inHome) : ''].find(isFile);
    return { path: local || location.file, isFound: !!local };
  }

  protected read(path: string, isFound: boolean): Promise<SourceFile<RustOutline>> {
    const text = isFound && readText(path);
    if (!text) return Promise.resolve({ path, state: isLibraryFile(path) ? 'built-in' : 'missing' });
    const outline = path.endsWith('.rs') ? outlineRust(this.reader, text) : undefined;
    return Promise.resolve({ path, state: 'current', outline });
  }

  /** A variable is declared where its name stands. Macros and the compiler's shortcuts spoil that for a few. */
  protected contradictsTrace(file: SourceFile<RustOutline>): boolean {
    const declared = this.#declarations.flatMap(({ identifier, isParameter, location }) => {
      const name = !isParameter && localName(identifier);
      return name && location?.column && this.fileOf(location) === file ? { name, ...location } : [];
    });
    return declared.some(({ name, line, column = 0 }) => {
      const bindings = file.outline?.variables.filter((binding) => binding.name === name) ?? [];
      const isAt = (number: number): boolean =>
        new RegExp(`^(mut |ref |r#)*${name}(?!\\w)`).test(file.outline?.lines[number - 1]?.slice(column - 1) ?? '');
      if (line > (file.outline?.lines.length ?? 0)) return true;
      const isElsewhere = (other: number): boolean => declared.some((one) => one.name === name && one.line === other);
      const hasOwn = file.outline?.variables.some((binding) => binding.line === line && binding.name === name);
      const isShifted = (other: number): boolean =>
        isAt(other) && !isElsewhere(other) && !this.#mayBeMerged(file, other, name);
      return (
        !hasOwn &&
        !isAt(line) &&
        bindings.some((binding) => Math.abs(binding.line - line) < 30 && isShifted(binding.line))
      );
    });
  }

  /** After `let b = a;` one variable serves both, and a function's result serves the variable that is returned. */
  #mayBeMerged({ outline }: SourceFile<RustOutline>, line: number, name: string): boolean {
    const binding = outline?.functions
      .flatMap(({ bindings }) => bindings)
      .find((one) => one.line === line && one.name === name);
    const isResult = this.#declarations.some(({ identifier }) => identifier.endsWith(`::var_0::${name}`));
    return isResult || binding?.value?.kind === 'path' || binding?.value?.kind === 'choice';
  }

  async #addCrateOf(path: string): Promise<void> {
    const add = ({ name, files }: Crate): void => {
      for (const { file, module } of files.values()) {
        const isChanged =
          this.options.changed?.includes(file) ||
          this.files.some((own) => own.path === file && own.state === 'changed');
        const text = isChanged ? undefined : readText(file);
        if (text !== undefined && !this.#modules.has(file)) this.#modules.set(file, { crate: name, module, text });
      }
    };
    try {
      const { crate } = await locateInCrate(path);
      [crate, ...(await localDependencies(crate))].forEach(add);
    } catch (error) {
      // A broken manifest costs the definitions in other files, but not the session.
      if (!(error instanceof UserError)) throw error;
      this.#modules.set(path, { crate: '', module: [], text: readText(path) ?? '' });
    }
  }
}

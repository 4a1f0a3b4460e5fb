import type { RecordedLocation } from '../model/location';
import type { SourceLocator } from '../source/locator';
import { innermost, type Outline, type Statement } from '../source/outline';
import type { Steps } from '../model/steps';

export interface SourceFile<O extends Outline = Outline> {
  /** The local path if the file was found, and otherwise the recorded one. */
  path: string;
  /** Only a `current` file is used to interpret the trace. A `built-in` one is a library's, and is not looked for. */
  state: 'current' | 'changed' | 'missing' | 'built-in';
  outline?: O;
}

export interface SourceOptions {
  locator: SourceLocator;
  /** Local files that the run is known to have read, and those of them that have changed since. */
  inputs?: readonly string[];
  changed?: readonly string[];
}

/** The source files that a trace passes through. */
export abstract class Sources<O extends Outline = Outline> {
  readonly #files = new Map<string, SourceFile<O>>();
  readonly #byRecordedPath = new Map<string, SourceFile<O>>();

  get files(): SourceFile<O>[] {
    return [...this.#files.values()];
  }

  fileOf(location: RecordedLocation): SourceFile<O> {
    // The program may name a file in which the trace has no step.
    return this.#byRecordedPath.get(keyOf(location)) ?? { path: location.file, state: 'built-in' };
  }

  /** The statements on a line, or nothing where the source does not tell. */
  statementsAt(location: RecordedLocation | undefined): Statement[] | undefined {
    return location && statementsOn(this.fileOf(location), location.line);
  }

  /** Where a file is here, if it is, and the path that it goes by. */
  protected abstract find(location: RecordedLocation): Promise<{ path: string; isFound: boolean }>;

  protected abstract read(path: string, isFound: boolean): Promise<SourceFile<O>>;

  /** Imported results carry no digests, but a declaration that has moved shows that a file was edited. */
  protected abstract contradictsTrace(file: SourceFile<O>): boolean;

  protected async readFiles({ sites }: Steps, changed: readonly string[] = []): Promise<void> {
    for (const location of sites.flatMap((site) => [site.location, site.kind === 'call' && site.callee.location])) {
      if (!location || this.#byRecordedPath.has(keyOf(location))) continue;
      const { path, isFound } = await this.find(location);
      const file = this.#files.get(path) ?? (await this.read(path, isFound));
      this.#files.set(path, file);
      this.#byRecordedPath.set(keyOf(location), file);
      // Kani's program has no directories, which a trace is given when it is read.
      const bare = keyOf({ ...location, directory: undefined });
      if (!this.#byRecordedPath.has(bare)) this.#byRecordedPath.set(bare, file);
    }
    const outdated = this.files.filter(
      (file) => file.outline && (changed.includes(file.path) || this.contradictsTrace(file)),
    );
    for (const file of outdated) Object.assign(file, { state: 'changed', outline: undefined });
  }
}

const keyOf = ({ directory = '', file }: RecordedLocation): string => `${directory}\0${file}`;

export function statementsOn({ outline }: SourceFile, line: number): Statement[] | undefined {
  if (!outline || outline.unclearLines.has(line) || !innermost(outline.functions, line)) return undefined;
  return outline.statements.get(line) ?? [];
}

import { readdirSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { parseCompileCommands, type Preprocessing } from '../../../formats/compile-commands';
import type { Project } from '../../../model/project';
import { UserError } from '../../../model/user-error';
import { isFile } from '../../../source/locator';
import { foldersUpTo } from '../../../source/paths';
import { readText } from '../../../source/text';

const name = 'compile_commands.json';

/** The project's `compile_commands.json`. */
export class Database {
  /** The configured one, or the nearest to a source: beside it, above it, or in a build folder there. */
  static find({ root, compileCommands }: Project, source: string): Database | undefined {
    const inBuilds = (folder: string): string[] =>
      readdirSync(folder).flatMap((own) => (/build|^out$/i.test(own) ? join(folder, own, name) : []));
    const file = compileCommands
      ? resolve(root, compileCommands)
      : foldersUpTo(root, dirname(source))
          .flatMap((folder) => [join(folder, name), ...inBuilds(folder)])
          .find(isFile);
    const text = file && readText(file);
    if (file && text === undefined)
      throw new UserError(`${file} cannot be read. Generate it, or correct "compileCommands".`);
    return file ? new Database(file, text ?? '') : undefined;
  }

  readonly #entries: Map<string, Preprocessing>;

  private constructor(
    readonly file: string,
    readonly text: string,
  ) {
    this.#entries = parseCompileCommands(file, text);
  }

  has(source: string): boolean {
    return this.#entries.has(source);
  }

  /** A source's own options or, for one that is not built, those of the source whose path is most like its own. */
  optionsFor(source: string): Preprocessing {
    const parts = source.split(sep);
    const likeness = (other: string): number => other.split(sep).findIndex((part, index) => part !== parts[index]);
    const nearest = this.has(source) ? source : [...this.#entries.keys()].sort((a, b) => likeness(b) - likeness(a))[0];
    // A build for release would take the assertions out of the proof.
    return this.#entries.get(nearest ?? '')?.filter(({ value }) => !/^NDEBUG(=|$)/.test(value)) ?? [];
  }
}

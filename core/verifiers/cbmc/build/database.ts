import { readdirSync, realpathSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { type Compilation, type CompileCommand, parseCompileCommands } from '../../../formats/compile-commands';
import { macroOf } from '../../../formats/compiler-flags';
import { getOrCreate, groupBy } from '../../../model/collections';
import type { Project } from '../../../model/project';
import { UserError } from '../../../model/user-error';
import { isFile } from '../../../source/locator';
import { foldersUpTo } from '../../../source/paths';
import { readText } from '../../../source/text';

const name = 'compile_commands.json';

/** How the build compiles a source. */
export interface Entry extends Compilation {
  source: string;
}

/** The project's `compile_commands.json`. */
export class Database {
  /** The configured one, or the nearest to a source: beside it, above it, or in a build folder there. */
  static find({ root, compileCommands }: Project, source: string): { database?: Database; passedOver: string[] } {
    const inBuilds = (folder: string): string[] =>
      [...new Set([...readdirSync(folder), 'build'])].flatMap((own) =>
        /build|^out$/i.test(own) ? join(folder, own, name) : [],
      );
    const places = compileCommands
      ? [resolve(root, compileCommands)]
      : foldersUpTo(root, dirname(source)).flatMap((folder) => [join(folder, name), ...inBuilds(folder)]);
    const file = compileCommands ? places[0] : places.find(isFile);
    if (!file) return { passedOver: places };
    const text = readText(file);
    if (text === undefined) throw new UserError(`${file} cannot be read. Generate it, or correct "compileCommands".`);
    return { database: new Database(file, text), passedOver: places.slice(0, places.indexOf(file)) };
  }

  /** The database and the files that its commands have been read with. One that is missing has no text. */
  readonly texts = new Map<string, string | undefined>();
  readonly #commands: Map<string, CompileCommand[]>;
  readonly #entries = new Map<CompileCommand, Entry>();

  private constructor(
    readonly file: string,
    text: string,
  ) {
    this.texts.set(file, text);
    // Relative folders start from where the database was written, which is often not where a link to it is.
    this.#commands = groupBy(parseCompileCommands(realPath(file), text), ({ source }) => realPath(source));
  }

  has(source: string): boolean {
    return this.#commands.has(realPath(source));
  }

  entriesOf(source: string): Entry[] {
    return (this.#commands.get(realPath(source)) ?? []).map((command) => this.#read(command));
  }

  /** Those whose sources are not there and end most like this one, as after a build elsewhere. */
  movedEntriesOf(source: string): Entry[] {
    const likeness = (other: string): number => commonParts(source.split(sep).reverse(), other.split(sep).reverse());
    const namesakes = [...this.#commands.keys()].filter((other) => likeness(other) > 0 && !isFile(other));
    const most = Math.max(...namesakes.map(likeness));
    return namesakes.filter((other) => likeness(other) === most).flatMap((other) => this.entriesOf(other));
  }

  /** All entries, those whose paths start most like a source's first. */
  entriesNear(source: string): Entry[] {
    const parts = realPath(source).split(sep);
    return [...this.#commands]
      .map(([other, commands]) => ({ commands, likeness: commonParts(parts, other.split(sep)) }))
      .sort((a, b) => b.likeness - a.likeness)
      .flatMap(({ commands }) => commands.map((command) => this.#read(command)));
  }

  #read(command: CompileCommand): Entry {
    return getOrCreate(this.#entries, command, () => {
      const compilation = command.read((file) => getOrCreate(this.texts, file, () => readText(file)));
      // A build for release would take the assertions out of the proof.
      const flags = compilation.flags.filter((one) => macroOf(one) !== 'NDEBUG');
      return { ...compilation, flags, source: command.source };
    });
  }
}

function commonParts(one: string[], other: string[]): number {
  const count = one.findIndex((part, index) => part !== other[index]);
  return count < 0 ? one.length : count;
}

function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

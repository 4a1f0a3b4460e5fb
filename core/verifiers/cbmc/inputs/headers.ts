import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import type { Include, Reading, SearchPath } from '../../../formats/preprocessed';
import { getOrCreate } from '../../../model/collections';
import { ExpressionError } from '../../../model/expression';
import { expandMacros } from '../../../source/c/macros/expand';
import { isFile } from '../../../source/locator';
import { isInside } from '../../../source/paths';
import { readText } from '../../../source/text';

/** The compiler's and the C library's headers are not the user's to edit, nor to be put into a bundle. */
export const isInstalled = (file: string, root: string): boolean =>
  /^\/(usr|nix|Applications|Library)\/(.*\/)?include\/|\\(Windows Kits|MSVC)\\/.test(file) && !isInside(root, file);

/** The files that the text of some units depends on, by being there or by not being there. */
export class Headers {
  /** What the preprocessor has read. */
  readonly read = new Map<string, string>();
  /** What it has only found: hidden by a guard, asked for by `__has_include`, or a link to what it has read. */
  readonly found = new Set<string>();
  /** Where it has looked in vain. A folder ends in a separator. */
  readonly absent = new Set<string>();
  isComplete = true;
  readonly #exists = new Map<string, boolean>();
  readonly #conditions = new Map<string, string[]>();

  constructor(private readonly root: string) {}

  add(reading: Reading, search: SearchPath | undefined, cwd: string): void {
    for (const name of reading.files.keys()) {
      const file = pathFrom(cwd, name);
      const text = this.read.get(file) ?? readText(file);
      if (text === undefined) this.isComplete = false;
      else this.read.set(file, text);
    }
    if (!search || reading.files.size === 0) return void (this.isComplete = false);

    const chain = [...search.quoted, ...search.angled];
    const forced = [...reading.forced].flatMap((file) =>
      ['.', ...chain]
        .filter((folder) => isInside(resolve(cwd, folder), resolve(cwd, file)))
        .map((folder) => relative(resolve(cwd, folder), resolve(cwd, file)))
        .map((name) => ({ name, isQuoted: true, isNext: false, from: `.${sep}-` })),
    );
    for (const include of [...reading.includes, ...forced, ...this.#probes(reading, cwd)]) {
      const { name, isQuoted, isNext, from } = include;
      const isOwn = !isInstalled(pathFrom(cwd, from), this.root);
      const look = (folder: string): boolean => this.#look(pathFrom(cwd, folder), name, isOwn);
      search.missing.forEach(look);
      // Where `#include_next` starts is not told, so each folder counts.
      if (isNext) [dirname(from), ...chain].forEach(look);
      else (isQuoted ? [dirname(from), ...chain] : search.angled).some(look);
    }
  }

  /** The system's headers ask for hundreds of others. For those, a folder that is missing stands for all in it. */
  #look(folder: string, name: string, isExact: boolean): boolean {
    const file = pathFrom(folder, name);
    if (getOrCreate(this.#exists, file, () => isFile(file))) return !!this.found.add(file);
    const inner = resolve(folder, /^\w+(?=\/)/.exec(name)?.[0] ?? '');
    this.absent.add(isExact || inner === folder || existsSync(inner) ? file : inner + sep);
    return false;
  }

  /** No preprocessor tells what `__has_include` has looked for. So every condition counts, with the macros that it did tell. */
  #probes({ files, macros }: Reading, cwd: string): Include[] {
    const probing = new Set(['__has_include', '__has_include_next']);
    for (const name of probing)
      for (const [macro, definitions] of macros) if (definitions.some((one) => one.includes(name))) probing.add(macro);
    return [...files.keys()].flatMap((from) => {
      const file = pathFrom(cwd, from);
      const conditions = getOrCreate(this.#conditions, file, () => conditionsIn(this.read.get(file) ?? ''));
      return conditions
        .filter((condition) => [...probing].some((name) => condition.includes(name)))
        .flatMap((condition) => [condition, ...this.#expansions(condition, macros, file)])
        .flatMap((text) => [...text.matchAll(/__has_include(_next)?\s*\(\s*(?:"(.*?)"|<(.*?)>)/g)])
        .map(([, next, quoted, angled = '']) => {
          return { name: quoted ?? angled.replaceAll(' ', ''), isQuoted: !!quoted, isNext: !!next, from };
        });
    });
  }

  #expansions(condition: string, macros: Reading['macros'], file: string): string[] {
    const texts: string[] = [];
    const bare = condition.replace(/\bdefined\s*(\(\s*\w+\s*\)|\w+)/g, '1');
    try {
      for (let [round, rounds] = [0, 1]; round < rounds; round++) {
        const definitionOf = (name: string): string | undefined => {
          const definitions = name.startsWith('__has_include') ? [] : (macros.get(name) ?? []);
          rounds = Math.max(rounds, definitions.length);
          return definitions[round] ?? definitions.at(-1);
        };
        texts.push(expandMacros(bare, definitionOf));
      }
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      this.isComplete &&= isInstalled(file, this.root);
    }
    return texts;
  }
}

function conditionsIn(text: string): string[] {
  const joined = text.replace(/\\\r?\n/g, '');
  const conditions = joined.matchAll(/^[ \t]*#[ \t]*(?:el)?if\b((?:\/\*[^]*?\*\/|.)*)/gm);
  return [...conditions].map(([, condition = '']) => condition.replace(/\/\*[^]*?\*\/|\s\/\/.*/g, ' '));
}

/** Links stay in the path, so that it shows when one is changed. After a link, `..` is not the folder before it. */
function pathFrom(folder: string, name: string): string {
  const [plain, spelled] = [resolve(folder, name), isAbsolute(name) ? name : folder + sep + name];
  const [upwards] = /^.*[\\/]\.\.(?=[\\/]|$)/.exec(spelled) ?? [];
  if (!upwards || !existsSync(upwards)) return plain;
  const isSame = existsSync(resolve(upwards)) && realpathSync.native(upwards) === realpathSync.native(resolve(upwards));
  return isSame ? plain : spelled;
}

import { statSync } from 'node:fs';
import { dirname, join, normalize, parse, posix, resolve } from 'node:path';
import { getOrCreate, groupBy, only } from '../model/collections';
import { isBuiltIn, type Location, type RecordedLocation } from '../model/location';
import { foldersUpTo } from './paths';

export interface SearchPlaces {
  /** Where to look for sources whose recorded paths do not exist here. */
  folders: readonly string[];
  /** The folder that relative paths started from when they were recorded, if they do not say. */
  directory?: string;
  /** Recorded prefixes and the local ones that replace them. */
  sourceMap?: Record<string, string>;
  /** Recorded files that are copies, and the recorded paths of their originals. */
  copies?: Record<string, string>;
  /** Recorded files whose local ones need no search. */
  known?: Record<string, string>;
}

const deepestSearch = 12;

type RecordedFile = Pick<RecordedLocation, 'file' | 'directory'>;

/** Finds the files that a verifier named, perhaps on another machine. */
export class SourceLocator {
  /** The recorded paths that were not found, each with the local files that fit it equally well. */
  readonly unfound = new Map<string, string[]>();
  readonly #found = new Map<string, Promise<string | undefined>>();
  #filesByName: Promise<Map<string, string[]>> | undefined;

  constructor(private readonly places: SearchPlaces) {}

  /** The local file, if there is one that can be told to be it. */
  find(recorded: RecordedFile): Promise<string | undefined> {
    const path = recordedPath({ file: recorded.file, directory: recorded.directory ?? this.places.directory });
    return getOrCreate(this.#found, path, async () => {
      if (isBuiltIn(path)) return undefined;
      const original = this.places.copies?.[path];
      const found =
        this.places.known?.[original ?? path] ?? (await this.#search(original ?? path, original ?? recorded.file));
      if (!found) this.unfound.set(path, await this.#bySuffix(path));
      return found;
    });
  }

  /** The location here if the file is found, and otherwise as it was recorded. */
  async localise(recorded: RecordedLocation | undefined): Promise<Location | undefined> {
    if (!recorded) return undefined;
    const file = (await this.find(recorded)) ?? recordedPath(recorded);
    return { file, line: recorded.line, function: recorded.function };
  }

  /** A file below the first folder, by the longest ending of `path` that only one has. */
  async findBySuffix(path: string): Promise<string | undefined> {
    return only(await this.#bySuffix(path));
  }

  async #bySuffix(path: string): Promise<string[]> {
    const parts = path.split('/').filter((part) => part && part !== '..');
    const namesakes = (await (this.#filesByName ??= this.#listFiles())).get(parts.at(-1) ?? '') ?? [];
    for (let dropped = 0; dropped < parts.length; dropped++) {
      const matches = namesakes.filter((file) => file.endsWith(`/${parts.slice(dropped).join('/')}`));
      if (matches.length > 0) return matches.map((file) => normalize(file)).sort();
    }
    return [];
  }

  async #search(path: string, written: string): Promise<string | undefined> {
    const { folders, sourceMap = {} } = this.places;
    const [mapped] = Object.entries(sourceMap)
      .map(([prefix, local]) => ({ prefix: slashed(prefix).replace(/\/?$/, '/'), local }))
      .filter(({ prefix }) => path.startsWith(prefix))
      .sort((a, b) => b.prefix.length - a.prefix.length)
      .map(({ prefix, local }) => resolve(folders[0] ?? '', local, path.slice(prefix.length)));
    if (mapped) return isFile(mapped) ? mapped : undefined;
    const exact = isRooted(path) ? [normalize(path)] : folders.map((folder) => join(folder, path));
    const beside = [
      ...folders.map((folder) => join(folder, written)),
      ...folders.slice(1).map((folder) => join(folder, posix.basename(path))),
    ];
    return exact.find(isFile) ?? (await this.findBySuffix(path)) ?? beside.find(isFile) ?? this.#aboveResults(path);
  }

  /** Results often lie within a copy of their project, wherever the user is. */
  #aboveResults(path: string): string | undefined {
    const [, results] = this.places.folders;
    const parts = path.split('/').filter((part) => part && part !== '..');
    const above = results ? foldersUpTo(parse(results).root, results).slice(0, -1) : [];
    const endings = parts.slice(0, -1).map((_, dropped) => parts.slice(dropped).join('/'));
    return endings.flatMap((ending) => above.map((folder) => join(folder, ending))).find(isFile);
  }

  async #listFiles(): Promise<Map<string, string[]>> {
    const [cwd] = this.places.folders;
    // An editor may start the debugger in the root of the file system, which is too much to search.
    if (!cwd || dirname(cwd) === cwd) return new Map();
    const { filesBelow } = await import('./walk');
    const files = (await filesBelow(cwd, '**/*.*', deepestSearch)).map((file) => posix.join(slashed(cwd), file));
    return groupBy(files, (file) => posix.basename(file));
  }
}

const slashed = (path: string): string => path.replace(/\\+/g, '/');
const isRooted = (path: string): boolean => /^([a-z]:)?\//i.test(path);

/** The path that was meant, with forward slashes whichever system wrote it. */
export function recordedPath({ file, directory }: RecordedFile): string {
  if (isBuiltIn(file)) return file;
  return posix.join(isRooted(slashed(file)) ? '' : slashed(directory ?? ''), slashed(file));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

import { dirname, resolve } from 'node:path';
import { parse } from 'jsonc-parser';
import { UserError } from '../model/user-error';
import { type CompilerFlags, flagsIn } from './compiler-flags';
import { array, object, text } from './json/fields';
import { splitPosix, splitWindows } from './shell';

export interface CompileCommand {
  source: string;
  /** Takes the command apart. It is never run. */
  read(readFile: (file: string) => string | undefined): Compilation;
}

export interface Compilation extends CompilerFlags {
  /** The response files that cannot be read, and the words that only a shell could fill in. */
  unread: string[];
}

const windowsPath = /^"?([A-Za-z]:[\\/]|\\\\)/;
const microsofts = /(^|[\\/])(clang-|i)?cl(-\d+)?(\.exe)?$/i;

/** Reads a compilation database. A source may have several entries. */
export function parseCompileCommands(file: string, json: string): CompileCommand[] {
  const errors: Parameters<typeof parse>[1] = [];
  const entries: unknown = parse(json, errors, { allowTrailingComma: true });
  if (errors.length > 0 || !Array.isArray(entries))
    throw new UserError(`${file} is not a list of compile commands in JSON. Generate it again.`);
  return entries.map(object).map((entry, index) => {
    const [command, given] = [text(entry.command), array(entry.arguments).map(text)];
    if (!text(entry.file) || (!command && given.length === 0))
      throw new UserError(`Entry ${index + 1} of ${file} lacks its "file" or its "command". Generate it again.`);
    // A launcher may come first, and a path with spaces may lack its quotes.
    const head = given.length > 0 ? given : splitWindows(command.slice(0, 1000));
    const firstOption = head.findIndex((word) => /^[-@]/.test(word));
    const programs = firstOption < 0 ? head : head.slice(0, firstOption);
    const isMicrosofts = programs.some((word) => microsofts.test(word)) || head.includes('--driver-mode=cl');
    const isWindows =
      isMicrosofts ||
      [text(entry.directory), ...programs].some((word) => windowsPath.test(word) || /\.exe$/i.test(word));
    const pathFrom = (folder: string, path: string): string =>
      resolve(folder, isWindows ? path.replaceAll('\\', '/') : path);
    const directory = pathFrom(dirname(file), text(entry.directory));
    const source = pathFrom(directory, text(entry.file));

    const read: CompileCommand['read'] = (readFile) => {
      const split = isWindows ? splitWindows : splitPosix;
      const own = given.length > 0 ? given : split(command);
      const unread = given.length > 0 ? [] : own.filter((word) => /^(\$[\w({]|`|%\w+%$)/.test(word));
      const expand = (word: string, open: string[]): string[] => {
        if (!word.startsWith('@')) return [word];
        // GCC looks for a nested one in its own folder, and Clang beside the file that names it.
        for (const folder of [directory, ...open.slice(-1).map((outer) => dirname(outer))]) {
          const path = pathFrom(folder, word.slice(1));
          const content = open.includes(path) ? undefined : readFile(path);
          if (content !== undefined && !content.includes('\0'))
            return split(content).flatMap((inner) => expand(inner, [...open, path]));
        }
        // CMake writes the map of a unit's C++ modules only while it builds.
        if (!word.endsWith('.modmap')) unread.push(word);
        return [];
      };
      const words = own.flatMap((word) => expand(word, [])).filter((word) => pathFrom(directory, word) !== source);
      const exists = (path: string): boolean => readFile(path) !== undefined;
      return { ...flagsIn(words, { isMicrosofts, directory, source, pathFrom, exists }), unread };
    };
    return { source, read };
  });
}

import { resolve } from 'node:path';
import { parse } from 'jsonc-parser';
import { UserError } from '../model/user-error';
import { array, object, text } from './json/fields';
import { wordsOf } from './shell';

/** What decides a source's text once it is preprocessed: `-I`, `-D` and `--include`, with absolute paths. */
export type Preprocessing = { flag: string; value: string }[];

const flagOf = new Map([
  ['-I', '-I'],
  ['/I', '-I'],
  ['-isystem', '-I'],
  ['-iquote', '-I'],
  ['-idirafter', '-I'],
  ['-D', '-D'],
  ['/D', '-D'],
  ['-U', '-U'],
  ['-include', '--include'],
]);

/** Reads a compilation database, by source file. Its commands are taken apart, and never run. */
export function parseCompileCommands(file: string, json: string): Map<string, Preprocessing> {
  const errors: Parameters<typeof parse>[1] = [];
  const entries: unknown = parse(json, errors, { allowTrailingComma: true });
  if (errors.length > 0 || !Array.isArray(entries))
    throw new UserError(`${file} is not a list of compile commands in JSON. Generate it again.`);
  const byFile = new Map<string, Preprocessing>();
  for (const entry of entries.map(object)) {
    const directory = resolve(file, '..', text(entry.directory));
    const command = text(entry.command);
    const words = entry.arguments ? array(entry.arguments).map(text) : (wordsOf(command) ?? command.split(/\s+/));
    const source = resolve(directory, text(entry.file));
    if (!byFile.has(source)) byFile.set(source, preprocessingIn(words, directory));
  }
  return byFile;
}

function preprocessingIn([compiler = '', ...words]: string[], directory: string): Preprocessing {
  const isMicrosofts = /\bcl(\.exe)?$/i.test(compiler);
  let found: Preprocessing = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const own = word;
    const [given = '', flag] =
      [...flagOf].find(([one]) => own.startsWith(one) && (isMicrosofts || one[0] === '-')) ?? [];
    const value = flag && word !== '-include-pch' && (word.slice(given.length) || words.shift());
    if (!flag || !value) continue;
    if (flag === '-U') found = found.filter((one) => one.flag !== '-D' || one.value.split('=')[0] !== value);
    else found.push({ flag, value: flag === '-D' ? value : resolve(directory, value) });
  }
  return found;
}

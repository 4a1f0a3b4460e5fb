/** An include that the preprocessor has carried out, even if a guard then hid the header. */
export interface Include {
  name: string;
  isQuoted: boolean;
  isNext: boolean;
  from: string;
}

/** What `gcc -E -dD -dI` says of its work. Paths are as it has spelled them. */
export interface Reading {
  /** The source first. */
  files: Map<string, { isSystems: boolean }>;
  includes: Include[];
  /** The headers that an option has included. */
  forced: Set<string>;
  /** Every definition that each macro has had: what follows its name. */
  macros: Map<string, string[]>;
}

/** The folders that `-v` lists, in the order of the search. */
export interface SearchPath {
  /** Those for `"name"` alone. */
  quoted: string[];
  angled: string[];
  /** Those that do not exist. Their place in the order is not told. */
  missing: string[];
}

const marker = /^#(line)? (\d+) "(.*)"([ \d]*)$/;
const isFileName = (name: string): boolean => !/^<.*>$|\/\/$/.test(name);
const unescaped = (name: string): string =>
  name.replace(/(?:\\[0-7]{3})+|\\(.)/g, (octets, one?: string) => {
    const bytes = octets.split('\\').slice(1);
    return one ?? Buffer.from(bytes.map((byte) => parseInt(byte, 8))).toString();
  });

export function parseReading(text: string): Reading {
  const reading: Reading = { files: new Map(), includes: [], forced: new Set(), macros: new Map() };
  // `#line` changes the name in a marker, but not the file that is open.
  const open: string[] = [];
  let named = '';
  for (const [line] of text.matchAll(/^#.*/gm)) {
    const [, isMicrosofts, , path, flags = ''] = marker.exec(line) ?? [];
    if (path !== undefined) {
      const file = unescaped(path);
      if (open.length === 0 || isMicrosofts || flags.includes('1')) {
        if (open.length > 0 && !isFileName(named) && isFileName(file)) reading.forced.add(file);
        if (isFileName(file)) reading.files.set(file, { isSystems: flags.includes('3') });
        open.push(file);
      } else if (flags.includes('2') && open.length > 1) open.pop();
      named = file;
      continue;
    }
    const [, macro, definition = ''] = /^#define ([^\s(]+)(.*)/.exec(line) ?? [];
    if (macro) reading.macros.set(macro, [...(reading.macros.get(macro) ?? []), definition.trimEnd()]);
    const [, next, quoted, angled] = /^#(?:include(_next)?|import) (?:"(.*?)"|<(.*?)>)/.exec(line) ?? [];
    const name = quoted ?? angled;
    if (name) reading.includes.push({ name, isQuoted: !!quoted, isNext: !!next, from: open.at(-1) ?? '' });
  }
  return reading;
}

export function parseSearchPath(log: string): SearchPath | undefined {
  const [, quoted, angled] = /^#include "\.\.\.".*\n([^]*?)^#include <\.\.\.>.*\n([^]*?)^(?! )/m.exec(log) ?? [];
  if (quoted === undefined || angled === undefined) return undefined;
  const folders = (list: string): string[] => [...list.matchAll(/^ (.+)/gm)].map(([, folder = '']) => folder);
  // A duplicate may be a link, and come to lead elsewhere.
  const missing = [...log.matchAll(/^ignoring (?:nonexistent|duplicate) directory "(.*)"/gm)];
  return { quoted: folders(quoted), angled: folders(angled), missing: missing.map(([, folder = '']) => folder) };
}

/** The lines of preprocessed text that hold code. One line of a source may come in several pieces. */
export function* codeIn(text: string): Generator<{ file: string; line: number; code: string }> {
  let [file, line] = ['', 0];
  for (const code of text.split(/\r?\n/)) {
    const [, , number, path] = (code.startsWith('#') && marker.exec(code)) || [];
    if (path !== undefined) [file, line] = [unescaped(path), Number(number) - 1];
    else if (!/^\s*(#(define|undef|include|import)|$)/.test(code)) yield { file, line, code };
    line++;
  }
}

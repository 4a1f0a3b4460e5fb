import { delimiter, dirname, resolve } from 'node:path';
import { readText } from '../text';

const directive = /^[ \t]*#[ \t]*include[ \t]*(?:"([^"\n]+)"|<([^>\n]+)>)/gm;

/**
 * The texts of `files` and of all that they seem to include, for when the preprocessor cannot be asked: before the
 * include folders are known, and for imported results. Conditionals are ignored, and so are the system's headers.
 */
export function readWithIncludes(
  files: readonly string[],
  given: readonly string[],
  unsaved?: ReadonlyMap<string, string>,
): Map<string, string> {
  const folders = [
    ...given,
    ...['CPATH', 'C_INCLUDE_PATH'].flatMap((name) => process.env[name]?.split(delimiter) ?? []),
  ];
  const texts = new Map<string, string>();
  const visit = (file: string): boolean => {
    if (texts.has(file)) return true;
    const text = unsaved?.get(file) ?? readText(file);
    if (text === undefined) return false;
    texts.set(file, text);
    for (const [, quoted, angled] of text.matchAll(directive)) {
      const places = quoted ? [dirname(file), ...folders] : folders;
      places.some((folder) => visit(resolve(folder, quoted ?? angled ?? '')));
    }
    return true;
  };
  files.forEach(visit);
  // `#include CONFIG` may mean any header that something defines that macro as.
  for (const [file, text] of texts) {
    for (const [, macro] of text.matchAll(/^[ \t]*#[ \t]*include[ \t]+(\w+)/gm)) {
      const definition = new RegExp(String.raw`define\s+${macro}\s+["<]([^">\\]+)`, 'g');
      for (const [, name = ''] of [...texts.values()].flatMap((one) => [...one.matchAll(definition)]))
        [dirname(file), ...folders].some((folder) => visit(resolve(folder, name)));
    }
  }
  return texts;
}

/** Each include of the texts, with the files that it could mean, in the order of the search. */
function includesOf(
  texts: ReadonlyMap<string, string>,
  folders: readonly string[],
): { name: string; isQuoted: boolean; candidates: string[] }[] {
  return [...texts].flatMap(([file, text]) =>
    [...text.matchAll(directive)].map(([, quoted, angled]) => {
      const [name, places] = [quoted ?? angled ?? '', quoted ? [dirname(file), ...folders] : folders];
      return { name, isQuoted: !!quoted, candidates: places.map((folder) => resolve(folder, name)) };
    }),
  );
}

/** What the texts include that is neither beside them nor in `folders`. */
export function missingIncludes(
  texts: ReadonlyMap<string, string>,
  folders: readonly string[],
): { name: string; isQuoted: boolean }[] {
  return includesOf(texts, folders).filter(({ candidates }) => !candidates.some((file) => texts.has(file)));
}

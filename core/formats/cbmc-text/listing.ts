import type { TextRange } from '../../model/authoring';
import type { Location } from '../../model/location';

// The text of `--show-goto-functions` and `--show-loops`, and the places that any of CBMC's text names.

/** A trace has the function before the line, and a listing after it. Kani's have a column. */
const place = /\bfile (.+?)(?: function \S+)? line (\d+)/g;

export function locationsIn(text: string): (Location & TextRange)[] {
  const whole = [...text.matchAll(place)].map(({ 0: found, 1: file = '', 2: line, index }) => ({
    file,
    line: Number(line),
    start: index + 'file '.length,
    end: index + found.length,
  }));
  // The results have the file once, above the lines.
  let above = '';
  const results = [...text.matchAll(/^(\S.*?) function \S+\r?$|^\[\S+\] (line (\d+))/gm)].flatMap(
    ({ 0: found, 1: file, 2: words = '', 3: line, index }) => {
      above = file ?? above;
      const end = index + found.length;
      return line && above ? { file: above, line: Number(line), start: end - words.length, end } : [];
    },
  );
  return [...whole, ...results];
}

/** The text with another path for each file. */
export async function withPaths(text: string, pathFor: (file: string) => Promise<string>): Promise<string> {
  const files = [...new Set([...text.matchAll(place)].map(([, file = '']) => file))];
  const paths = new Map(await Promise.all(files.map(async (file) => [file, await pathFor(file)] as const)));
  return text.replace(place, (found, file: string) => `file ${paths.get(file)}${found.slice(`file ${file}`.length)}`);
}

export interface Listed {
  /** As `--unwindset` names a loop, or as the source names a function. */
  name: string;
  text: string;
  /** The first place that it names. */
  location?: Location;
}

const listed = (name: string, text: string): Listed => ({ name, text: text.trim(), location: locationsIn(text)[0] });

export function parseFunctions(text: string): Listed[] {
  const parts = text.split(/^\^{10,}\r?\n/m).slice(1);
  return parts.map((part) =>
    listed(/^\s*(.*?) \/\* /.exec(part)?.[1] ?? '', /^[^]*END_FUNCTION/.exec(part)?.[0] ?? part),
  );
}

/** JBMC's own loops, which clone arrays, have no place and are left out. */
export function parseLoops(text: string): Listed[] {
  return [...text.matchAll(/^Loop (.+):\r?\n +\S.*/gm)].map(([found, name = '']) => listed(name, found));
}

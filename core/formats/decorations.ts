import { stripVTControlCharacters } from 'node:util';

const clock = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)?`;
const moment = String.raw`(?:\d{4}-\d\d-\d\d[T ])?${clock}(?:Z|[+-]\d\d:?\d\d)?`;
/** Those of CI systems, with GitHub's job and step or GitLab's stream, and those of CBMC's `--timestamp`. */
const stamps = new RegExp(
  String.raw`^(?:\xef\xbb\xbf)?(?:(?:[^\t]*\t[^\t]*\t)?(?:${moment}(?: \d\d[OE]\+?)?|\[${moment}\]|\d+\.\d{6})(?: |$))+`,
);

/** A line, a character per byte, without the colours and time stamps that a log adds to it. */
export function undecorated(line: string): string {
  const plain = line.includes('\x1b') ? line.replace(/[\0-\x7f]+/g, stripVTControlCharacters) : line;
  return plain.replace(stamps, '');
}

export function isDecorated(head: Buffer): boolean {
  const lines = head.toString('latin1').split(/\r?\n/, 200);
  return lines.some((line) => undecorated(line.slice(0, 200)) !== line.slice(0, 200));
}

export async function* withoutDecorations(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const clean = (line: string): string => undecorated(line.replace(/\r$/, ''));
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.toString('latin1').split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (lines.length > 0) yield Buffer.from(`${lines.map(clean).join('\n')}\n`, 'latin1');
  }
  yield Buffer.from(clean(rest), 'latin1');
}

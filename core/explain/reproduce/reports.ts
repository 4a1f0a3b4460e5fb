// What a native run has written.
import { resolve, sep } from 'node:path';
import { type Location, placeName } from '../../model/location';

export interface Report {
  kind: 'failure' | 'assumption broken' | 'cannot go on';
  heading: string;
  /** Those in the user's files: where it is, and then the calls that led there. */
  places: Location[];
  text: string;
}

const heading =
  /^(?:.*: )?(?:runtime error|failure|(assumption broken|cannot go on)): .*|^=+\d+=+(?:ERROR: \w+Sanitizer|\w+Sanitizer: hard rss).*/gm;
const place = /(?:^|\s)((?:[A-Z]:)?[\\/].*?):(\d+)/gm;

export const atPlace = (location: Location | undefined): string => (location ? ` at ${placeName(location)}` : '');

export function reportsIn(output: string, isOwn: (file: string) => boolean, hasVastObjects: boolean): Report[] {
  const limits: [RegExp, string][] = [[/hard rss limit/, 'it takes more memory than a test may']];
  // The user's own accesses are translated, so it is a library that has followed such an address.
  if (hasVastObjects)
    limits.push([
      /high value address.*\n *#0 .*(san_|sanitizer|interceptor|sysdeps|libc)/,
      'it gives the C library a pointer to an object that is too large to allocate',
    ]);
  const starts = [...output.matchAll(heading)];
  return starts.map(({ 0: first, 1: kind = 'failure', index }, at) => {
    const text = output.slice(index, starts[at + 1]?.index);
    // The sanitizer goes on with where the object was made and freed.
    const places = [...(text.split('\n\n')[0] ?? '').matchAll(place)]
      .map(([, file = '', line]) => ({ file: resolve(file), line: Number(line) }))
      .filter(({ file }) => isOwn(file))
      .filter((one, own, all) => own !== 1 || one.file !== all[0]?.file || one.line !== all[0].line);
    const limit = limits.find(([sign]) => sign.test(text))?.[1];
    if (limit) return { kind: 'cannot go on', heading: limit, places, text };
    return { kind: kind as Report['kind'], heading: first, places, text };
  });
}

/** With paths from a folder, and without the test's own frames, or the columns, which are those of rewritten lines. */
export const readable = (output: string, base: string): string =>
  output
    .replace(/^ *#\d+ 0x.*(<proofscope>|sanitizer|san_| start_thread | _*clone|libc\.so).*\n/gm, '')
    .replace(/(:\d+):\d+(?=: |$)/gm, '$1')
    .replace(/^( *)#\d+ 0x\w+ /gm, '$1')
    .replaceAll(base + sep, '');

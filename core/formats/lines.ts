import { UserError } from '../model/user-error';
import type { ReadOptions } from '../model/steps';
import { type ByteRange, fileOf, type Origin, readBytes } from './bytes';
import { undecorated } from './decorations';

const longestLine = 256 * 2 ** 20;

/** Calls back with each line, a character per byte, and the offset at which it starts. */
export async function forEachLine(
  origin: Origin,
  range: ByteRange | undefined,
  { signal, onProgress }: ReadOptions,
  onLine: (line: string, offset: number) => void,
): Promise<void> {
  let [rest, offset] = ['', range?.start ?? 0];
  const take = (line: string): void => {
    onLine(undecorated(line.replace(/^\xef\xbb\xbf|\r+$/g, '')), offset);
    offset += line.length + 1;
  };
  for await (const chunk of readBytes(origin, range)) {
    signal?.throwIfAborted();
    const lines = chunk.toString('latin1').split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (rest.length > longestLine)
      throw new UserError(
        `${fileOf(origin)} has a line beyond the limit of ${longestLine / 2 ** 20} MiB. Use the output of --xml-ui.`,
      );
    lines.forEach(take);
    if (range) onProgress?.((offset - range.start) / (range.end - range.start));
  }
  if (rest) take(rest);
}

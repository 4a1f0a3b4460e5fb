// A trace has a step for each assertion that has failed on its path, and not only for the last.
import { fromBytes } from '../model/text';
import { type ByteRange, type Origin, readBytes } from './bytes';
import type { CbmcResult } from './cbmc-output';
import { detectFormat } from './detect';

interface Notation {
  /** What only the step of a failure has. */
  mark: string;
  /** Takes from the text after the mark what `keyOf` gives for the property. */
  key: RegExp;
  keyOf: (result: CbmcResult) => string;
}

const escapes: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const json: Notation = {
  mark: '"property"',
  key: /^\s*:\s*("(?:\\.|[^"\\])*")/,
  keyOf: ({ id }) => JSON.stringify(id),
};
const notations: Record<string, Notation | undefined> = {
  xml: {
    mark: ' property="',
    key: /^([^"]*)"/,
    keyOf: ({ id }) => id.replace(/[&<>"]/g, (one) => escapes[one] ?? one),
  },
  json,
  viewer: json,
  text: {
    mark: 'Violated property:',
    key: /^\s*file .*? line (\d+).*\s*(.*)/,
    keyOf: ({ location, description = '' }) => `${location?.line} ${description.replace(/\n.*/s, '').trim()}`,
  },
};
const longestKey = 4096;

/** By the id of each result with a trace, the others that fail on it, in order. It searches bytes, and reads no step. */
export async function readEarlierFailures(
  origin: Origin,
  results: readonly CbmcResult[],
): Promise<Map<string, string[]>> {
  const traced = results.flatMap(({ id, trace }) => (trace ? { id, ...trace, found: new Set<string>() } : []));
  traced.sort((a, b) => a.start - b.start);
  const notation = traced.length > 1 && notations[(await detectFormat(origin))?.format ?? ''];
  if (notation) {
    const ids = new Map(results.filter(({ trace }) => trace).map((result) => [notation.keyOf(result), result.id]));
    const range = { start: traced[0]?.start ?? 0, end: (traced.at(-1)?.end ?? 0) + longestKey };
    let current = 0;
    for await (const { offset, text } of marksIn(origin, range, notation.mark)) {
      while (offset >= (traced[current]?.end ?? Infinity)) current++;
      const [trace, key] = [traced[current], notation.key.exec(text)?.slice(1).join(' ')];
      const id = key && ids.get(fromBytes(key).trim());
      if (id && trace && offset >= trace.start && id !== trace.id) trace.found.add(id);
    }
  }
  return new Map(traced.map(({ id, found }) => [id, [...found]]));
}

/** Where a mark is, and the text that follows it. */
async function* marksIn(
  origin: Origin,
  range: ByteRange,
  mark: string,
): AsyncGenerator<{ offset: number; text: string }> {
  let [bytes, offset]: [Buffer, number] = [Buffer.alloc(0), range.start];
  function* take(length: number): Generator<{ offset: number; text: string }> {
    for (let at = bytes.indexOf(mark); at >= 0 && at < length; at = bytes.indexOf(mark, at + 1))
      yield { offset: offset + at, text: bytes.toString('latin1', at + mark.length, at + longestKey) };
    [bytes, offset] = [bytes.subarray(length), offset + length];
  }
  for await (const chunk of readBytes(origin, range)) {
    bytes = Buffer.concat([bytes, chunk]);
    yield* take(Math.max(0, bytes.length - longestKey));
  }
  yield* take(bytes.length);
}

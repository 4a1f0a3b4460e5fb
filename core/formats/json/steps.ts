import { UserError } from '../../model/user-error';
import type { ReadOptions } from '../../model/steps';
import { type ByteRange, fileOf, type Origin, readBytes } from '../bytes';
import { type Fields, parseLoosely } from './fields';
import { Nesting } from './nesting';

const largestStep = 256 * 2 ** 20;

/** Calls back with each of the objects in `range`, which are the steps of a trace. */
export async function forEachStep(
  origin: Origin,
  range: ByteRange,
  options: ReadOptions,
  onStep: (step: Fields) => void,
): Promise<void> {
  const nesting = new Nesting();
  let [parts, read, count]: [Buffer[], number, number] = [[], 0, 0];
  const fault = (cause: string): UserError =>
    new UserError(`Step ${count + 1} of the trace in ${fileOf(origin)} cannot be read: ${cause}. Run the proof again.`);
  for await (const chunk of readBytes(origin, range)) {
    options.signal?.throwIfAborted();
    options.onProgress?.((read += chunk.length) / (range.end - range.start));
    let start = 0;
    nesting.scan(chunk, 0, 1, (index, _, opens) => {
      if (opens) return void ([parts, start] = [[], index]);
      try {
        onStep(parseLoosely(Buffer.concat([...parts, chunk.subarray(start, index + 1)])));
        count++;
      } catch (error) {
        throw error instanceof SyntaxError || error instanceof RangeError ? fault(error.message) : error;
      }
    });
    if (nesting.depth > 0) parts.push(chunk.subarray(start));
    if (parts.reduce((size, part) => size + part.length, 0) > largestStep)
      throw fault(`it is larger than the limit of ${largestStep / 2 ** 20} MiB`);
  }
}

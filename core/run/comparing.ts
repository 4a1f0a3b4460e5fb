import { statSync } from 'node:fs';
import { parseBenchcomp } from '../formats/benchcomp';
import { readBytes } from '../formats/bytes';
import { parseReport } from '../formats/stored-run';
import { type Measurement, measurementOf } from '../model/measurement';
import { UserError } from '../model/user-error';
import { isFile } from '../source/locator';
import { openResults } from './results';

const largestText = 256 * 2 ** 20;

/** The text of a file that may be a report or benchcomp's, as opposed to a verifier's output. */
async function textOf(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of isFile(path) && statSync(path).size < largestText ? readBytes(path) : []) {
    if ((size += chunk.length) > largestText) return '';
    chunks.push(chunk);
    if (chunks.length === 1 && !/"runs"\s*:\s*\[|(benchmarks|variants|metrics)"?\s*:/.test(chunk.toString('latin1')))
      return '';
  }
  return Buffer.concat(chunks)
    .toString()
    .replace(/^\ufeff/, '');
}

/** Those of anything that `show` opens, of the output of `run --json`, or of one suite of benchcomp's. */
export async function readMeasurements(path: string, cwd: string): Promise<Measurement[]> {
  const text = await textOf(path);
  const runs = parseReport(text);
  const [sole, other] = runs ? [] : (parseBenchcomp(path, text)?.values() ?? []);
  if (other) throw new UserError(`${path} has several variants. Give it alone to compare them.`);
  return sole ?? (runs ?? (await openResults(path, { cwd })).map(({ run }) => run)).map(measurementOf);
}

/** The old and the new variant of benchcomp's `result.yaml`. Their order in it is only that of the alphabet. */
export async function readVariants(file: string, wanted: string[] = []): Promise<[Measurement[], Measurement[]]> {
  const variants = parseBenchcomp(file, await textOf(file));
  if (!variants)
    throw new UserError(`${file} is not a result.yaml of benchcomp's. Give one, or two results to compare.`);
  const names = [...variants.keys()];
  const sole = (pattern: RegExp): string | undefined =>
    names.filter((name) => pattern.test(name)).length === 1 ? names.find((name) => pattern.test(name)) : undefined;
  const [
    old = sole(/(^|[^a-z])(old|base(line)?|before)($|[^a-z])/i),
    fresh = sole(/(^|[^a-z])(new|after|head)($|[^a-z])/i),
  ] = wanted;
  const [before, after] = [old, fresh].map((name) => variants.get(name ?? ''));
  if (before && after) return [before, after];
  throw new UserError(
    `${file} has the variants ${names.join(', ')}. Say which two to compare with --variants OLD,NEW.`,
  );
}

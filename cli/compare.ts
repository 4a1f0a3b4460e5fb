import { resolve } from 'node:path';
import { compare as compareAll, defaultThresholds, isRegression } from '../core/model/comparison';
import { comparisonAsMarkdown, countChanges } from '../core/model/markdown';
import { readMeasurements, readVariants } from '../core/run/comparing';
import { colours, plain, print, printJson } from './terminal';

export interface CompareFlags {
  variants?: string;
  ratio?: number;
  minSeconds?: number;
  markdown?: boolean;
  json?: boolean;
}

export async function compare(old: string, fresh: string | undefined, flags: CompareFlags): Promise<number> {
  const read = (path: string): ReturnType<typeof readMeasurements> => readMeasurements(resolve(path), process.cwd());
  const [before, after] = fresh
    ? [await read(old), await read(fresh)]
    : await readVariants(resolve(old), flags.variants?.split(','));
  const changes = compareAll(before, after, {
    ratio: flags.ratio ?? defaultThresholds.ratio,
    seconds: flags.minSeconds ?? defaultThresholds.seconds,
  });
  const width = Math.max(0, ...changes.map(({ name }) => name.length));
  const rows = changes.map((change) => {
    const colour = isRegression(change) ? colours.red : change.kind === 'fix' ? colours.green : colours.dim;
    return `${colour(change.kind.padEnd(13))}  ${plain(change.name).padEnd(width)}  ${plain(change.detail)}`;
  });
  if (flags.json)
    printJson({ version: 1, changes: changes.map((change) => ({ ...change, regression: isRegression(change) })) });
  else if (flags.markdown) process.stdout.write(comparisonAsMarkdown(changes));
  else print([...rows, `${countChanges(changes)} in ${after.length} ${after.length === 1 ? 'proof' : 'proofs'}`]);
  return changes.some(isRegression) ? 1 : 0;
}

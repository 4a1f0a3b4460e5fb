import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFailed } from 'vitest';
import { toolsFolder } from '../../scripts/tools/shell.mjs';
import { writeFiles } from './files';

/** The seeds that `npm run test:fuzz` was given, or else those from 1 to `sample`. */
export function seeds(sample) {
  const [first, last = first] = (process.env.PROOFSCOPE_SEEDS ?? `1-${sample}`).split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function keepIfFailed(check, seed, files) {
  onTestFailed(() => {
    const folder = join(toolsFolder, 'failures', `${check}-${seed}`);
    rmSync(folder, { recursive: true, force: true });
    console.error(`Seed ${seed} failed. Its program is in ${writeFiles(folder, files)}.`);
  });
}

import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { readGotoFile, readUnpacked } from '../formats/goto/file';
import { fromBytes } from '../model/text';
import { isFile } from '../source/locator';
import type { Counterexample, Workplace } from './verifier';

/** What a run keeps beside its output for the debugger: a goto binary, and its units with a NUL between them. */
export const keptFiles = { program: 'program.goto.gz', preprocessed: 'preprocessed.gz' } as const;

/** A verdict does not depend on these, so a failure to write one is none of the run's. */
export async function keep(
  { scratchFile }: Pick<Workplace, 'scratchFile'>,
  what: keyof typeof keptFiles,
  bytes: Buffer,
): Promise<void> {
  const file = scratchFile(keptFiles[what]);
  await promisify(gzip)(bytes, { level: 3 })
    .then((packed) => writeFile(`${file}.partial`, packed))
    .then(() => rename(`${file}.partial`, file))
    .catch(() => undefined);
}

export function keptIn(folder: string): Pick<Counterexample, keyof typeof keptFiles> {
  const [program, units] = [join(folder, keptFiles.program), join(folder, keptFiles.preprocessed)];
  const preprocessed = async (): Promise<string[]> =>
    (await readUnpacked(units)).toString('latin1').split('\0').map(fromBytes);
  return {
    ...(isFile(program) && { program: () => readGotoFile(program) }),
    ...(isFile(units) && { preprocessed }),
  };
}

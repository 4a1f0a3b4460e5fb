import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { readGotoFile } from '../../../formats/goto/file';
import { locationIn } from '../../../formats/goto/model';
import { UserError } from '../../../model/user-error';
import { isFile } from '../../../source/locator';
import { isInside, shortPath } from '../../../source/paths';
import type { Job } from '../../verifier';
import { isInstalled } from '../inputs/headers';
import { needsPreprocessing, preprocessorsFor } from '../inputs/preprocess';
import type { Option } from '../options';
import type { Origin } from '../tool';
import { infer } from './infer';

/** A header that has only macros leaves no trace in a binary. It is looked for with the flags that a build here would have. */
export async function readyBinary(
  job: Job,
  binary: string,
  given: Option[],
): Promise<Pick<Origin, 'ready' | 'hasHiddenUnits'>> {
  const { project, harness } = job;
  const named = existsSync(binary) ? await sourcesOf(binary, project.root) : undefined;
  const sources = [...new Set([harness.file, ...(named ?? [])])].filter((file) => !isInstalled(file, project.root));
  const own = sources.filter((file) => needsPreprocessing(file) && !/\.h(pp)?$/i.test(file));
  const options = [...own.map((value) => ({ value })), ...given.filter(({ flag }) => flag)];
  const inferred = project.infers ? await infer({ ...job, note: () => undefined }, options) : undefined;
  const units = own.map((file) => inferred?.units.find((unit) => unit.file === file) ?? { file, options: [] });
  const folders = (inferred?.includes ?? []).map((value) => ({ flag: '-I', value }));
  const preprocessors = preprocessorsFor(job, units, [...given, ...folders]);
  return { ready: { binary, sources, preprocessors }, hasHiddenUnits: !named };
}

/** The files that a goto binary has code or declarations from, if it can be read. */
async function sourcesOf(binary: string, root: string): Promise<string[] | undefined> {
  try {
    const { symbols, functions } = await readGotoFile(binary);
    const trees = new Set([...symbols.values(), ...[...functions.values()].flat()].map(({ location }) => location));
    const places = new Map(
      [...trees].flatMap((tree) => locationIn(tree) ?? []).map((one) => [`${one.directory}\0${one.file}`, one]),
    );
    const files = [...places.values()].flatMap(({ file, directory = root }) => {
      // A project may have been moved or copied with its binary.
      const folders = isInside(root, directory) || isInside(directory, root) ? [directory, root] : [root, directory];
      return folders.map((folder) => resolve(folder, file)).find(isFile) ?? [];
    });
    return [...new Set(files)];
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Says so if a binary is older than one of the files that it was made from. */
export function whyOutdated(binary: string, sources: readonly string[], root: string): string | undefined {
  const timeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const newer = sources.find((file) => timeOf(file) > timeOf(binary));
  return (
    newer &&
    `The goto binary ${shortPath(root, binary)} is older than ${shortPath(root, newer)}, which it was made from. Build it again.`
  );
}

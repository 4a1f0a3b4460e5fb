import { stat } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { SourceHarness } from '../model/harness';
import { UserError } from '../model/user-error';
import { readText } from '../source/text';
import { sourceExtensions, verifierFor } from '../verifiers/registry';
import type { Projects } from './projects';

export interface FoundFunction {
  /** What a run of the function is asked for with, whether or not it is a harness. */
  harness: SourceHarness;
  lastLine: number;
  isHarness: boolean;
}

export function harnessAt(
  base: string,
  verifier: string,
  { name, file, line, proof }: Omit<SourceHarness, 'id' | 'verifier'>,
): SourceHarness {
  return { id: `${relative(base, file).split(sep).join('/')}::${name}`, name, verifier, file, line, proof };
}

/** @param id that of a verifier other than the file's usual one */
export async function findFunctions(
  file: string,
  text: string,
  projects: Projects,
  id?: string,
): Promise<FoundFunction[]> {
  const verifier = verifierFor(file, id);
  if (!verifier) return [];
  const project = await projects.of(file);
  return (await verifier.findFunctions(file, text, project)).map(({ name, line, lastLine, isHarness, proof }) => ({
    harness: harnessAt(projects.base, verifier.id, { name, file, line, proof }),
    lastLine,
    isHarness: isHarness && !project.excluded,
  }));
}

/** The harnesses of one file. One that the branches of an `#if` both define counts once. */
async function harnessesIn(file: string, text: string, projects: Projects): Promise<SourceHarness[]> {
  if (!verifierFor(file)?.mayHoldHarness(file, text, await projects.of(file))) return [];
  const harnesses = (await findFunctions(file, text, projects))
    .filter(({ isHarness }) => isHarness)
    .map(({ harness }) => harness);
  return harnesses.filter(({ id }, index) => harnesses.findIndex((other) => other.id === id) === index);
}

const filesBetweenPauses = 200;

/**
 * The harnesses in files and folders, given as absolute paths.
 * @param unsaved gives a file's text where that is not what is on disk
 */
export async function findHarnesses(
  paths: readonly string[],
  projects: Projects,
  unsaved?: (file: string) => string | undefined,
): Promise<SourceHarness[]> {
  const harnesses: SourceHarness[] = [];
  for (const [index, file] of (await sourceFiles(paths)).entries()) {
    harnesses.push(...(await harnessesIn(file, unsaved?.(file) ?? readText(file) ?? '', projects)));
    // Reading in turn is several times faster than in parallel, but other requests must get through.
    if (index % filesBetweenPauses === 0) await setImmediate();
  }
  return harnesses;
}

/** The files named, and the sources below the folders named that git does not ignore. */
export async function sourceFiles(paths: readonly string[]): Promise<string[]> {
  const lists = await Promise.all(
    paths.map(async (path) => {
      const found = await stat(path).catch(() => undefined);
      if (!found) throw new UserError(`${path} does not exist. Give a source file or a folder.`);
      if (!found.isDirectory()) return verifierFor(path) ? [path] : [];
      const { sourcesBelow } = await import('../source/walk');
      return sourcesBelow(path, sourceExtensions);
    }),
  );
  return [...new Set(lists.flat())];
}

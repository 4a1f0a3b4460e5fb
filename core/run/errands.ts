import { rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { groupBy } from '../model/collections';
import type { Playback, SourceHarness } from '../model/harness';
import { UserError } from '../model/user-error';
import { isInside } from '../source/paths';
import { readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import type { RunOptions, Workplace } from '../verifiers/verifier';
import { findHarnesses, harnessAt, sourceFiles } from './discovery';
import { commandLine, launchOf } from './launcher';
import { execute } from './process';
import { Projects } from './projects';
import type { RunQueue } from './queue';
import { buildFolderOf, createRunFolder } from './store';

/** Work with a verifier that gives no verdict, and of which nothing is stored. */
export interface Errand {
  queue: RunQueue;
  /** The folder that the user works in. */
  base: string;
  options: RunOptions;
  signal: AbortSignal;
  onCommand?: (line: string, cwd: string) => void;
}

export interface MadeByMacros {
  harnesses: SourceHarness[];
  /** One for each build that could not be asked. The others are asked all the same. */
  failures: string[];
}

/** The harnesses below some paths that a search of the text does not find. Each build that may have one is compiled. */
export async function findMadeByMacros(paths: readonly string[], errand: Errand): Promise<MadeByMacros> {
  const projects = new Projects(errand.base);
  const candidates: string[] = [];
  for (const file of await sourceFiles(paths)) {
    const [verifier, project] = [verifierFor(file), await projects.of(file)];
    if (verifier?.expandMacros && !project.excluded && verifier.mayHoldHarness(file, readText(file) ?? '', project))
      candidates.push(file);
  }
  const made = new Map<string, SourceHarness>();
  const failures: string[] = [];
  for (const [file = ''] of groupBy(candidates, (one) => verifierFor(one)?.laneOf?.(one) ?? one).values()) {
    const verifier = verifierFor(file);
    try {
      const found = await perform(file, errand, async (workplace) => verifier?.expandMacros?.(file, workplace));
      for (const harness of (found ?? []).map((one) => harnessAt(errand.base, verifier?.id ?? '', one)))
        if (paths.some((path) => isInside(path, harness.file))) made.set(harness.id, harness);
    } catch (error) {
      if (!(error instanceof UserError) || errand.signal.aborted) throw error;
      failures.push(`Could not expand the macros of ${relative(errand.base, file)}. ${error.message}`);
    }
  }
  for (const { id } of await findHarnesses(paths, projects)) made.delete(id);
  return { harnesses: [...made.values()], failures };
}

export async function playBack(harness: SourceHarness, errand: Errand): Promise<Playback[]> {
  const tests = await perform(harness.file, errand, async (workplace) =>
    verifierFor(harness.file, harness.verifier)?.playBack?.(harness, workplace),
  );
  if (!tests) throw new UserError(`The verifier of ${harness.name} makes no tests. Debug its counterexample instead.`);
  return tests;
}

export function perform<T>(
  file: string,
  { queue, base, options, signal, onCommand }: Errand,
  work: (workplace: Workplace) => Promise<T>,
): Promise<T> {
  return queue.inTurn(file, async () => {
    const project = await new Projects(base).of(file);
    const folder = await createRunFolder(project.root, { file, name: `errand-${crypto.randomUUID()}` });
    try {
      return await work({
        project,
        options,
        scratchFile: (name) => join(folder, name),
        buildFolder: (key) => buildFolderOf(project.root, folder, key),
        execute: (command) => {
          onCommand?.(commandLine(launchOf(command, options)), command.cwd);
          return execute(command, options, signal);
        },
      });
    } finally {
      await rm(dirname(folder), { recursive: true, force: true, maxRetries: 3 });
    }
  });
}

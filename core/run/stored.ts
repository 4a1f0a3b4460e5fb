import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { getOrCreate } from '../model/collections';
import type { SourceHarness } from '../model/harness';
import type { Measurement } from '../model/measurement';
import type { Run } from '../model/run';
import { codeOf, messageOf, UserError } from '../model/user-error';
import { hasAppeared } from '../source/absent';
import { isFile } from '../source/locator';
import { digestOf, readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import type { RunOptions } from '../verifiers/verifier';
import { Projects } from './projects';
import type { Demand } from './scheduler';
import {
  environmentOf,
  harnessFolderOf,
  measurementFileName,
  runFileName,
  runsFolderOf,
  settingsOf,
  storeFormat,
} from './store';
import { versionOf } from './versions';

/** A time-out or a crash says nothing about the program, and a body that was missing may have been written since. */
function isSettled({ verdict, properties, warnings, isCutOff, hasUnknownInputs }: Run): boolean {
  return (
    verdict !== 'error' &&
    (verdict === 'verified' || properties.length > 0) &&
    !isCutOff &&
    !hasUnknownInputs &&
    !warnings.some(({ kind }) => ['missing-body', 'no-coverage', 'no-trace', 'outdated'].includes(kind))
  );
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder)
      .sort()
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** What the store holds of the harnesses below a folder. It reads each input once, so it lives for one question. */
export class StoredRuns {
  readonly #projects: Projects;
  readonly #digests = new Map<string, string | undefined>();

  /** @param base the folder that the user works in */
  constructor(base: string) {
    this.#projects = new Projects(base);
  }

  /**
   * The newest whole run. If that is damaged there is none, as an older one may have had another verdict.
   * @param known the results of a run that is not to be read again
   */
  async latest(harness: SourceHarness, known?: string): Promise<Run | undefined> {
    const folder = (await this.#foldersOf(harness)).findLast((one) => isFile(join(one, runFileName)));
    if (!folder || folder === known) return undefined;
    const { parseStoredRun } = await import('../formats/stored-run');
    try {
      const run = parseStoredRun(folder, readText(join(folder, runFileName)) ?? '', storeFormat);
      // A store that was copied with its project is about the files of the original.
      return run.harness.file === harness.file ? { ...run, harness, results: folder } : undefined;
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  /** The folder that has the store for a file. */
  async rootOf(file: string): Promise<string> {
    return (await this.#projects.of(file)).root;
  }

  /** The newest run of each function in a project's store. Only records that hold `text` are parsed. */
  async latestIn(root: string, text: string): Promise<Run[]> {
    const { parseStoredRun } = await import('../formats/stored-run');
    const runs: Run[] = [];
    for (const own of entriesOf(runsFolderOf(root))) {
      const folder = entriesOf(own).findLast((one) => isFile(join(one, runFileName)));
      const record = folder && readText(join(folder, runFileName));
      if (!folder || !record?.includes(text)) continue;
      try {
        const run = parseStoredRun(folder, record, storeFormat);
        const { file = '', name } = run.harness;
        // A store that was copied with its project is about the files of the original.
        if (harnessFolderOf(await this.rootOf(file), { file, name }) === own) runs.push({ ...run, results: folder });
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    }
    return runs;
  }

  /** Whether all that a run has read is known, and is as it was. */
  async isUnchanged(run: Run): Promise<boolean> {
    const { file } = run.harness;
    return !!file && !run.hasUnknownInputs && (await this.changedSince(run, { file })).length === 0;
  }

  /** Whether its last run was not verified, or has left a record that no longer says. */
  async mayHaveFailed(harness: SourceHarness): Promise<boolean> {
    const folder = harnessFolderOf((await this.#projects.of(harness.file)).root, harness);
    let names: string[];
    try {
      names = readdirSync(folder).sort();
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw new UserError(`The store cannot be read (${messageOf(error)}). Remove .proofscope, and run all proofs.`);
    }
    const run = await this.latest(harness);
    // A newer folder has lost its record, or its run was killed.
    return (
      names.length > 0 &&
      (run?.verdict !== 'verified' || run.results !== join(folder, names.findLast((name) => /^\d/.test(name)) ?? ''))
    );
  }

  /** The stored run, if running the harness again could only repeat it. */
  async current(harness: SourceHarness, options: RunOptions): Promise<Run | undefined> {
    const [run, { root }] = [await this.latest(harness), await this.#projects.of(harness.file)];
    if (!run || !isSettled(run) || run.settings !== settingsOf(options)) return undefined;
    if ((options.coverage && !run.coverage) || (await this.changedSince(run, harness)).length > 0) return undefined;
    const { surroundings } = run;
    if (surroundings && surroundings.environment !== environmentOf(surroundings.variables)) return undefined;
    const tool = verifierFor(harness.file, harness.verifier)?.toolFor(harness.file);
    const version = tool && (await versionOf(tool, options, root));
    return version && run.versions?.[tool.name] === version ? run : undefined;
  }

  /** The files that differ from what a run has read, or that it would read now and did not. */
  async changedSince(
    { inputs = {}, absent = [], surroundings }: Run,
    { file: own }: { file: string },
  ): Promise<string[]> {
    const { configFile = own } = await this.#projects.of(own);
    const digests = { ...surroundings?.files, ...inputs };
    const files = [...new Set([own, configFile, ...Object.keys(digests)])];
    return [...files.filter((file) => this.#digestOf(file) !== digests[file]), ...absent.filter(hasAppeared)];
  }

  /** The oldest first. Entries that cannot be read are left out. */
  async history(harness: SourceHarness, most = Infinity): Promise<Measurement[]> {
    const texts = (await this.#foldersOf(harness))
      .flatMap((folder) => (isFile(join(folder, measurementFileName)) ? join(folder, measurementFileName) : []))
      .slice(-most);
    if (texts.length === 0) return [];
    const { parseMeasurement } = await import('../formats/stored-run');
    return texts.flatMap((file) => parseMeasurement(readText(file) ?? '', storeFormat) ?? []);
  }

  async demandOf(harness: SourceHarness): Promise<Demand> {
    const [last] = await this.history(harness, 1).catch(() => []);
    return { seconds: last?.seconds, peakMemory: last?.usage?.peakMemory };
  }

  async #foldersOf(harness: SourceHarness): Promise<string[]> {
    return entriesOf(harnessFolderOf(await this.rootOf(harness.file), harness));
  }

  #digestOf(file: string): string | undefined {
    return getOrCreate(this.#digests, file, () => {
      const text = readText(file);
      return text === undefined ? undefined : digestOf(text);
    });
  }
}

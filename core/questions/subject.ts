import { copyFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { GotoInstruction, GotoModel } from '../formats/goto/model';
import { textOf } from '../formats/goto/model';
import { writeGotoBinary } from '../formats/goto/write';
import { titleOf } from '../model/harness';
import type { Property } from '../model/property';
import { type Recipe, type Run, withoutProperties } from '../model/run';
import { fromBytes } from '../model/text';
import { UserError } from '../model/user-error';
import { assertionsIn } from '../program/properties';
import { type Errand, perform } from '../run/errands';
import { createRunFolder, discardRunFolder, outputFileName, runsFolderOf, saveRun } from '../run/store';
import { StoredRuns } from '../run/stored';
import { keep, keptFiles, keptIn } from '../verifiers/kept';
import { verifierFor } from '../verifiers/registry';
import type { Reply, Request } from '../verifiers/verifier';
import { Compiler } from './compiler';
import { Edit } from './edit';
import { Places } from './places';

type How = Pick<Request, 'only' | 'checksBounds' | 'seconds'>;

/** A stored run whose program can be edited and solved again. Nothing that is asked of it changes it. */
export class Subject {
  readonly places: Places;
  readonly compiler: Compiler;

  private constructor(
    readonly run: Run & { recipe: Recipe; results: string },
    readonly model: GotoModel,
    private readonly where: { root: string; file: string },
    private readonly errand: Errand,
  ) {
    this.places = new Places(model, run.recipe.cwd, run.copies);
    this.compiler = new Compiler(model);
  }

  /** Throws a `UserError` that says why a run cannot be asked. Results from elsewhere never start a verifier. */
  static async of(run: Run, errand: Errand): Promise<Subject> {
    const { recipe, results = '', harness } = run;
    const [store, file = ''] = [new StoredRuns(errand.base), harness.file];
    const refuse = (why: string): never => {
      throw new UserError(`The solver cannot be asked about ${titleOf(harness)}: ${why}`);
    };
    if (!verifierFor(file, harness.verifier)?.solveAgain) refuse('only proofs of C and C++ can be solved again.');
    const root = await store.rootOf(file);
    if (dirname(dirname(results)) !== runsFolderOf(root))
      refuse("these results are not in the project's store. Run the proof with Proofscope.");
    if (!(await store.isUnchanged(run))) refuse('its sources have changed since it ran. Run the proof again.');
    const { program } = keptIn(results);
    if (!recipe || !program)
      return refuse(
        run.reason ??
          'its run has kept no program that CBMC can solve again. That takes CBMC 6, and no --full-slice, --nondet-static or --paths.',
      );
    return new Subject({ ...run, recipe, results }, await program(), { root, file }, errand);
  }

  edit(): Edit {
    return new Edit(this.model);
  }

  assertionsOf(properties: readonly Pick<Property, 'id'>[]): GotoInstruction[] {
    const ids = new Set(properties.map(({ id }) => id));
    return [...this.model.functions.values()]
      .flatMap(assertionsIn)
      .filter(({ location }) => ids.has(fromBytes(textOf(location, 'property_id'))));
  }

  /** With no traces. `reached` has the numbers of the probes that fail. */
  async solve(edit: Edit, how: How): Promise<Reply & { reached: Set<number> }> {
    const reply = await this.#solve(edit.model, how);
    return {
      ...reply,
      reached: new Set(
        reply.failed.flatMap(({ description }) => /^#(\d+)$/.exec(description)?.slice(1).map(Number) ?? []),
      ),
    };
  }

  /**
   * Stores the counterexamples, if there are any, apart from the harness's verdicts.
   * @param record what it is stored under, and what it has that the proof's own record does not
   */
  async trace(
    edit: Edit,
    how: How,
    { name, ...own }: Partial<Run> & { name: string },
  ): Promise<Reply & { results?: string }> {
    const { run, where } = this;
    const [folder, model] = [await createRunFolder(where.root, { file: where.file, name }), edit.model];
    try {
      const reply = await this.#solve(model, how, join(folder, outputFileName));
      const properties = reply.failed.flatMap(
        ({ id }) => reply.properties?.find((one) => one.id === id && one.hasTrace) ?? [],
      );
      if (properties.length === 0) return await discardRunFolder(folder).then(() => reply);
      await keep({ scratchFile: (file) => join(folder, file) }, 'program', writeGotoBinary(model));
      await copyFile(join(run.results, keptFiles.preprocessed), join(folder, keptFiles.preprocessed)).catch(() =>
        rm(join(folder, keptFiles.preprocessed), { force: true }),
      );
      const told = properties.map((one) => ({
        ...one,
        title: run.properties.find(({ id }) => id === one.id)?.title ?? one.title,
      }));
      const unknown = { causes: undefined, coverage: undefined, reason: undefined, warnings: [] };
      await saveRun(folder, {
        ...run,
        ...unknown,
        verdict: 'failed',
        properties: told,
        results: folder,
        time: Date.now(),
        ...own,
      });
      return { ...reply, results: folder };
    } catch (error) {
      await discardRunFolder(folder);
      throw error;
    }
  }

  /** Stores that a question has given no counterexample. */
  async note({ name, ...own }: Partial<Run> & { name: string }): Promise<void> {
    const folder = await createRunFolder(this.where.root, { file: this.where.file, name });
    await saveRun(folder, {
      harness: this.run.harness,
      ...withoutProperties('inconclusive', 'The solver has found nothing.'),
      ...own,
    });
  }

  #solve(model: GotoModel, how: How, tracesTo?: string): Promise<Reply> {
    const { recipe, copies, harness } = this.run;
    return perform(this.where.file, this.errand, async (workplace) => {
      const reply = await verifierFor(this.where.file, harness.verifier)?.solveAgain?.(
        { ...how, model, recipe, copies, tracesTo },
        workplace,
      );
      this.errand.signal.throwIfAborted();
      return reply ?? { failed: [], doubt: 'The verifier cannot be asked.' };
    });
  }
}

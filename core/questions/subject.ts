import { copyFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { GotoModel } from '../formats/goto/model';
import { writeGotoBinary } from '../formats/goto/write';
import { titleOf } from '../model/harness';
import { type Recipe, type Run, withoutProperties } from '../model/run';
import { UserError } from '../model/user-error';
import { type Errand, perform } from '../run/errands';
import { createRunFolder, discardRunFolder, outputFileName, runsFolderOf, saveRun } from '../run/store';
import { StoredRuns } from '../run/stored';
import { keep, keptFiles, keptIn } from '../verifiers/kept';
import { verifierFor } from '../verifiers/registry';
import { isDoubt } from '../verifiers/verdict';
import type { Reply, Request } from '../verifiers/verifier';
import { Compiler } from './compiler';
import { Edit } from './edit';
import { Places } from './places';

type How = Pick<Request, 'checksBounds' | 'wantsAny' | 'seconds'> & { signal?: AbortSignal };

/** What a counterexample is stored under, and what it has that the proof's own record does not. */
export type Label = Partial<Run> & { name: string };

export interface Probed extends Reply {
  /** The numbers of the probes that an execution has met. */
  reached: Set<number>;
}

export interface Traced extends Reply {
  results?: string;
}

/** A stored run whose program can be edited and solved again. Nothing that is asked of it changes it. */
export class Subject {
  readonly places: Places;
  readonly compiler: Compiler;
  /** Bounds that one question has had to raise stay so for the next. */
  #recipe: Recipe;

  private constructor(
    readonly run: Run & { recipe: Recipe; results: string },
    readonly model: GotoModel,
    private readonly where: { root: string; file: string },
    private readonly errand: Errand,
  ) {
    this.places = new Places(model, run.recipe.cwd, run.copies);
    this.compiler = new Compiler(model);
    this.#recipe = run.recipe;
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

  /** With no traces. */
  async solve(edit: Edit, how: How): Promise<Probed> {
    const reply = await this.#solve(edit.model, how);
    return {
      ...reply,
      reached: new Set(
        reply.failed.flatMap(({ description }) => /^#(\d+)$/.exec(description)?.slice(1).map(Number) ?? []),
      ),
    };
  }

  /**
   * Stores the counterexamples to some properties, if there are any, apart from the harness's verdicts.
   * With `wantsAll`, one counterexample is no reason to leave a bound too low.
   */
  async trace(
    edit: Edit,
    { wantsAll, ...how }: How & { only: string[]; wantsAll?: boolean },
    { name, ...own }: Label,
  ): Promise<Traced> {
    const { run, where } = this;
    const [folder, model] = [await createRunFolder(where.root, { file: where.file, name }), edit.model];
    const foundIn = ({ properties = [] }: Reply): Run['properties'] =>
      properties.filter(({ id, hasTrace }) => hasTrace && how.only.includes(id));
    // A search for bounds stops at the first counterexample, and it is not the user who has left those low.
    const mayRaise = run.bounds?.isFound && !run.bounds.isEnough;
    const isEnough = mayRaise ? (reply: Reply) => !wantsAll && foundIn(reply).length > 0 : undefined;
    try {
      const reply = await this.#solve(model, { ...how, isEnough, tracesTo: join(folder, outputFileName) });
      const properties = foundIn(reply);
      if (properties.length === 0) return await discardRunFolder(folder).then(() => reply);
      await keep({ scratchFile: (file) => join(folder, file) }, 'program', writeGotoBinary(model));
      await copyFile(join(run.results, keptFiles.preprocessed), join(folder, keptFiles.preprocessed)).catch(() =>
        rm(join(folder, keptFiles.preprocessed), { force: true }),
      );
      await saveRun(folder, { ...this.#recordOf(properties), results: folder, ...own });
      return { ...reply, results: folder };
    } catch (error) {
      await discardRunFolder(folder);
      throw error;
    }
  }

  /** Stores that a question has given no counterexample. */
  async note({ name, ...own }: Label): Promise<void> {
    const folder = await createRunFolder(this.where.root, { file: this.where.file, name });
    await saveRun(folder, {
      harness: this.run.harness,
      ...withoutProperties('inconclusive', 'The solver has found nothing.'),
      ...own,
    });
  }

  #recordOf(found: Run['properties']): Run {
    const { run } = this;
    const titles = new Map(run.properties.map(({ id, title }) => [id, title]));
    return {
      ...run,
      ...{ verdict: 'failed', reason: undefined, coverage: undefined, recipe: this.#recipe, time: Date.now() },
      properties: found.map((one) => ({ ...one, title: titles.get(one.id) ?? one.title })),
      warnings: run.warnings.filter(isDoubt),
    };
  }

  #solve(model: GotoModel, { signal: own, ...how }: How & Omit<Request, 'model' | 'recipe'>): Promise<Reply> {
    const [{ copies, harness }, { file }] = [this.run, this.where];
    const signal = own ? AbortSignal.any([own, this.errand.signal]) : this.errand.signal;
    return perform(file, { ...this.errand, signal }, async (workplace) => {
      const request = { ...how, model, copies, recipe: this.#recipe };
      const reply = await verifierFor(file, harness.verifier)?.solveAgain?.(request, workplace);
      signal.throwIfAborted();
      this.#recipe = reply?.recipe ?? this.#recipe;
      return reply ?? { failed: [], doubt: 'The verifier cannot be asked.' };
    });
  }
}

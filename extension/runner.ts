import * as vscode from 'vscode';
import { getOrCreate } from '../core/model/collections';
import { type SourceHarness, titleOf } from '../core/model/harness';
import type { Property } from '../core/model/property';
import type { Run } from '../core/model/run';
import { messageOf, UserError } from '../core/model/user-error';
import type { Errand } from '../core/run/errands';
import type { ProofRun } from '../core/run/proof-run';
import type { RunQueue } from '../core/run/queue';
import type { Demand } from '../core/run/scheduler';
import type { WholeTrace } from '../core/run/whole-trace';
import type { RunOptions } from '../core/verifiers/verifier';
import { withCore } from './core';
import type { Proof, Proofs } from './proofs';
import { settle } from './questions';
import { baseOf, limits, openPathSetting, runOptions } from './settings';
import { literally, statusOf } from './status';

/** Runs that were asked for together. */
export interface Batch {
  runs: Map<Proof, ProofRun>;
  /** If the Test Explorer asked for them. */
  request?: vscode.TestRunRequest;
}

/** What one request adds to the settings. */
export interface Wish extends Pick<RunOptions, 'coverage' | 'searchBounds'> {
  request?: vscode.TestRunRequest;
}

/** The one place where the editor starts verifiers. */
export class Runner implements vscode.Disposable {
  readonly #emitter = new vscode.EventEmitter<Batch>();
  readonly onDidStart = this.#emitter.event;
  #queue: RunQueue | undefined;

  constructor(
    private readonly proofs: Proofs,
    private readonly log: vscode.OutputChannel,
  ) {}

  /** Gives no results if the user's workspace or unsaved files stand in the way. */
  async run(harnesses: readonly SourceHarness[], { request, ...wish }: Wish = {}): Promise<Run[]> {
    const queue = harnesses.length > 0 && (await this.#prepare());
    if (!queue) return [];
    // A run that is under way will not bring what is wished for.
    if (wish.coverage || wish.searchBounds) {
      const busy = harnesses.flatMap((harness) => this.proofs.for(harness).active ?? []);
      await Promise.all(busy.map(({ result }) => result));
    }
    const demands = await demandsOf(harnesses);
    const runs = new Map<Proof, ProofRun>();
    for (const [index, harness] of harnesses.entries()) {
      const proof = this.proofs.for(harness);
      runs.set(proof, proof.active ?? this.#start(queue, proof, harness, wish, demands[index]));
    }
    this.#emitter.fire({ runs, request });
    const results = await this.#withProgress(runs);
    void this.#notify(results);
    const [[harness], [result]] = [harnesses, results];
    const isAsking = harnesses.length === 1 && harness && result?.questions;
    return (isAsking && (await this.ask(harness, result, wish))) || results;
  }

  /** Asks what a run could not settle, and runs the harness again if the user answers. */
  async ask(harness: SourceHarness, { questions = [] }: Run, wish?: Wish): Promise<Run[] | undefined> {
    return questions[0] && (await settle(questions[0])) ? this.run([harness], wish) : undefined;
  }

  /** Finds a counterexample to one property again, without slicing. The harness's verdict stays as it is. */
  retrace(harness: SourceHarness, property: string): Promise<Run | undefined> {
    return this.errand(`Running ${property} without slicing`, harness.file, ({ queue, signal, options, ...means }) => {
      const run = queue.add({ harness, ...means, options: { ...options, retrace: property } });
      signal.addEventListener('abort', () => run.cancel());
      return run.result;
    });
  }

  /** The whole trace of a failure whose own is sliced. Cancelling gives a caveat in its place. */
  async wholeTrace({ file }: SourceHarness, run: Run, property: Property): Promise<WholeTrace | undefined> {
    const kept = await withCore((core) => core.keptWholeTrace(run, property, baseOf(file)));
    const title = 'Fetching the whole trace. Cancel to debug the sliced one.';
    return (
      kept ?? this.errand(title, file, (errand) => withCore((core) => core.fetchWholeTrace(run, property, errand)))
    );
  }

  /** Does other work with a verifier, behind a notification that can cancel it. Gives nothing if it is cancelled. */
  async errand<T>(title: string, path: string, work: (errand: Errand) => Promise<T>): Promise<T | undefined> {
    const queue = await this.#prepare();
    if (!queue) return undefined;
    const where = { location: vscode.ProgressLocation.Notification, title: literally(title), cancellable: true };
    return vscode.window.withProgress(where, async (_, token) => {
      const abort = new AbortController();
      token.onCancellationRequested(() => abort.abort());
      try {
        return await work({ queue, ...this.#meansFor(path, title), signal: abort.signal });
      } catch (error) {
        // The work is in another bundle, which has a `UserError` class of its own.
        if (!abort.signal.aborted) throw new UserError(messageOf(error));
      }
    });
  }

  async stopAll(): Promise<void> {
    await this.#queue?.cancelAll();
  }

  dispose(): void {
    this.#emitter.dispose();
  }

  async #prepare(): Promise<RunQueue | undefined> {
    if (!isTrusted() || !(await saveAll())) return undefined;
    const { RunQueue } = await import('./deferred');
    this.#queue ??= new RunQueue();
    this.#queue.setLimits(limits());
    return this.#queue;
  }

  #meansFor(path: string, label: string): Pick<Errand, 'base' | 'options' | 'onCommand'> {
    const uri = vscode.Uri.file(path);
    return {
      base: baseOf(path),
      options: runOptions(uri),
      onCommand: (line, cwd) => this.log.appendLine(`[${label}] in ${cwd}\n  ${line}`),
    };
  }

  #start(queue: RunQueue, proof: Proof, harness: SourceHarness, wish: Wish, demand?: Demand): ProofRun {
    const means = this.#meansFor(harness.file, titleOf(harness));
    const active = queue.add(
      {
        harness,
        ...means,
        options: { ...means.options, ...wish },
        onNote: (text) => this.log.appendLine(`[${titleOf(harness)}] ${text}`),
        onChange: () => this.proofs.update(proof),
      },
      demand,
    );
    this.proofs.update(proof, { active });
    void active.result.then((result) => {
      this.log.appendLine(
        `[${titleOf(harness)}] ${result.verdict} after ${result.seconds?.toFixed(1)} s. ${result.reason ?? ''}`.trim(),
      );
      this.proofs.update(proof, { active: undefined, result, changed: new Set(), shifts: new Map() });
    });
    return active;
  }

  #withProgress(runs: Batch['runs']): Thenable<Run[]> {
    return vscode.window.withProgress({ location: vscode.ProgressLocation.Window }, async (progress) => {
      const tick = (): void => {
        const left = [...runs].filter(([, run]) => run.phase !== 'done').map(([proof]) => proof);
        const running = left.filter(({ active }) => active?.phase !== 'queued');
        const [first = left[0]] = running;
        const count = runs.size > 1 ? `${runs.size - left.length} of ${runs.size} proofs done. ` : '';
        if (first)
          progress.report({ message: literally(`${count}${titleOf(first.harness)}: ${statusOf(first)?.label}`) });
        for (const proof of running) this.proofs.update(proof);
      };
      const timer = setInterval(tick, 1000);
      tick();
      return Promise.all([...runs.values()].map(({ result }) => result)).finally(() => clearInterval(timer));
    });
  }

  /** Failures and compile errors have their places in the source. Other errors have none, and get a message. */
  async #notify(results: Run[]): Promise<void> {
    const broken =
      results.find(({ missingTool }) => missingTool) ??
      results.find((run) => run.verdict === 'error' && !run.buildErrors?.length);
    if (!broken) return;
    const { missingTool, reason = '', harness } = broken;
    const action = missingTool ? 'Set Path' : 'Show Log';
    const chosen = await vscode.window.showErrorMessage(
      literally(missingTool ? reason : `${titleOf(harness)}: ${reason}`),
      action,
    );
    if (chosen && missingTool) await openPathSetting(missingTool);
    else if (chosen) this.log.show();
  }
}

function demandsOf(harnesses: readonly SourceHarness[]): Promise<Demand[]> {
  return withCore(({ StoredRuns }) => {
    const stores = new Map<string, InstanceType<typeof StoredRuns>>();
    const storeOf = (base: string): InstanceType<typeof StoredRuns> =>
      getOrCreate(stores, base, () => new StoredRuns(base));
    return Promise.all(harnesses.map((harness) => storeOf(baseOf(harness.file)).demandOf(harness)));
  });
}

function isTrusted(): boolean {
  if (vscode.workspace.isTrusted) return true;
  const message =
    'Proofs do not run in Restricted Mode, as their options can start other programs. Saved results still open.';
  void vscode.window
    .showWarningMessage(message, 'Manage Workspace Trust')
    .then((chosen) => chosen && vscode.commands.executeCommand('workbench.trust.manage'));
  return false;
}

async function saveAll(): Promise<boolean> {
  const unsaved = (): vscode.TextDocument[] =>
    vscode.workspace.textDocuments.filter(({ isDirty, uri }) => isDirty && uri.scheme === 'file');
  // The Test Explorer saves at the same moment, and of two saves that meet, the editor drops one.
  for (let attempt = 0; attempt < 3; attempt++) await Promise.all(unsaved().map(async (document) => document.save()));
  const [failed] = unsaved();
  if (failed)
    void vscode.window.showErrorMessage(
      literally(`${failed.fileName} could not be saved, so nothing was run. Save it and run again.`),
    );
  return !failed;
}

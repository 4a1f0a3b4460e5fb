import { dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { debugType } from '../core/model/debug-requests';
import { type SourceHarness, titleOf } from '../core/model/harness';
import { shownId } from '../core/model/property';
import { isSliced, type Run } from '../core/model/run';
import { withTraces } from '../core/model/triage';
import type { FailureRef } from './cli';
import { CounterexampleText } from './counterexample-text';
import { showCause } from './explain/cause-view';
import type { LanguageServer } from './language-server';
import { isOutdated, type Proof, type Proofs, shownResult } from './proofs';
import type { Runner } from './runner';
import { opensTrace, runOptions, showsInternals, shrinks } from './settings';
import { literally } from './status';

interface Configuration extends vscode.DebugConfiguration {
  results?: string;
  program?: string;
  harness?: string;
  property?: string;
  unsliced?: boolean;
  cwd?: string;
  /** The key of the proof, if the editor knows it. */
  proof?: string;
}

/** Starts debug sessions, and completes the launch configurations of those that users start. */
export class Debugging implements vscode.DebugConfigurationProvider, vscode.Disposable {
  readonly #text = new CounterexampleText();
  readonly #subscription = vscode.debug.registerDebugConfigurationProvider(debugType, this);

  constructor(
    private readonly proofs: Proofs,
    private readonly runner: Runner,
    private readonly server: LanguageServer,
  ) {}

  async debugFirstFailure(harnesses: SourceHarness[], request?: vscode.TestRunRequest): Promise<void> {
    const proof = await this.#failing(harnesses, request);
    if (proof) await this.debug(proof);
  }

  /** Opens a counterexample of a proof's result; by default, that of its first root failure. */
  async debug(proof: Proof, propertyId?: string): Promise<void> {
    const result = shownResult(proof);
    const property = propertyId ?? withTraces(result)[0]?.id;
    if (!result || !property) return;
    if (result.graph && opensTrace())
      await vscode.commands.executeCommand('proofscope.showGraph', { key: proof.key, property });
    await this.#start(proof, result, property);
  }

  async #start({ key, sourceMap }: Proof, run: Run, property: string): Promise<void> {
    const failure = failureIn(run, property, sourceMap);
    if (!failure) return;
    // The editor starts no debugger at all in Restricted Mode.
    if (!vscode.workspace.isTrusted) return this.#text.show(failure);

    await this.#launch(run, { ...failure, proof: key });
  }

  /** Opens the execution that a question has found. */
  async debugAnswer({ key, harness }: Proof, results: string): Promise<void> {
    await this.#launch({ harness, results }, { ...failureIn({ harness, results }), proof: key });
  }

  /** Starts a session anew, with other arguments. */
  async reopen({ name, configuration }: vscode.DebugSession, change: { shrink: boolean }): Promise<void> {
    const { results, harness, property, cwd, sourceMap, proof } = configuration as Configuration;
    const known = this.proofs.get(proof ?? '')?.harness ?? { id: name, name, verifier: '' };
    await this.#launch(
      { harness: known, results },
      { results, harness, property, cwd, sourceMap: sourceMap as unknown, proof, ...change },
    );
  }

  async #launch(run: Pick<Run, 'harness' | 'results'>, args: object): Promise<void> {
    const { activeDebugSession } = vscode.debug;
    if (activeDebugSession?.type === debugType) await vscode.debug.stopDebugging(activeDebugSession);
    const name = literally(titleOf(run.harness));
    // The editor would substitute `${…}` in the values of a configuration, but not once it is encoded.
    const configuration = {
      type: debugType,
      request: 'launch',
      name,
      literal: encodeURIComponent(JSON.stringify(args)),
    };
    await vscode.debug.startDebugging(folderOf(run), configuration, { suppressSaveBeforeStart: true });
  }

  /** F5 with no launch configuration debugs the harness at the cursor. */
  resolveDebugConfiguration(_: unknown, configuration: Configuration): Configuration {
    return configuration.request
      ? configuration
      : { type: debugType, request: 'launch', name: 'Debug proof', program: '${file}' };
  }

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    given: Configuration,
  ): Promise<Configuration | undefined> {
    const configuration = await this.#complete(folder, given);
    const proof = this.proofs.get(configuration?.proof ?? '');
    // Before the stop, which scrolls to the failing line and gives the focus to its sentence.
    if (proof) await showViews(proof);
    return configuration;
  }

  async #complete(
    folder: vscode.WorkspaceFolder | undefined,
    { literal, ...given }: Configuration,
  ): Promise<Configuration | undefined> {
    const own = typeof literal === 'string' ? (JSON.parse(decodeURIComponent(literal)) as object) : {};
    const cwd = resolve(folder?.uri.fsPath ?? '', given.cwd ?? '');
    // The console would open over the cause.
    const defaults = { showInternals: showsInternals(), shrink: shrinks(), internalConsoleOptions: 'neverOpen' };
    const { tools, launcher, memoryLimit } = runOptions(vscode.Uri.file(cwd));
    const configuration: Configuration = {
      ...defaults,
      ...given,
      cwd,
      ...own,
      solver: { tools, launcher, memoryLimit },
    };
    if (configuration.results) {
      const results = resolve(cwd, configuration.results);
      const known = this.proofs.all.find((proof) => proof.source && shownResult(proof)?.results === results);
      return known ? this.#withWholeTrace(configuration, known) : configuration;
    }
    if (!configuration.program) return configuration;

    // The run goes through the editor, so that its verdict shows and the settings apply.
    const harness = await this.#harnessIn(resolve(cwd, configuration.program), configuration.harness);
    const { unsliced, property } = configuration;
    const whole = harness && unsliced && property ? await this.runner.retrace(harness, property) : undefined;
    const proof = harness && !(unsliced && property) ? await this.#failing([harness]) : undefined;
    const results = (whole ?? (proof && shownResult(proof)))?.results;
    const resolved = results ? { ...configuration, harness: undefined, results, proof: proof?.key } : undefined;
    return resolved && proof ? this.#withWholeTrace(resolved, proof) : resolved;
  }

  /** The adapter could fetch it too, but knows nothing of the editor's queue. */
  async #withWholeTrace(configuration: Configuration, proof: Proof): Promise<Configuration> {
    const [run, wanted] = [shownResult(proof), configuration.property];
    if (!run || !proof.source || !isSliced(run) || configuration.unsliced === false) return configuration;
    const property = withTraces(run).find(({ id }) => !wanted || [id, shownId(id)].includes(wanted));
    if (!property) return configuration;
    // A run has no record before it ends.
    const done = (await proof.active?.result) ?? run;
    const whole = isOutdated(proof) ? undefined : await this.runner.wholeTrace(proof.source, done, property);
    if (whole?.caveat) void vscode.window.showWarningMessage(literally(whole.caveat));
    if (!whole?.results) return { ...configuration, unsliced: false };
    // The failure's summary is then made anew, from the trace that the debugger shows.
    if (proof.result === done) this.proofs.update(proof, { result: { ...done } });
    return { ...configuration, results: whole.results, harness: undefined, property: property.id };
  }

  dispose(): void {
    vscode.Disposable.from(this.#subscription, this.#text).dispose();
  }

  /** The first of the harnesses that has a counterexample, after running them unless one is known. */
  async #failing(harnesses: SourceHarness[], request?: vscode.TestRunRequest): Promise<Proof | undefined> {
    const proofs = harnesses.map((harness) => this.proofs.for(harness));
    const known = proofs.find((proof) => !isOutdated(proof) && hasTrace(shownResult(proof)));
    if (known) return known;
    const running = this.runner.run(harnesses, { request });
    const results = await Promise.race([running, this.#firstFetched(proofs, running)]);
    if (!Array.isArray(results)) return results;
    const failing = proofs.find((proof) => results.some((result) => result === proof.result && hasTrace(result)));
    if (!failing) sayThereIsNone(results);
    return failing;
  }

  /** Where a verifier fetches its traces one by one, the first need not wait for the rest. */
  #firstFetched(proofs: Proof[], until: Promise<unknown>): Promise<Proof> {
    return new Promise((resolve) => {
      const subscription = this.proofs.onDidChange(() => {
        const ready = proofs.find(({ active }) => active?.provisional?.properties.some(({ trace }) => trace));
        if (ready) resolve(ready);
      });
      void Promise.allSettled([until]).then(() => void subscription.dispose());
    });
  }

  async #harnessIn(file: string, name: string | undefined): Promise<SourceHarness | undefined> {
    const editor = vscode.window.activeTextEditor;
    const line = !name && editor?.document.fileName === file ? editor.selection.active.line + 1 : undefined;
    const { harness, error } = await this.server.request('proofscope/pickHarness', { file, name, line });
    if (error) void vscode.window.showErrorMessage(literally(error));
    return harness;
  }
}

async function showViews(proof: Proof): Promise<void> {
  // By itself the editor shows the stack and the variables only in its first session.
  await vscode.commands.executeCommand('workbench.view.debug');
  if (!shownResult(proof)?.graph) await showCause(true);
}

/** An error has a message of its own. A pass shows in the lens, and needs no notification to dismiss. */
function sayThereIsNone(results: Run[]): void {
  const [first] = results;
  if (!first || first.verdict === 'cancelled' || (first.verdict === 'error' && !first.buildErrors?.length)) return;
  const subject = results.length > 1 ? 'No proof failed' : (first.reason ?? `${titleOf(first.harness)} is verified`);
  const message = literally(`${subject.replace(/\.$/, '')}. There is no counterexample to debug.`);
  if (results.every(({ verdict }) => verdict === 'verified')) vscode.window.setStatusBarMessage(message, 10_000);
  else void vscode.window.showInformationMessage(message);
}

const folderOf = ({ harness, results = '' }: Pick<Run, 'harness' | 'results'>): vscode.WorkspaceFolder | undefined =>
  vscode.workspace.getWorkspaceFolder(vscode.Uri.file(harness.file ?? results)) ??
  vscode.workspace.workspaceFolders?.[0];

/** How the debugger and the CLI are told of a failure. */
export function failureIn(
  run: Pick<Run, 'harness' | 'results'>,
  property?: string,
  sourceMap?: Record<string, string>,
): FailureRef | undefined {
  const { results, harness } = run;
  return results
    ? { results, harness: harness.id, property, cwd: folderOf(run)?.uri.fsPath ?? dirname(results), sourceMap }
    : undefined;
}

const hasTrace = (run: Run | undefined): boolean => !!run?.properties.some((property) => property.hasTrace);

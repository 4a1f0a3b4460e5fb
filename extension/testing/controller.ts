import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import type { SourceHarness } from '../../core/model/harness';
import { ProofCoverage } from '../coverage/test-coverage';
import type { Debugging } from '../debugging';
import type { Discovery } from '../discovery';
import type { Summaries } from '../explain/summaries';
import { isOutdated, type Proof, type Proofs } from '../proofs';
import type { Batch, Runner } from '../runner';
import { literally } from '../status';
import { failures, reportFailures, reportVerdict } from './report';

/** Shows harnesses as tests, and every run as a test run, wherever it was started. */
export function registerTests(
  proofs: Proofs,
  runner: Runner,
  debugging: Debugging,
  discovery: Discovery,
  summaries: Summaries,
): vscode.Disposable[] {
  const controller = vscode.tests.createTestController('proofscope', 'Proofs');
  controller.refreshHandler = () => discovery.refresh();

  const itemFor = (proof: Proof, { file, name, line }: SourceHarness): vscode.TestItem => {
    const uri = vscode.Uri.file(file);
    let parent = controller.items.get(file);
    if (!parent) {
      controller.items.add((parent = controller.createTestItem(file, literally(basename(file)), uri)));
      parent.description = dirname(vscode.workspace.asRelativePath(uri)).replace(/^\.$/, '');
    }
    let item = parent.children.get(proof.key);
    if (!item) parent.children.add((item = controller.createTestItem(proof.key, name, uri)));
    item.range = new vscode.Range(line - 1, 0, line - 1, 0);
    return item;
  };

  const sync = (proof: Proof): void => {
    if (!proof.source) return;
    const item = itemFor(proof, proof.source);
    if (!proof.result && !proof.active) item.children.replace([]);
    if (isOutdated(proof)) controller.invalidateTestResults(item);
    if (proofs.get(proof.key)) return;
    const { parent } = item;
    parent?.children.delete(item.id);
    if (parent?.children.size === 0) controller.items.delete(parent.id);
  };

  const chosenBy = ({ include, exclude = [] }: vscode.TestRunRequest): SourceHarness[] => {
    const covers = (items: readonly vscode.TestItem[], { key, source }: Proof): boolean =>
      items.some(
        (item) => item.id === key || item.id === source?.file || (items === include && failures.get(item)?.key === key),
      );
    return proofs.all
      .filter((proof) => (!include || covers(include, proof)) && !covers(exclude, proof))
      .flatMap(({ source }) => source ?? []);
  };

  const runProfile = controller.createRunProfile(
    'Run proof',
    vscode.TestRunProfileKind.Run,
    async (request, token) => {
      await discovery.settled;
      if (!request.continuous) return void (await runner.run(chosenBy(request), { request }));
      const saving = vscode.workspace.onDidSaveTextDocument(({ fileName }) => rerun(chosenBy(request), fileName));
      token.onCancellationRequested(() => void saving.dispose());
    },
    true,
    undefined,
    true,
  );

  /** Runs what a saved file affects. A run that is under way has read the old text. */
  const rerun = async (harnesses: SourceHarness[], file: string): Promise<void> => {
    const affected = harnesses.filter(
      (harness) => harness.file === file || file in (proofs.for(harness).result?.inputs ?? {}),
    );
    const overtaken = affected.flatMap((harness) => proofs.for(harness).active ?? []);
    for (const run of overtaken) run.cancel();
    await Promise.all(overtaken.map(({ result }) => result));
    await runner.run(affected);
  };
  controller.createRunProfile(
    'Debug proof',
    vscode.TestRunProfileKind.Debug,
    async (request) => {
      const [failure] = (request.include ?? []).flatMap((item) => failures.get(item) ?? []);
      if (failure) await vscode.commands.executeCommand('proofscope.debugProperty', failure);
      else await debugging.debugFirstFailure(chosenBy(request), request);
    },
    true,
  );

  const coverageProfile = controller.createRunProfile(
    'Coverage',
    vscode.TestRunProfileKind.Coverage,
    async (request) => {
      await discovery.settled;
      await runner.run(chosenBy(request), { request, coverage: true });
    },
    true,
  );
  coverageProfile.loadDetailedCoverage = (_, file) => Promise.resolve((file as ProofCoverage).details());
  coverageProfile.loadDetailedCoverageForTest = (_, file, item) =>
    Promise.resolve((file as ProofCoverage).details(item));

  const mirror = async ({ runs, request }: Batch): Promise<void> => {
    const entries = [...runs].map(([proof, run]) => ({ proof, run, item: itemFor(proof, run.harness) }));
    for (const { item } of entries) item.children.replace([]);
    const testRun = controller.createTestRun(
      request ??
        new vscode.TestRunRequest(
          entries.map(({ item }) => item),
          undefined,
          runProfile,
          false,
          true,
        ),
      undefined,
      false,
    );
    testRun.token.onCancellationRequested(() => entries.forEach(({ run }) => run.cancel()));
    const queued = new Map(entries.map((entry) => [entry.proof, entry]));
    for (const { item } of entries) testRun.enqueued(item);
    const starting = proofs.onDidChange((touched) => {
      for (const entry of touched.map((proof) => queued.get(proof))) {
        if (entry && entry.run.phase !== 'queued' && entry.run.phase !== 'done' && queued.delete(entry.proof))
          testRun.started(entry.item);
      }
    });
    await Promise.all(
      entries.map(async ({ proof, run, item }) => {
        const result = await run.result;
        reportVerdict(testRun, item, result);
        await summaries.fetch(proof);
        if (!proof.active && proof.result) reportFailures(controller, testRun, { proof, item, run: result });
      }),
    );
    starting.dispose();
    if (request?.profile === coverageProfile) {
      const results = await Promise.all(entries.map(async ({ run, item }) => ({ item, run: await run.result })));
      const measured = results.flatMap(({ item, run: { coverage } }) => (coverage ? { item, coverage } : []));
      for (const file of ProofCoverage.of(measured)) testRun.addCoverage(file);
    }
    testRun.end();
  };

  return [controller, proofs.onDidChange((touched) => touched.forEach(sync)), runner.onDidStart(mirror)];
}

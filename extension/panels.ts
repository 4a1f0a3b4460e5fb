import { basename } from 'node:path';
import * as vscode from 'vscode';
import { titleOf } from '../core/model/harness';
import { coverageCommand, runCommand } from '../core/model/language-requests';
import type { Location } from '../core/model/location';
import { isFault, listedOf } from '../core/model/property';
import type { FromPanel, PanelName, ShownProof, ShownRun, ToPanel } from '../core/model/panels';
import { coverageOf, isOutdated, lineOf, type Proof, type Proofs, sentenceFor, shownResult } from './proofs';
import { statusOf } from './status';
import { createPanel } from './webviews';

const titles: Record<PanelName, string> = {
  properties: 'Properties',
  coverage: 'Coverage Heatmap',
  graph: 'Proof Graph',
};

/** The host of one webview. It sends each result once, and what is cheap at every change. */
export class Panel implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  /** What each run that the page has was made from. Missing until the page is ready. */
  #sent: Map<string, unknown[]> | undefined;
  #focus: ToPanel['focus'];
  readonly #subscription: vscode.Disposable;

  constructor(
    private readonly name: PanelName,
    private readonly extension: vscode.Uri,
    private readonly proofs: Proofs,
  ) {
    this.#subscription = vscode.Disposable.from(
      ...[proofs.onDidChange, proofs.onDidSummarise].map((on) => on(() => this.#send())),
    );
  }

  show(proof?: Proof, property?: string): void {
    this.#focus = { key: proof?.key ?? '', property };
    if (this.#panel) this.#panel.reveal(undefined, this.name === 'graph');
    else this.#panel = this.#create();
    this.#send();
  }

  dispose(): void {
    this.#subscription.dispose();
    this.#panel?.dispose();
  }

  #create(): vscode.WebviewPanel {
    const panel = createPanel(this.name, titles[this.name], this.extension, this.name === 'graph');
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.#take(message));
    // A hidden page is thrown away, and says when it is back.
    panel.onDidChangeViewState(() => panel.visible || (this.#sent = undefined));
    panel.onDidDispose(() => ([this.#panel, this.#sent] = [undefined, undefined]));
    return panel;
  }

  #take(message: FromPanel): unknown {
    const { executeCommand } = vscode.commands;
    switch (message.type) {
      case 'ready':
        this.#sent = new Map();
        return this.#send();
      case 'open': {
        const selection = new vscode.Range(message.line - 1, 0, message.line - 1, 0);
        const viewColumn =
          this.#panel?.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Beside : vscode.ViewColumn.One;
        return executeCommand('vscode.open', vscode.Uri.file(message.file), { selection, viewColumn });
      }
      case 'debug':
        return executeCommand('proofscope.debugProperty', { key: message.key, property: message.property });
      case 'run':
        if (message.key) return executeCommand(message.coverage ? coverageCommand : runCommand, { key: message.key });
        return executeCommand(message.coverage ? 'proofscope.coverAll' : 'proofscope.runAll');
    }
  }

  #send(): void {
    const sent = this.#sent;
    if (!sent) return;
    const all = this.proofs.all.sort((a, b) => (a.key < b.key ? -1 : 1));
    const runs: ToPanel['runs'] = {};
    for (const proof of all) {
      const sources = [shownResult(proof), proof.shifts, proof.audit, this.name === 'properties' && proof.summaries];
      if (sent.get(proof.key)?.every((one, index) => one === sources[index])) continue;
      sent.set(proof.key, sources);
      runs[proof.key] = shownRun(proof, this.name);
    }
    const folders = (vscode.workspace.workspaceFolders ?? []).map(({ name, uri }) => ({ name, path: uri.fsPath }));
    void this.#panel?.webview.postMessage({
      proofs: all.map(shownProof),
      runs,
      folders,
      focus: this.#focus,
    } satisfies ToPanel);
    this.#focus = undefined;
  }
}

function shownProof(proof: Proof): ShownProof {
  const { key, harness, source, active, result } = proof;
  const { label = 'Not run', icon = 'circle-large-outline' } = statusOf(proof) ?? {};
  return {
    key,
    name: titleOf(harness),
    origin: source ? vscode.workspace.asRelativePath(source.file) : basename(result?.results ?? ''),
    status: label,
    icon,
    state: active ? 'running' : !result ? 'not run' : isOutdated(proof) ? 'outdated' : 'current',
    canRun: !!source && !active,
  };
}

function shownRun(proof: Proof, panel: PanelName): ShownRun | null {
  const run = shownResult(proof);
  if (!run) return null;
  const moved = <T extends { location?: Location }>(item: T): T =>
    item.location && proof.shifts.size > 0
      ? { ...item, location: { ...item.location, line: lineOf(proof, item.location) } }
      : item;
  const { verdict, reason, bounds, seconds, commands } = run;
  const common = { verdict, reason, bounds, seconds, commands, warnings: run.warnings.map(moved) };
  if (panel === 'graph')
    return {
      ...common,
      properties: run.graph ? run.properties : [],
      graph: run.graph && { ...run.graph, nodes: run.graph.nodes.map(moved) },
    };
  const { of, findings = [], checked = [] } = proof.audit ?? {};
  const audit = of === run && !isOutdated(proof) ? { findings, checked } : undefined;
  if (panel === 'coverage') return { ...common, properties: [], coverage: coverageOf(proof), audit };
  const sentences = Object.fromEntries(run.properties.filter(isFault).map((one) => [one.id, sentenceFor(proof, one)]));
  return { ...common, properties: listedOf(run.properties).map(moved), causes: run.causes, sentences };
}

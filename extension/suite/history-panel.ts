import { basename } from 'node:path';
import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import { compare, defaultThresholds, type Thresholds } from '../../core/model/comparison';
import { comparisonAsMarkdown } from '../../core/model/markdown';
import type { Measurement } from '../../core/model/measurement';
import type { FromHistoryPanel, ToHistoryPanel } from '../../core/model/panels';
import { messageOf } from '../../core/model/user-error';
import { withCore } from '../core';
import type { Proofs } from '../proofs';
import { baseOf, slowDown } from '../settings';
import { literally } from '../status';
import { createPanel } from '../webviews';

/** The host of the page that compares each proof's last run with the one before, or with a baseline. */
export class HistoryPanel implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  #baseline: { name: string; old: Measurement[]; fresh?: Measurement[] } | undefined;
  #shown: ToHistoryPanel | undefined;
  #timer: NodeJS.Timeout | undefined;
  readonly #subscription: vscode.Disposable;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly proofs: Proofs,
  ) {
    this.#subscription = proofs.onDidChange((touched) => {
      if (this.#panel?.visible && touched.some(({ active }) => !active))
        this.#timer ??= setTimeout(() => void this.#send(), 500);
    });
  }

  show(): void {
    if (this.#panel) return this.#panel.reveal();
    this.#panel = createPanel('history', 'Proof History', this.extension);
    this.#panel.webview.onDidReceiveMessage((message: FromHistoryPanel) =>
      this.#take(message).catch((error: unknown) => vscode.window.showErrorMessage(literally(messageOf(error)))),
    );
    this.#panel.onDidDispose(() => (this.#panel = undefined));
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscription.dispose();
    this.#panel?.dispose();
  }

  async #take(message: FromHistoryPanel): Promise<unknown> {
    if (message.type === 'copy') {
      await vscode.env.clipboard.writeText(comparisonAsMarkdown(this.#shown?.changes ?? []));
      return vscode.window.setStatusBarMessage('The comparison is on the clipboard, as Markdown.', 5000);
    }
    if (message.type === 'baseline')
      this.#baseline = message.isChosen ? ((await chooseBaseline()) ?? this.#baseline) : undefined;
    return this.#send();
  }

  async #send(): Promise<void> {
    this.#timer = undefined;
    const baseline = this.#baseline;
    const histories: Measurement[][] =
      baseline?.fresh?.map((now) => [...baseline.old.filter(({ key }) => key === now.key), now]) ?? [];
    const sources = baseline?.fresh ? [] : this.proofs.all.flatMap(({ source }) => source ?? []);
    for (const [base, own] of groupBy(sources, ({ file }) => baseOf(file))) {
      const store = await withCore((core) => new core.StoredRuns(base));
      for (const harness of own)
        histories.push((await store.history(harness)).map((one) => ({ ...one, key: harness.id })));
    }
    const run = histories.filter((history) => history.length > 0);
    const pairs = baseline ? run : run.filter((history) => history.length > 1);
    const thresholds: Thresholds = { ...defaultThresholds, ...slowDown() };
    const changes = compare(
      baseline?.old ?? pairs.flatMap((history) => history.slice(-2, -1)),
      pairs.flatMap((history) => history.slice(-1)),
      thresholds,
    );
    this.#shown = { histories: run, changes, baseline: baseline?.name };
    await this.#panel?.webview.postMessage(this.#shown);
  }
}

async function chooseBaseline(): Promise<{ name: string; old: Measurement[]; fresh?: Measurement[] } | undefined> {
  const [uri] =
    (await vscode.window.showOpenDialog({ title: "Compare with a Bundle, a Report or benchcomp's result.yaml" })) ?? [];
  if (!uri) return undefined;
  const [file, name] = [uri.fsPath, basename(uri.fsPath)];
  return withCore(async (core) => {
    if (!/^result\.ya?ml$/.test(name)) return { name, old: await core.readMeasurements(file, baseOf(file)) };
    const [old, fresh] = await core.readVariants(file);
    return { name: `the old variant in ${name}`, old, fresh };
  });
}

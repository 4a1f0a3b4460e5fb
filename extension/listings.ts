import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { type SourceHarness, titleOf } from '../core/model/harness';
import type { ListingKind } from '../core/verifiers/verifier';
import type { Runner } from './runner';

const listingScheme = 'proofscope-listing';

/** Shows the goto program or the loops of a harness as a read-only document. */
export class Listings implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #texts = new Map<string, string>();
  readonly #changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.#changed.event;
  readonly #subscription = vscode.workspace.registerTextDocumentContentProvider(listingScheme, this);

  constructor(private readonly runner: Runner) {}

  async show(harness: SourceHarness | undefined, kind: ListingKind): Promise<void> {
    if (!harness) return;
    const { listingOf } = await import('./deferred');
    const text = await this.runner.errand(`Building ${titleOf(harness)}`, harness.file, (errand) =>
      listingOf(harness, kind, errand),
    );
    if (text === undefined) return;
    // Its folder tells the language server which project its paths are of.
    const name = `${titleOf(harness).replace(/[^\w.]+/g, '_')}.${kind}.cbmc`;
    const uri = vscode.Uri.file(join(dirname(harness.file), name)).with({ scheme: listingScheme });
    this.#texts.set(uri.toString(), text);
    this.#changed.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preview: true });
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.#texts.get(uri.toString()) ?? '// This listing is from an earlier window. Run its command again.\n';
  }

  dispose(): void {
    vscode.Disposable.from(this.#subscription, this.#changed).dispose();
  }
}

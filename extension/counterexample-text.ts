import * as vscode from 'vscode';
import { type FailureRef, runCli, signalOf } from './cli';

const scheme = 'proofscope-counterexample';

/** A counterexample as a read-only document, for where no debugger can start. */
export class CounterexampleText implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #subscription = vscode.workspace.registerTextDocumentContentProvider(scheme, this);

  async show(failure: FailureRef): Promise<void> {
    const path = `/${failure.property?.replaceAll('/', '_')}.txt`;
    await vscode.window.showTextDocument(vscode.Uri.from({ scheme, path, query: JSON.stringify(failure) }), {
      preview: true,
    });
  }

  async provideTextDocumentContent({ query }: vscode.Uri, token: vscode.CancellationToken): Promise<string> {
    const { stdout, stderr } = await runCli(['show', '--trace'], JSON.parse(query) as FailureRef, signalOf(token));
    return `The debugger cannot start in Restricted Mode. Trust the workspace to step through this.\n\n${stdout}${stderr}`;
  }

  dispose(): void {
    this.#subscription.dispose();
  }
}

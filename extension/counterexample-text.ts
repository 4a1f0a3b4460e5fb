import { execFile } from 'node:child_process';
import * as vscode from 'vscode';

const scheme = 'proofscope-counterexample';

interface Subject {
  results: string;
  harness: string;
  property: string;
  cwd: string;
  sourceMap?: Record<string, string>;
}

/** A counterexample as a read-only document, for where no debugger can start. */
export class CounterexampleText implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #subscription = vscode.workspace.registerTextDocumentContentProvider(scheme, this);

  /** @param cli the extension's own CLI, which reads the trace so that the extension host need not */
  constructor(private readonly cli: string) {}

  async show(subject: Subject): Promise<void> {
    const uri = vscode.Uri.from({
      scheme,
      path: `/${subject.property.replaceAll('/', '_')}.txt`,
      query: JSON.stringify(subject),
    });
    await vscode.window.showTextDocument(uri, { preview: true });
  }

  provideTextDocumentContent({ query }: vscode.Uri, token: vscode.CancellationToken): Promise<string> {
    const { results, harness, property, cwd, sourceMap = {} } = JSON.parse(query) as Subject;
    const maps = Object.entries(sourceMap).map(([from, to]) => `--source-map=${from}=${to}`);
    const args = [this.cli, 'show', '--trace', ...maps, `--harness=${harness}`, `--property=${property}`, '--', results];
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', NO_COLOR: '1' };
    return new Promise((resolve) => {
      const child = execFile(process.execPath, args, { cwd, env, maxBuffer: 64 * 2 ** 20 }, (_, stdout, stderr) =>
        resolve(
          `The debugger cannot start in Restricted Mode. Trust the workspace to step through this.\n\n${stdout}${stderr}`,
        ),
      );
      token.onCancellationRequested(() => child.kill());
    });
  }

  dispose(): void {
    this.#subscription.dispose();
  }
}

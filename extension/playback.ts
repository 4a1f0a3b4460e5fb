import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Playback, SourceHarness } from '../core/model/harness';
import { UserError } from '../core/model/user-error';
import { readText } from '../core/source/text';
import type { Runner } from './runner';
import { literally } from './status';

const scheme = 'proofscope-playback';

/** Shows the unit tests that repeat a harness's counterexamples, and adds them to its file only when asked. */
export class PlaybackPreview implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #subscription = vscode.workspace.registerTextDocumentContentProvider(scheme, this);

  constructor(private readonly runner: Runner) {}

  async offer(harness: SourceHarness): Promise<void> {
    const { playBack } = await import('./deferred');
    let verified: string | undefined;
    const tests = await this.runner.errand(`Making a test of ${harness.name}`, harness.file, (errand) => {
      verified = readText(harness.file);
      return playBack(harness, errand);
    });
    if (!tests) return;
    const file = basename(harness.file);
    const query = encodeURIComponent(tests.map(({ text }) => text).join('\n\n'));
    const preview = vscode.Uri.from({ scheme, path: `/playback of ${file}`, query });
    await vscode.window.showTextDocument(preview, { preview: true, viewColumn: vscode.ViewColumn.Beside });
    const question = literally(`Kani made ${tests.length === 1 ? 'this test' : 'these tests'} from ${harness.name}.`);
    if (await vscode.window.showInformationMessage(question, `Insert into ${file}`))
      await insert(tests, harness, verified);
  }

  provideTextDocumentContent({ query }: vscode.Uri): string {
    return `${decodeURIComponent(query)}\n`;
  }

  dispose(): void {
    this.#subscription.dispose();
  }
}

/** The edit is left unsaved, and can be undone. */
async function insert(tests: Playback[], { file }: SourceHarness, verified: string | undefined): Promise<void> {
  const document = await vscode.workspace.openTextDocument(file);
  const lines = (text = ''): string => text.replaceAll('\r\n', '\n');
  const source = lines(document.getText());
  if (source !== lines(verified))
    throw new UserError(
      `${basename(file)} has changed since the test was made. Copy it from the preview, or ask for it again.`,
    );
  // A test's name is a hash of its values, and a second one of that name would not compile.
  const fresh = tests.filter(({ text }) => !source.includes(/fn \w+\(/.exec(text)?.[0] ?? text));
  const [{ afterLine } = { afterLine: 0 }] = fresh;
  if (afterLine === 0)
    throw new UserError(`${basename(file)} already has this test. Run it with "cargo kani playback".`);
  const { end } = document.lineAt(afterLine - 1).range;
  const editor = await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  await editor.edit((edit) => edit.insert(end, fresh.map(({ text }) => `\n\n${text}`).join('')));
  editor.revealRange(new vscode.Range(end, end), vscode.TextEditorRevealType.AtTop);
}

import * as vscode from 'vscode';
import type { FromCauseView, ToCauseView } from '../../core/model/cause-view';
import type { Explanation } from '../../core/model/explanation';
import { messageOf } from '../../core/model/user-error';
import { ask } from '../debug-values';
import { lineOf, type Proof, type Proofs } from '../proofs';
import { literally } from '../status';
import { loadPage } from '../webviews';
import type { Explained } from './explained';

const viewId = 'proofscope.cause';

/** It stays once it has been there: if it went with the session, the editor would start a terminal in its place. */
export async function showCause(preserveFocus: boolean): Promise<void> {
  await vscode.commands.executeCommand('setContext', 'proofscope.hasDebugged', true);
  await vscode.commands.executeCommand(`${viewId}.focus`, { preserveFocus });
}

/**
 * The inputs and the cause. They lie under the source, where they take none of its columns. They outlast the debugger,
 * to be read while the code is mended, until their proof runs again.
 */
export function registerCauseView(extension: vscode.Uri, proofs: Proofs, explained: Explained): vscode.Disposable[] {
  let view: vscode.WebviewView | undefined;
  let shown: { explanation?: Explanation; proof?: Proof } = {};
  let returning: vscode.Disposable | undefined;
  const post = (message: ToCauseView): void => void view?.webview.postMessage(message);

  const sendSession = (): void => {
    const { session, refusal, position, conditions, before } = explained;
    post({
      type: 'session',
      explanation: shown.explanation,
      conditions,
      before,
      notice: session && (refusal ?? 'Finding the cause…'),
    });
    if (position) post({ type: 'position', position });
  };

  /** The editor gives the focus to the source at each stop, just before it announces the frame. */
  const takeFocusBack = (): void => {
    returning?.dispose();
    returning = vscode.debug.onDidChangeActiveStackItem((item) => {
      if (item instanceof vscode.DebugThread) return;
      returning?.dispose();
      if (item) post({ type: 'focus' });
    });
  };

  const retract = (index: number): Thenable<void> | undefined =>
    explained.session
      ?.customRequest('retract', { index })
      .then(undefined, (error) => void vscode.window.showErrorMessage(literally(messageOf(error))));

  const take = async (message: FromCauseView): Promise<void> => {
    if (message.type === 'ready') return sendSession();
    if (message.type === 'retract') return retract(message.index);
    if (!explained.session) {
      const line = (shown.proof ? lineOf(shown.proof, message) : message.line) - 1;
      const options = { selection: new vscode.Range(line, 0, line, 0), preserveFocus: message.keepsFocus };
      return vscode.commands.executeCommand('vscode.open', vscode.Uri.file(message.file), options);
    }
    if (message.keepsFocus) takeFocusBack();
    // A session that ends meanwhile leaves its requests unanswered.
    await ask('goToStop', { stop: message.stop }).catch(() => undefined);
  };

  return [
    vscode.window.registerWebviewViewProvider(viewId, {
      resolveWebviewView(resolved) {
        view = resolved;
        loadPage(view.webview, 'cause', 'Cause', extension);
        view.webview.onDidReceiveMessage(take);
        view.onDidDispose(() => (view = undefined));
      },
    }),
    explained.onDidChange(() => {
      if (explained.session)
        shown = { explanation: explained.explanation, proof: proofs.get(explained.proofKey ?? '') };
      sendSession();
      if (explained.explanation && !view?.visible) void showCause(true);
    }),
    proofs.onDidChange(() => {
      if (explained.session || !shown.proof || (shown.proof.result && !shown.proof.active)) return;
      shown = {};
      sendSession();
    }),
    explained.onDidMove((position) => post({ type: 'position', position })),
    new vscode.Disposable(() => void returning?.dispose()),
  ];
}

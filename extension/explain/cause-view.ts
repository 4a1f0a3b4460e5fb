import * as vscode from 'vscode';
import type { FromCauseView, ToCauseView } from '../../core/model/cause-view';
import { ask } from '../debug-values';
import { loadPage } from '../webviews';
import type { Explained } from './explained';

const viewId = 'proofscope.cause';

/** It stays once it has been there: if it went with the session, the editor would start a terminal in its place. */
export async function showCause(preserveFocus: boolean): Promise<void> {
  await vscode.commands.executeCommand('setContext', 'proofscope.hasDebugged', true);
  await vscode.commands.executeCommand(`${viewId}.focus`, { preserveFocus });
}

/** The inputs and the cause. They lie under the source, where they take none of its columns. */
export function registerCauseView(extension: vscode.Uri, explained: Explained): vscode.Disposable[] {
  let view: vscode.WebviewView | undefined;
  let returning: vscode.Disposable | undefined;
  const post = (message: ToCauseView): void => void view?.webview.postMessage(message);

  const sendSession = (): void => {
    const { session, explanation, refusal, position } = explained;
    post({ type: 'session', explanation, notice: session && (refusal ?? 'Finding the cause…') });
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

  const take = async (message: FromCauseView): Promise<void> => {
    if (message.type === 'ready') return sendSession();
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
      sendSession();
      if (explained.explanation && !view?.visible) void showCause(true);
    }),
    explained.onDidMove((position) => post({ type: 'position', position })),
    new vscode.Disposable(() => void returning?.dispose()),
  ];
}

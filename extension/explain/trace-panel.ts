import * as vscode from 'vscode';
import type { FromTracePanel, ToTracePanel } from '../../core/model/trace-view';
import { ask } from '../debug-values';
import { opensTrace } from '../settings';
import { createPanel } from '../webviews';
import type { Explained } from './explained';
import { activeFrameId, type SessionWatch } from './session';

/** The host of the trace's webview. The debug adapter has the trace, and this passes questions and answers on. */
export class TracePanel implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  readonly #subscription: vscode.Disposable;

  constructor(
    private readonly extension: vscode.Uri,
    watch: SessionWatch,
    private readonly explained: Explained,
  ) {
    this.#subscription = vscode.Disposable.from(
      explained.onDidChange(() => this.#sendSession()),
      watch.onDidChange((stop) => {
        if (stop?.isFirst && !stop.isSymbolic && opensTrace()) this.show();
        if (stop) void this.#post({ type: 'stopped' });
      }),
    );
  }

  show(): void {
    if (this.#panel) return this.#panel.reveal(undefined, true);
    this.#panel = createPanel('trace', 'Trace', this.extension, true);
    // A session that ends meanwhile leaves its requests unanswered.
    this.#panel.webview.onDidReceiveMessage((message: FromTracePanel) => this.#take(message).catch(() => undefined));
    this.#panel.onDidDispose(() => (this.#panel = undefined));
  }

  dispose(): void {
    this.#subscription.dispose();
    this.#panel?.dispose();
  }

  async #take(message: FromTracePanel): Promise<unknown> {
    switch (message.type) {
      case 'ready':
        return this.#sendSession();
      case 'goTo':
        return ask('goToStop', { stop: message.stop });
      case 'rows': {
        const page = await ask('traceRows', message.query);
        return page && this.#post({ type: 'rows', page, isRevealed: !!message.query.reveal });
      }
      case 'picture': {
        const picture = await ask('picture', { frameId: activeFrameId() }).catch(() => ask('picture', {}));
        return picture && this.#post({ type: 'picture', picture });
      }
    }
  }

  #sendSession(): Promise<void> {
    return this.#post({ type: 'session', length: this.explained.explanation?.size.all });
  }

  async #post(message: ToTracePanel): Promise<void> {
    await this.#panel?.webview.postMessage(message);
  }
}

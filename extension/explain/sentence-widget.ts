import * as vscode from 'vscode';
import { debugType } from '../../core/model/debug-requests';

/** The editor announces neither that it has drawn the widget nor that it will not. */
const settlingMs = 300;

interface Message {
  command?: string;
  event?: string;
  body?: { reason?: string };
}

/** Sees to it that the editor's exception widget, which has the sentence, shows at each stop at the failure. */
export class SentenceWidget implements vscode.Disposable {
  readonly #emitter = new vscode.EventEmitter<void>();
  /** By then it has taken the focus. */
  readonly onDidShow = this.#emitter.event;
  #isDue = false;
  #timer: NodeJS.Timeout | undefined;
  readonly #subscription = vscode.Disposable.from(
    vscode.debug.registerDebugAdapterTrackerFactory(debugType, {
      createDebugAdapterTracker: () => ({
        onWillReceiveMessage: ({ command }: Message) => {
          if (command === 'exceptionInfo' || command === 'disconnect') this.#isDue = false;
        },
        onDidSendMessage: ({ command, event, body }: Message) => {
          if (event === 'stopped') this.#isDue = body?.reason === 'exception';
          if (command === 'exceptionInfo') this.#soon(() => this.#emitter.fire());
        },
      }),
    }),
    vscode.debug.onDidChangeActiveStackItem((item) => {
      if (this.#isDue && item instanceof vscode.DebugStackFrame) this.#soon(() => this.#insist());
    }),
  );

  dispose(): void {
    clearTimeout(this.#timer);
    vscode.Disposable.from(this.#subscription, this.#emitter).dispose();
  }

  /**
   * The editor can fetch the stack twice. If the second answer comes while it opens the failing file, it focuses a frame
   * of the first, takes that for one below the top, and shows no widget.
   */
  #insist(): void {
    if (!this.#isDue) return;
    this.#isDue = false;
    void vscode.commands.executeCommand('workbench.action.debug.callStackTop');
  }

  #soon(act: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(act, settlingMs);
  }
}

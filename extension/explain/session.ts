import * as vscode from 'vscode';
import { type Condition, counterexampleEvent, debugType, symbolicEvent } from '../../core/model/debug-requests';

/** Tells when Proofscope's debugger has come to rest, and when it has ended. */
export class SessionWatch implements vscode.Disposable {
  readonly #emitter = new vscode.EventEmitter<{ isFirst: boolean; isSymbolic?: boolean } | undefined>();
  /** Gives nothing when the session is over. */
  readonly onDidChange = this.#emitter.event;
  readonly #replaced = new vscode.EventEmitter<Condition[]>();
  /** When a question has given the session another counterexample. */
  readonly onDidReplace = this.#replaced.event;
  readonly #subscriptions = [
    vscode.debug.registerDebugAdapterTrackerFactory(debugType, {
      createDebugAdapterTracker: () => {
        let [stops, isSymbolic] = [0, false];
        return {
          onDidSendMessage: ({ event, body }: { event?: string; body?: { conditions?: Condition[] } }) => {
            isSymbolic ||= event === symbolicEvent;
            if (event === counterexampleEvent) this.#replaced.fire(body?.conditions ?? []);
            if (event !== 'stopped') return;
            if (stops === 0) void vscode.commands.executeCommand('setContext', 'proofscope.hasTrace', !isSymbolic);
            this.#emitter.fire({ isFirst: stops++ === 0, isSymbolic });
          },
        };
      },
    }),
    vscode.debug.onDidChangeActiveDebugSession((session) =>
      this.#emitter.fire(session?.type === debugType ? { isFirst: false } : undefined),
    ),
  ];

  dispose(): void {
    vscode.Disposable.from(...this.#subscriptions, this.#emitter, this.#replaced).dispose();
  }
}

export function activeFrameId(): number | undefined {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame ? item.frameId : undefined;
}

import * as vscode from 'vscode';
import type { Position } from '../../core/model/cause-view';
import { type Condition, debugType } from '../../core/model/debug-requests';
import type { Explanation, ShownInput } from '../../core/model/explanation';
import { messageOf } from '../../core/model/user-error';
import { ask } from '../debug-values';
import type { SessionWatch } from './session';

/** The explanation of the counterexample that is being debugged. The adapter is asked once for each. */
export class Explained implements vscode.Disposable {
  explanation: Explanation | undefined;
  /** Why the session has none. */
  refusal: string | undefined;
  session: vscode.DebugSession | undefined;
  position: Position | undefined;
  conditions: Condition[] = [];
  /** The inputs of the counterexample that this one has taken the place of. */
  before: ShownInput[] | undefined;

  readonly #changed = new vscode.EventEmitter<void>();
  readonly #moved = new vscode.EventEmitter<Position>();
  /** When a session begins, when its explanation comes, and when it ends. */
  readonly onDidChange = this.#changed.event;
  readonly onDidMove = this.#moved.event;
  readonly #subscription: vscode.Disposable;

  constructor(watch: SessionWatch) {
    this.#subscription = vscode.Disposable.from(
      watch.onDidChange(() => Promise.all([this.#follow(), this.#locate()])),
      watch.onDidReplace((conditions) => this.#explain({ conditions, before: this.explanation?.inputs })),
    );
  }

  /** That of the proof whose counterexample it is, if the editor knows the proof. */
  get proofKey(): string | undefined {
    return this.session?.configuration.proof as string | undefined;
  }

  dispose(): void {
    vscode.Disposable.from(this.#subscription, this.#changed, this.#moved).dispose();
  }

  async #follow(): Promise<void> {
    const active = vscode.debug.activeDebugSession;
    const session = active?.type === debugType ? active : undefined;
    if (session === this.session) return;
    Object.assign(this, {
      session,
      explanation: undefined,
      refusal: undefined,
      position: undefined,
      conditions: [],
      before: undefined,
    });
    this.#changed.fire();
    if (session) await this.#explain({});
  }

  async #explain(more: Partial<Explained>): Promise<void> {
    const { session } = this;
    const answer = await ask('explanation', {}).then(
      (explanation) => ({ explanation }),
      (error: unknown) => ({ refusal: messageOf(error) }),
    );
    if (session !== this.session) return;
    Object.assign(this, answer, more);
    this.#changed.fire();
  }

  async #locate(): Promise<void> {
    const { session } = this;
    const position = await ask('position', {}).catch(() => undefined);
    if (position && session === this.session) this.#moved.fire((this.position = position));
  }
}

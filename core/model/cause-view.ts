import type { Condition } from './answer';
import type { CauseStep, Explanation, ShownInput } from './explanation';

// All that passes between the extension and the view of the inputs and the cause.

/** Where in its counterexample the debugger is. */
export interface Position {
  /** The index of its stop. */
  stop: number;
  /** There the editor shows the sentence in the source. */
  isAtFailure: boolean;
}

export type ToCauseView =
  | { type: 'session'; explanation?: Explanation; notice?: string; conditions?: Condition[]; before?: ShownInput[] }
  | { type: 'position'; position: Position }
  /** To take back the focus that a stop has taken away. */
  | { type: 'focus' };

export type FromCauseView =
  | { type: 'ready' }
  | { type: 'retract'; index: number }
  | ({ type: 'goTo'; keepsFocus: boolean } & Omit<CauseStep, 'text'>);

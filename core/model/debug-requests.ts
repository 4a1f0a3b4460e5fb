import type { Condition } from './answer';
import type { Position } from './cause-view';
import type { CauseStep, Explanation } from './explanation';
import type { Picture, RowPage, RowQuery } from './trace-view';

/** A variable: as an expression or, where the Variables view shows it, by its container and name. */
interface Subject {
  expression: string;
  frameId?: number;
  variablesReference?: number;
  name?: string;
}

/** The requests that the debug adapter takes beyond those of the protocol. Lines and columns count as the client's do. */
export interface ExtraRequests {
  /** To the previous line that ran, entering calls from their end. */
  stepBackIn: { args: { threadId?: number }; body: undefined };
  /** To the caller, just before the line that made the current call. */
  stepBackOut: { args: { threadId?: number }; body: undefined };
  inlineValues: { args: { frameId: number; path: string }; body: { values: { line: number; text: string }[] } };
  /** The columns of what to evaluate for a hover, if anything there has a value in this frame. */
  expressionAt: {
    args: { frameId?: number; path: string; line: number; column: number };
    body: { range?: { start: number; end: number } };
  };
  explanation: { args: object; body: Explanation };
  /** To the next or the previous step that the failure depends on. */
  stepToCause: { args: { direction: 1 | -1 }; body: undefined };
  position: { args: object; body: Position };
  goToStop: { args: { stop: number }; body: undefined };
  /** To the write that produced a value. The chain goes back to it from the last copy. */
  why: { args: Subject; body: { chain: CauseStep[] } };
  history: { args: Subject; body: { changes: CauseStep[] } };
  traceRows: { args: RowQuery; body: RowPage };
  picture: { args: { frameId?: number }; body: Picture };
}

export type { Condition };

/** Those about the conditions. `setVariable` and the console add to them. */
export interface QuestionRequests {
  conditions: { args: object; body: { conditions: Condition[] } };
  /** Takes one back, or all, and solves again. */
  retract: { args: { index?: number }; body: { text: string } };
}

/** Sent, with the conditions, before the first stop in a counterexample that has taken the place of another. */
export const counterexampleEvent = 'counterexample';

/** Sent before the first stop of a session that walks a proof's graph, and has no trace. */
export const symbolicEvent = 'symbolic';

export const debugType = 'proofscope';

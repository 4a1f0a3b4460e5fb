// What the debug adapter tells of a trace as a whole, and what the trace's webview asks of it.

export interface TraceRow {
  /** Stays the same however the rows are folded. */
  id: number;
  kind: 'line' | 'call' | 'loop' | 'round' | 'failure';
  depth: number;
  /** The index of the stop that it begins at. */
  stop: number;
  text: string;
  place: string;
  /** What it changes, or how much it holds. */
  changes: string[];
  detail?: string;
  isOpen?: boolean;
  isRelevant: boolean;
}

export interface RowQuery {
  search: string;
  relevantOnly: boolean;
  /** A row to fold or unfold first. */
  toggle?: number;
  /** Whether to unfold what holds the current stop. */
  reveal?: boolean;
  start: number;
  count: number;
}

export interface RowPage {
  total: number;
  start: number;
  rows: TraceRow[];
  /** The position of the row that the debugger is at, or is within. */
  current?: number;
  stop: number;
}

/** The objects that the variables of a call lead to. */
export interface Picture {
  boxes: {
    title: string;
    isFreed: boolean;
    isVariable: boolean;
    fields: { name: string; text: string; targets: number[] }[];
  }[];
  /** Whether there were more than can be drawn. */
  isCut: boolean;
}

export type ToTracePanel =
  /** With the number of its stops, unless there is none. */
  | { type: 'session'; length?: number }
  | { type: 'stopped' }
  | { type: 'rows'; page: RowPage; isRevealed: boolean }
  | { type: 'picture'; picture: Picture };

export type FromTracePanel =
  { type: 'ready' } | { type: 'rows'; query: RowQuery } | { type: 'picture' } | { type: 'goTo'; stop: number };

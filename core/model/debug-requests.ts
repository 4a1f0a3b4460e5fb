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
}

export const debugType = 'proofscope';

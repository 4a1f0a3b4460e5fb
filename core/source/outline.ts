/** What the debugger needs to know about the code of one file, as plain data. Lines count from 1. */
export interface Outline {
  lines: string[];
  /** The statements that touch each line. */
  statements: Map<number, Statement[]>;
  functions: Span[];
  blocks: Span[];
  variables: DeclaredVariable[];
  /** Lines that the parser could not make sense of; nothing is concluded from the source there. */
  unclearLines: Set<number>;
}

export interface Span {
  first: number;
  last: number;
}

/** A statement with no other inside it, or the head of one that has: a condition, a loop's step. */
export interface Statement extends Span {
  kind: 'plain' | 'declaration' | 'jump' | 'head' | 'switch' | 'label';
  /** The name that it calls if it is nothing but a call, which may then be a macro that jumps. */
  onlyCalls?: string;
  /** Its neighbours in the same block, where control can pass straight between them. */
  previous?: Statement;
  next?: Statement;
  /** Whether control reaches it only by entering its block. */
  opensBlock: boolean;
  names: string[];
  /** In the order in which they take effect, as source text. An initialiser list gives several values. */
  assignments: { target: string; values: string[] }[];
  calls: { callee: string; args: string[] }[];
  returns: string[];
}

export interface DeclaredVariable {
  name: string;
  line: number;
  /** The last line whose code can name it; missing for a global. */
  scopeEnd?: number;
  /** Declared in the head of a loop, to whose line control comes back. */
  inLoopHead: boolean;
  threadLocal: boolean;
}

export function innermost(spans: readonly Span[], line: number): Span | undefined {
  return spans.findLast(({ first, last }) => first <= line && line <= last);
}

/** What the debugger needs to know about the code of one file, as plain data. Lines count from 1. */
export interface Outline {
  lines: string[];
  /** The statements that touch each line. */
  statements: Map<number, Statement[]>;
  /** Each with the statements that it can begin with. */
  functions: (Span & { entry: Statement[] })[];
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
  /** A `label` is a `case`, and an `end` the brace that closes a function. */
  kind: 'plain' | 'declaration' | 'jump' | 'branch' | 'loop' | 'switch' | 'label' | 'end';
  /** The last line of the branches within it, if it is no loop and the trace comes back to it after them. */
  enclosesTo?: number;
  /** Where control can go from it. */
  successors: Statement[];
  /** Whether it can run without leaving a step, provided that what it calls leaves none. */
  mayBeSilent: boolean;
  /** Its own text, in a form that can be parsed alone. */
  code: string;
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
}

export function innermost<T extends Span>(spans: readonly T[], line: number): T | undefined {
  return spans.findLast(({ first, last }) => first <= line && line <= last);
}

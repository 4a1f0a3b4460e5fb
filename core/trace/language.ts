import type { Variable } from './execution';
import type { Callee } from './steps';
import type { Stop } from './timeline';
import type { Trace } from './trace';
import type { Value } from './values';

/** All that the debugger does differently for the programs of different languages. */
export interface Language {
  /** The name in the source, or nothing for a variable of the verifier's own. */
  variableName(variable: Variable): string | undefined;
  functionName(callee: Callee): string;
  /** Whether the function is the verifier's or a library's, and so is stepped over. */
  isLibrary(callee: Callee): boolean;
  present(value: Value, view: View): Presentation;
}

export interface View {
  trace: Trace;
  /** Values are as they are before this step. */
  step: number;
  /** Which of the stops at that step is meant, where that is known. */
  stop?: Stop;
  hex?: boolean;
}

export interface Presentation {
  text: string;
  type?: string;
  /** `path` is an expression for the value itself. */
  members?: (path: string) => Part[];
  elements?: { count: number; at(index: number, path: string): Part };
}

export interface Part {
  name: string;
  value: Value;
  /** An expression that evaluates to it. */
  path: string;
}

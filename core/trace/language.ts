// What the parts of a trace ask of a language, and what they give it.
import type { Callee } from '../model/steps';
import type { Variable } from './execution';
import type { Stop } from './timeline';
import type { Value } from './values';

export interface Language {
  /** The name in the source, or nothing for a variable of the verifier's own. */
  variableName(variable: Variable): string | undefined;
  functionName(callee: Callee): string;
  /** How a call of a function reads, such as `f()`. */
  callText(callee: Callee): string;
  /** What else a breakpoint may call a function. */
  aliasesOf?(callee: Callee): string[];
  /** What a heap block is called, where that is not the function that allocates it. */
  blockName?(variable: Variable): string;
  /** Whether a function that the verifier calls itself only prepares for the harness. */
  isPrelude?(callee: Callee): boolean;
  /** Whether the function is the verifier's or a library's, and so is stepped over. */
  isLibrary(callee: Callee): boolean;
}

export interface View {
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

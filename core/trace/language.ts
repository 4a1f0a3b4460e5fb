import type { Frame, Variable } from './execution';
import type { MemoryObject } from './memory/objects';
import type { Moment } from './navigator';
import type { Expression } from '../model/expression';
import type { Callee } from '../model/steps';
import type { Stop } from './timeline';
import type { TypeSyntax } from '../model/type-syntax';
import type { PointerType, Type } from '../program/types';
import type { Place, Value } from './values';

// What the debugger does differently for the programs of different languages. `Trace` ties the parts together.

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
  /** Whether the function is the verifier's or a library's, and so is stepped over. */
  isLibrary(callee: Callee): boolean;
}

export interface Types {
  /** The type of the instance that `step` first writes. */
  ofVariable(variable: Variable, step: number): Type;
  /** The type that a cast names. `sample` is a value of it, if there is one. */
  resolve(syntax: TypeSyntax, sample?: Expression): Type;
}

export interface Scopes {
  /** What a name of the source means. */
  lookUp(name: string, moment: Moment): Value | undefined;
  /** What a name in a target of the trace means. */
  lookUpRecorded(name: string, moment: Moment): Value | undefined;
  locals(moment: Moment): Part[];
  globals(moment: Moment): Part[];
  /** Whether a local's lifetime is over before `step`. Where several stops share the step, `stop` says which is meant. */
  hasEnded(object: MemoryObject, step: number, stop?: Stop): boolean;
  /** Whether an instance's first write, which is not an argument, gives it no value of the program's. */
  beginsUnset(object: MemoryObject & { frame: Frame }): boolean;
  isThreadLocal(variable: Variable): boolean;
}

export interface Pointers {
  /** Whether any pointer of the trace may point into an instance of the variable. */
  mayBeTarget(variable: Variable): boolean;
  /** The pointer that `step` wrote into `place` as `recorded`. */
  resolve(recorded: Expression, place: Place, step: number): Value;
  /** The pointer with a numeric address, whose high bits are the number that the solver gave an object. */
  fromAddress(address: bigint, type: PointerType): Value;
  /**
   * A trace names the variable that a step writes, but not which instance of it. This gives the
   * instances that may be meant, or nothing if it can only be `object`, which is alive at `step`.
   */
  recipientsOf(object: MemoryObject, step: number): MemoryObject[] | undefined;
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

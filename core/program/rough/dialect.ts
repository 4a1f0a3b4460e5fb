import type { Callee } from '../../model/steps';
import type { Access, Call, Effects, Reads } from '../../source/effects';
import type { Statement } from '../../source/outline';
import type { Line } from '../lines';
import type { ProgramSymbol } from '../program';

/** What a rough program is told by the source of one language. */
export interface Dialect {
  effectsOf(statement: Statement): Effects | undefined;
  /** Whether a function of the trace may be the one that the source calls so. */
  isCalled(callee: Callee, name: string): boolean;
  /** The lines of the functions that the source calls so, if it has any. */
  bodyOf(name: string): Line[] | undefined;
  /** Whether the solver chooses what a function gives, without a call in the trace. */
  isChoice(name: string): boolean;
  /** Whether a function without lines neither follows nor writes through what it is given. */
  isHarmless(name: string): boolean;
  /** Whether a pointer to a variable can exist. */
  isAddressed(symbol: ProgramSymbol): boolean;
  /** Whether a place is surely within the variable that it starts from. */
  isFlat(access: Access, line: Line): boolean;
  /** Whether a name in a check's description is no variable. Without this, a check reads all of its line. */
  isConstant?(name: string): boolean;
  /** The words that a macro can put in its place. Gives nothing for a name that is no macro. */
  wordsBehind?(name: string): ReadonlySet<string> | undefined;
  /** Whether a statement is spread over so many temporaries that all it writes depends on all it can reach. */
  isCoarse?: boolean;
  /** What a call gives to each parameter, where that is not just its arguments. */
  passedBy?(call: Call): Reads[];
  /** Whether the receiver decides which function of a name is called. */
  isVirtual?(name: string): boolean;
  /** Whether an exception can come out of a statement. */
  mayThrow?(statement: Statement): boolean;
  /** Why no statement has effects, if none has. */
  whyOpaque?: string;
  declarationOf?(symbol: ProgramSymbol, running: Callee): Partial<ProgramSymbol> | undefined;
  undeclaredIn?(callee: Callee, written: ReadonlyMap<string, ProgramSymbol>, isSliced: boolean): ProgramSymbol[];
  enumerators?(): Map<string, bigint>;
}

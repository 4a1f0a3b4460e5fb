// What was verified. `exact/` makes it from a goto program, and `rough/` from source text and a trace.
import type { Expression, Recorded, Syntax } from '../model/expression';
import type { RecordedLocation } from '../model/location';
import type { AssignmentSite, Callee, Site } from '../model/steps';
import type { TypeSyntax } from '../model/type-syntax';
import type { Access } from '../source/effects';
import type { DataModel } from './data-model';
import type { Line } from './lines';
import type { Member, Type } from './types';

export interface Program {
  model: DataModel;
  types: Types;
  /** The variable that a step writes, which may be one that the verifier made up as it ran. */
  symbolAt(site: Site & AssignmentSite, running: Callee): ProgramSymbol;
  /** The variables outside all functions, whether or not a trace writes them. */
  globals(): ProgramSymbol[];
  /** A function that has a body. */
  routine(callee: string): Routine | undefined;
  /** The variables of a function that no instruction declares, and that are in scope by their lines. */
  undeclaredIn(callee: Callee): ProgramSymbol[];
  /** Whether a pointer to a variable can exist. */
  isAddressed(symbol: ProgramSymbol): boolean;
  enumerators(): Map<string, bigint>;
}

export interface Types {
  ofInstance(symbol: ProgramSymbol, clues: InstanceClues): Type;
  /** The type that a cast or a trace names. `sample` is a value of it, if there is one. */
  resolve(syntax: TypeSyntax, sample?: Expression): Type;
  isType(name: string): boolean;
}

/** The types of heap blocks and the lengths of some arrays are only decided as the program runs. */
export interface InstanceClues {
  /** The step that first writes the instance, if one does, and all that write its variable. */
  step: number | undefined;
  writes: readonly number[];
  /** The types whose sizes the calls under way were given. */
  sized(): Type[];
}

export interface ProgramSymbol {
  identifier: string;
  baseName: string;
  storage: 'local' | 'static' | 'heap';
  /** The identifier of the function that a local belongs to. */
  owner?: string;
  isParameter: boolean;
  /** Whether the verifier has added it. */
  isAuxiliary?: boolean;
  /** What the source calls it, if the verifier has made it to stand for something there. */
  sourceName?: string;
  isThreadLocal?: boolean;
  /** Whether its function builds its result in it, and hands that over where it ends. */
  holdsResult?: boolean;
  /** The translation unit, if only that can name it. */
  unit?: string;
  location?: RecordedLocation;
  /** The lines that can name it, where no instruction ends its life. */
  scope?: Scope;
  /** What a static holds until it is written. */
  initial?: () => Term | undefined;
}

export interface Scope {
  first: number;
  last: number;
  /** Declared in the head of a loop, to whose line control comes back. */
  inLoopHead?: boolean;
}

export interface Routine {
  unit?: string;
  /** Where it begins comes first. */
  instructions: Instruction[];
  parameters: ProgramSymbol[];
}

/** An instruction of a goto program or, in a rough program, a whole line. */
export interface Instruction {
  kind: 'assign' | 'declare' | 'dead' | 'call' | 'branch' | 'assume' | 'assert' | 'check' | 'skip' | 'end' | 'line';
  location?: RecordedLocation;
  /** That of a rough one. */
  line?: Line;
  /** Whether it is the user's code, and not bookkeeping that happens to be located there. */
  isStop: boolean;
  /** A branch goes to the first if its condition holds. */
  readonly successors: readonly Instruction[];
  /** Whether control may leave the function on a line, besides, and whether it may end the execution. */
  mayLeave?: boolean;
  mayExit?: boolean;
  /** Whether nothing follows it as a check has failed. That is no way out of its function. */
  isDeadEnd?: boolean;
  /** Whether it is a jump over nothing, which CBMC takes out of a program that a build has left. */
  isIdle?: boolean;
  /** What it tests, assumes or asserts. */
  readonly condition?: Term;
  /** Whether that decides on its own assignments and calls. */
  decidesItself?: boolean;
  readonly assignments: readonly Assignment[];
  readonly calls: readonly Call[];
  /** What a line assumes. */
  assumed?: readonly Term[];
  /** What it declares, or ends the life of. */
  symbol?: ProgramSymbol;
  property?: string;
  /** Whether it only serves the checking of contracts, so that nothing of the user's depends on its way. */
  isBookkeeping?: boolean;
  /** Whether it is among those that put a loop under contract into any of its rounds. */
  havocs?: 'loop';
  /** The function whose contract it stands for, where a call has been replaced in line. */
  replaces?: string;
  /** Why it may read and write more than is listed. */
  doubt?: string;
  /** Whether all that it writes, in a library too, depends on its `condition`, which is all that it can reach. */
  isCoarse?: boolean;
  /** Whether nothing is known of what it does. */
  isOpaque?: boolean;
}

export interface Assignment {
  target: Term;
  value: Term;
}

export interface Call {
  /** Missing for one through a pointer. */
  callee?: string;
  /** Whether its work is done once, and is the same whichever call comes first. */
  isOnce?: boolean;
  /** Whether its function's instructions tell what it may write, but not which steps it makes, or from what. */
  isOpaque?: boolean;
  matches(callee: Callee): boolean;
  /** One for each parameter, if they can be told apart. */
  args: Term[];
  /** What decides which function it is. */
  through?: Term;
}

/** An expression of the program. */
export type Term = Syntax<Recorded | Typed>;

type Typed =
  | { kind: 'symbol'; symbol: ProgramSymbol; type?: Type }
  | { kind: 'function'; identifier: string; location?: RecordedLocation; type: Type }
  | { kind: 'constant'; bits: bigint; type: Type; sizeOf?: Type }
  | { kind: 'convert'; operand: Term; type: Type; isImplicit?: boolean }
  | { kind: 'field'; base: Term; member: Member }
  /** The bytes at an offset, as another type. */
  | { kind: 'view'; base: Term; offset: Term; type: Type }
  /** The bytes from a pointer to the end of its object, or as many as another span has. */
  | { kind: 'span'; pointer: Term; like?: Term }
  /** A struct, a union or an array, part by part. */
  | { kind: 'aggregate'; parts: { offset: bigint; bits: bigint; value: Term }[] }
  /** What a call of this instruction has returned. */
  | { kind: 'result'; call: Call }
  /** What the solver chooses. */
  | { kind: 'choice'; source?: string }
  /** Source text, which only the language can resolve. A flat one is in the variable that it starts from. */
  | { kind: 'quoted'; access: Access; isFlat?: boolean }
  | { kind: 'primitive'; name: Primitive | (string & {}); operands: Term[]; texts?: string[] };

/**
 * Besides CBMC's own: `all` is some function of its operands, and `copy` is its first. `behind` is
 * all that they lead to, and `valid` whether they may be followed. `made` is what all calls of the tick have given.
 * A rough one may have the `texts` of its values.
 */
type Primitive = 'all' | 'copy' | 'behind' | 'valid' | 'made';

export type TermOf<Kind> = Extract<Term, { kind: Kind }>;

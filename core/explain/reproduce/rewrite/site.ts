import type { OwnCheck } from '../../../model/native-test';
import type { Declarations } from '../syntax/declarations';
import type { Node } from '../syntax/parser';
import type { Range, Tokens } from '../syntax/tokens';

/** The function that is being rewritten, as the rules see it. */
export interface Site {
  tokens: Tokens;
  declarations: Declarations;
  /** As the source has it. */
  name: string;
  checks: readonly OwnCheck[];
  /** An expression of the type that it returns. */
  result: string;
  /** The types of a function's parameters, where they are plain ones. */
  parameterTypes(callee: string): (string | undefined)[];
  /** A name that nothing else has. */
  fresh: () => string;
  /** Rewrites an expression of a clause, and gives its code. `olds` takes the code that saves its earlier values. */
  clause(range: Range, olds?: string[]): string;
  /** The same for a target of an assigns clause, of which only the address is wanted. */
  target(range: Range): string;
}

/** Changes the tokens of a node, whose parts have been changed already. */
export type Rule = (node: Node, site: Site) => void;

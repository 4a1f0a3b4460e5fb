import type { TypeSyntax } from './type-syntax';

/** What C and CBMC's notation have in common. `More` adds kinds at any depth. */
export type Syntax<More> =
  | More
  | { kind: 'name'; name: string }
  | { kind: 'integer'; value: bigint; suffix: string; written: 'decimal' | 'other' | 'char' }
  | { kind: 'float'; text: string }
  | { kind: 'string'; units: number[]; wide: boolean }
  | { kind: 'unary'; operator: string; operand: Syntax<More> }
  | { kind: 'binary'; operator: string; left: Syntax<More>; right: Syntax<More> }
  | { kind: 'conditional'; condition: Syntax<More>; then: Syntax<More>; otherwise: Syntax<More> }
  | { kind: 'member'; base: Syntax<More>; name: string }
  | { kind: 'index'; base: Syntax<More>; index: Syntax<More> }
  | { kind: 'cast'; type: TypeSyntax; operand: Syntax<More> }
  | { kind: 'sizeof'; of: { type: TypeSyntax } | { operand: Syntax<More> } }
  | { kind: 'call'; callee: string; args: Syntax<More>[] };

/** An expression that a user typed, or a target or value of a trace. */
export type Expression = Syntax<Recorded>;

/** These occur only in traces. */
export type Recorded =
  | { kind: 'enumerator'; name: string }
  | { kind: 'extract'; base: Expression; offset: Expression; type: TypeSyntax }
  | { kind: 'list'; items: Expression[] }
  | { kind: 'sparse'; items: Map<bigint, Expression> }
  /** In C++ a name can come twice. The second then has a `'` after it. */
  | { kind: 'fields'; fields: Map<string, Expression> }
  | { kind: 'unreadable' };

export type ExpressionOf<Kind> = Extract<Expression, { kind: Kind }>;

/** The only error that parsing or evaluating an expression throws. Its message is for the user. */
export class ExpressionError extends Error {}

export const integerLiteral = (value: bigint, suffix = ''): Expression => ({
  kind: 'integer',
  value,
  suffix,
  written: 'decimal',
});

import type { TypeSyntax } from './type-syntax';

/** An expression that a user typed or a source holds, or a target or value of a trace. */
export type Expression =
  | { kind: 'name'; name: string }
  | { kind: 'integer'; value: bigint; suffix: string; written: 'decimal' | 'other' | 'char' }
  | { kind: 'float'; text: string }
  | { kind: 'string'; units: number[]; wide: boolean }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; condition: Expression; then: Expression; otherwise: Expression }
  | { kind: 'member'; base: Expression; name: string }
  | { kind: 'index'; base: Expression; index: Expression }
  | { kind: 'cast'; type: TypeSyntax; operand: Expression }
  | { kind: 'sizeof'; of: { type: TypeSyntax } | { operand: Expression } }
  | { kind: 'call'; callee: string; args: Expression[] }
  // The rest occur only in traces.
  | { kind: 'enumerator'; name: string }
  | { kind: 'extract'; base: Expression; offset: Expression; type: TypeSyntax }
  | { kind: 'list'; items: Expression[] }
  | { kind: 'sparse'; items: Map<bigint, Expression> }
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

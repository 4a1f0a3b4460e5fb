import type { Evaluator } from '../evaluator';
import type { Expression } from '../notation/syntax';
import type { Value } from '../values';

export const withoutCasts = (expression: Expression): Expression =>
  expression.kind === 'cast' ? withoutCasts(expression.operand) : expression;

/** The symbol or literal that an address is counted from. */
export function rootOf(expression: Expression): Expression {
  if (expression.kind === 'cast' || expression.kind === 'unary') return rootOf(expression.operand);
  if (expression.kind === 'member' || expression.kind === 'index') return rootOf(expression.base);
  return expression.kind === 'binary' ? rootOf(expression.left) : expression;
}

/** Whether the address has another type than the part that it is counted from. */
export const rootIsCast = (address: Expression): boolean =>
  address.kind === 'cast' || (address.kind === 'binary' && address.left.kind === 'cast');

/**
 * Evaluates an address of a trace, which is not always the C that it looks like. For one in the
 * middle of a part, CBMC names the part but adds the offset within the whole object: 13 bytes into
 * `s` is written `(char *)&s.third + 13`.
 */
export function loadAddress(evaluator: Evaluator, recorded: Expression): Value | undefined {
  const sum = withoutCasts(recorded);
  const asWritten = (): Value => evaluator.load(sum);
  if (sum.kind !== 'binary' || sum.right.kind !== 'integer') return asWritten();
  const part = evaluator.load(withoutCasts(sum.left));
  if (part.kind !== 'pointer' || part.offset === 0n) return asWritten();

  const { bits, kind } = part.type.target();
  const offset = sum.right.value * (sum.left.kind === 'cast' ? 8n : bits);
  const isInsidePart = part.offset < offset && offset < part.offset + bits;
  if (sum.left.kind === 'cast' || sum.left.kind === 'unary' || sum.left.kind === 'binary') {
    if (!part.object?.type.exact) return undefined;
    return isInsidePart ? { ...part, offset } : asWritten();
  }
  // `(T *)(s.array + 1)` is both the second element and a place in a first one that is not aligned.
  return isInsidePart && recorded.kind === 'cast' && kind !== 'record' && kind !== 'array' ? undefined : asWritten();
}

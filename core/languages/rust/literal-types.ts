import type { RustExpression } from '../../source/rust/expressions';

// A literal takes its type from the other operand. That matters for `1 << 31` and `!1`.

export const isShift = (operator: string): boolean => operator === '<<' || operator === '>>';

/** The operands that have the type of the whole, if it takes its type from them alone. */
function typedParts(expression: RustExpression): RustExpression[] {
  if (expression.kind === 'unary' && '-!'.includes(expression.operator)) return [expression.operand];
  if (expression.kind !== 'binary') return [];
  if (isShift(expression.operator)) return [expression.left];
  return /^[-+*/%&|^]$/.test(expression.operator) ? [expression.left, expression.right] : [];
}

function isUntyped(expression: RustExpression): boolean {
  const parts = typedParts(expression);
  return expression.kind === 'integer' ? !expression.type : parts.length > 0 && parts.every(isUntyped);
}

export function dependsOnWidth(expression: RustExpression): boolean {
  const isOwn = 'operator' in expression && (expression.operator === '<<' || expression.operator === '!');
  return isUntyped(expression) && (isOwn || typedParts(expression).some(dependsOnWidth));
}

export function withLiteralsOf(type: string, expression: RustExpression): RustExpression {
  if (expression.kind === 'integer') return { ...expression, type };
  if (expression.kind === 'unary') return { ...expression, operand: withLiteralsOf(type, expression.operand) };
  if (expression.kind !== 'binary') return expression;
  const { left, right, operator } = expression;
  return {
    ...expression,
    left: withLiteralsOf(type, left),
    right: isShift(operator) ? right : withLiteralsOf(type, right),
  };
}

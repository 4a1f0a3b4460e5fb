import { ExpressionError } from '../model/expression';
import type { DataModel } from '../program/data-model';
import type { FloatType, IntegerType } from '../program/types';
import { type Float, type Integer, unknown, type Unknown } from './values';

type Arithmetic = Integer | Float;

/** The value that an integer has after conversion to a type. */
export function wrap(value: bigint, { bits, signed, style }: IntegerType): bigint {
  if (style === 'bool') return value === 0n ? 0n : 1n;
  return signed === false ? BigInt.asUintN(Number(bits), value) : BigInt.asIntN(Number(bits), value);
}

export const truth = (holds: boolean, model: DataModel): Integer => ({
  kind: 'integer',
  type: model.bool,
  value: holds ? 1n : 0n,
});

const tooPrecise = unknown('arithmetic on long double is not supported');

export function convert(from: Arithmetic, type: IntegerType | FloatType): Arithmetic | Unknown {
  if (type.kind === 'float') {
    const value = Number(from.value);
    const isExact = from.kind === 'float' ? !from.digits : BigInt(value) === from.value;
    // Rounding twice, by way of a double, can differ from rounding once.
    if (!isExact && (type.bits !== 64n || from.kind === 'float')) return tooPrecise;
    return { kind: 'float', type, value: type.bits === 32n ? Math.fround(value) : value };
  }
  if (type.signed === undefined || !type.exact) return unknown(`the size or sign of ${type.name} is not known`, type);
  if (from.kind === 'integer') return { kind: 'integer', type, value: wrap(from.value, type) };
  if (type.style === 'bool') return { kind: 'integer', type, value: from.value === 0 && !from.digits ? 0n : 1n };
  if (from.digits) return tooPrecise;
  const whole = Number.isFinite(from.value) ? BigInt(Math.trunc(from.value)) : undefined;
  if (whole === undefined || wrap(whole, type) !== whole)
    return unknown(`${from.value} does not fit in ${type.name}`, type);
  return { kind: 'integer', type, value: whole };
}

/** C's integer promotions. CBMC writes a suffix for `unsigned` and `long`, so a type with no known width is at most an `int`. */
function promoted({ type, value }: Integer, model: DataModel): IntegerType {
  const { int } = model;
  if (type.bits < int.bits || (type.signed === undefined && wrap(value, int) === value)) return int;
  if (type.style === 'number' && type.signed !== undefined && !type.isBitField) return { ...type, exact: true };
  const longs = type.bits === int.bits ? '' : 'll';
  return type.bits > 64n
    ? { ...type, signed: true, exact: true, style: 'number' }
    : model.withSuffix(`${type.signed ? '' : 'u'}${longs}`);
}

/** C's usual arithmetic conversions. */
export function commonType(left: Arithmetic, right: Arithmetic, model: DataModel): IntegerType | FloatType {
  if (left.kind === 'float') return right.kind === 'float' && right.type.bits > left.type.bits ? right.type : left.type;
  if (right.kind === 'float') return right.type;
  const [a, b] = [promoted(left, model), promoted(right, model)];
  return a.bits === b.bits ? (a.signed ? b : a) : a.bits > b.bits ? a : b;
}

export function unary(operator: string, operand: Arithmetic, model: DataModel): Arithmetic | Unknown {
  if (operand.kind === 'float') {
    if (operator === '~') throw new ExpressionError('"~" needs an integer.');
    return operator === '+' ? operand : operand.digits ? tooPrecise : { ...operand, value: -operand.value };
  }
  const type = promoted(operand, model);
  const { value } = operand;
  return { kind: 'integer', type, value: wrap(operator === '-' ? -value : operator === '~' ? ~value : value, type) };
}

export function compare(operator: string, a: bigint | number, b: bigint | number): boolean | undefined {
  return { '==': a === b, '!=': a !== b, '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[operator];
}

export const onIntegers: Record<string, ((a: bigint, b: bigint) => bigint) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

export function binary(operator: string, left: Arithmetic, right: Arithmetic, model: DataModel): Arithmetic | Unknown {
  if (operator === '>>>') throw new ExpressionError('C has no ">>>". Cast to an unsigned type, and use ">>".');
  if (operator === '<<' || operator === '>>') return shift(operator, left, right, model);
  const type = commonType(left, right, model);
  const [a, b] = [convert(left, type), convert(right, type)];
  if (a.kind === 'unknown' || b.kind === 'unknown') return a.kind === 'unknown' ? a : b;
  const holds = compare(operator, a.value, b.value);
  if (holds !== undefined) return truth(holds, model);

  const operation = onIntegers[operator];
  if (a.kind === 'integer' && b.kind === 'integer' && operation) {
    if (b.value === 0n && '/%'.includes(operator)) throw new ExpressionError('Division by zero.');
    return { ...a, value: wrap(operation(a.value, b.value), a.type) };
  }
  const [x, y] = [Number(a.value), Number(b.value)];
  const value = { '+': x + y, '-': x - y, '*': x * y, '/': x / y }[operator];
  if (value === undefined || type.kind !== 'float') throw new ExpressionError(`"${operator}" needs integers.`);
  return type.bits > 64n ? tooPrecise : convert({ kind: 'float', type, value }, type);
}

function shift(operator: string, left: Arithmetic, right: Arithmetic, model: DataModel): Integer | Unknown {
  if (left.kind === 'float' || right.kind === 'float') throw new ExpressionError(`"${operator}" needs integers.`);
  const type = promoted(left, model);
  if (right.value < 0n || right.value >= type.bits)
    return unknown(`a shift of ${type.name} by ${right.value} is undefined`);
  return {
    kind: 'integer',
    type,
    value: wrap(operator === '<<' ? left.value << right.value : left.value >> right.value, type),
  };
}

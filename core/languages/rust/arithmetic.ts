import { compare, onIntegers } from '../../trace/arithmetic';
import { ExpressionError } from '../../model/expression';
import { floatType, type IntegerType, integerType } from '../../program/types';
import { type Float, type Integer, unknown, type Unknown } from '../../trace/values';

export type Scalar = Integer | Float;

/** The types of literals, until something gives them one. */
const [anyInteger, anyFloat] = ['{integer}', '{float}'];

export function integerNamed(name: string, pointerBits: bigint): IntegerType | undefined {
  const [, sign, width] = /^([iu])(8|16|32|64|128|size)$/.exec(name) ?? [];
  if (sign) return integerType(name, width === 'size' ? pointerBits : BigInt(width ?? 0), sign === 'i');
  return name === 'bool' || name === 'char' ? integerType(name, name === 'bool' ? 8n : 32n, false) : undefined;
}

export const truth = (holds: boolean): Integer => ({
  kind: 'integer',
  type: integerType('bool', 8n, false),
  value: BigInt(holds),
});
export const untyped = (value: bigint): Integer => ({
  kind: 'integer',
  type: integerType(anyInteger, 256n, true),
  value,
});

export function floatOf(value: number, name = anyFloat): Float {
  return {
    kind: 'float',
    type: floatType(name, name === 'f32' ? 32n : 64n),
    value: name === 'f32' ? Math.fround(value) : value,
  };
}

export const wrap = (value: bigint, { bits, signed }: IntegerType): bigint =>
  signed ? BigInt.asIntN(Number(bits), value) : BigInt.asUintN(Number(bits), value);

export function limitsOf({ bits, signed }: IntegerType): [least: bigint, most: bigint] {
  return signed ? [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n] : [0n, (1n << bits) - 1n];
}

export function clamp(value: bigint, type: IntegerType): bigint {
  const [least, most] = limitsOf(type);
  return value < least ? least : value > most ? most : value;
}

/** Where the program would panic, there is no value. */
export function checked(value: bigint, type: IntegerType): Integer | Unknown {
  return wrap(value, type) === value
    ? { kind: 'integer', type, value }
    : unknown(`overflow: ${value} does not fit in ${type.name}`);
}

/** What `as` does. */
export function cast(from: Scalar, name: string, pointerBits: bigint): Scalar {
  if (name === 'f32' && from.kind === 'integer') return floatOf(roundedToSingle(from.value), name);
  if (name === 'f32' || name === 'f64') return floatOf(Number(from.value), name);
  const type = integerNamed(name, pointerBits);
  const isAllowed =
    name === 'char' ? from.kind === 'integer' && from.value >= 0n && from.value < 256n : name !== 'bool';
  if (!type || (!isAllowed && from.type.name !== name))
    throw new ExpressionError(`${from.type.name} cannot be cast to ${name}.`);
  if (from.kind === 'integer') return { kind: 'integer', type, value: wrap(from.value, type) };
  const whole = Number.isNaN(from.value)
    ? 0
    : Math.trunc(Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, from.value)));
  return { kind: 'integer', type, value: clamp(BigInt(whole), type) };
}

/** Rounding twice, by way of a double, can differ from rounding once. So the bits that a double loses leave a mark. */
function roundedToSingle(value: bigint): number {
  const size = value < 0n ? -value : value;
  const lost = BigInt(Math.max(0, size.toString(2).length - 52));
  const marked = (size >> lost) | BigInt(size % (1n << lost) !== 0n);
  return Math.sign(Number(value)) * Number(marked << lost);
}

export function unary(operator: string, operand: Scalar): Scalar | Unknown {
  if (operand.kind === 'float' && operator === '-') return { ...operand, value: -operand.value };
  if (operand.type.name === 'bool' && operator === '!') return truth(operand.value === 0n);
  if (operand.kind === 'float' || /^(bool|char)$/.test(operand.type.name))
    throw new ExpressionError(`"${operator}" does not apply to ${operand.type.name}.`);
  if (operator === '-') return checked(-operand.value, operand.type);
  return operand.type.name === anyInteger
    ? unknown('its type is not known')
    : { ...operand, value: wrap(~operand.value, operand.type) };
}

export function binary(operator: string, left: Scalar, right: Scalar): Scalar | Unknown {
  if (left.kind === 'float' && right.kind === 'float') return onFloats(operator, left, right);
  if (left.kind === 'float' || right.kind === 'float') throw mismatch(operator, left, right);
  const holds = compare(operator, left.value, right.value);
  if (holds !== undefined) return truth(holds);
  if (operator === '<<' || operator === '>>') {
    if (right.value < 0n || right.value >= left.type.bits)
      return unknown(`overflow: ${left.type.name} cannot be shifted by ${right.value}`);
    return {
      ...left,
      value: wrap(operator === '<<' ? left.value << right.value : left.value >> right.value, left.type),
    };
  }
  const type = left.type.name === anyInteger ? right.type : left.type;
  const operation = onIntegers[operator];
  const agrees = right.type.name === anyInteger || (right.type.bits === type.bits && right.type.signed === type.signed);
  const suits = type.name === 'bool' ? '&|^'.includes(operator) : type.name !== 'char';
  if (!operation || !agrees || !suits) throw mismatch(operator, left, right);
  if (right.value === 0n && '/%'.includes(operator)) return unknown('division by zero');
  return checked(operation(left.value, right.value), type);
}

function onFloats(operator: string, left: Float, right: Float): Scalar | Unknown {
  const name = left.type.name === anyFloat ? right.type.name : left.type.name;
  if (right.type.name !== anyFloat && right.type.name !== name) throw mismatch(operator, left, right);
  if (!/^(f32|f64|\{float\})$/.test(name)) return unknown(`arithmetic on ${name} is not supported`);
  const [a, b] = [floatOf(left.value, name).value, floatOf(right.value, name).value];
  const holds = compare(operator, a, b);
  const value = { '+': a + b, '-': a - b, '*': a * b, '/': a / b, '%': a % b }[operator];
  if (holds === undefined && value === undefined) throw mismatch(operator, left, right);
  return holds === undefined ? floatOf(value ?? NaN, name) : truth(holds);
}

const mismatch = (operator: string, left: Scalar, right: Scalar): ExpressionError =>
  new ExpressionError(
    `"${operator}" does not apply to ${left.type.name} and ${right.type.name}. Cast one of them with "as".`,
  );

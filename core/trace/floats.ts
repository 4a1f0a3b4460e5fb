import type { FloatType } from '../program/types';
import { type Float, unknown, type Unknown } from './values';

/** The exponent widths of the IEEE 754 formats, by their total width. */
const exponentBits = new Map([
  [16n, 5n],
  [32n, 8n],
  [64n, 11n],
  [128n, 15n],
]);

export function floatFromBits(bits: bigint, type: FloatType): Float | Unknown {
  const exponentWidth = exponentBits.get(type.bits);
  if (!exponentWidth) return unknown(`the format of a ${type.bits}-bit float is not known`, type);
  const fractionWidth = type.bits - exponentWidth - 1n;
  const sign = bits >> (type.bits - 1n) ? -1 : 1;
  const biased = BigInt.asUintN(Number(exponentWidth), bits >> fractionWidth);
  const fraction = BigInt.asUintN(Number(fractionWidth), bits);
  if (biased === (1n << exponentWidth) - 1n) return { kind: 'float', type, value: fraction ? NaN : sign * Infinity };

  let mantissa = biased ? fraction | (1n << fractionWidth) : fraction;
  let exponent = (biased || 1n) - ((1n << (exponentWidth - 1n)) - 1n) - fractionWidth;
  if (mantissa === 0n) return { kind: 'float', type, value: sign * 0 };
  while (mantissa % 2n === 0n) [mantissa, exponent] = [mantissa / 2n, exponent + 1n];
  const value = sign * Number(mantissa) * 2 ** Number(exponent);
  const fitsDouble = mantissa < 2n ** 53n && exponent >= -1074n && Number.isFinite(value);
  return {
    kind: 'float',
    type,
    value,
    digits: fitsDouble ? undefined : (sign < 0 ? '-' : '') + decimal(mantissa, exponent),
  };
}

/** 36 digits tell any two 128-bit floats apart. */
function decimal(mantissa: bigint, exponent: bigint): string {
  const all = (exponent < 0n ? mantissa * 5n ** -exponent : mantissa << exponent).toString();
  const rounded = ((BigInt(all.padEnd(37, '0').slice(0, 37)) + 5n) / 10n).toString();
  const power = all.length - 1 + Math.min(0, Number(exponent)) + rounded.length - 36;
  return `${rounded[0]}.${rounded.slice(1).replace(/0+$/, '') || '0'}e${power < 0 ? '' : '+'}${power}`;
}

/** The shortest text that reads back as the same value of the same type. */
export function formatFloat({ value, type, digits }: Float): string {
  if (digits) return digits;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'NaN' : value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0.0';
  const shortened = Array.from({ length: 9 }, (_, index) => Number(value.toPrecision(index + 1)));
  const text = String((type.bits === 32n && shortened.find((short) => Math.fround(short) === value)) || value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

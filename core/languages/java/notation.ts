import { bitsSeparator, unplaced } from '../../model/steps';
import type { Type } from '../../program/types';

// JBMC writes targets and values in a mixture of Java and C.

/** The object that a target is part of, or that a pointer leads to, and the way from there. */
export function splitRoot(text: string): { root: string; path: string } {
  const bare = text.replace(/^(?:&|\((?:const |struct |void )[^]*?\*\)(?=[&(\w]|$)|\()+/, '');
  const literal = bare.replace(/^java[._]lang[._]String[._]Literal[._]/, '');
  const [root = ''] = /^[^[)]*@class_model|^[^.[)]*/.exec(literal) ?? [];
  return { root, path: literal.slice(root.length) };
}

export const isNull = (value: string): boolean => /^(\(.*\))?null(\0|$)/.test(value);

const escapes: Record<string, number> = { n: 10, t: 9, r: 13, b: 8, f: 12, s: 32 };

/** The code of each character of a literal's content. */
export function unitsOf(content: string): number[] {
  return [...content.matchAll(/\\u+([\da-f]{4})|\\([0-7]{1,3})|\\(.)|[^]/gi)].map(([plain, hex, octal, letter]) => {
    if (hex ?? octal) return hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8);
    return letter ? (escapes[letter] ?? letter.charCodeAt(0)) : plain.charCodeAt(0);
  });
}

/** The items of an array's value, by index, unless it is not given. */
export function itemsOf(text: string): Map<number, string> | undefined {
  const inner = /^\{(.*)\}$/s.exec(text)?.[1];
  const items = inner?.match(/(?:'(?:\\.\w*|[^'\\])'|[^,'])+/g)?.map((item) => item.trim()) ?? [];
  const entries = items.filter(Boolean).map((item, position): [number, string] => {
    const [, index, value = item] = /^\[(\d+)L?\]=(.*)/s.exec(item) ?? [];
    return [index ? Number(index) : position, value];
  });
  return inner === undefined ? undefined : new Map(entries);
}

/**
 * A number as an integer with its bits, which the memory model reads back exactly.
 * @param isRounded whether the text of a float may be short of digits
 */
export function numberOf(recorded: string, type: Type, isRounded: boolean): string {
  const [text = '', bits] = recorded.split(bitsSeparator);
  if (bits) return String(BigInt(`0b${bits}`));
  if (type.kind === 'float') return isRounded && !/^0(\.0)?f?$/.test(text) ? unplaced : floatBits(text, type.bits);
  if (text === 'true' || text === 'false') return text === 'true' ? '1' : '0';
  const quoted = /^'(.+)'$/s.exec(text)?.[1];
  return quoted ? String(unitsOf(quoted)[0]) : (/^(?:\(\w+\))?(-?\d+)L?$/.exec(text)?.[1] ?? unplaced);
}

/** JBMC writes a float in decimal if that is exact, and otherwise in hexadecimal. */
function floatBits(text: string, width: bigint): string {
  const [, sign, whole, fraction = '', exponent] = /^(-?)0x(\w+?)(?:\.(\w+))?p([+-]?\d+)/.exec(text) ?? [];
  const special = /^(?:Float|Double)\.(?:(NaN)|(POS|NEG)\w+_INFINITY)$/.exec(text);
  let value = parseFloat(text);
  if (whole) value = (sign ? -1 : 1) * (parseInt(whole + fraction, 16) / 16 ** fraction.length) * 2 ** Number(exponent);
  else if (special) value = special[1] ? NaN : special[2] === 'POS' ? Infinity : -Infinity;
  else if (!/^-?[\d.]+(e[+-]?\d+)?f?$/i.test(text)) return unplaced;
  const view = new DataView(new ArrayBuffer(8));
  if (width === 32n) view.setFloat32(4, value);
  else view.setFloat64(0, value);
  return String(view.getBigUint64(0));
}

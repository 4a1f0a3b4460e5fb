import type { Scanner } from './scanner';
import { type Expression, ExpressionError } from '../../model/expression';

const float = /(?:\d+\.\d*(?:e[+-]?\d+)?|\.\d+(?:e[+-]?\d+)?|\d+e[+-]?\d+)[fl]?/iy;
const integer = /(0x[\da-f]+|0b[01]+|\d+)(ull|llu|ul|lu|ll|u|l)?(?![\w.])/iy;
const character = /L?'((?:\\.|[^'\\])+)'/y;
const string = /(L?)"((?:\\.|[^"\\])*)"/y;
const escapes: Record<string, number | undefined> = { n: 10, t: 9, v: 11, b: 8, r: 13, f: 12, a: 7, e: 27 };

/** A number, character or string of C, if one comes next. `encoding` is that of the scanner's text. */
export function scanLiteral(scanner: Scanner, encoding: 'latin1' | 'utf8'): Expression | undefined {
  const [, digits, suffix = ''] = scanner.match(integer) ?? [];
  if (digits) {
    if (/^0\d*[89]/.test(digits)) throw new ExpressionError(`${digits} is not an octal number.`);
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    return { kind: 'integer', value, suffix: suffix.toLowerCase(), written: /^0./.test(digits) ? 'other' : 'decimal' };
  }
  const [text] = scanner.match(float) ?? [];
  if (text) return { kind: 'float', text: text.toLowerCase() };

  const [, quoted] = scanner.match(character) ?? [];
  if (quoted) {
    const [unit = 0, more] = unescape(quoted, encoding);
    if (more !== undefined) throw new ExpressionError(`'${quoted}' is more than one character.`);
    return { kind: 'integer', value: BigInt(unit), suffix: '', written: 'char' };
  }

  const parts: RegExpExecArray[] = [];
  for (let part = scanner.match(string); part; part = scanner.match(string)) parts.push(part);
  if (parts.length === 0) return undefined;
  const units = [...parts.flatMap((part) => unescape(part[2] ?? '', encoding)), 0];
  return { kind: 'string', units, wide: parts[0]?.[1] === 'L' };
}

function unescape(text: string, encoding: BufferEncoding): number[] {
  return [...text.matchAll(/\\x([\da-f]{1,8})|\\([0-7]{1,3})|\\(.)|[^\\]+/gis)].flatMap(
    ([plain, hex, octal, letter]) => {
      if (hex ?? octal) return hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8);
      return letter ? (escapes[letter] ?? letter.charCodeAt(0)) : [...Buffer.from(plain, encoding)];
    },
  );
}

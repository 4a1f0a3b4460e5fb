import type { CView } from './view';
import { partOf, type Place } from '../../trace/values';

const escapes = new Map([
  [0, '\\0'],
  [7, '\\a'],
  [8, '\\b'],
  [9, '\\t'],
  [10, '\\n'],
  [11, '\\v'],
  [12, '\\f'],
  [13, '\\r'],
  [92, '\\\\'],
]);

function escape(code: number, quote: string): string | undefined {
  const character = String.fromCharCode(code);
  if (character === quote) return `\\${quote}`;
  return escapes.get(code) ?? (code >= 32 && code < 127 ? character : undefined);
}

/** `'a'`, for a character that has such a spelling. */
export function quoteCharacter(code: bigint): string | undefined {
  const text = code >= 0n && code < 127n ? escape(Number(code), "'") : undefined;
  return text && `'${text}'`;
}

/**
 * The C string that starts at a character, unless part of it is unknown. An array shows what
 * follows its terminator too, as far as that is not all zeros.
 */
export function stringAt(
  first: Place,
  available: bigint,
  view: CView,
  room: number,
  isArray = false,
): string | undefined {
  const bytes: number[] = [];
  const isDone = (): boolean => BigInt(bytes.length) >= available || (!isArray && bytes.at(-1) === 0);
  while (!isDone() && bytes.length < room) {
    const unit = view.memory.load(partOf(first, first.type, BigInt(bytes.length) * 8n), view.step);
    if (unit.kind !== 'integer') return undefined;
    bytes.push(Number(BigInt.asUintN(8, unit.value)));
  }
  const rest = isDone() ? '' : '…';
  while (bytes.at(-1) === 0) bytes.pop();
  // Three octal digits cannot run into a digit that follows.
  const spell = (byte: number): string => (byte && escape(byte, '"')) || `\\${byte.toString(8).padStart(3, '0')}`;
  return `"${bytes.map(spell).join('')}"${rest}`;
}

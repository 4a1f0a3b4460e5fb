import { isUtf8 } from 'node:buffer';

// A trace has millions of objects, too many for a schema library. These take what is there, and nothing else.

export type Fields = Record<string, unknown>;

export const object = (value: unknown): Fields =>
  typeof value === 'object' && value !== null ? (value as Fields) : {};
export const array = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const text = (value: unknown): string => (typeof value === 'string' ? value : '');
export const number = (value: unknown): number | undefined => (typeof value === 'number' ? value : undefined);

/** CBMC leaves most control characters in its strings as they are, which JSON forbids, and Latin-1 bytes too. */
export function parseLoosely(bytes: Buffer): Fields {
  const json = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  return object(JSON.parse(json.replace(/[^\P{Cc}\t\n\r]/gu, (one) => JSON.stringify(one).slice(1, -1))));
}

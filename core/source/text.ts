import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** Decodes UTF-8 and UTF-16 without their byte order marks, and anything else as Latin-1. */
function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').replace(/^(\ufeff|\xef\xbb\xbf)/, '');
}

/** The text of a file, or nothing if it cannot be read. */
export function readText(file: string): string | undefined {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return undefined;
  }
}

/** The texts of those that can be read. */
export function readTexts(files: readonly string[]): Map<string, string> {
  const texts = files.map((file) => [file, readText(file)] as const);
  return new Map(texts.flatMap(([file, text]) => (text === undefined ? [] : [[file, text] as const])));
}

/** Tells whether a text has changed. Line endings do not count, as editors and git rewrite them. */
export function digestOf(text: string): string {
  return createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('hex');
}

import { isUtf8 } from 'node:buffer';

/** Decodes a string that has a character per byte. Verifiers copy a source's Latin-1 bytes as they are. */
export function fromBytes(bytes: string): string {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, 'latin1');
  return isUtf8(buffer) ? buffer.toString() : bytes;
}

export const toBytes = (text: string): string =>
  /[\x80-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text;

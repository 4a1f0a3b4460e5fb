import { readFile, stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { formatBytes } from '../../model/units';
import { codeOf, messageOf, UserError } from '../../model/user-error';
import type { GotoModel } from './model';
import { readGotoBinary } from './read';

/** A program takes some twenty times its size in memory. */
const largestFile = 128 * 2 ** 20;

/** The bytes of a file that may be compressed, or a `UserError`. */
export async function readUnpacked(file: string): Promise<Buffer> {
  const tooLarge = `it is larger than the limit of ${formatBytes(largestFile)}`;
  try {
    const found = await stat(file);
    if (!found.isFile() || found.size > largestFile) throw new Error(found.isFile() ? tooLarge : 'it is not a file');
    const bytes = await readFile(file);
    const isPacked = bytes[0] === 0x1f && bytes[1] === 0x8b;
    return isPacked ? await promisify(gunzip)(bytes, { maxOutputLength: largestFile, chunkSize: 2 ** 20 }) : bytes;
  } catch (error) {
    const cause = codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge : messageOf(error);
    throw new UserError(`${file} cannot be read: ${cause}. Run the proof again.`);
  }
}

export const readGotoFile = async (file: string): Promise<GotoModel> => readGotoBinary(await readUnpacked(file), file);

import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, UserError } from '../model/user-error';
import { isDecorated, withoutDecorations } from './decorations';
import { joinedLines } from './json/string-lines';

export interface ByteRange {
  start: number;
  end: number;
}

const gibibyte = 2 ** 30;
const largestFile = 16 * gibibyte;
const chunkSize = 256 * 1024;
const headSize = 16 * 1024;

/** A file, or the lines that a JSON file holds as an array of strings. */
export type Origin = string | { file: string; lines: ByteRange };

export const fileOf = (origin: Origin): string => (typeof origin === 'string' ? origin : origin.file);

/**
 * Streams what a tool wrote, undoing gzip, the UTF-16 of PowerShell's `>`, and a log's colours and
 * time stamps. Offsets count the bytes that come out.
 */
export async function* readBytes(origin: Origin, range?: ByteRange): AsyncGenerator<Buffer> {
  if (typeof origin !== 'string') {
    yield* within(joinedLines(readBytes(origin.file, origin.lines)), origin, range);
    return;
  }
  const { head, size } = await peek(origin);
  refuseBeyondLimit(origin, size);
  const zipped = head[0] === 0x1f && head[1] === 0x8b;
  if (!zipped && !utf16Of(head) && !isDecorated(head)) {
    const window = range && { start: range.start, end: range.end - 1 };
    yield* createReadStream(origin, { ...window, highWaterMark: chunkSize }) as AsyncIterable<Buffer>;
    return;
  }
  const chunks = zipped ? unzip(origin) : createReadStream(origin, { highWaterMark: chunkSize });
  yield* within(plain(toUtf8(chunks)), origin, range);
}

async function* within(chunks: AsyncIterable<Buffer>, origin: Origin, range?: ByteRange): AsyncGenerator<Buffer> {
  const { start, end } = range ?? { start: 0, end: Infinity };
  let offset = 0;
  for await (const chunk of chunks) {
    if (offset + chunk.length > start) yield chunk.subarray(Math.max(0, start - offset), end - offset);
    offset += chunk.length;
    if (offset >= end) return;
    refuseBeyondLimit(fileOf(origin), offset);
  }
}

/** The first chunk tells whether the lines need cleaning, which takes time. */
async function* plain(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const all = async function* (): AsyncGenerator<Buffer> {
    yield first.value;
    yield* chunks;
  };
  try {
    yield* isDecorated(first.value) ? withoutDecorations(all()) : all();
  } finally {
    await chunks.return(undefined);
  }
}

function refuseBeyondLimit(file: string, size: number): void {
  if (size <= largestFile) return;
  throw new UserError(
    `${file} is larger than the limit of ${largestFile / gibibyte} GiB. ` +
      'Run the verifier again for one property, or with a lower unwinding bound.',
  );
}

async function peek(file: string): Promise<{ head: Buffer; size: number }> {
  const handle = await open(file);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(headSize), 0, headSize, 0);
    return { head: buffer.subarray(0, bytesRead), size: (await handle.stat()).size };
  } finally {
    await handle.close();
  }
}

async function* unzip(file: string): AsyncGenerator<Buffer> {
  const ignore = (): void => undefined;
  try {
    yield* pipeline(createReadStream(file), createGunzip({ chunkSize }), ignore) as Readable as AsyncIterable<Buffer>;
  } catch (error) {
    // An archive that is cut short gives what it holds, like any other file that is.
    if (codeOf(error) === 'Z_BUF_ERROR') return;
    throw new UserError(`${file} is a damaged gzip file. Copy or download it again.`, { cause: error });
  }
}

function utf16Of([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

async function* toUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | null | undefined;
  for await (const chunk of chunks) {
    if (decoder === undefined) {
      const encoding = utf16Of(chunk);
      decoder = encoding ? new TextDecoder(encoding) : null;
    }
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
}

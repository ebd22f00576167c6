import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, fileError, InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';
import { printable } from '../wording.js';
import { checkUnpackedSize } from './limits.js';

const CHUNK_BYTES = 64 * 1024;

async function* withFirst(first: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

/** A path, "-" for standard input, the bytes of a file, or a stream of them. A Node or web stream will do. */
export type Input = string | Uint8Array | ArrayBuffer | AsyncIterable<Uint8Array | string>;

/** For messages. Safe to print. */
export function nameOf(input: Input): string {
  if (typeof input !== 'string') return 'The input';
  return input === '-' ? 'Standard input' : printable(input, 4096);
}

/**
 * To be called before a function first waits. A stream that fails meanwhile, as on a missing file, would otherwise end
 * the process. Its error is met when it is read.
 */
export function holdErrors(...inputs: unknown[]): void {
  for (const input of inputs) if (input instanceof Readable) input.on('error', () => {});
}

async function* piecesOf(input: Exclude<Input, string>): AsyncGenerator<Uint8Array> {
  const isWhole = input instanceof Uint8Array || input instanceof ArrayBuffer;
  if (!isWhole && typeof input?.[Symbol.asyncIterator] !== 'function')
    throw new InputError(
      'The input must be a path, a Uint8Array or a stream of bytes. For a Blob, give its stream().',
    );
  for await (const part of isWhole ? [input] : input) {
    if (typeof part !== 'string' && !(part instanceof Uint8Array) && !isWhole)
      throw new InputError('The input is a stream of objects. Give a stream of bytes or text.');
    const bytes = typeof part === 'string' || part instanceof Uint8Array ? part : new Uint8Array(part);
    const whole = typeof bytes === 'string' ? Buffer.from(bytes) : bytes;
    // Copied, as the producer may use its buffer again while a reader still holds the piece.
    for (let at = 0; at < whole.length; at += CHUNK_BYTES)
      yield Buffer.from(whole.subarray(at, at + CHUNK_BYTES));
  }
}

/** The bytes of an input, unpacked if they are gzipped. Memory does not grow with size. */
export function readBytes(
  input: Input,
  notices: Notices,
  onStored?: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  if (typeof input !== 'string')
    return unpackedBytes(
      'the input',
      () => Readable.from(piecesOf(input), { highWaterMark: 1 }),
      notices,
      onStored,
    );
  const open = (): Readable =>
    input === '-' ? process.stdin : createReadStream(input, { highWaterMark: CHUNK_BYTES });
  return unpackedBytes(input, open, notices, onStored);
}

/** All the bytes of an input. `checkSize` may throw, to keep it from growing too large. */
export async function gatherBytes(
  input: Input,
  notices: Notices,
  checkSize: (bytes: number) => void,
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of readBytes(input, notices)) {
    checkSize((size += part.length));
    parts.push(part);
  }
  return Buffer.concat(parts);
}

/** The same for any stream. `onStored` is told the size of each piece as it is stored, for progress. */
export async function* unpackedBytes(
  path: string,
  open: () => Readable | Promise<Readable>,
  notices: Notices,
  onStored?: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  let file: Readable | undefined;
  let storedSize = 0;
  let size = 0;
  async function* counted(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const piece of pieces) {
      storedSize += piece.length;
      onStored?.(piece.length);
      yield piece;
    }
  }
  try {
    const reader = counted((file = await open()));
    let start = Buffer.alloc(0);
    while (start.length < 2) {
      const next = await reader.next();
      if (next.done) break;
      start = Buffer.concat([start, next.value]);
    }
    const packed = start[0] === 0x1f && start[1] === 0x8b;
    const stored = withFirst(start, reader);
    // Errors surface in the loop below, so the callback has nothing to do.
    const chunks: AsyncIterable<Buffer> = packed
      ? pipeline(stored, createGunzip({ chunkSize: CHUNK_BYTES }), () => {})
      : stored;
    for await (const chunk of chunks) {
      if (packed) checkUnpackedSize(path, (size += chunk.length), storedSize);
      yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
    }
  } catch (error) {
    const code = codeOf(error);
    if (code === 'Z_BUF_ERROR') warnOfCut(path, notices);
    else if (code?.startsWith('Z_'))
      throw new InputError(`Cannot read ${path}: its packed data is damaged. Copy or pack it again.`);
    else throw fileError('read', path, error);
  } finally {
    file?.destroy();
  }
}

export function warnOfCut(name: string, notices: Notices): void {
  notices.warn('file-cut', `${name} is cut short. Everything before the cut was read.`);
}

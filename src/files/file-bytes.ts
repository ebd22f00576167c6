import { createReadStream } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, fileError, InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';
import { checkUnpackedSize } from './limits.js';

const CHUNK_BYTES = 64 * 1024;

async function* withFirst(first: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

/** The bytes of a file, or of standard input for "-", unpacked if they are gzipped. Memory does not grow with size. */
export function readBytes(
  path: string,
  notices: Notices,
  onStored?: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  const open = (): Readable =>
    path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  return unpackedBytes(path, open, notices, onStored);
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

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, fileError, InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';

const CHUNK_BYTES = 64 * 1024;

async function* withFirst(first: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

/** The bytes of a file, or of standard input for "-", unpacked if they are gzipped. Memory does not grow with size. */
export async function* readBytes(path: string, notices: Notices): AsyncGenerator<Uint8Array> {
  const file = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  try {
    const reader: AsyncIterator<Buffer> = file[Symbol.asyncIterator]();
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
    for await (const chunk of chunks) yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
  } catch (error) {
    const code = codeOf(error);
    if (code === 'Z_BUF_ERROR')
      notices.warn('file-cut', `${path} is cut short. Everything before the cut was read.`);
    else if (code?.startsWith('Z_'))
      throw new InputError(`Cannot read ${path}: its gzip data is damaged. Copy or pack it again.`);
    else throw fileError('read', path, error);
  } finally {
    file.destroy();
  }
}

import { open } from 'node:fs/promises';
import { InputError, messageOf } from '../../errors.js';
import { printable } from '../../wording.js';
import { checkChunkSize, LARGEST_HELD_BYTES, sizeText } from '../limits.js';
import { joinBytes } from '../peek.js';
import type { OpenLog } from '../reader.js';

/** A file that can be read anywhere, as the Foxglove libraries want it. */
export interface Seekable {
  open(): Promise<number>;
  size(): number;
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** The path of a log that lies on a disk as it is, or else all its bytes. */
export async function pathOrBytes({ file, head, chunks }: OpenLog): Promise<string | Uint8Array> {
  if (file.path) {
    const handle = await open(file.path);
    const { buffer } = await handle.read(Buffer.alloc(1), 0, 1, 0).finally(() => handle.close());
    if (buffer[0] === head[0]) return file.path;
  }
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    if ((size += chunk.length) > LARGEST_HELD_BYTES)
      throw new InputError(
        `${file.name} is over ${sizeText(LARGEST_HELD_BYTES)}, the limit for such a log when it is packed or piped. Unpack it to a file first.`,
      );
  }
  return joinBytes(parts);
}

export async function withSeekable(log: OpenLog, use: (file: Seekable) => Promise<void>): Promise<void> {
  const source = await pathOrBytes(log);
  const handle = typeof source === 'string' ? await open(source) : undefined;
  const size = typeof source === 'string' ? log.file.size : source.length;
  const read = async (offset: number, asked: number): Promise<Uint8Array> => {
    const length = Math.max(0, Math.min(asked, size - offset));
    checkChunkSize(log.file.name, length);
    const bytes = typeof source === 'string' ? new Uint8Array(length) : source.slice(offset, offset + length);
    await handle?.read(bytes, 0, length, offset);
    return bytes;
  };
  try {
    await use({ open: async () => size, size: () => size, read });
  } finally {
    await handle?.close();
  }
}

/** Puts a library's complaint about a file into plain words. */
export function damagedFile(name: string, error: unknown, advice: string): InputError {
  return error instanceof InputError
    ? error
    : new InputError(`${name} is damaged or cut short (${printable(messageOf(error))}). ${advice}`);
}

/** Yields what a library reads. Its faults become input errors, and those of the loop that uses it do not. */
export async function* guarded<Item>(
  items: AsyncIterable<Item>,
  explain: (error: unknown) => InputError,
): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw explain(error);
  }
}

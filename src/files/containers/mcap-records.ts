// The records of an MCAP file in their stored order, with no need for its index, so that a cut file still reads.
import { crc32 } from 'node:zlib';
import { MCAP_MAGIC, McapStreamReader, Opcode, type TypedMcapRecord } from '@mcap/core';
import { InputError, messageOf } from '../../errors.js';
import type { Damage } from '../../protocols/protocol.js';
import type { Notices } from '../../sensors/notice.js';
import { printable } from '../../wording.js';
import { warnOfCut } from '../file-bytes.js';
import { checkChunkSize } from '../limits.js';
import { joinBytes } from '../peek.js';
import { COMPRESSIONS, unpack } from './unpack.js';

/** An opcode and a length. */
const PREFIX_BYTES = 9;
/** Within a chunk's record. */
const SIZE_AT = 25,
  CRC_AT = 33,
  COMPRESSION_AT = 37;

export interface McapSetup {
  /** Of the file, for messages. */
  name: string;
  notices: Notices;
  damage: Damage;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The size of the record at `at`, or of its prefix while that is incomplete. */
function recordSize(view: DataView, at: number): number {
  return PREFIX_BYTES + (at + PREFIX_BYTES > view.byteLength ? 0 : Number(view.getBigUint64(at + 1, true)));
}

/**
 * The whole records in a chunk. Chunks are opened here and not by the library, which would give up at the first
 * damaged one and keep nothing of one that is cut.
 */
function openChunk(chunk: Uint8Array, isWhole: boolean, name: string): Uint8Array {
  const view = viewOf(chunk);
  const size = Number(view.getBigUint64(SIZE_AT, true));
  const nameEnd = COMPRESSION_AT + 4 + view.getUint32(COMPRESSION_AT, true);
  const stored = chunk.subarray(nameEnd + 8, nameEnd + 8 + Number(view.getBigUint64(nameEnd, true)));
  const compression = new TextDecoder().decode(chunk.subarray(COMPRESSION_AT + 4, nameEnd));
  if (compression !== '' && !COMPRESSIONS.includes(compression))
    throw new InputError(
      `${name} is packed with "${printable(compression)}". Write it again with zstd, lz4 or no compression.`,
    );
  checkChunkSize(name, size);

  const records = unpack(compression, stored, size);
  const crc = view.getUint32(CRC_AT, true);
  if (isWhole && (records.length !== size || (crc !== 0 && crc32(records) !== crc)))
    throw new Error('its checksum is wrong');
  const inner = viewOf(records);
  let end = 0;
  while (end + recordSize(inner, end) <= records.length) end += recordSize(inner, end);
  return records.subarray(0, end);
}

/** Yields the records in batches, with chunks opened. Damaged chunks are counted, and a cut gets a warning. */
export async function* readMcapRecords(
  chunks: AsyncIterable<Uint8Array>,
  { name, notices, damage }: McapSetup,
): AsyncGenerator<TypedMcapRecord[]> {
  let parser = new McapStreamReader({ noMagicPrefix: true });
  /** The schemas and channels so far, to start a new parser from when one has failed. */
  const definitions: Uint8Array[] = [];
  let offset: number = MCAP_MAGIC.length;

  const parseOne = (record: Uint8Array, out: TypedMcapRecord[]): void => {
    try {
      parser.append(record);
      const parsed = parser.nextRecord();
      if (parsed) out.push(parsed);
      if (parsed?.type === 'Schema' || parsed?.type === 'Channel') definitions.push(record.slice());
    } catch (error) {
      damage.add(`a record is damaged (${messageOf(error)})`, 'byte', offset);
      parser = new McapStreamReader({ noMagicPrefix: true });
      parser.append(joinBytes(definitions));
      while (parser.nextRecord());
    }
  };
  const parse = (record: Uint8Array, isWhole: boolean, out: TypedMcapRecord[]): void => {
    if (record[0] !== Opcode.CHUNK) {
      if (isWhole) parseOne(record, out);
      return;
    }
    try {
      const records = openChunk(record, isWhole, name);
      const view = viewOf(records);
      for (let at = 0; at < records.length;)
        parseOne(records.subarray(at, (at += recordSize(view, at))), out);
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (isWhole) damage.add(`a chunk is damaged (${messageOf(error)})`, 'byte', offset);
    }
  };

  let parts: Uint8Array[] = [];
  let held = 0;
  let needed = offset + PREFIX_BYTES;
  let at = offset;
  reading: for await (const chunk of chunks) {
    parts.push(chunk);
    held += chunk.length;
    if (needed === Infinity) checkChunkSize(name, held);
    if (held < needed) continue;
    const bytes = joinBytes(parts);
    const view = viewOf(bytes);
    const batch: TypedMcapRecord[] = [];
    for (; at + (needed = recordSize(view, at)) <= bytes.length; at += needed, offset += needed) {
      // The summary repeats what came before, and zeros are what a crash leaves.
      if (bytes[at] === Opcode.DATA_END || bytes[at] === Opcode.FOOTER || bytes[at] === 0) {
        yield batch;
        if (bytes[at] !== 0) return;
        parts = [];
        break reading;
      }
      parse(bytes.subarray(at, at + needed), true, batch);
      if (bytes[at] === Opcode.CHUNK) yield batch.splice(0);
    }
    yield batch;
    parts = [bytes.subarray(at)];
    held = bytes.length - at;
    at = 0;
    // A writer that was stopped may have left the length of its last chunk open.
    if (needed > 2 ** 62) needed = Infinity;
    else checkChunkSize(name, needed);
  }

  const last: TypedMcapRecord[] = [];
  parse(joinBytes(parts).subarray(at), false, last);
  warnOfCut(name, notices);
  yield last;
}

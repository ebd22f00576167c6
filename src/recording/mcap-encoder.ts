// The library's own writer ends a chunk only when it is full, and a crash loses the open chunk. This one is put
// together from the library's record builders, so that a chunk can end at any time.
import { crc32 } from 'node:zlib';
import { McapChunkBuilder, McapRecordBuilder, type Channel, type Schema } from '@mcap/core';

/** Makes the bytes of an indexed MCAP file of JSON messages, piece by piece. It does no I/O. */
export class McapEncoder {
  readonly #file = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  /** Kept as bytes, since it grows for as long as the recording does. */
  readonly #chunkIndex = new McapRecordBuilder();
  readonly #schemas: Schema[] = [];
  readonly #channels: Channel[] = [];
  readonly #counts: number[] = [];
  #taken = 0n;
  #chunkCount = 0;
  #firstTimeNs: bigint | undefined;
  #lastTimeNs = 0n;

  constructor(library: string) {
    this.#file.writeMagic();
    this.#file.writeHeader({ profile: '', library });
  }

  /** Of the open chunk. */
  get pendingBytes(): number {
    return this.#chunk.byteLength;
  }

  /** Returns the channel's id. */
  addChannel(topic: string, schemaName: string, jsonSchema: object): number {
    const id = this.#channels.length;
    const data = Buffer.from(JSON.stringify(jsonSchema));
    const schema = { id: id + 1, name: schemaName, encoding: 'jsonschema', data };
    const channel = { id, schemaId: schema.id, topic, messageEncoding: 'json', metadata: new Map() };
    this.#chunk.addSchema(schema);
    this.#chunk.addChannel(channel);
    this.#schemas.push(schema);
    this.#channels.push(channel);
    this.#counts.push(0);
    return id;
  }

  /** Times are kept from running back, so that a reader that sorts by them keeps the order. */
  addMessage(channelId: number, timeNs: bigint, message: object, sequence = this.#counts[channelId]): void {
    const logTime = (this.#lastTimeNs = timeNs > this.#lastTimeNs ? timeNs : this.#lastTimeNs + 1n);
    this.#firstTimeNs ??= logTime;
    this.#counts[channelId]++;
    const data = Buffer.from(JSON.stringify(message));
    this.#chunk.addMessage({ channelId, sequence: sequence >>> 0, logTime, publishTime: logTime, data });
  }

  /** Ends the open chunk, and returns the bytes that follow those taken before. */
  take(): Uint8Array {
    if (this.#chunk.numMessages > 0) this.#endChunk();
    const bytes = this.#file.buffer.slice();
    this.#file.reset();
    this.#taken += BigInt(bytes.length);
    return bytes;
  }

  /** The rest of the file, with the summary by which a viewer seeks. */
  end(): Uint8Array {
    const file = this.#file;
    if (this.#chunk.numMessages > 0) this.#endChunk();
    file.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.#position();
    for (const schema of this.#schemas) file.writeSchema(schema);
    for (const channel of this.#channels) file.writeChannel(channel);
    file.writeStatistics({
      messageCount: BigInt(this.#counts.reduce((sum, count) => sum + count, 0)),
      schemaCount: this.#schemas.length,
      channelCount: this.#channels.length,
      attachmentCount: 0,
      metadataCount: 0,
      chunkCount: this.#chunkCount,
      messageStartTime: this.#firstTimeNs ?? 0n,
      messageEndTime: this.#lastTimeNs,
      channelMessageCounts: new Map(this.#counts.map((count, id) => [id, BigInt(count)])),
    });
    const summary = this.take();
    file.writeFooter({ summaryStart, summaryOffsetStart: 0n, summaryCrc: 0 });
    file.writeMagic();
    return Buffer.concat([summary, this.#chunkIndex.buffer, this.take()]);
  }

  #position(): bigint {
    return this.#taken + BigInt(this.#file.length);
  }

  #endChunk(): void {
    const { buffer: records, messageStartTime, messageEndTime, indices } = this.#chunk;
    const size = BigInt(records.length);
    const shared = { messageStartTime, messageEndTime, compression: '', uncompressedSize: size };
    const chunkStartOffset = this.#position();
    const chunkLength = this.#file.writeChunk({ ...shared, uncompressedCrc: crc32(records), records });
    const messageIndexOffsets = new Map<number, bigint>();
    let messageIndexLength = 0n;
    for (const index of indices) {
      messageIndexOffsets.set(index.channelId, this.#position());
      messageIndexLength += this.#file.writeMessageIndex(index);
    }
    this.#chunkIndex.writeChunkIndex({
      ...shared,
      compressedSize: size,
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength,
    });
    this.#chunkCount++;
    this.#chunk.reset();
  }
}

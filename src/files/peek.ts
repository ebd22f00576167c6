/** A stream of bytes whose start can be looked at before anybody takes it. */
export interface Peeked {
  head: Uint8Array;
  /** The head is all there is. */
  whole: boolean;
  /** Everything, the head included. It can be read once. */
  chunks: AsyncGenerator<Uint8Array>;
}

const HEAD_BYTES = 128 * 1024;

/** A plain byte array, as decoders are compiled for. Showing them a Buffer as well would slow them for good. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  parts.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return joined;
}

export async function peek(source: AsyncGenerator<Uint8Array>): Promise<Peeked> {
  const parts: Uint8Array[] = [];
  let whole = false;
  for (let size = 0; size < HEAD_BYTES && !whole;) {
    const next = await source.next();
    if (next.done) whole = true;
    else size += parts[parts.push(next.value) - 1].length;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* parts;
      yield* source;
    } finally {
      await source.return(undefined);
    }
  }
  return { head: joinBytes(parts), whole, chunks: chunks() };
}

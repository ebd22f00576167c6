// The little that is used of two packages that come without types.
declare module 'lz4js' {
  /** Returns the index in `target` after the last byte written. */
  function decompressBlock(
    source: Uint8Array,
    target: Uint8Array,
    start: number,
    length: number,
    at: number,
  ): number;
}

declare module 'seek-bzip' {
  function decode(source: Uint8Array, target: Uint8Array): Uint8Array;
}

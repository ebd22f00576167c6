// The little that is used of a package that comes without types.
declare module 'seek-bzip' {
  function decode(source: Uint8Array, target: Uint8Array): Uint8Array;
}

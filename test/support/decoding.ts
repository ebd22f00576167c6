import { Damage, type DecoderOptions, type Protocol } from '../../src/protocols/protocol.js';
import { Notices, type Notice } from '../../src/sensors/notice.js';
import { Sample } from '../../src/sensors/sample.js';

export const bytesOf = (text: string) => new TextEncoder().encode(text);
export const join = (...parts: Uint8Array[]) => new Uint8Array(Buffer.concat(parts));

/** Cuts bytes into pieces whose sizes cycle through `sizes`. */
export function* chunked(bytes: Uint8Array, sizes: number[]) {
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    const end = start + sizes[turn % sizes.length];
    yield bytes.subarray(start, end);
    start = end;
  }
}

export function decode(
  protocol: Protocol,
  input: string | Uint8Array,
  options: DecoderOptions = {},
  sizes = [Infinity],
) {
  const samples: Sample[] = [];
  const notices: Notice[] = [];
  const damage = new Damage();
  const decoder = protocol.createDecoder({
    options,
    damage,
    notices: new Notices((notice) => notices.push(notice)),
    sink: (sample) => samples.push(new Sample().copyFrom(sample)),
  });
  for (const chunk of chunked(typeof input === 'string' ? bytesOf(input) : input, sizes))
    decoder.push(chunk, chunk.length);
  decoder.end();
  return { samples, notices, damage };
}

import { InputError } from '../errors.js';
import { hasText } from '../protocols/bytes.js';
import { printable } from '../wording.js';
import { peek, type Peeked } from './peek.js';

const UNMARKED_PROBE_BYTES = 64;

function isAsciiText(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 0x09 || byte === 0x0a || byte === 0x0d;
}

/** The encoding that a file's first bytes give away. Binary data may start like a mark, so text must follow. */
function unicodeEncodingOf(head: Uint8Array): string | undefined {
  if (hasText(head, 0, '\xef\xbb\xbf')) return 'utf-8';
  const probe = head.subarray(0, 4096);
  const asciiShare = (low: number, size: number): number => {
    let units = 0;
    for (let i = 0; i + 1 < size; i += 2)
      if (isAsciiText(probe[i + low]) && probe[i + 1 - low] === 0) units++;
    return units / Math.floor(size / 2);
  };
  for (const [name, mark, low] of [
    ['utf-16le', '\xff\xfe', 0],
    ['utf-16be', '\xfe\xff', 1],
  ] as const) {
    if (hasText(head, 0, mark) && (head.length === 2 || asciiShare(low, probe.length) > 0.4)) return name;
    if (probe.length >= UNMARKED_PROBE_BYTES && asciiShare(low, probe.length) > 0.95) return name;
  }
  return undefined;
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding);
  } catch {
    throw new InputError(
      `--encoding has no code page "${printable(encoding)}". Try windows-1252, windows-1251, gbk, shift_jis or utf-16le.`,
    );
  }
}

/** Turns text in UTF-16 or a named code page into UTF-8 without a mark. Anything else stays as it is. */
export async function asUtf8(input: Peeked, named: string | undefined): Promise<Peeked> {
  const encoding = unicodeEncodingOf(input.head) ?? named;
  if (encoding === undefined) return input;
  const decoder = decoderFor(encoding);
  async function* convert(): AsyncGenerator<Uint8Array> {
    const encoder = new TextEncoder();
    for await (const chunk of input.chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  }
  return peek(convert());
}

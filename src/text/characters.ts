// Bytes of text, for the readers that allocate nothing.

export const TAB = 0x09,
  LINE_FEED = 0x0a,
  CARRIAGE_RETURN = 0x0d,
  ESCAPE = 0x1b,
  SPACE = 0x20,
  QUOTE = 0x22,
  HASH = 0x23,
  PERCENT = 0x25,
  OPEN_PARENTHESIS = 0x28,
  CLOSE_PARENTHESIS = 0x29,
  STAR = 0x2a,
  PLUS = 0x2b,
  COMMA = 0x2c,
  MINUS = 0x2d,
  POINT = 0x2e,
  SLASH = 0x2f,
  ZERO = 0x30,
  COLON = 0x3a,
  LESS = 0x3c,
  GREATER = 0x3e,
  OPEN_BRACKET = 0x5b,
  CLOSE_BRACKET = 0x5d,
  CARET = 0x5e,
  UNDERSCORE = 0x5f,
  OPEN_BRACE = 0x7b,
  BAR = 0x7c,
  CLOSE_BRACE = 0x7d;

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export function isLetter(byte: number): boolean {
  return (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}

/** Whether `word`, given in lower case, stands at `bytes[start]` in either case. */
export function hasWord(bytes: Uint8Array, start: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if ((bytes[start + i] | 0x20) !== word.charCodeAt(i)) return false;
  return true;
}

/** Whether the bytes hold control characters, as noise does and text does not. */
export function isNoise(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i] < SPACE && bytes[i] !== TAB) return true;
  return false;
}

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/**
 * The encoding of a line. Numbers are the same in every legacy code page, so only names need one: an Asian one where
 * it yields a sensor's name or a degree sign, else Western, which has the signs of units (°, µ, ²).
 */
export function encodingOf(bytes: Uint8Array): string {
  try {
    UTF_8.decode(bytes);
    return 'utf-8';
  } catch {
    const fits = (name: string): boolean => /速度|时间|°/.test(new TextDecoder(name).decode(bytes));
    return ['gbk', 'euc-kr', 'shift_jis'].find(fits) ?? 'windows-1252';
  }
}

export function decodeText(bytes: Uint8Array): string {
  if (bytes.every((byte) => byte < 0x80)) return UTF_8.decode(bytes);
  // Noise is not worth the search for a code page.
  return new TextDecoder(isNoise(bytes, 0, bytes.length) ? 'utf-8' : encodingOf(bytes)).decode(bytes);
}

/** With the line feed that the scanners stop at. */
export function encodeLine(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\n`);
}

const POWERS = Array.from({ length: 16 }, (_, exponent) => 10 ** exponent);
/** No field is longer than this. */
const FIELD_BYTES = 32;
const COMMA = 0x2c,
  LINE_FEED = 0x0a,
  MINUS = 0x2d,
  POINT = 0x2e,
  ZERO = 0x30;

/** Rows of numbers as CSV bytes. It writes digits itself, which is several times faster than `toFixed`. */
export class RowBuffer {
  #bytes = new Uint8Array(1 << 16);
  #length = 0;

  get byteLength(): number {
    return this.#length;
  }

  /** A field with this many decimals, 15 at most. */
  fixed(value: number, decimals: number): void {
    const size = Math.abs(value);
    if (!(size < 2 ** 31 - 1)) {
      this.exact(value);
      return;
    }
    this.#reserve();
    let whole = Math.floor(size);
    let fraction = Math.round((size - whole) * POWERS[decimals]);
    if (fraction === POWERS[decimals]) {
      whole++;
      fraction = 0;
    }
    if (value < 0 && whole + fraction > 0) this.#bytes[this.#length++] = MINUS;
    let width = 1;
    while (whole >= POWERS[width]) width++;
    this.#digits(whole, width);
    if (decimals > 0) this.#bytes[this.#length++] = POINT;
    if (decimals > 9) {
      const high = Math.floor(fraction / 1e9);
      this.#digits(high, decimals - 9);
      fraction -= high * 1e9;
    }
    this.#digits(fraction, Math.min(decimals, 9));
    this.#bytes[this.#length++] = COMMA;
  }

  /** A time in seconds: to the nanosecond, or the microsecond where a double holds no more, without trailing zeros. */
  time(timeS: number): void {
    this.fixed(timeS, Math.abs(timeS) < 1e6 ? 9 : 6);
    if (!(Math.abs(timeS) < 2 ** 31 - 1)) return;
    let end = this.#length - 1;
    while (this.#bytes[end - 1] === ZERO && this.#bytes[end - 2] !== POINT) end--;
    this.#bytes[end] = COMMA;
    this.#length = end + 1;
  }

  /** The shortest text that reads back as the same double. */
  exact(value: number): void {
    this.#reserve();
    const text = String(value);
    for (let i = 0; i < text.length; i++) this.#bytes[this.#length++] = text.charCodeAt(i);
    this.#bytes[this.#length++] = COMMA;
  }

  empty(): void {
    this.#reserve();
    this.#bytes[this.#length++] = COMMA;
  }

  endRow(): void {
    this.#bytes[this.#length - 1] = LINE_FEED;
  }

  /** A row of plain ASCII names. */
  header(names: readonly string[]): void {
    for (const character of `${names.join(',')}\n`) {
      this.#reserve();
      this.#bytes[this.#length++] = character.charCodeAt(0);
    }
  }

  /** Hands over the finished rows, and starts afresh. */
  take(): Uint8Array {
    const rows = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    return rows;
  }

  #digits(value: number, width: number): void {
    const bytes = this.#bytes;
    let rest = value | 0;
    for (let at = this.#length + width - 1; at >= this.#length; at--) {
      const next = (rest / 10) | 0;
      bytes[at] = ZERO + rest - next * 10;
      rest = next;
    }
    this.#length += width;
  }

  #reserve(): void {
    if (this.#length + FIELD_BYTES <= this.#bytes.length) return;
    const larger = new Uint8Array(2 * this.#bytes.length);
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}

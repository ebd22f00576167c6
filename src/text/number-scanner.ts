/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Up to this value another digit still fits a double exactly. */
const EXACT_LIMIT = 9e14;
/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

const ZERO = 0x30,
  NINE = 0x39,
  PLUS = 0x2b,
  MINUS = 0x2d,
  POINT = 0x2e,
  LOWER_E = 0x65;

/** Reads decimal numbers from bytes with no allocation, rounding as `Number` does. */
export class NumberScanner {
  /** The result of the last successful `scan`. */
  value = 0;

  #high = 0;
  #low = 0;
  #a = 0;
  #b = 0;

  /**
   * Reads the number that starts at `start` and returns the index after it, or `start` if there is none.
   * A byte that is no part of a number must follow it.
   */
  scan(bytes: Uint8Array, start: number): number {
    const negative = bytes[start] === MINUS;
    const first = negative || bytes[start] === PLUS ? start + 1 : start;
    let i = first;
    let whole = 0;
    for (; bytes[i] >= ZERO && bytes[i] <= NINE; i++) whole = (whole * 10 + bytes[i] - ZERO) | 0;
    const wholeDigits = i - first;
    let fraction = 0;
    let decimals = 0;
    if (bytes[i] === POINT) {
      for (i++; bytes[i] >= ZERO && bytes[i] <= NINE; i++) fraction = (fraction * 10 + bytes[i] - ZERO) | 0;
      decimals = i - first - wholeDigits - 1;
    }
    if (wholeDigits + decimals === 0) return start;

    // Nearly every number is short enough for both parts to fit integers, and their digits together a double.
    const isShort = wholeDigits <= 9 && decimals <= 9 && wholeDigits + decimals <= 15;
    if (isShort && (bytes[i] | 0x20) !== LOWER_E)
      this.value = (whole * POWERS[decimals] + fraction) / POWERS[decimals];
    else i = this.#scanLong(bytes, first);
    if (negative) this.value = -this.value;
    return i;
  }

  /** Any number of digits and an exponent, without the sign. */
  #scanLong(bytes: Uint8Array, start: number): number {
    let i = start;
    let leading = 0;
    let trailing = 0;
    let trailingDigits = 0;
    let exponent = 0;
    let inFraction = false;
    for (; ; i++) {
      const digit = bytes[i] - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (leading < EXACT_LIMIT) leading = leading * 10 + digit;
        else if (trailingDigits < 8) {
          trailing = trailing * 10 + digit;
          trailingDigits++;
        } else exponent++;
        if (inFraction) exponent--;
      } else if (bytes[i] === POINT && !inFraction) inFraction = true;
      else break;
    }

    if ((bytes[i] | 0x20) === LOWER_E) {
      const sign = bytes[i + 1];
      const first = sign === MINUS || sign === PLUS ? i + 2 : i + 1;
      let written = 0;
      let j = first;
      for (; bytes[j] >= ZERO && bytes[j] <= NINE; j++)
        written = Math.min(written * 10 + bytes[j] - ZERO, 9999);
      if (j > first) {
        exponent += sign === MINUS ? 0 - written : written;
        i = j;
      }
    }

    if (trailingDigits === 0 && exponent <= 0 && exponent > -POWERS.length) {
      this.value = leading / POWERS[0 - exponent];
    } else {
      this.#a = leading;
      this.#b = POWERS[trailingDigits];
      this.#multiplyExactly();
      this.#low += trailing;
      this.#scale(exponent);
    }
    return i;
  }

  /** value = (high + low) · 10^exponent, carried in two doubles so that it is rounded once. */
  #scale(exponent: number): void {
    let high = this.#high;
    let low = this.#low;
    for (let left = exponent; left !== 0 && Number.isFinite(high);) {
      const part = Math.max(-22, Math.min(22, left));
      const power = POWERS[Math.abs(part)];
      const rough = part > 0 ? high * power : high / power;
      this.#a = part > 0 ? high : rough;
      this.#b = power;
      this.#multiplyExactly();
      low = part > 0 ? this.#low + low * power : (high - this.#high - this.#low + low) / power;
      high = rough;
      left -= part;
    }
    this.value = Number.isFinite(low) ? high + low : high;
  }

  /** high + low = a · b, with no rounding. */
  #multiplyExactly(): void {
    const a = this.#a,
      b = this.#b;
    const aHigh = SPLITTER * a - (SPLITTER * a - a),
      aLow = a - aHigh;
    const bHigh = SPLITTER * b - (SPLITTER * b - b),
      bLow = b - bHigh;
    this.#high = a * b;
    this.#low = aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
  }
}

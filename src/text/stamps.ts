// Dates and clock times, read from bytes with no allocation.
import {
  CLOSE_BRACKET,
  COLON,
  COMMA,
  encodeLine,
  hasWord,
  isDigit,
  isLetter,
  LINE_FEED,
  MINUS,
  PLUS,
  POINT,
  SLASH,
  SPACE,
  UNDERSCORE,
  ZERO,
} from './characters.js';

/** A time in two parts, because one double cannot hold nanoseconds since 1970. */
export interface Stamp {
  wholeS: number;
  fractionS: number;
}

export const DAY_S = 86_400;

const MONTHS = keysOf('jan feb mar apr may jun jul aug sep oct nov dec');
const WEEKDAYS = keysOf('mon tue wed thu fri sat sun');
const TENS = Float64Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);
/** Stands for the days of a date that cannot be. */
const NO_DATE = -1e6;
const LETTER_T = 0x54;

/** Three letters in either case as one number, since every line that starts with a word is looked up. */
function keyAt(bytes: Uint8Array, start: number): number {
  return (bytes[start] << 16) | (bytes[start + 1] << 8) | bytes[start + 2] | 0x202020;
}

function keysOf(words: string): Int32Array {
  return Int32Array.from(words.split(' '), (word) => keyAt(encodeLine(word), 0));
}

function indexOfWord(keys: Int32Array, bytes: Uint8Array, start: number): number {
  const key = keyAt(bytes, start);
  for (let i = 0; i < keys.length; i++) if (keys[i] === key) return i;
  return -1;
}

function daysSince1970(writtenYear: number, month: number, day: number): number {
  if (month < 1 || month > 12 || day < 1 || day > 31) return NO_DATE;
  const year = (writtenYear < 100 ? writtenYear + 2000 : writtenYear) - (month < 3 ? 1 : 0);
  const leapDays = (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0);
  return 365 * year + leapDays + (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 719_469;
}

function afterWord(bytes: Uint8Array, start: number): number {
  let i = start;
  while (isLetter(bytes[i])) i++;
  while (bytes[i] === SPACE || bytes[i] === COMMA || bytes[i] === MINUS) i++;
  return i;
}

/** Reads a clock time, with or without a date. A date without a zone is taken as UTC. */
export class StampScanner {
  /** With the day before the month where a date could have either order, and with the month first. NaN if it cannot. */
  readonly wholeS = new Float64Array(2);
  fractionS = 0.5;
  fractionDigits = 0;
  /** The span after which such a time starts again: a day, an hour for minutes alone, or 0 with a date. */
  wrapS = 0;
  /** The digits of a fraction that is printed without its leading zeros, or 0. */
  paddedDigits = 0;

  #number = 0;
  #hasDate = false;
  #isCompact = false;
  #year = 0;
  #month = 0;
  #day = 0;
  #mayBeMonthFirst = false;
  #seconds = 0;

  /** Returns the index after the stamp at `start`, or `start` if there is none. Within a line, a comma is doubtful. */
  scan(bytes: Uint8Array, start: number, isWholeCell: boolean): number {
    let i = this.#readDate(bytes, start);
    this.#hasDate = i > start;
    if (this.#hasDate) {
      if (bytes[i] === COMMA && bytes[i + 1] === SPACE) i++;
      const joint = bytes[i];
      if (joint === SPACE || joint === LETTER_T || joint === UNDERSCORE || joint === MINUS) i++;
      else if (!this.#isCompact) return start;
    }
    const clockEnd = this.#readClock(bytes, i, isWholeCell);
    if (clockEnd === i) return start;
    i = this.#readSuffixes(bytes, this.#readFraction(bytes, clockEnd, isWholeCell));
    for (let order = 0; order < 2; order++) {
      const swapped = order === 1 && this.#mayBeMonthFirst;
      const days = !this.#hasDate
        ? 0
        : daysSince1970(this.#year, swapped ? this.#day : this.#month, swapped ? this.#month : this.#day);
      if (days === NO_DATE) this.wholeS[order] = NaN;
      else this.wholeS[order] = days * DAY_S + this.#seconds;
    }
    return Number.isNaN(this.wholeS[0]) && Number.isNaN(this.wholeS[1]) ? start : i;
  }

  #readDigits(bytes: Uint8Array, start: number, most: number): number {
    let i = start;
    let number = 0;
    for (; i < start + most && isDigit(bytes[i]); i++) number = number * 10 + bytes[i] - ZERO;
    this.#number = number | 0;
    return i;
  }

  #readDate(bytes: Uint8Array, start: number): number {
    this.#isCompact = this.#mayBeMonthFirst = false;
    this.#year = 2000;
    let i = start;
    if (isLetter(bytes[i]) && indexOfWord(WEEKDAYS, bytes, i) >= 0) i = afterWord(bytes, i);
    if (isLetter(bytes[i])) {
      if ((this.#month = 1 + indexOfWord(MONTHS, bytes, i)) === 0) return start;
      i = this.#readDigits(bytes, afterWord(bytes, i), 2);
      this.#day = this.#number;
      return this.#readYear(bytes, bytes[i] === COMMA ? i + 1 : i);
    }
    const firstEnd = this.#readDigits(bytes, i, 8);
    const first = this.#number;
    if (firstEnd - i === 8 && first > 19_700_000 && first < 21_000_000 && !isDigit(bytes[firstEnd])) {
      this.#isCompact = true;
      this.#year = (first / 10_000) | 0;
      this.#month = ((first / 100) | 0) % 100;
      this.#day = first % 100;
      return bytes[firstEnd] === SPACE && bytes[firstEnd + 3] !== COLON ? start : firstEnd;
    }
    const mark = bytes[firstEnd];
    if (firstEnd === i || firstEnd - i > 4) return start;
    this.#day = first;
    if ((mark === MINUS || mark === SPACE) && isLetter(bytes[firstEnd + 1])) {
      if ((this.#month = 1 + indexOfWord(MONTHS, bytes, firstEnd + 1)) === 0) return start;
      return this.#readYear(bytes, afterWord(bytes, firstEnd + 1) - 1);
    }
    if (mark !== MINUS && mark !== SLASH && mark !== POINT && mark !== UNDERSCORE) return start;
    const secondEnd = this.#readDigits(bytes, firstEnd + 1, 2);
    this.#month = this.#number;
    this.#mayBeMonthFirst = mark !== POINT && firstEnd - i <= 2;
    // Android's log gives no year.
    if (bytes[secondEnd] !== mark)
      return mark === MINUS && bytes[secondEnd + 3] === COLON ? secondEnd : start;
    const end = this.#readDigits(bytes, secondEnd + 1, 4);
    this.#year = firstEnd - i > 2 ? first : this.#number;
    if (firstEnd - i > 2) this.#day = this.#number;
    return end;
  }

  #readYear(bytes: Uint8Array, start: number): number {
    const end = this.#readDigits(bytes, start + 1, 4);
    if (end !== start + 5) return start;
    this.#year = this.#number;
    return end;
  }

  #readClock(bytes: Uint8Array, start: number, isWholeCell: boolean): number {
    const hoursEnd = this.#readDigits(bytes, start, 2);
    const hours = this.#number;
    const mark = bytes[hoursEnd];
    const width = this.#isCompact && isDigit(mark) ? 0 : 1;
    const isMark =
      mark === COLON || (this.#hasDate && (mark === MINUS || mark === UNDERSCORE || mark === POINT));
    if (hoursEnd === start || (width === 1 && !isMark)) return start;
    const minutesEnd = this.#readDigits(bytes, hoursEnd + width, 2);
    const minutes = this.#number;
    if (minutesEnd === hoursEnd + width || minutes > 59) return start;
    this.wrapS = this.#hasDate ? 0 : DAY_S;
    if (width === 1 && bytes[minutesEnd] !== mark) {
      // A spreadsheet shows either a date with hours and minutes, or minutes and seconds with a fraction.
      const hasFraction = bytes[minutesEnd] === POINT || bytes[minutesEnd] === COMMA;
      if (!isWholeCell || minutesEnd !== hoursEnd + 3 || hasFraction === this.#hasDate) return start;
      this.#seconds = (60 * hours + minutes) * (hasFraction ? 1 : 60);
      if (hasFraction) this.wrapS = 3600;
      return minutesEnd;
    }
    const end = this.#readDigits(bytes, minutesEnd + width, 2);
    if (end === minutesEnd + width || (width === 1 && isDigit(bytes[end]))) return start;
    this.#seconds = 3600 * hours + 60 * minutes + this.#number;
    return end;
  }

  #readFraction(bytes: Uint8Array, start: number, isWholeCell: boolean): number {
    const mark = bytes[start];
    const isMark =
      mark === POINT ||
      mark === COLON ||
      (mark === UNDERSCORE && this.#hasDate) ||
      (mark === COMMA && (isWholeCell || this.#isCommaGroup(bytes, start)));
    const first = isMark ? start + 1 : start;
    let end = this.#readDigits(bytes, first, 9);
    this.fractionDigits = end - first;
    // After a colon come milliseconds, which some programs do not pad: 1:2:3:40 is 3.040 s.
    const digits = Math.max(end - first, this.paddedDigits, mark === COLON ? 3 : 0);
    this.fractionS = this.#number / TENS[digits];
    if (end === first) return start;
    while (isDigit(bytes[end])) end++;
    // Zephyr puts the microseconds after a comma.
    if (
      digits === 3 &&
      bytes[end] === COMMA &&
      (bytes[end + 4] === CLOSE_BRACKET ||
        (isWholeCell && bytes[end + 4] === LINE_FEED && mark === POINT && isDigit(bytes[end + 3])))
    ) {
      end = this.#readDigits(bytes, end + 1, 3);
      this.fractionS += this.#number / 1e6;
    }
    return end;
  }

  #isCommaGroup(bytes: Uint8Array, comma: number): boolean {
    const after = bytes[comma + 4];
    return (
      isDigit(bytes[comma + 1]) &&
      isDigit(bytes[comma + 2]) &&
      isDigit(bytes[comma + 3]) &&
      (after === SPACE || after === CLOSE_BRACKET || after === COLON)
    );
  }

  /** AM or PM, a zone, and the year with which ctime ends. */
  #readSuffixes(bytes: Uint8Array, start: number): number {
    let end = start;
    let i = bytes[end] === SPACE ? end + 1 : end;
    if ((hasWord(bytes, i, 'am') || hasWord(bytes, i, 'pm')) && !isLetter(bytes[i + 2])) {
      this.#seconds = (this.#seconds % 43_200) + (hasWord(bytes, i, 'pm') ? 43_200 : 0);
      end = i + 2;
      i = bytes[end] === SPACE ? end + 1 : end;
    }
    if (hasWord(bytes, i, 'utc') || hasWord(bytes, i, 'gmt')) end = i += 3;
    else if (hasWord(bytes, end, 'z') && !isLetter(bytes[end + 1])) end = i = end + 1;
    const sign = bytes[i];
    // After a blank, only +0100 is a zone: -1.5 is the next number.
    const zoneEnd = sign === PLUS || sign === MINUS ? this.#readDigits(bytes, i + 1, 4) : i;
    if (zoneEnd > i + 1 && (i === end || (zoneEnd === i + 5 && bytes[i + 1] <= ZERO + 1 && this.#hasDate))) {
      let minutes =
        zoneEnd === i + 5 ? 60 * ((this.#number / 100) | 0) + (this.#number % 100) : 60 * this.#number;
      end = zoneEnd;
      if (bytes[end] === COLON) {
        end = this.#readDigits(bytes, end + 1, 2);
        minutes += this.#number;
      }
      this.#seconds -= (sign === MINUS ? -60 : 60) * minutes;
    }
    return this.#year === 2000 && this.#hasDate && bytes[end] === SPACE
      ? this.#readLateYear(bytes, end)
      : end;
  }

  #readLateYear(bytes: Uint8Array, start: number): number {
    let i = start;
    // The name of a zone may stand before it.
    if (isLetter(bytes[i + 1])) for (i++; isLetter(bytes[i]);) i++;
    const end = this.#readDigits(bytes, i + 1, 4);
    const isYear = end === i + 5 && this.#number >= 1970 && this.#number < 2100 && bytes[end] !== POINT;
    if (isYear) this.#year = this.#number;
    return isYear ? end : start;
  }
}

/** The time in a cell that holds a clock time and nothing else. */
export function stampOfClock(text: string, paddedDigits = 0): Stamp | undefined {
  const scanner = new StampScanner();
  scanner.paddedDigits = paddedDigits;
  const bytes = encodeLine(text);
  const end = scanner.scan(bytes, 0, true);
  // What is left can only be the name of a zone.
  if (end === 0 || !/^( [A-Z]{2,5}|])?$/.test(text.slice(end))) return undefined;
  return {
    wholeS: scanner.wholeS.find((wholeS) => !Number.isNaN(wholeS)) ?? 0,
    fractionS: scanner.fractionS,
  };
}

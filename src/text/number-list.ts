import {
  CARET,
  CLOSE_BRACKET,
  hasWord,
  isDigit,
  isLetter,
  LINE_FEED,
  MINUS,
  OPEN_BRACKET,
  POINT,
  SLASH,
  STAR,
  ZERO,
} from './characters.js';
import { NumberScanner } from './number-scanner.js';
import { StampScanner } from './stamps.js';

export const MOST_NUMBERS = 128;
const LOWER_S = 0x73;

const IS_DELIMITER = new Uint8Array(256);
for (const character of ' \t,;:=|()[]{}<>"\'\n') IS_DELIMITER[character.charCodeAt(0)] = 1;

const IS_STAMP_MARK = new Uint8Array(256);
for (const character of ':-/._T') IS_STAMP_MARK[character.charCodeAt(0)] = 1;

/** What Arduino and Python print in place of a number. */
function isLostNumber(line: Uint8Array, start: number, end: number): boolean {
  const at = line[start] === MINUS ? start + 1 : start;
  if (end - at === 4) return hasWord(line, at, 'null') || hasWord(line, at, 'none');
  return end - at === 3 && (hasWord(line, at, 'nan') || hasWord(line, at, 'inf') || hasWord(line, at, 'ovf'));
}

/** The 0 in gyro[0] belongs to the name. */
function isIndex(line: Uint8Array, at: number): boolean {
  return line[at - 1] === OPEN_BRACKET && line[at + 1] === CLOSE_BRACKET && isLetter(line[at - 2]);
}

/** The numbers in a line of text, whatever labels, units and punctuation stand between them. No allocation. */
export class NumberList {
  /** An infinity stands for a number that is spoilt. */
  readonly values = new Float64Array(MOST_NUMBERS);
  /** Each is written at `line[starts[i] .. ends[i])`, without a unit that follows it. */
  readonly starts = new Int32Array(MOST_NUMBERS);
  readonly ends = new Int32Array(MOST_NUMBERS);
  count = 0;
  /** A hash of the words between the numbers. It is the same for all lines that one statement printed. */
  wording = 0;
  hasLetters = false;
  /** Whether a clock time counts as one number. */
  readsStamps = true;

  readonly #scanner = new NumberScanner();
  readonly #stamps = new StampScanner();

  /** Reads from `start` up to a line feed. Numbers past the limit are counted, and overwrite the last. */
  read(line: Uint8Array, start = 0): void {
    let count = 0;
    let wording = 0;
    this.hasLetters = false;
    for (let i = start; line[i] !== LINE_FEED;) {
      if (IS_DELIMITER[line[i]] === 1) {
        i++;
        continue;
      }
      const word = i;
      const place = Math.min(count, MOST_NUMBERS - 1);
      const numberEnd = isIndex(line, word) ? word : this.#readNumber(line, word, place);
      i = numberEnd;
      let spoilt = false;
      let hash = wording;
      if (i > word && line[i] === SLASH && (isDigit(line[i + 1]) || line[i + 1] === MINUS)) i++;
      // A checksum as in NMEA ends the line.
      else if (i > word && line[i] === STAR && line[i + 3] === LINE_FEED) i += 3;
      else {
        for (; IS_DELIMITER[line[i]] === 0; i++) {
          // A unit may follow a number, but the only digit in one is the power in m/s2 or m/s^2.
          spoilt ||= isDigit(line[i]) && line[i - 1] !== CARET && line[i - 1] !== LOWER_S;
          hash = (hash * 31 + line[i]) & 0x3fffff;
        }
      }
      if (numberEnd === word && !isLostNumber(line, word, i)) {
        wording = hash;
        this.hasLetters ||= isLetter(line[word]) || isLetter(line[i - 1]) || line[word] >= 0x80;
        continue;
      }
      if (numberEnd === word || spoilt) this.values[place] = Infinity;
      this.starts[place] = word;
      this.ends[place] = numberEnd === word || spoilt ? i : numberEnd;
      count++;
    }
    this.count = count;
    this.wording = wording;
  }

  #readNumber(line: Uint8Array, start: number, place: number): number {
    if (isLetter(line[start])) return start;
    const end = this.#scanner.scan(line, start);
    if (end === start) return start;
    this.values[place] = this.#scanner.value;
    if (line[end] === MINUS && line[end - 1] === POINT) return this.#readSplitSign(line, end, place);
    // A stamp starts with a whole number that one of its marks follows, or with a day and a month between points.
    if (!this.readsStamps || IS_STAMP_MARK[line[end]] === 0 || !isDigit(line[end + 1])) return end;
    const stampEnd = this.#stamps.scan(line, start, false);
    return stampEnd > end ? stampEnd : end;
  }

  /** Zephyr keeps a value as a whole part and millionths, each with the sign, and sketches print them as -3.-351705. */
  #readSplitSign(line: Uint8Array, sign: number, place: number): number {
    let end = sign + 1;
    let millionths = 0;
    for (; isDigit(line[end]) && end < sign + 7; end++) millionths = millionths * 10 + line[end] - ZERO;
    // With fewer digits it was not padded, and 0.5 could as well mean five millionths.
    if (end < sign + 6) return sign;
    this.values[place] = 0 - Math.abs(this.values[place]) - millionths / 1e6;
    return end;
  }
}

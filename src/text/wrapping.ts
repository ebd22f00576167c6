// What terminals and loggers put around a line: colour codes, stamps, levels and tags.
import {
  BAR,
  CLOSE_BRACKET,
  CLOSE_PARENTHESIS,
  COLON,
  COMMA,
  ESCAPE,
  GREATER,
  hasWord,
  isDigit,
  isLetter,
  LESS,
  LINE_FEED,
  MINUS,
  OPEN_BRACKET,
  OPEN_PARENTHESIS,
  POINT,
  SPACE,
  TAB,
} from './characters.js';
import { StampScanner } from './stamps.js';

const LEVELS = [
  'info',
  'debug',
  'warning',
  'warn',
  'error',
  'trace',
  'verbose',
  'notice',
  'inf',
  'dbg',
  'wrn',
  'err',
];
/** A logger's name stands at most this far before its level, and a tag is no longer. */
const LONGEST_TAG = 48;
const LETTER_M = 0x6d,
  SEMICOLON = 0x3b;

/** Takes colour codes and a byte-order mark out of a line, in place. Returns its new length. */
export function stripCodes(line: Uint8Array, length: number): number {
  const hasMark = line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf;
  // A colour starts a line, or is reset with an m at its end.
  if (!hasMark && line[0] !== ESCAPE && line[length - 1] !== LETTER_M) return length;
  let kept = 0;
  for (let i = hasMark ? 3 : 0; i < length; i++) {
    if (line[i] === ESCAPE && line[i + 1] === OPEN_BRACKET) {
      let end = i + 2;
      while (isDigit(line[end]) || line[end] === SEMICOLON) end++;
      if (isLetter(line[end])) {
        i = end;
        continue;
      }
    }
    line[kept++] = line[i];
  }
  line[kept] = LINE_FEED;
  return kept;
}

function afterBlanks(line: Uint8Array, start: number): number {
  let i = start;
  while (line[i] === SPACE || line[i] === TAB) i++;
  return i;
}

function afterLevel(line: Uint8Array, start: number): number {
  for (let i = 0; i < LEVELS.length; i++) {
    const end = start + LEVELS[i].length;
    if (hasWord(line, start, LEVELS[i]) && !isLetter(line[end])) return end;
  }
  return start;
}

/** Past the arrow, dash, bar or colon that ends a part of a prefix. */
function afterJoint(line: Uint8Array, start: number): number {
  const i = afterBlanks(line, start);
  if (line[i] === MINUS && line[i + 1] === GREATER) return afterBlanks(line, i + 2);
  const isSpaced = (line[i] === MINUS || line[i] === GREATER) && line[i + 1] === SPACE;
  return isSpaced || line[i] === COLON || line[i] === BAR ? afterBlanks(line, i + 1) : i;
}

/** Finds where the message of a line starts, and the time in its prefix. No allocation. */
export class Unwrapper {
  /** The time is `line[stampStart .. stampEnd)`, which is empty if there is none. Of two, the inner one is the device's. */
  stampStart = 0;
  stampEnd = 0;
  /** The prefix has more than a bare time, which could as well be a table's first column. */
  isMarked = false;

  readonly #stamps = new StampScanner();

  /** `dropsTag` takes a module's name too. It stays for labelled lines, where it may name the sensor. */
  unwrap(line: Uint8Array, dropsTag: boolean): number {
    this.stampStart = this.stampEnd = 0;
    this.isMarked = false;
    let start = 0;
    let hasLevel = false;
    for (;;) {
      const timed = this.#afterTime(line, start);
      const end = timed > start ? timed : this.#afterLevel(line, start);
      if (end === start) break;
      hasLevel ||= timed === start || isLetter(line[start]);
      start = afterJoint(line, end);
      this.isMarked ||= timed !== end || line[end - 1] === CLOSE_BRACKET || line[start - 2] === GREATER;
    }
    this.isMarked ||= hasLevel;
    return dropsTag && hasLevel ? this.#afterTag(line, start) : start;
  }

  /** A bare time, one in brackets, or ESP-IDF's "I (350)". */
  #afterTime(line: Uint8Array, start: number): number {
    const isIdf = isLetter(line[start]) && line[start + 1] === SPACE && line[start + 2] === OPEN_PARENTHESIS;
    const isBracketed = isIdf || line[start] === OPEN_BRACKET;
    const first = isBracketed ? afterBlanks(line, start + (isIdf ? 3 : 1)) : start;
    let end = this.#stamps.scan(line, first, false);
    if (end === first && isBracketed) {
      while (isDigit(line[end])) end++;
      if (line[end] === POINT) for (end++; isDigit(line[end]);) end++;
    }
    if (end === first || (isBracketed && line[end] !== (isIdf ? CLOSE_PARENTHESIS : CLOSE_BRACKET)))
      return start;
    this.stampStart = first;
    this.stampEnd = end;
    return isBracketed ? end + 1 : end;
  }

  /** INFO, [INFO], <inf> or [I], and after a time also "name - INFO". */
  #afterLevel(line: Uint8Array, start: number): number {
    const opener = line[start];
    if (opener === OPEN_BRACKET || opener === LESS) {
      const word = afterLevel(line, start + 1);
      const end = afterBlanks(
        line,
        word === start + 1 && this.stampEnd > 0 && isLetter(line[word]) ? word + 1 : word,
      );
      return end > start + 1 && line[end] === opener + 2 ? end + 1 : start;
    }
    const reach = this.stampEnd > 0 ? LONGEST_TAG : 1;
    for (
      let i = start;
      i < start + reach && line[i] !== LINE_FEED && line[i] !== COMMA && line[i] !== COLON;
      i++
    ) {
      const end = i === start || line[i - 1] === SPACE ? afterLevel(line, i) : i;
      // "inf" alone is a value.
      if (end > i + 3 && (line[end] === SPACE || line[end] === COLON)) return end;
    }
    return start;
  }

  #afterTag(line: Uint8Array, start: number): number {
    if (!isLetter(line[start]) && line[start] !== OPEN_BRACKET) return start;
    for (let i = start; i < start + LONGEST_TAG && line[i] !== LINE_FEED && line[i] !== COMMA; i++)
      if (line[i] === COLON && !(isDigit(line[i + 1]) && line[start] === OPEN_BRACKET))
        return afterBlanks(line, i + 1);
    return start;
  }
}

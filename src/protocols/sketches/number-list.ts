import { hasText } from '../bytes.js';
import { NumberScanner } from '../../text/number-scanner.js';

export const MOST_NUMBERS = 64;
const LINE_FEED = 0x0a,
  MINUS = 0x2d,
  CARET = 0x5e,
  LOWER_S = 0x73;

export const DELIMITERS = ' \t,;:=|()[]{}<>"\n';
const IS_DELIMITER = new Uint8Array(256);
for (const character of DELIMITERS) IS_DELIMITER[character.charCodeAt(0)] = 1;

/** What Arduino prints in place of a number. */
function isLostNumber(line: Uint8Array, start: number, end: number): boolean {
  const at = line[start] === MINUS ? start + 1 : start;
  return end - at === 3 && (hasText(line, at, 'nan') || hasText(line, at, 'inf') || hasText(line, at, 'ovf'));
}

/** The numbers in a line of text, whatever labels, units and punctuation stand between them. No allocation. */
export class NumberList {
  /** An infinity stands for a number that is spoilt, as in `Fields`. */
  readonly values = new Float64Array(MOST_NUMBERS);
  count = 0;
  /** A hash of the words between the numbers. It is the same for all lines that one statement printed. */
  wording = 0;

  readonly #scanner = new NumberScanner();

  /** Reads from `start` up to a line feed. Numbers past the limit are counted, and overwrite the last. */
  read(line: Uint8Array, start = 0): void {
    let count = 0;
    let wording = 0;
    for (let i = start; line[i] !== LINE_FEED;) {
      if (IS_DELIMITER[line[i]] === 1) {
        i++;
        continue;
      }
      const word = i;
      const numberEnd = this.#scanner.scan(line, word);
      let spoilt = false;
      let hash = wording;
      for (i = numberEnd; IS_DELIMITER[line[i]] === 0; i++) {
        // A unit may follow a number, but the only digit in one is the power in m/s2 or m/s^2.
        spoilt ||= line[i] >= 0x30 && line[i] <= 0x39 && line[i - 1] !== CARET && line[i - 1] !== LOWER_S;
        hash = (hash * 31 + line[i]) & 0xffffff;
      }
      const place = Math.min(count, MOST_NUMBERS - 1);
      if (numberEnd > word && !spoilt) this.values[place] = this.#scanner.value;
      else if (numberEnd > word || isLostNumber(line, word, i)) this.values[place] = Infinity;
      else {
        wording = hash;
        continue;
      }
      count++;
    }
    this.count = count;
    this.wording = wording;
  }
}

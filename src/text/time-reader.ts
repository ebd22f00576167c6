import { numberText, type Dialect } from './cells.js';
import { encodeLine, isDigit, PLUS, POINT, QUOTE, SPACE, ZERO } from './characters.js';
import { NumberScanner } from './number-scanner.js';
import { PREFIX_FIELD, type TextRecord } from './record.js';
import { DAY_S, StampScanner, type Stamp } from './stamps.js';

/** The instant that becomes time 0, shared by the files of one log. */
export interface Origin {
  stamp?: Stamp;
}

/** How a record's time is written. */
export interface TimePlan {
  field: number;
  /** A number, one that is too long for a double, a clock time, a spreadsheet's days, seconds beside a fraction, or the step since the row before. */
  form: 'number' | 'long' | 'clock' | 'days' | 'parts' | 'steps';
  /** The seconds in one unit of the number, or of the fraction beside it. */
  factor: number;
  fractionField?: number;
  /** See `StampScanner`. */
  paddedDigits?: number;
  /** The span after which the clock of the samples wraps, or 0. */
  wrapS: number;
  /** The usual step of a number, by which a counter's wrap is told from a restart. */
  step?: number;
  /** Several rows share each whole second. */
  isShared?: boolean;
  /** The unit of its numbers, where --time-unit could change that. */
  unit?: string;
}

const COUNTER_SPANS = Float64Array.of(2 ** 16, 2 ** 24, 2 ** 32);
const TENS = Float64Array.from({ length: 61 }, (_, index) => Number(`1e${index - 30}`));

/** Turns the time field of each record into seconds, in its place among the values. No allocation. */
export class TimeReader {
  readonly #plan: TimePlan;
  readonly #origin: Origin | undefined;
  readonly #dialect: Dialect;
  readonly #scanner = new NumberScanner();
  readonly #stamps = new StampScanner();
  readonly #exponent: number;
  #wholeS = 0.5;
  #fractionS = 0.5;
  #last = 0.5;
  #wrapped = 0.5;
  #isFirst = true;
  /** The first clock time, with the day first and with the month first. */
  readonly #startsS = new Float64Array(2);

  /** Without an origin, times stay as they are written. */
  constructor(plan: TimePlan, dialect: Dialect, origin: Origin | undefined) {
    this.#plan = { fractionField: -1, paddedDigits: 0, step: 0, ...plan };
    this.#origin = origin;
    this.#dialect = dialect;
    this.#exponent = Math.round(Math.log10(plan.factor));
    this.#stamps.paddedDigits = plan.paddedDigits ?? 0;
    this.#last = this.#wrapped = 0;
  }

  read(record: TextRecord): void {
    const { field, form } = this.#plan;
    const { values, bytes } = record;
    let start = record.starts[field];
    while (bytes[start] === QUOTE || bytes[start] === SPACE) start++;
    if (start >= record.ends[field] || (field >= record.count && field !== PREFIX_FIELD)) values[field] = NaN;
    else if (form === 'clock') this.#readClock(record, start);
    else if (form === 'long') this.#readLong(record, start);
    else {
      // The prefix of a line comes as text alone.
      if (field === PREFIX_FIELD && this.#scanner.scan(bytes, start) > start)
        values[field] = this.#scanner.value;
      if (!Number.isFinite(values[field])) return;
      if (form === 'number') this.#readNumber(values);
      else if (form === 'steps') values[field] = this.#wrapped += values[field] * this.#plan.factor;
      else this.#readParts(values);
    }
  }

  #readNumber(values: Float64Array): void {
    const { field, factor, wrapS, step = 0 } = this.#plan;
    const drop = this.#last - values[field];
    if (drop > 4 * step && step > 0) {
      let span = 0;
      // The clock itself undoes a wrap that it has been told of.
      for (let i = 0; i < (wrapS > 0 ? 2 : 3); i++) {
        const forward = COUNTER_SPANS[i] - drop;
        if (forward > 0 && forward < 8 * step && this.#last < COUNTER_SPANS[i]) span = COUNTER_SPANS[i];
      }
      if (span > 0) this.#wrapped += span;
    }
    this.#last = values[field];
    values[field] = (values[field] + this.#wrapped) * factor;
  }

  #readParts(values: Float64Array): void {
    const { field, form, factor, fractionField = 0 } = this.#plan;
    if (form === 'days') this.#wholeS = values[field] * DAY_S;
    else this.#wholeS = values[field];
    if (form === 'days') this.#fractionS = 0;
    else this.#fractionS = values[fractionField] * factor;
    // Seconds beside the minutes of a clock start again with each of those.
    if (form === 'parts' && this.#last < 60 && this.#last - this.#wholeS > 50) this.#wrapped += 60;
    this.#last = this.#wholeS;
    this.#wholeS += this.#wrapped;
    if (Number.isFinite(this.#fractionS)) this.#countFromOrigin(values);
    else values[field] = Infinity;
  }

  #countFromOrigin(values: Float64Array): void {
    const { field } = this.#plan;
    const origin = this.#origin;
    if (!origin) {
      values[field] = Math.round((this.#wholeS + this.#fractionS) * 1e9) / 1e9;
      return;
    }
    const from = (origin.stamp ??= { wholeS: this.#wholeS, fractionS: this.#fractionS });
    // Rounded to what stamps can hold, so that the result is the double that its digits would give.
    values[field] =
      Math.round((this.#wholeS - from.wholeS) * 1e9 + (this.#fractionS - from.fractionS) * 1e9) / 1e9;
  }

  #readLong(record: TextRecord, start: number): void {
    const { field } = this.#plan;
    const end = this.#split(record.bytes, start);
    if (
      end < record.ends[field] &&
      record.bytes[end] !== QUOTE &&
      (record.bytes[end] !== SPACE || isDigit(record.bytes[end + 1]))
    ) {
      const text = numberText(record.cell(field), this.#dialect);
      if (text) this.#split(encodeLine(text), 0);
      else this.#wholeS = Infinity;
    } else if (end === start) this.#wholeS = Infinity;
    if (Number.isFinite(this.#wholeS)) this.#countFromOrigin(record.values);
    else record.values[field] = Infinity;
  }

  /** Splits a number into whole seconds and their fraction digit by digit, so that none is rounded away. */
  #split(bytes: Uint8Array, start: number): number {
    const first = bytes[start] === PLUS ? start + 1 : start;
    let end = first;
    while (isDigit(bytes[end])) end++;
    let power = end - first - 1 + this.#exponent;
    if (bytes[end] === POINT) for (end++; isDigit(bytes[end]);) end++;
    const digitsEnd = end;
    if ((bytes[end] | 0x20) === 0x65 && end > first) {
      end = this.#scanner.scan(bytes, end + 1);
      power += Math.max(-99, Math.min(99, this.#scanner.value)) | 0;
    }
    this.#wholeS = this.#fractionS = 0;
    if (power > 15) this.#wholeS = Infinity;
    for (let i = first; i < digitsEnd && power > -20 && power <= 15; i++) {
      if (bytes[i] === POINT) continue;
      const worth = (bytes[i] - ZERO) * TENS[30 + power];
      if (power-- >= 0) this.#wholeS += worth;
      else this.#fractionS += worth;
    }
    return end;
  }

  #readClock(record: TextRecord, start: number): void {
    const { field } = this.#plan;
    const { values } = record;
    const stamps = this.#stamps;
    const startsS = this.#startsS;
    values[field] = Infinity;
    if (stamps.scan(record.bytes, start, true) === start) return;
    if (this.#isFirst) startsS.set(stamps.wholeS);
    this.#isFirst = false;
    // Whether day or month comes first matters only when the date changes, and then one order gives the smaller step.
    const dayFirstS = stamps.wholeS[0] - startsS[0];
    const monthFirstS = stamps.wholeS[1] - startsS[1];
    const isMonthFirst =
      Number.isNaN(dayFirstS) || Math.abs(monthFirstS - this.#last) < Math.abs(dayFirstS - this.#last);
    const elapsedS = stamps.wholeS[isMonthFirst ? 1 : 0] - startsS[isMonthFirst ? 1 : 0];
    if (Number.isNaN(elapsedS)) return;
    if (this.#origin && stamps.wrapS > 0 && this.#last - elapsedS > 0.9 * stamps.wrapS)
      this.#wrapped += stamps.wrapS;
    this.#last = elapsedS;
    this.#wholeS = startsS[Number.isNaN(startsS[0]) ? 1 : 0] + elapsedS + this.#wrapped;
    this.#fractionS = stamps.fractionS;
    this.#countFromOrigin(values);
  }
}

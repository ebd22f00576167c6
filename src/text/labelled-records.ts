import { isNoise } from './characters.js';
import { findGroups, isWhole } from './groups.js';
import { findCycle, LineKinds, type LabelledOpening } from './labelled-opening.js';
import { MOST_NUMBERS } from './number-list.js';
import { PREFIX_FIELD, TextRecord } from './record.js';

/** Room for the text of a time or a device's name. */
const SLOT_BYTES = 48;

export interface UsedFields {
  gyro: readonly number[];
  accel: readonly number[];
  /** All that hold readings or an attitude. */
  readings: readonly number[];
  /** The time and the device, whose text is needed as well. Where each line repeats them, the gyro's line gives them. */
  shared: readonly number[];
}

export interface RecordListener {
  /** The record has all the lines that it will get. `isWhole` if none of the usual ones is missing. */
  onRecord(isWhole: boolean): void;
  onDamage(reason: string, isText: boolean): void;
  /** Gives what takes the numbers of a line that names a sensor which the opening did not show. */
  onNewSensor(names: string[]): ((values: Float64Array, count: number) => void) | undefined;
}

interface Kind {
  /** For each number of the line, or −1. */
  fields: Int32Array;
  /** Its place in the record, or −1 for a line that has no part in it. */
  place: number;
  hasGyro: boolean;
  isBroken: boolean;
  take: ((values: Float64Array, count: number) => void) | undefined;
}

/** Gathers labelled lines into records. A kind of line that has been seen before allocates nothing. */
export class LabelledRecords extends TextRecord {
  readonly #opening: LabelledOpening;
  readonly #used: UsedFields;
  readonly #listener: RecordListener;
  readonly #kinds: LineKinds<Kind>;
  readonly #leaders: number[];
  readonly #last: number;
  readonly #all: Int32Array;
  readonly #hasText = new Uint8Array(PREFIX_FIELD + 1);
  /** How many lines a whole record has at the least. */
  readonly #usualLines: number;
  #place = -1;
  #lines = 0;
  #hasPrefix = false;

  constructor(opening: LabelledOpening, used: UsedFields, listener: RecordListener) {
    super();
    this.#opening = opening;
    this.#used = used;
    this.#listener = listener;
    this.#kinds = new LineKinds(opening.rules, (names) => this.#learn(names));
    const { leaders, last } = findCycle(opening, (fields) => this.#leaderOf(fields), Math.min(...used.accel));
    this.#leaders = leaders;
    this.#last = last;
    const gyroCount = opening.counts[used.gyro[0]];
    this.#usualLines = leaders.filter(
      (field) => opening.counts[field] >= Math.min(gyroCount - 1, 0.9 * gyroCount),
    ).length;
    this.#all = Int32Array.from([...used.readings, ...used.shared]);
    this.count = opening.labels.length;
    this.bytes = new Uint8Array(SLOT_BYTES * used.shared.length);
    used.shared.forEach((field, slot) => {
      this.#hasText[field] = 1;
      this.starts[field] = slot * SLOT_BYTES;
    });
    this.clear();
  }

  /** `line[length]` is a line feed. */
  read(line: Uint8Array, length: number): void {
    if (isNoise(line, 0, length)) return this.#listener.onDamage('it is not text', false);
    const kind = this.#kinds.read(line, length);
    if (!kind) return;
    const { numbers } = this.#kinds;
    if (kind.isBroken)
      return this.#listener.onDamage('it has other labels, or the wrong number of values', true);
    if (kind.take) kind.take(numbers.values, numbers.count);
    if (kind.place < 0) return;
    if (kind.place <= this.#place) this.finish();
    this.#store(kind, line);
    this.#place = kind.place;
    this.#lines++;
    if (kind.place >= this.#last) this.finish();
  }

  /** Hands over the open record, if there is one. */
  finish(): void {
    if (this.#lines > 0) this.#listener.onRecord(this.#lines >= this.#usualLines);
    this.clear();
  }

  clear(): void {
    const all = this.#all;
    for (let i = 0; i < all.length; i++) {
      this.values[all[i]] = NaN;
      this.ends[all[i]] = this.starts[all[i]];
    }
    this.#place = -1;
    this.#lines = 0;
    this.#hasPrefix = false;
  }

  #store({ fields, hasGyro }: Kind, line: Uint8Array): void {
    const { numbers, wrapper } = this.#kinds;
    for (let place = 0; place < fields.length; place++) {
      const field = fields[place];
      if (field < 0) continue;
      if (this.#hasText[field] === 1) {
        if (!hasGyro && this.ends[field] > this.starts[field]) continue;
        this.#copy(field, line, numbers.starts[place], numbers.ends[place]);
      }
      this.values[field] = numbers.values[place];
    }
    if (this.#hasText[PREFIX_FIELD] === 0 || (this.#hasPrefix && !hasGyro)) return;
    this.#copy(PREFIX_FIELD, line, wrapper.stampStart, wrapper.stampEnd);
    this.#hasPrefix = true;
  }

  #copy(field: number, line: Uint8Array, start: number, end: number): void {
    let at = this.starts[field];
    for (let i = start; i < end && i < start + SLOT_BYTES - 2; i++) this.bytes[at++] = line[i];
    this.bytes[at] = this.bytes[at + 1] = 0x0a;
    this.ends[field] = at;
  }

  /** A line is known by its first reading, or by its time if that has a line to itself. */
  #leaderOf(fields: readonly number[]): number | undefined {
    const { readings, shared } = this.#used;
    const own = fields.filter((field) => readings.includes(field));
    if (own.length > 0) return Math.min(...own);
    const { lines } = this.#opening;
    const standsAlone = (field: number): boolean =>
      !lines.some(
        (line) => line.fields.includes(field) && line.fields.some((other) => readings.includes(other)),
      );
    return fields.find((field) => shared.includes(field) && standsAlone(field));
  }

  #learn(names: string[]): Kind {
    const { labels, lines, rules } = this.#opening;
    const known = names.slice(0, MOST_NUMBERS).map((name) => labels.indexOf(name));
    const leader = this.#leaderOf(known);
    const used = known.map((field) => (this.#all.includes(field) ? field : -1));
    const readingsIn = (fields: readonly number[]): number =>
      fields.filter((field) => this.#used.readings.includes(field)).length;
    const alike = lines
      .slice(0, 200)
      .filter(({ fields }) => leader !== undefined && this.#leaderOf(fields) === leader);
    const fullest = Math.max(0, ...alike.map(({ fields }) => readingsIn(fields)));
    const isNew = known.includes(-1);
    const groups =
      isNew && leader === undefined
        ? findGroups(names).filter(({ quantity }) => /gyro|accel|mag/.test(quantity))
        : [];
    const take = groups.some(isWhole) ? this.#listener.onNewSensor(names) : undefined;
    const holdsWholeSensors =
      used.filter((field) => this.#used.gyro.includes(field) || this.#used.accel.includes(field)).length ===
      6;
    const isCut =
      readingsIn(known) > 0 &&
      (!this.#leaders.includes(leader ?? -1) || (readingsIn(known) < fullest && !holdsWholeSensors));
    const isStray =
      rules.bareCount !== undefined && names.length === 0 && this.#kinds.numbers.count > rules.bareCount / 2;
    return {
      fields: Int32Array.from(used),
      place: leader === undefined ? -1 : this.#leaders.indexOf(leader),
      hasGyro: used.some((field) => this.#used.gyro.includes(field)),
      isBroken: isCut || isStray || (groups.length > 0 && !take),
      take,
    };
  }
}

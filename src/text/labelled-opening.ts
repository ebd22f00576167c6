// The start of a text whose numbers stand among words: which fields it has, and where a record repeats.
import { encodeLine } from './characters.js';
import { nameNumbers } from './labels.js';
import { MOST_NUMBERS, NumberList } from './number-list.js';
import { MOST_COLUMNS, type Fields } from './record.js';
import type { Sketch } from './sketches.js';
import { Unwrapper } from './wrapping.js';

const MOST_KINDS = 512;
const LONGEST_HEADING = 128;
const DIALECT = { separator: ' ', decimalComma: false, groupingPoints: false };

/** How the lines are taken apart. */
export interface LineRules {
  sketch?: Sketch;
  /** Only lines with so many numbers are read, and their words are passed over. */
  bareCount?: number;
  /** Prefixes stay, and each part of a clock time counts as a number. */
  isRaw?: boolean;
}

/** Reads lines, and knows each by its wording, so that only the first of a kind has to be named. */
export class LineKinds<Kind> {
  readonly numbers = new NumberList();
  readonly wrapper = new Unwrapper();
  /** Where the message of the line starts. */
  start = 0;

  readonly #rules: LineRules;
  readonly #learn: (names: string[]) => Kind;
  readonly #kinds = new Map<number, Kind | 'leans'>();
  readonly #heading = new Uint8Array(LONGEST_HEADING);
  #headingLength = 0;
  #headingWording = 0;
  #lastKey = 0;
  #ordinal = 0;

  constructor(rules: LineRules, learn: (names: string[]) => Kind) {
    this.#rules = rules;
    this.#learn = learn;
    this.numbers.readsStamps = !rules.isRaw;
  }

  /** Undefined for a line without numbers. A known kind of line allocates nothing. */
  read(line: Uint8Array, length: number): Kind | undefined {
    const { numbers } = this;
    this.start = this.#rules.isRaw ? 0 : this.wrapper.unwrap(line, false);
    numbers.read(line, this.start);
    const count = Math.min(numbers.count, MOST_NUMBERS);
    if (count === 0) {
      if (numbers.hasLetters) this.#keepHeading(line, length);
      return undefined;
    }
    const key = (this.#rules.bareCount === undefined ? numbers.wording * (MOST_NUMBERS + 1) : 0) + count;
    this.#ordinal = key === this.#lastKey ? Math.min(this.#ordinal + 1, 3) : 0;
    this.#lastKey = key;
    const kind = this.#kinds.get(key) ?? this.#add(key, line, false);
    if (kind !== 'leans') return kind;
    const leaningKey =
      -1 - ((key + 4 * 4099 * (this.#headingWording & 0x7fff) + this.#ordinal * 1021) & 0x1fffffff);
    return (this.#kinds.get(leaningKey) ?? this.#add(leaningKey, line, true)) as Kind;
  }

  #keepHeading(line: Uint8Array, length: number): void {
    this.#headingLength = Math.min(length - this.start, LONGEST_HEADING);
    for (let i = 0; i < this.#headingLength; i++) this.#heading[i] = line[this.start + i];
    this.#headingWording = this.numbers.wording % 32_749;
    this.#lastKey = 0;
  }

  #add(key: number, line: Uint8Array, leans: boolean): Kind | 'leans' {
    // Noise makes ever new kinds.
    if (this.#kinds.size === MOST_KINDS) this.#kinds.clear();
    const heading = leans ? new TextDecoder().decode(this.#heading.subarray(0, this.#headingLength)) : '';
    const given = this.#givenNames(line);
    const found = given ? undefined : nameNumbers(line, this.start, this.numbers, heading, this.#ordinal);
    const kind = found?.leansOnHeading && !leans ? 'leans' : this.#learn(given ?? found?.names ?? []);
    this.#kinds.set(key, kind);
    return kind;
  }

  #givenNames(line: Uint8Array): string[] | undefined {
    const { sketch, bareCount } = this.#rules;
    const { count } = this.numbers;
    if (bareCount !== undefined)
      return count === bareCount ? Array.from({ length: count }, (_, at) => `#${at + 1}`) : [];
    if (!sketch?.labels) return undefined;
    const text = String.fromCharCode(...line.subarray(this.start, this.start + 16));
    const names = Object.entries(sketch.labels)
      .find(([start]) => text.startsWith(start))?.[1]
      .split(',');
    return names?.length === count ? names : (names?.slice(0, 1) ?? []);
  }
}

/** A line of the opening. */
interface SeenLine {
  fields: number[];
  /** It is empty, or only a rule such as ---. */
  isBreak: boolean;
  stamp: string;
}

export interface LabelledOpening extends Fields {
  rules: LineRules;
  /** The names by which lines are matched to fields. `names` is empty for bare numbers. */
  labels: string[];
  /** How often each field came. */
  counts: number[];
  lines: SeenLine[];
  /** The first line is the end of a longer one, so the text was joined on the way. */
  startsInLine: boolean;
}

export function openLabelled(texts: readonly string[], rules: LineRules): LabelledOpening {
  const labels: string[] = [];
  const columns: string[][] = [];
  const fieldOf = (name: string): number =>
    labels.includes(name) ? labels.indexOf(name) : labels.push(name) - 1;
  const kinds = new LineKinds(rules, (names) =>
    labels.length + names.length > MOST_COLUMNS ? [] : names.map(fieldOf),
  );
  const { numbers, wrapper } = kinds;
  const decoder = new TextDecoder();
  const lines = texts.map((text): SeenLine => {
    const line = encodeLine(text);
    const cell = (start: number, end: number): string => decoder.decode(line.subarray(start, end));
    const fields = kinds.read(line, line.length - 1);
    fields?.forEach((field, place) => {
      const written = cell(numbers.starts[place], numbers.ends[place]);
      (columns[field] ??= []).push(written.includes('.-') ? `${numbers.values[place]}` : written);
    });
    const isBreak = !fields && !numbers.hasLetters;
    return { fields: fields ?? [], isBreak, stamp: cell(wrapper.stampStart, wrapper.stampEnd) };
  });
  const counts = labels.map((_, field) => columns[field].length);
  const most = Math.max(0, ...counts);
  const masked = texts.map((text) => text.replace(/[-\d.]+/g, '0').trim());
  const fullest = counts.indexOf(most);
  const stamps = lines.flatMap(({ fields, stamp }) => (stamp && fields.includes(fullest) ? stamp : []));
  return {
    rules,
    labels,
    counts,
    lines,
    // What came only once, beside what repeats, is part of a banner.
    names:
      rules.bareCount === undefined
        ? labels.map((label, field) => (counts[field] > 1 || most < 3 ? label : ''))
        : [],
    rows: Array.from({ length: most }, (_, row) => labels.map((_, field) => columns[field][row] ?? '')),
    dialect: DIALECT,
    preamble: [],
    prefixTimes: stamps.length > most / 2 ? stamps : undefined,
    startsInLine: masked.some(
      (other) => masked[0] !== '' && other !== masked[0] && other.endsWith(masked[0]),
    ),
  };
}

export interface Cycle {
  /** The first of the used fields of each line of a record, in their order. */
  leaders: number[];
  /** The place of the line that usually ends a record. */
  last: number;
}

/**
 * Finds where a record repeats. It starts with the first reading after a banner, or else after the clearest break
 * between the lines, or else where the text does. `usualStart` is for a known sketch, and a text that was joined within a line.
 */
export function findCycle(
  opening: LabelledOpening,
  leaderOf: (fields: number[]) => number | undefined,
  usualStart: number,
): Cycle {
  const seen: { leader: number; breaks: number; isNewTime: boolean }[] = [];
  let [breaks, stamp, hasBanner] = [0, '', false];
  for (const [at, line] of opening.lines.entries()) {
    const leader = at === 0 && opening.startsInLine ? undefined : leaderOf(line.fields);
    if (line.isBreak) breaks++;
    if (leader === undefined) {
      const isOnce = line.fields.length > 0 && line.fields.every((field) => opening.counts[field] === 1);
      hasBanner ||= seen.length === 0 && isOnce && !opening.startsInLine;
      continue;
    }
    seen.push({ leader, breaks, isNewTime: line.stamp !== stamp });
    [breaks, stamp] = [0, line.stamp];
  }
  const leaders = [...new Set(seen.map(({ leader }) => leader))];
  const occurrences = leaders.map((leader) => seen.slice(1).filter((line) => line.leader === leader));
  const most = Math.max(...occurrences.map(({ length }) => length));
  const usual = leaders.filter(
    (_, at) => occurrences[at].length >= Math.min(0.7 * most, most - 1) && occurrences[at].length > 0,
  );
  const clearest = (weight: (line: (typeof seen)[number]) => number): number | undefined => {
    const means = usual.map((leader) => {
      const own = occurrences[leaders.indexOf(leader)];
      return own.reduce((sum, line) => sum + weight(line), 0) / own.length;
    });
    const [best, second = 0] = means.toSorted((a, b) => b - a);
    return best > second + 0.6 ? usual[means.indexOf(best)] : undefined;
  };
  const byBreak = hasBanner
    ? undefined
    : (clearest((line) => Number(line.isNewTime)) ?? clearest((line) => line.breaks));
  const isUsual =
    (opening.rules.sketch || (opening.startsInLine && byBreak === undefined)) && leaders.includes(usualStart);
  const start = isUsual ? usualStart : (byBreak ?? leaders[0]);
  const from = seen.findIndex(({ leader }) => leader === start);
  // A line that comes only now and then takes its place after the line that it first follows.
  const order: number[] = [];
  for (const [at, { leader }] of seen.entries())
    if (at >= from && !order.includes(leader))
      order.splice(order.indexOf(seen[at - 1]?.leader) + 1, 0, leader);
  const last = order.findLastIndex((leader) => usual.includes(leader));
  return { leaders: order, last: last < 0 || most < 2 ? order.length - 1 : last };
}

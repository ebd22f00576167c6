// Names the numbers of a line by the words around them: "Gyro (dps): 0.1, 0.2, 0.3" or {"gyro":{"x":0.1, ...
import { decodeText } from './characters.js';
import { meaningOf, readHeading, unitOf, type Meaning } from './names.js';
import { MOST_NUMBERS, type NumberList } from './number-list.js';

/** Stands for a number at the start of a line that no word explains. It may be the time. */
export const FIRST_NUMBER = 'first number';

const PUNCTUATION = /^[^\p{L}\d°]+|[^\p{L}\d)\]²]+$/gu;
/** A word, with or without brackets, and what follows it. */
const FIRST_WORD = /^([\s,;|)\]}"'§]|Â)*[([]?([^\s,;:=|()[\]{}"']+)[)\]]?(["']?\s*[:=])?/u;

const AXIS_LETTER = /(?<!\p{L})[wxyzWXYZ](?:\W?axis)?(?!\p{L})|(?<=\p{Ll})[WXYZ]\b/gu;

/** A key whose value is a word, such as "state":"idle". That word changes, and says nothing of the next number. */
const WORD_VALUE = /(\w+)(?:["']\s*:\s*(?:"[^"]*"|'[^']*'|true|false)|=[a-z]\w*(?=[\s,;]))/gi;
/** Unless it names the sensor. */
const NAMING_KEY = /sensor|device|^id$|name|type|imu|source|topic|location/i;

const DEVICE_NAME =
  /^\W*((?:imu|mpu|sensor|node|dev(?:ice)?)_?[\dA-D]|left|right)[\]>]?[\s:,]+(?=[a-z]+\s*[:=])/i;

/** A label with the numbers that follow it. */
interface Run {
  label: string;
  meaning: Meaning;
  /** The places of its numbers in the line. */
  places: number[];
  unit?: string;
}

function meaningOfLabel(label: string): Meaning {
  return meaningOf(readHeading(label).words, true);
}

function tidy(text: string): string {
  const plain = text
    .replace(/^.*\[\s*\{/, '')
    .replace(WORD_VALUE, (pair, key: string) => (NAMING_KEY.test(key) ? pair : ' '));
  const label = plain.replace(/["'{}]/g, ' ').replace(PUNCTUATION, '');
  return label.replace(/\s+/g, ' ');
}

/** Splits the text after a number into the unit of that number and the next label. */
function splitGap(gap: string, isRunWhole: boolean): { unit?: string; label: string } {
  const [all = '', before, word = '', colon] = FIRST_WORD.exec(gap) ?? [];
  const label = tidy(gap.slice(all.length));
  const isGlued = before === undefined || before === '§';
  // A g may be the unit of what came before, or the gyro's name.
  const isLabel =
    !isGlued && (colon !== undefined || (isRunWhole && /^[xX]?$/.test(label) && /^g$/i.test(word)));
  return unitOf(word) && !isLabel ? { unit: word, label } : { label: tidy(gap) };
}

function runsOf(gaps: readonly string[]): Run[] {
  const runs: Run[] = [];
  for (const [place, gap] of gaps.entries()) {
    const last = runs.at(-1);
    const isEnd = place === gaps.length - 1;
    const isRunWhole =
      !isEnd && last !== undefined && (last.places.length % 3 === 0 || last.meaning.axis === 'z');
    const { unit, label } = last ? splitGap(gap, isRunWhole) : { label: tidy(gap), unit: undefined };
    if (last) last.unit ??= unit;
    if (last && label === '' && !isEnd) last.places.push(place);
    else runs.push({ label, meaning: meaningOfLabel(label), places: isEnd ? [] : [place] });
  }
  return runs;
}

/** The names of several numbers under one label. */
function nameRun(label: string, { quantity, axis }: Meaning, texts: readonly string[]): string[] {
  const parts = label.split(/\s*[,/]\s*/);
  const [head, ...others] = parts;
  const numbered = texts.map((_, place) => `${label} item${'abcdefghijklmnopqrstuvwxyz'[place % 26]}`);
  const axesOf = (name: string): string[] => Array.from('xyz', (letter) => `${name} ${letter}`);
  // "ax,ay,az:", "Gyro (x, y, z):" and "accel/gyro:".
  const listed = /[\s([]*\b[xX]\W*[yY]\W*[zZ]\b[)\]]?/;
  if (listed.test(label))
    return nameRun(
      label.replace(listed, ' ').trim(),
      { quantity, stem: '', rest: [], isLoose: false },
      texts,
    );
  if (others.length > 0 && parts.length === texts.length && meaningOfLabel(head).axis) return parts;
  if (others.length > 0 && 3 * parts.length === texts.length) return parts.flatMap((part) => axesOf(part));
  if (axis && !/\d/.test(axis))
    return texts.length === 2 ? ['time (ms)', label] : [label, ...numbered.slice(1)];
  // Nothing says where a quaternion has its scalar.
  if (!quantity || quantity === 'quaternion') return numbered;
  if (texts.length === 3) return axesOf(label);
  // Phones put a time before the axes, or an accuracy after them.
  const whole = texts.map((text) => /^\d+$/.test(text));
  if (texts.length > 6 || whole.every(Boolean)) return numbered;
  if (texts.length === 6)
    return whole[5] && texts[5].length === 1
      ? [numbered[0], `${label} time`, ...axesOf(label), numbered[5]]
      : numbered;
  const timed = whole[0] || Number(texts[0]) > 1e4 ? [`${label} time`] : [];
  const names = [...timed, ...axesOf(label)];
  return names.length === texts.length || (names.length === texts.length - 1 && whole.at(-1))
    ? [...names, ...numbered.slice(names.length)]
    : numbered;
}

export interface LineNames {
  names: string[];
  /** The line names no quantity, so a heading above it may. */
  leansOnHeading: boolean;
}

/** `heading` is the last line without numbers, and `ordinal` counts the lines like this one just before it. */
export function nameNumbers(
  line: Uint8Array,
  start: number,
  numbers: NumberList,
  heading = '',
  ordinal = 0,
): LineNames {
  const count = Math.min(numbers.count, MOST_NUMBERS);
  const textOf = (from: number, to: number): string => decodeText(line.subarray(from, to));
  const gaps = Array.from({ length: count + 1 }, (_, place) =>
    textOf(
      place === 0 ? start : numbers.ends[place - 1],
      place === count ? line.indexOf(0x0a, start) : numbers.starts[place],
    ),
  );
  // The name of a device may open the line, before a label that is no sensor's.
  const [opener = '', device = ''] = DEVICE_NAME.exec(gaps[0]) ?? [];
  const runs = runsOf(gaps.with(0, gaps[0].slice(opener.length)));
  const named = runs.filter(({ meaning }) => meaning.quantity && meaning.quantity !== 'euler');
  const leansOnHeading = named.length === 0 && runs.every(({ label }) => /^[wxyz]?(.?axis)?$/i.test(label));
  // The words that open a line, such as "IMU2" or "Raw", hold for all of it.
  const lead =
    runs[0] === named[0] && !(runs[0].meaning.axis && runs[0].places.length > 2)
      ? runs[0].meaning.rest.filter((word) => !/^time(stamp)?$|^t$/.test(word)).join(' ')
      : '';
  let subject = leansOnHeading
    ? tidy(heading)
    : `${device} ${named.find(({ meaning }) => !meaning.axis)?.label ?? ''}`;
  let subjectAxes: number[] = [];

  const names: string[] = [];
  const units: (string | undefined)[] = [];
  for (const run of runs) {
    const { label, meaning, places, unit } = run;
    const isAxisAlone = !meaning.quantity && meaning.axis !== undefined && meaning.rest.length === 0;
    const texts = places.map((place) => textOf(numbers.starts[place], numbers.ends[place]));
    const own = meaning.quantity ? `${device} ${run === runs[0] ? '' : lead} ${label}`.trim() : label;
    let runNames = [own];
    if (isAxisAlone) runNames = [`${subject} ${meaning.axis}${label.replace(/^[^([]*/, ' ')}`];
    else if (label === '' && leansOnHeading && count === 1)
      runNames = [`${subject} ${'xyz'[ordinal] ?? 'item'}`];
    else if (label === '' && !leansOnHeading)
      runNames = [unitOf(unit ?? '')?.measures === 'time' ? 'time' : FIRST_NUMBER];
    else if (places.length > 1)
      runNames = nameRun(own || subject, own ? meaning : meaningOfLabel(subject), texts);
    if (!isAxisAlone && label !== '' && (meaning.quantity || meaning.axis || subjectAxes.length > 0)) {
      subject = own.replace(AXIS_LETTER, ' ');
      subjectAxes = [];
    }
    if (meaning.axis) subjectAxes.push(...places);
    places.forEach((place, at) => (names[place] = runNames[at] ?? `item ${place}`));
    // A unit after the last axis holds for all three.
    const sharers = meaning.axis === 'z' && !meaning.quantity ? subjectAxes : places;
    for (const place of unit ? sharers : []) units[place] ??= unit;
  }
  // A lone T is as likely to be a temperature as a time.
  const spelled = names.map(
    (name, place) =>
      `${name === 'T' ? 'temperature' : name.trim()}${units[place] ? ` (${units[place]})` : ''}`,
  );
  return { names: spelled, leansOnHeading };
}

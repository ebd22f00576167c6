// Sorts named fields into groups of axes, and chooses among several groups of one quantity.
import { InputError } from '../errors.js';
import type { SensorName } from '../sensors/mounting.js';
import { printable } from '../wording.js';
import { isOwnName } from './columns.js';
import { isDerived, meaningOf, readHeading, unitOf, wordsOf, type Heading, type Quantity } from './names.js';

/** The fields of one quantity. */
export interface Group {
  quantity: Quantity;
  stem: string;
  /** The words that its names have besides: "raw", "left wrist", "imu 2". */
  set: string[];
  /** By axis: x, y, z, or w, x, y, z. A hole is an axis that the table lacks. */
  fields: (number | undefined)[];
  unit?: string;
  /** A unit that the header gives but that is not known for this sensor. */
  strangeUnit?: string;
  /** The header says that it holds raw counts. */
  isCounts?: boolean;
  /** 0 for the names of sample CSV, 1 for other known names, 2 where only a unit, a loose word or the file's name tells. */
  doubt: number;
}

/** What a header says of a column that holds counts, or has been through a filter. It is no unit. */
const NO_UNIT =
  /^(lsb|raw|counts?|cnts?|adc|digits?|bits?|int\d*|no[ _]?units?|(un)?cal(ibrated)?|filtered|none|-|float|rps)$/;
const SECOND_BEST =
  /^(raw|uncal(ibrated)?|adc|counts?|smooth(ed)?|filt(ered)?|lpf|avg|mean|kalman|norm(alized)?|high)$/;
/** Units within a name that only the sensor makes plain, as in gyro_rad[0]. */
const SHORT_UNITS: Record<string, string> = { rad: 'rad/s', deg: 'deg/s' };

/** For columns called just x, y and z. */
function quantityOfFile(fileName: string): Quantity | undefined {
  const name = fileName.toLowerCase().replace(/^.*[/\\]/, '');
  const hints: [RegExp, Quantity][] = [
    [/gyr/, 'gyro'],
    [/gravity/, 'gravity'],
    [/linear|without g/, 'linear'],
    [/(^|[^a-z]|total)acc/, 'accel'],
    [/(^|[^a-z])mag/, 'mag'],
    [/quaternion/, 'quaternion'],
  ];
  return hints.find(([pattern]) => pattern.test(name))?.[1];
}

export function sensorOf(quantity: Quantity): Quantity {
  return quantity === 'linear' || quantity === 'gravity' ? 'accel' : quantity;
}

/** Takes a unit out of the other words of a name, as in accel_g_x and accelerometer_m_s2[0]. */
function takeUnit(rest: string[], sensor: Quantity): Pick<Heading, 'unit' | 'measures'> | undefined {
  for (let start = 0; start < rest.length; start++) {
    for (let end = Math.min(rest.length, start + 3); end > start; end--) {
      const text = rest.slice(start, end).join('');
      const found = unitOf(SHORT_UNITS[text] ?? text);
      if (found?.measures !== sensor || text === 't' || text === 'au') continue;
      rest.splice(start, end - start);
      return found;
    }
  }
  return undefined;
}

export function addUnit(group: Group, { unit, measures, written }: Omit<Heading, 'words' | 'bare'>): void {
  const sensor = sensorOf(group.quantity);
  // Letter case is gone by now, so the sensor tells gauss from g.
  const asField =
    sensor === 'mag' && measures === 'accel' ? { g: 'gauss', mg: 'mgauss' }[unit ?? ''] : undefined;
  const found =
    asField ?? (measures === sensor ? unit : sensor === 'accel' && written === 'gs' ? 'g' : undefined);
  if (found && group.unit && found !== group.unit) group.strangeUnit = `${group.unit} and ${found}`;
  group.isCounts ||= /^(lsb|counts?|cnts?|adc|digits?|bits?)$/.test(written ?? '');
  if (found) group.unit = found;
  else if (!NO_UNIT.test(written ?? '')) group.strangeUnit ??= written;
}

/** What one name says, as a group of one axis. */
function readName(name: string, fileName: string): { group: Group; axis: string } | undefined {
  const heading = readHeading(name);
  const meaning = meaningOf(heading.words);
  const { stem, axis, rest, isLoose } = meaning;
  if (!axis || isDerived(meaning)) return undefined;
  const byUnit = heading.measures === 'time' ? undefined : heading.measures;
  const byFile = stem === '' && rest.every((word) => word === 'value') ? quantityOfFile(fileName) : undefined;
  // One letter says less than a unit: "gx (g)" is an acceleration, and "rotation x (deg)" an angle.
  const isAngle = isLoose && /^(°|deg(rees?)?|rad)$/.test(heading.written ?? '');
  const isByUnit = byUnit && (stem === 'g' || (isLoose && meaning.quantity !== 'linear'));
  const quantity = byFile ?? (isByUnit ? byUnit : isAngle && meaning.quantity ? 'euler' : meaning.quantity);
  if (!quantity) return undefined;
  const doubt = isOwnName(name) ? 0 : isLoose && quantity !== 'euler' ? 2 : 1;
  const within = takeUnit(rest, sensorOf(quantity));
  const group: Group = { quantity, stem, set: [...new Set(rest)], fields: [], doubt };
  addUnit(group, heading.unit ? heading : { ...heading, ...within });
  return { group, axis };
}

const sizeOf = ({ fields }: Group): number => fields.filter((field) => field !== undefined).length;
const lackOf = (group: Group): number => Math.min(1, group.fields.length - sizeOf(group));

/** Gives a group its fields by axis. Digits count from 0, or for three axes from 1. */
function placeAxes(group: Group, axes: ReadonlyMap<string, number>): Group {
  // A rotation with a fourth part is no rate.
  if (axes.has('w') && group.doubt === 2) group.quantity = 'quaternion';
  const letters = group.quantity === 'quaternion' ? 'wxyz' : 'xyz';
  const first = letters.length === 3 && !axes.has('0') && group.stem.length > 2 ? 1 : 0;
  const isLonger = letters.length === 3 && axes.has('0') && axes.has('3');
  group.fields = Array.from(
    letters,
    (letter, at) => axes.get(letter) ?? (isLonger ? undefined : axes.get(`${first + at}`)),
  );
  return group;
}

/** Sorts fields into groups, the surest first. Two groups may hold the same quantity. */
export function findGroups(names: readonly string[], fileName = ''): Group[] {
  const found: { group: Group; axes: Map<string, number> }[] = [];
  for (const [field, name] of names.entries()) {
    const { group, axis = '' } = readName(name, fileName) ?? {};
    if (!group) continue;
    const own = found.find(
      ({ group: other, axes }) =>
        other.quantity === group.quantity &&
        !axes.has(axis) &&
        other.set.toSorted().join() === group.set.toSorted().join() &&
        (other.stem === group.stem || (group.doubt === 0 && other.doubt === 0)),
    );
    if (!own) found.push({ group, axes: new Map([[axis, field]]) });
    own?.axes.set(axis, field);
    if (own && group.unit && own.group.unit && group.unit !== own.group.unit)
      own.group.strangeUnit = `${own.group.unit} and ${group.unit}`;
    if (own) own.group.unit ??= group.unit;
    if (own) own.group.strangeUnit ??= group.strangeUnit;
  }
  const rank = (group: Group): number =>
    8 * lackOf(group) +
    (group.doubt === 2 ? 4 : 0) +
    (isSecondBest(group) ? 2 : 0) +
    (group.strangeUnit ? 1 : 0);
  return (
    found
      .map(({ group, axes }) => placeAxes(group, axes))
      // One loose match, such as Hz for a field's z axis, is chance.
      .filter(
        (group) =>
          group.doubt === 0 ||
          lackOf(group) === 0 ||
          (sizeOf(group) === 2 && group.doubt === 1 && group.fields.length === 3),
      )
      .sort((a, b) => rank(a) - rank(b))
  );
}

export function isWhole(group: Group): boolean {
  return lackOf(group) === 0;
}

export function isSecondBest({ set }: Group): boolean {
  return set.some((word) => SECOND_BEST.test(word));
}

/** A header names a sensor's axes. In a folder, a file may hold just an attitude. */
export function namesSensor(names: readonly string[], fileName = '', attitudeServes = false): boolean {
  return findGroups(names, fileName).some(
    (group) =>
      group.quantity !== 'euler' && (group.quantity !== 'quaternion' || attitudeServes) && sizeOf(group) >= 2,
  );
}

/** What `--topic` calls a group among its rivals: the words that not all of them share, or else its place. */
export function topicOf(group: Group, rivals: readonly Group[]): string {
  const wordsIn = ({ set, stem }: Group): string[] => [...set, stem];
  const own = (one: Group): string =>
    wordsIn(one)
      .filter((word) => !rivals.every((rival) => wordsIn(rival).includes(word)))
      .join('_');
  const isUnique = own(group) !== '' && rivals.filter((rival) => own(rival) === own(group)).length === 1;
  return isUnique ? own(group) : `${rivals.indexOf(group) + 1}`;
}

/** The group that `--topic` names. */
export function groupOfTopic(rivals: readonly Group[], topic: string): Group | undefined {
  const asked = wordsOf(topic).join('');
  return (
    rivals.find((group) => wordsOf(topicOf(group, rivals)).join('') === asked) ??
    rivals.find(({ set, stem }) => wordsOf(topic).every((word) => [...set, stem].includes(word)))
  );
}

/** Of the groups of another sensor, the one that is named most like the gyro. Undefined if all belong to other gyros. */
export function companionOf(
  gyro: Group,
  gyros: readonly Group[],
  rivals: readonly Group[],
): Group | undefined {
  const likeness = (a: Group, b: Group): number =>
    a.set.filter((word) => b.set.includes(word) && !SECOND_BEST.test(word)).length;
  const variant = (group: Group): number => (group.set.join() === gyro.set.join() ? 0.5 : 0);
  const own = rivals.filter((group) =>
    gyros.every((other) => likeness(group, other) <= likeness(group, gyro)),
  );
  const twins = gyros.filter(({ set, stem }) => set.join() === gyro.set.join() && stem === gyro.stem);
  // A raw gyro goes with the raw accelerometer only where it was chosen over a better one.
  const score = (group: Group): number => likeness(group, gyro) + (gyros.length > 1 ? variant(group) : 0);
  return own.toSorted((a, b) => score(b) - score(a))[twins.indexOf(gyro)];
}

const UNIT_EXAMPLES = { gyro: 'deg/s, or deg/s/131 for counts', accel: 'g, or g/16384 for counts' };

/** Refuses a unit that the header gives and that is not known. The magnetometer's does not matter. */
export function checkUnit(sensor: SensorName, group: Group | undefined): void {
  if (!group?.strangeUnit || sensor === 'mag') return;
  throw new InputError(
    `The header gives the ${sensor} in "${printable(group.strangeUnit)}", which is not a known unit of it. Name the unit with --${sensor}-unit, which takes such as ${UNIT_EXAMPLES[sensor]}.`,
  );
}

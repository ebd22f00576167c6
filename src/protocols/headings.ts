// What the name of a column says: its quantity, its axis and its unit.
import { InputError } from '../errors.js';
import type { SensorName } from '../sensors/mounting.js';
import { printable } from '../wording.js';
import { COLUMN_NAMES, findColumn } from '../text/columns.js';

/** "linear" is acceleration with gravity removed. */
export type Sensor = 'gyro' | 'accel' | 'linear' | 'gravity' | 'mag';
export type Quantity = Sensor | 'quaternion' | 'euler';

export interface Heading {
  /** In lower case, letters and digits only, without the unit. */
  bare: string;
  /** As the unit flags spell it, if it is known. */
  unit?: string;
  /** What the unit measures. */
  measures?: 'gyro' | 'accel' | 'mag' | 'time';
  /** What stood in brackets. */
  written?: string;
}

const UNITS: [RegExp, Heading['measures'], string][] = [
  [/^(rad(ians?)?(\/s(ec)?|s-?1|s|ps)|1\/s)$/, 'gyro', 'rad/s'],
  [/^((°|deg(rees?)?|grad|度)(\/s(ec)?|s-1|s)|dps)$/, 'gyro', 'deg/s'],
  [/^mrad\/s$/, 'gyro', 'mrad/s'],
  [/^(mdps|mdeg\/s)$/, 'gyro', 'mdps'],
  [/^rpm$/, 'gyro', 'rpm'],
  [/^m(\/s(ec)?[2?]|\/s\/s|s-?2|ps2|\/?ss)$/, 'accel', 'm/s2'],
  [/^g$/, 'accel', 'g'],
  [/^mg$/, 'accel', 'mg'],
  // Arbitrary units stay as they are: only the field's direction and changes matter.
  [/^([uμ]t|microtesla|a\.?u\.?)$/, 'mag', 'uT'],
  [/^nt$/, 'mag', 'nT'],
  [/^mt$/, 'mag', 'mT'],
  [/^(t|tesla)$/, 'mag', 'T'],
  [/^(gauss|ga|gs)$/, 'mag', 'gauss'],
  [/^(mgauss|mga)$/, 'mag', 'mgauss'],
  [/^(s|secs?|seconds?)$/, 'time', 's'],
  [/^(ms|msecs?|millis(econds?)?)$/, 'time', 'ms'],
  [/^([uμ]s|usecs?|micros(econds?)?)$/, 'time', 'us'],
  [/^(ns|nsecs?|nanos(econds?)?)$/, 'time', 'ns'],
];

const STEMS: [RegExp, Quantity][] = [
  [
    /^(g|gy|gyro?|gyros(cope)?|gyrorad|w|wrss|omega|as|ang(ular)?(vel(ocity)?|rate|speed)|rotationrate|角速度)$/,
    'gyro',
  ],
  [/^(lin(ear)?|free|user)acc(el(eration|erometer)?)?$/, 'linear'],
  [/^(a|ac|accl?|accel|accelero|(total)?acceleration|accelerometer(ms2)?|arss|gf|gforce|加速度)$/, 'accel'],
  [/^grav(ity)?$/, 'gravity'],
  [/^(m|magn?|magneto(meter(ga)?)?|mag(netic)?field|magnetic|compass|b|h|磁场)$/, 'mag'],
  [/^(q|quat(ernion)?q?|orientation|qrs|四元数)$/, 'quaternion'],
  [/^(angle|角度)$/, 'euler'],
];
/** A column that has a sensor's unit but not its readings. */
const DERIVED = /bias|offset|drift|std|sigma|var|err|world|earth|setpoint|^b[wa]/;

export function unitOf(text: string): Pick<Heading, 'unit' | 'measures'> | undefined {
  // A degree sign may have been through the wrong code page.
  const spelled = text
    .replace(/[\s_^*·â]/g, '')
    .replace('−', '-')
    .replace(/^[o?\uFFFD]+(?=\/s)/, '°');
  const [, measures, unit] = UNITS.find(([pattern]) => pattern.test(spelled)) ?? [];
  return unit === undefined ? undefined : { unit, measures };
}

export function readHeading(name: string): Heading {
  const text = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^field\./, '')
    .trim();
  const bare = (stem: string): string => stem.replace(/[^\p{L}\d]/gu, '');
  const [, stem, written] = /^(.*?)\s*[([](?!\d[)\]])([^([]*)[)\]]$/.exec(text) ?? [];
  if (stem !== undefined) return { bare: bare(stem), written: written || undefined, ...unitOf(written) };
  // Or the unit is the last words: gyro_x_dps, "Gyro X deg/s", time_ms.
  for (const { index } of text.slice(0, 100).matchAll(/[\s_/]/g)) {
    const unit = unitOf(text.slice(index + 1));
    if (unit) return { bare: bare(text.slice(0, index)), ...unit };
  }
  return { bare: bare(text) };
}

/** The columns of one quantity. */
export interface Group {
  quantity: Quantity;
  stem: string;
  /** By axis: x, y, z, or w, x, y, z. A hole is an axis that the table lacks. */
  fields: (number | undefined)[];
  unit?: string;
  /** A unit that the header gives but that is not known for this sensor. */
  strangeUnit?: string;
  /** 0 for the names of sample CSV, 1 for other known names, 2 where only the unit or the file's name tells. */
  doubt: number;
}

function splitAxis(bare: string): { stem: string; axis: string } | undefined {
  const euler = ['roll', 'pitch', 'yaw'].indexOf(bare);
  if (euler >= 0) return { stem: 'angle', axis: 'xyz'[euler] };
  const last = /^(.*)([wxyz0-3])$/.exec(bare);
  if (last) return { stem: last[1].replace(/^imu(?=.)/, ''), axis: last[2] };
  const first = /^([xyz])(?:axis)?(.*)$/.exec(bare);
  return first ? { stem: first[2], axis: first[1] } : undefined;
}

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

/** What a word such as "gyro" or "acceleration" names. */
export function quantityNamed(stem: string): Quantity | undefined {
  return STEMS.find(([pattern]) => pattern.test(stem))?.[1];
}

function quantityOf(stem: string, { measures }: Heading, fileName: string): [Quantity | undefined, number] {
  const byUnit = measures === 'time' ? undefined : measures;
  const byName = quantityNamed(stem);
  // One letter says less than a unit: "gx (g)" is an acceleration.
  if (byName) return [stem === 'g' && byUnit ? byUnit : byName, 1];
  const byFile = stem === '' ? quantityOfFile(fileName) : undefined;
  return [byFile ?? (DERIVED.test(stem) ? undefined : /^lin/.test(stem) && byUnit ? 'linear' : byUnit), 2];
}

function setUnit(group: Group, { unit, measures, written }: Heading): void {
  const sensor = group.quantity === 'linear' || group.quantity === 'gravity' ? 'accel' : group.quantity;
  // Letter case is gone by now, so the sensor tells gauss from g.
  const asField =
    sensor === 'mag' && measures === 'accel' ? { g: 'gauss', mg: 'mgauss' }[unit ?? ''] : undefined;
  const found = asField ?? (measures === sensor ? unit : undefined);
  if (found && group.unit && found !== group.unit) group.strangeUnit = `${group.unit} and ${found}`;
  if (found) group.unit = found;
  else group.strangeUnit ??= written;
}

/** Sorts columns into groups, the surest first. Two groups may hold the same quantity. */
export function findGroups(names: readonly string[], fileName: string): Group[] {
  const groups: Group[] = [];
  for (const [field, name] of names.entries()) {
    const heading = readHeading(name);
    const parts = splitAxis(heading.bare);
    if (!parts) continue;
    const [quantity, doubt] = quantityOf(parts.stem, heading, fileName);
    const axes = quantity === 'quaternion' ? 'wxyz' : 'xyz';
    const axis = /\d/.test(parts.axis) ? Number(parts.axis) : axes.indexOf(parts.axis);
    if (!quantity || axis < 0 || axis >= axes.length) continue;
    const isOwn = /^(gyr|acc|mag)/.test(COLUMN_NAMES[findColumn(name)] ?? '');
    let group = groups.find(
      (other) =>
        other.quantity === quantity &&
        other.fields[axis] === undefined &&
        (other.stem === parts.stem || (isOwn && other.doubt === 0)),
    );
    if (!group)
      groups.push(
        (group = {
          quantity,
          stem: parts.stem,
          fields: Array.from(axes, () => undefined),
          doubt: isOwn ? 0 : doubt,
        }),
      );
    group.fields[axis] = field;
    setUnit(group, heading);
  }
  // One loose match, such as Hz for a field's z axis, is chance.
  const size = (group: Group): number => group.fields.filter((field) => field !== undefined).length;
  const lack = (group: Group): number => Math.min(1, group.fields.length - size(group));
  return groups
    .filter(
      (group) =>
        group.doubt === 0 ||
        lack(group) === 0 ||
        (size(group) === 2 && group.doubt === 1 && group.fields.length === 3),
    )
    .sort((a, b) => lack(a) - lack(b) || a.doubt - b.doubt);
}

const UNIT_EXAMPLES = { gyro: 'deg/s, or deg/s/131 for counts', accel: 'g, or g/16384 for counts' };

/** Refuses a unit that the header gives and that is not known. The magnetometer's does not matter. */
export function checkUnit(sensor: SensorName, group: Group | undefined): void {
  if (!group?.strangeUnit || sensor === 'mag') return;
  throw new InputError(
    `The header gives the ${sensor} in "${printable(group.strangeUnit)}", which is not a known unit of it. Name the unit, as in --${sensor}-unit ${UNIT_EXAMPLES[sensor]}.`,
  );
}

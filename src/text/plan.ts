// Decides, from the opening of a text, what each field of its records is and in which unit.
import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { median } from '../math/statistics.js';
import type { Notices } from '../sensors/notice.js';
import type { InputLayout, ReadOptions } from '../sensors/reading.js';
import type { Units } from '../sensors/units.js';
import { unknownTopic, warnOfOtherTopics } from '../sensors/topics.js';
import { printable } from '../wording.js';
import {
  assignColumns,
  COLUMN_NAMES,
  findColumn,
  GYRO,
  isPositional,
  PLAIN_LAYOUTS,
  REFERENCE,
} from './columns.js';
import { findFamily, PLAIN_TABLE, type Family } from './families.js';
import {
  addUnit,
  checkUnit,
  companionOf,
  findGroups,
  groupOfTopic,
  isSecondBest,
  isWhole,
  topicOf,
  type Group,
} from './groups.js';
import { readHeading, type Heading, type Quantity } from './names.js';
import type { Fields } from './record.js';
import type { Survey } from './survey.js';
import { usualWidth } from './table-opening.js';
import { planTime } from './time-plan.js';
import type { TimePlan } from './time-reader.js';
import { guessColumns, numbersOf } from './unnamed.js';

export type Groups = Partial<Record<Quantity, Group>>;

/** Which fields hold which sensor. */
export interface Sensors {
  family: Family;
  groups: Groups;
  headings: Heading[];
  /** What --columns or the values say of each field, where the names do not. */
  columns?: string[];
  hasTopics: boolean;
  /** The values do not settle what the fields are. */
  isGuessed: boolean;
}

export interface PlanSetup {
  options: ReadOptions & { asSent?: boolean };
  notices: Notices;
  /** Set for a file, where nobody waits for the next line and a doubt can be a refusal. */
  fileName?: string;
  /** In a folder, a file may hold just an attitude. */
  attitudeServes?: boolean;
}

const QUANTITIES: readonly Quantity[] = ['accel', 'linear', 'gravity', 'mag', 'quaternion', 'euler'];
export const STEMS = { gyro: 'gyr', accel: 'acc', mag: 'mag' } as const;
/** The Earth's field is at most 0.00007 T and at least 0.2 gauss. */
const MOST_TESLA = 0.01;

/** The fields that stand for the accelerometer, with gravity if the table has that. */
export function accelGroup(groups: Groups): Group | undefined {
  return groups.accel ?? groups.linear ?? groups.gravity;
}

/** ROS asks for tesla, but drivers pass gauss or µT straight through. */
export function unitOfRosField(size: number, notices: Notices): string {
  if (!(size > MOST_TESLA)) return 'T';
  const unit = size < 5 ? 'gauss' : 'uT';
  notices.inform(
    'mag-unit-assumed',
    `The magnetic field is too large for tesla, and is taken as ${unit}. If that is wrong, give --mag-unit.`,
  );
  return unit;
}

/** Takes the first gyro, or the one that --topic names, with the other sensors that are named most like it. */
function chooseGroups(
  all: readonly Group[],
  names: readonly string[],
  { options, notices }: PlanSetup,
): Pick<Sensors, 'groups' | 'hasTopics'> {
  const rivalsOf = (quantity: Quantity): Group[] => {
    const own = all.filter((group) => group.quantity === quantity);
    return own.filter(
      (group) => group === own[0] || (isWhole(group) && (group.doubt < 2 || own[0].doubt === 2)),
    );
  };
  const { topic } = options;
  const asked = (rivals: Group[]): Group | undefined =>
    topic && rivals.length > 1 ? groupOfTopic(rivals, topic) : undefined;
  const gyros = rivalsOf('gyro');
  const groups: Groups = { gyro: asked(gyros) ?? gyros.at(0) };
  for (const quantity of QUANTITIES) {
    const rivals = rivalsOf(quantity);
    const companion = groups.gyro ? companionOf(groups.gyro, gyros, rivals) : rivals.at(0);
    groups[quantity] = (asked(gyros) ? undefined : asked(rivals)) ?? companion;
  }
  const chosen = gyros.length > 1 ? groups.gyro : groups.accel;
  const rivals = chosen ? rivalsOf(chosen.quantity) : [];
  if (!chosen || rivals.length < 2) return { groups, hasTopics: false };
  const topics = rivals.map((group) => topicOf(group, rivals));
  if (topic !== undefined && !asked(gyros) && !asked(rivalsOf('accel'))) throw unknownTopic(topic, topics);
  if (topic !== undefined) return { groups, hasTopics: true };
  if (gyros.filter((group) => !isSecondBest(group)).length > 1)
    warnOfOtherTopics(topicOf(chosen, rivals), topics, notices);
  else {
    const others = topics.filter((_, at) => rivals[at] !== chosen).map((other) => printable(other));
    notices.inform(
      'topic-assumed',
      `A sensor is there more than once, and the set of "${printable(names[chosen.fields[0] ?? 0])}" is read. For another, add --topic ${others.join(' or ')}.`,
    );
  }
  return { groups, hasTopics: true };
}

/** The groups that these names of sample CSV make. They keep the units that the header states. */
function groupsOfColumns(
  columns: readonly string[],
  named: readonly Group[],
  headings: readonly Heading[],
): Groups {
  const groups: Groups = {};
  for (const [field, column] of columns.entries())
    if (
      findColumn(column) >= 0 &&
      columns.findIndex((other) => findColumn(other) === findColumn(column)) < field
    )
      throw new InputError(
        `The column ${COLUMN_NAMES[findColumn(column)]} is named twice. Remove or rename one.`,
      );
  for (const group of findGroups(columns.map((column) => (findColumn(column) < REFERENCE ? column : '_')))) {
    const first = group.fields[0] ?? -1;
    const twin = named.find(({ fields }) => fields[0] === first);
    addUnit(group, { ...headings[first], written: undefined });
    if (twin?.quantity === group.quantity) group.unit ??= twin.unit;
    groups[group.quantity] = { ...group, doubt: 1 };
  }
  return groups;
}

export function assumedColumnsText(names: readonly string[]): string {
  return `There is no header, so the fields are taken as ${names.join(',')}. If that is wrong, name them with --columns.`;
}

/** Names the fields by their values, or refuses with the flag that has been seen to give plausible samples. */
function guessedColumns(
  { opening, kind }: Survey,
  { options, notices, fileName }: PlanSetup,
): { columns: string[]; isGuessed: boolean } {
  const { columns, isSure, isPlain, evidence } = guessColumns(opening, options);
  const hasHeader = opening.names.length > 0;
  const cause = hasHeader
    ? `The header "${printable(opening.names.join(', '), 200)}" names no gyro axes`
    : 'There is no header';
  if (columns && isPlain) notices.inform('columns-assumed', assumedColumnsText(columns));
  else if (columns && isSure)
    notices.inform(
      'columns-assumed',
      `${cause}, but ${evidence}. They are read as --columns ${columns.join(',')}.`,
    );
  // Rows of sample CSV may gain a magnetometer at any time.
  if (columns && isPlain && kind === 'table' && columns.length < 9) columns.push('mag_x', 'mag_y', 'mag_z');
  if (columns && isSure) return { columns, isGuessed: false };
  const byName = hasHeader ? ', or pick them by name as in gx=NAME' : '';
  const advice = columns
    ? `These give plausible samples, if they are right: --columns ${columns.join(',')}`
    : `Name each of the ${usualWidth(opening)} fields with --columns (time, gx, gy, gz, ax, ay, az, or _ to skip one)${byName}.`;
  const doubt = `${cause}, and the values do not settle what they are: ${evidence}. ${advice}`;
  // A link cannot be read again, so there the order of sample CSV stands in.
  const plain = kind === 'table' && !hasHeader ? PLAIN_LAYOUTS.get(usualWidth(opening)) : undefined;
  const standIn = options.asSent ? (columns ?? plain) : fileName === undefined ? plain : undefined;
  if (!standIn) throw new InputError(doubt);
  if (!options.asSent)
    notices.warn('columns-doubtful', `The fields are taken as ${standIn.join(',')}. ${doubt}`);
  return { columns: [...standIn], isGuessed: true };
}

export function findSensors(survey: Survey, setup: PlanSetup): Sensors {
  const { options, fileName = '' } = setup;
  const { opening } = survey;
  const family = survey.sketch ?? findFamily(opening, opening.names.map(readHeading));
  const names = opening.names.map((name) => family.rename?.(name) ?? name);
  const headings = (names.length > 0 ? names : Array<string>(usualWidth(opening)).fill('')).map(readHeading);
  const named = findGroups(names, fileName).flatMap((group) => {
    const quantity =
      group.quantity === 'euler' && !family.hasAngles ? null : family.quantityOf?.(group, fileName);
    return quantity === null ? [] : { ...group, quantity: quantity ?? group.quantity };
  });
  if (!options.columns && (setup.attitudeServes || named.some(({ quantity }) => quantity !== 'quaternion')))
    return { family, headings, isGuessed: false, ...chooseGroups(named, names, setup) };

  const columnOf = (field: number): string | undefined => {
    const group = named.find(
      ({ fields, quantity }) => fields.includes(field) && !/quaternion|euler/.test(quantity),
    );
    const stem =
      group && (group.quantity === 'gyro' || group.quantity === 'mag' ? STEMS[group.quantity] : STEMS.accel);
    return group
      ? `${stem}_${'xyz'[group.fields.indexOf(field)]}`
      : COLUMN_NAMES[findColumn(names[field] ?? '')];
  };
  const header = names.length > 0 || isPositional(options.columns ?? []) ? names : headings.map(() => '');
  const { columns, isGuessed } = options.columns
    ? { columns: assignColumns(options.columns, header, columnOf), isGuessed: false }
    : guessedColumns(survey, setup);
  while (headings.length < columns.length) headings.push(readHeading(''));
  return {
    family,
    headings,
    columns,
    isGuessed,
    hasTopics: false,
    groups: groupsOfColumns(columns, named, headings),
  };
}

/** All that is needed to turn a record into a sample. */
export interface TextPlan extends Sensors {
  /** The name in sample CSV of each field, or _. */
  columns: string[];
  time?: TimePlan;
  layout: InputLayout;
  accelSign: number;
  /** The field that tells several devices apart, or −1. */
  deviceField: number;
}

export function triplesOf(fields: Fields, group: Group | undefined): number[][] {
  return numbersOf(fields).map((row) => (group?.fields ?? [-1]).map((field) => row[field ?? -1]));
}

/** Each sensor's unit: by its flag, else its name, else the family. What is left is assumed, until the readings tell. */
function chooseUnits(
  { family, groups, columns }: Sensors,
  fields: Fields,
  { options, notices }: PlanSetup,
): InputLayout {
  const layout: InputLayout = { assumed: [] };
  // The full names of sample CSV say SI themselves, unless other names show another writer.
  const isSampleCsv =
    !columns &&
    fields.names.includes('gyr_x') &&
    (fields.names.includes('time_s') || fields.names.every((name) => COLUMN_NAMES.includes(name as never)));
  const sensors = {
    gyro: [groups.gyro, 'rad/s'],
    accel: [accelGroup(groups), 'm/s2'],
    mag: [groups.mag, 'uT'],
  } as const;
  for (const sensor of ['gyro', 'accel', 'mag'] as const) {
    const [group, si] = sensors[sensor];
    const key: keyof Units = `${sensor}Unit`;
    const flag = options[key];
    if (!group) continue;
    if (flag && group.unit && flag.toLowerCase() !== group.unit.toLowerCase())
      notices.inform(
        `${sensor}-unit-overridden`,
        `--${sensor}-unit ${printable(flag)} overrides the header's ${group.unit}.`,
      );
    if (!flag) checkUnit(sensor, group);
    const stated = flag ?? group.unit ?? family.units?.[key] ?? (isSampleCsv ? si : undefined);
    layout[key] = stated ?? family.usualUnits?.[key] ?? si;
    if (!stated && sensor !== 'mag') layout.assumed?.push(key);
    if (!stated && sensor === 'gyro') layout.gyroScaleUnknown = group.isCounts;
  }
  if (layout.magUnit === 'T' && !options.magUnit)
    layout.magUnit = unitOfRosField(
      median(triplesOf(fields, groups.mag).map((row) => Math.hypot(...row))),
      notices,
    );
  return layout;
}

/** −1 for an accelerometer that gives gravity in place of specific force. */
function accelSignOf({ family, groups }: Sensors, fields: Fields, { options, notices }: PlanSetup): number {
  if (family.reversesAccel !== 'in g') return family.reversesAccel ? -1 : 1;
  if (options.mount?.some((text) => /accel=/i.test(text))) return 1;
  const forces = triplesOf(fields, groups.accel ?? groups.gravity);
  const size = median(forces.map((row) => Math.hypot(...row)));
  // The log's own angles say which way is up.
  const angles =
    family.name === 'lpms'
      ? triplesOf(
          fields,
          findGroups(fields.names).find(({ quantity }) => quantity === 'euler'),
        )
      : [];
  const upward = angles.map(([roll, pitch], row) => {
    const [r, p] = [roll * RADIANS_PER_DEGREE, pitch * RADIANS_PER_DEGREE];
    const [x, y, z] = forces[row];
    return -x * Math.sin(p) + (y * Math.sin(r) + z * Math.cos(r)) * Math.cos(p);
  });
  if (!(size > 0.5 && size < 3) || median(upward) > -0.5) return 1;
  notices.inform(
    'accel-negated',
    `The names are those of ${family.name}, whose accelerometer reads −1 g on the axis that points up, so its sign is reversed. To keep it, add --mount accel=x,y,z.`,
  );
  return -1;
}

/** A field whose few values take turns from row to row, and whose name says that they are devices. */
function findDeviceField({ family, headings }: Sensors, { rows }: Fields): number {
  return headings.findIndex(({ bare }, field) => {
    if (family.device) return family.device.test(bare);
    if (
      !/^(id|imu|sensor|device|node|unit|mac|addr(ess)?|instance|i|(imu|sensor|device|node|unit)(id|name|no|num(ber)?|index|idx|addr(ess)?))$/.test(
        bare,
      )
    )
      return false;
    const cells = rows.flatMap((row) => row[field] || []);
    const [kinds, changes] = [
      new Set(cells).size,
      cells.filter((cell, row) => row > 0 && cell !== cells[row - 1]).length,
    ];
    return kinds > 1 && kinds <= 32 && changes >= kinds + 1;
  });
}

export function planText(survey: Survey, sensors: Sensors, setup: PlanSetup, hasOrigin: boolean): TextPlan {
  const { opening } = survey;
  const { options, notices, fileName } = setup;
  const { family, groups, headings } = sensors;
  const columns = headings.map((_, field): string => {
    const column = findColumn((sensors.columns ?? opening.names)[field] ?? '');
    return column >= REFERENCE ? COLUMN_NAMES[column] : '_';
  });
  for (const [stem, group] of [
    [STEMS.gyro, groups.gyro],
    [STEMS.accel, accelGroup(groups)],
    [STEMS.mag, groups.mag],
  ] as const)
    group?.fields.forEach(
      (field, axis) => field !== undefined && (columns[field] = `${stem}_${'xyz'[axis]}`),
    );
  const taken = columns.flatMap((column, field) => (findColumn(column) >= GYRO ? field : []));
  const givenAt = sensors.columns?.findIndex((column) => findColumn(column) === 0) ?? -1;
  // A header still gives the time, unless --columns has named or skipped every field.
  const goesByName =
    !sensors.columns ||
    (opening.names.length > 0 &&
      (options.columns
        ? options.columns.length < headings.length &&
          givenAt < 0 &&
          !options.columns.includes('_') &&
          !options.columns.some((entry) => /=_$/.test(entry))
        : true));
  const given = goesByName ? undefined : givenAt < 0 ? null : givenAt;
  const gyroWords = groups.gyro ? [groups.gyro.stem, ...groups.gyro.set] : [];
  const isFile = fileName !== undefined;
  const time = planTime({
    fields: opening,
    headings,
    gyroWords,
    taken,
    given,
    family,
    options,
    notices,
    isFile,
    hasOrigin,
  });
  if (time && time.field < columns.length) columns[time.field] = 'time_s';
  const deviceField = findDeviceField(sensors, opening);
  const layout = {
    ...chooseUnits(sensors, opening, setup),
    ...(groups.gyro && {
      timeUnit: time?.unit,
      columns: survey.kind === 'table' || options.columns || sensors.columns ? columns : undefined,
    }),
    guessed: sensors.isGuessed,
    hasTopics: sensors.hasTopics || deviceField >= 0,
  };
  if (family !== PLAIN_TABLE && family.note) notices.inform(family.note.code, family.note.message);
  return { ...sensors, columns, time, layout, deviceField, accelSign: accelSignOf(sensors, opening, setup) };
}

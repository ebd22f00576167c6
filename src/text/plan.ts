// Decides, from the opening of a text, the units, the signs and the time of its records.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { median } from '../math/statistics.js';
import type { Notices } from '../sensors/notice.js';
import type { InputLayout } from '../sensors/reading.js';
import type { Units } from '../sensors/units.js';
import { printable } from '../wording.js';
import { COLUMN_NAMES, findColumn, GYRO, REFERENCE } from './columns.js';
import { PLAIN_TABLE } from './families.js';
import { checkUnit, findGroups, type Group } from './groups.js';
import type { Fields } from './record.js';
import { accelGroup, STEMS, type PlanSetup, type Sensors } from './sensor-fields.js';
import type { Survey } from './survey.js';
import { planTime } from './time-plan.js';
import type { TimePlan } from './time-reader.js';
import { numbersOf } from './unnamed.js';

/** The Earth's field is at most 0.00007 T and at least 0.2 gauss. */
const MOST_TESLA = 0.01;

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
    (fields.names.includes('time_s') ||
      fields.names.every((name) => COLUMN_NAMES.includes(name as (typeof COLUMN_NAMES)[number])));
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

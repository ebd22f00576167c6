import { InputError } from '../../errors.js';
import { COLUMN_NAMES, findColumn } from '../../text/columns.js';
import type { DecoderOptions } from '../../protocols/protocol.js';
import type { Notices } from '../../sensors/notice.js';
import { printable } from '../../wording.js';
import { findFamily, PLAIN_TABLE, type Family } from './families.js';
import { checkUnit, findGroups, readHeading, type Group, type Quantity } from '../../protocols/headings.js';
import type { HeaderTest, Opening } from './opening.js';
import { numbersOf, triplesAt, unitFlags } from './plausibility.js';

/** What a table holds, as far as its header tells. */
export interface TablePlan {
  opening: Opening;
  names: readonly string[];
  family: Family;
  groups: Partial<Record<Quantity, Group>>;
  isHeader: HeaderTest;
}

/** A header names a sensor's axes. In a folder, a file may hold just an attitude. */
export function headerTestFor(fileName: string, attitudeServes = false): HeaderTest {
  return (names) =>
    findGroups(names, fileName).some(
      ({ quantity, fields }) =>
        quantity !== 'euler' &&
        (quantity !== 'quaternion' || attitudeServes) &&
        fields.filter((field) => field !== undefined).length >= 2,
    );
}

/** `given` are names that take the place of the header's. */
export function planTable(
  opening: Opening,
  fileName: string,
  isHeader: HeaderTest,
  given?: readonly string[],
): TablePlan {
  const names = given ?? opening.names;
  const family = given ? PLAIN_TABLE : findFamily(names.map(readHeading), opening.preamble);
  const groups: TablePlan['groups'] = {};
  for (const group of findGroups(names, fileName)) {
    const quantity = family.quantityOf?.(group, fileName);
    if (quantity === null) continue;
    const rival = groups[quantity ?? group.quantity];
    if (
      rival &&
      rival.doubt === group.doubt &&
      (rival.stem === group.stem || (group.doubt === 2 && group.quantity === 'gyro'))
    ) {
      const name = names[group.fields.find((field) => field !== undefined) ?? 0];
      throw new InputError(
        `The ${group.quantity} columns are there twice, as "${printable(name)}" shows. Remove one set, or choose with --columns.`,
      );
    }
    groups[quantity ?? group.quantity] ??= group;
  }
  // Names given by the user still have the units that the header states.
  if (given) {
    for (const group of Object.values(groups)) {
      const { unit, measures } = readHeading(opening.names[group.fields[0] ?? -1] ?? '');
      if (measures === group.quantity) group.unit = unit;
    }
  }
  return { opening, names, family, groups, isHeader };
}

/** The columns that stand for the accelerometer, with gravity if the table has that. */
export function accelGroup({ groups }: TablePlan): Group | undefined {
  return groups.accel ?? groups.linear ?? groups.gravity;
}

/** The name in sample CSV of each field, or _ for one that has none. */
export function sampleNames(plan: TablePlan, timeField: number | undefined): string[] {
  const names = plan.names.map((name): string =>
    /^(ref|movement)/.test(COLUMN_NAMES[findColumn(name)] ?? '') ? name : '_',
  );
  const sensors = { gyr: plan.groups.gyro, acc: accelGroup(plan), mag: plan.groups.mag };
  for (const [stem, group] of Object.entries(sensors))
    for (const [axis, field] of group?.fields.entries() ?? [])
      if (field !== undefined) names[field] = `${stem}_${'xyz'[axis]}`;
  if (timeField !== undefined) names[timeField] = 'time_s';
  return names;
}

/** Each sensor's unit: by its flag, else its header, else the family. What is left is taken as SI, and said. */
export function chooseUnits(
  plan: TablePlan,
  options: DecoderOptions,
  stepS: number,
  notices: Notices,
): DecoderOptions {
  const { family, opening } = plan;
  const groups = { gyro: plan.groups.gyro, accel: accelGroup(plan), mag: plan.groups.mag };
  const unitOf = (sensor: keyof typeof groups): string | undefined => {
    const group = groups[sensor];
    const flag = options[`${sensor}Unit`];
    if (flag && group?.unit && flag.toLowerCase() !== group.unit.toLowerCase())
      notices.inform(
        `${sensor}-unit-overridden`,
        `--${sensor}-unit ${printable(flag)} overrides the header's ${group.unit}.`,
      );
    if (!flag) checkUnit(sensor, group);
    return flag ?? group?.unit ?? family.units?.[sensor];
  };
  const units = { gyroUnit: unitOf('gyro'), accelUnit: unitOf('accel'), magUnit: unitOf('mag') };

  // The full names of sample CSV say SI themselves.
  const isOpen = (group: Group | undefined, unit: string | undefined): boolean =>
    group !== undefined && unit === undefined && !(group.doubt === 0 && /^(gyr|acc)$/.test(group.stem));
  const open = { gyro: isOpen(groups.gyro, units.gyroUnit), accel: isOpen(groups.accel, units.accelUnit) };
  if (!open.gyro && !open.accel) return units;
  const rows = numbersOf(opening);
  const [gyro, accel] = [groups.gyro, plan.groups.accel].map((group) =>
    triplesAt(rows, group?.fields ?? [-1, -1, -1]),
  );
  const flags = unitFlags(gyro, accel, stepS, open);
  const taken = [
    open.gyro && 'the gyro is taken as rad/s',
    open.accel && 'the accelerometer is taken as m/s²',
  ]
    .filter(Boolean)
    .join(' and ');
  const code = `${open.gyro ? 'gyro' : 'accel'}-unit-assumed`;
  if (flags.length > 0)
    notices.warn(
      code,
      `No unit is given, so ${taken}, but the values do not fit that. Add ${flags.join(' ')}.`,
    );
  else
    notices.inform(
      code,
      `No unit is given, so ${taken}. If that is wrong, add ${open.gyro ? '--gyro-unit deg/s' : '--accel-unit g'}.`,
    );
  return units;
}

// The columns of sample CSV, and how --columns gives them to the fields of other text.
import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';

/** The columns of sample CSV, in their usual order. */
export const COLUMN_NAMES = [
  'time_s',
  'gyr_x',
  'gyr_y',
  'gyr_z',
  'acc_x',
  'acc_y',
  'acc_z',
  'mag_x',
  'mag_y',
  'mag_z',
  'ref_w',
  'ref_x',
  'ref_y',
  'ref_z',
  'movement',
] as const;

/** Those that hold the time and the readings. */
export const SENSOR_COLUMNS: readonly string[] = COLUMN_NAMES.slice(0, 10);

/** What a line without a header holds, by its number of fields. */
export const PLAIN_LAYOUTS = new Map<number, readonly string[]>([
  [6, COLUMN_NAMES.slice(1, 7)],
  [7, COLUMN_NAMES.slice(0, 7)],
  [9, COLUMN_NAMES.slice(1, 10)],
  [10, SENSOR_COLUMNS],
  [14, COLUMN_NAMES.slice(0, 14)],
  [15, COLUMN_NAMES],
]);

/** Places in COLUMN_NAMES. */
export const TIME = 0,
  GYRO = 1,
  ACCEL = 4,
  MAG = 7,
  REFERENCE = 10,
  MOVEMENT = 14;
const IGNORED = ['', '_', '-', 'skip'];

/** The place in COLUMN_NAMES of a name or one of its short forms (t, gx, accel_y, "Mag Z"), or −1. */
export function findColumn(name: string): number {
  const bare = name.toLowerCase().replace(/[\s"'_#\uFEFF]/g, '');
  if (/^(t|time|times|timestamp)$/.test(bare)) return TIME;
  const [, sensor, axis] = /^(g|gyro?|a|acc|accel|m|mag)([xyz])$/.exec(bare) ?? [];
  if (sensor) return [GYRO, ACCEL, MAG]['gam'.indexOf(sensor[0])] + 'xyz'.indexOf(axis);
  return COLUMN_NAMES.findIndex((column) => column.replace('_', '') === bare);
}

/** Whether this is a sensor's axis as sample CSV or --columns calls it. */
export function isOwnName(name: string): boolean {
  return findColumn(name) >= GYRO && findColumn(name) < REFERENCE;
}

export function withoutTrailingBlanks(names: readonly string[]): string[] {
  return names.slice(0, names.findLastIndex((name) => name.trim() !== '') + 1);
}

const isSkip = (entry: string): boolean => IGNORED.includes(entry.trim());

/** Whether the entries say what each field holds in turn, and so need no header. */
export function isPositional(entries: readonly string[]): boolean {
  return entries.every((entry) => isSkip(entry) || findColumn(entry) >= 0);
}

/** The field that has this name, with or without its unit, or another short form of it. −1 if there is none. */
function fieldCalled(name: string, header: readonly string[]): number {
  const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
  const withoutUnit = (text: string): string => text.replace(/\s*[([](?!\d[)\]]).*[)\]]$/, '');
  const spellings = [(text: string) => text.trim(), bare, (text: string) => bare(withoutUnit(text))];
  const fields = spellings.map((spell) => header.findIndex((heading) => spell(heading) === spell(name)));
  const twin =
    findColumn(name) < 0
      ? -1
      : header.findIndex((heading) => findColumn(withoutUnit(heading)) === findColumn(name));
  return bare(name) === '' ? -1 : (fields.find((field) => field >= 0) ?? twin);
}

function unknownColumn(entry: string, header: readonly string[]): InputError {
  const choices = [...COLUMN_NAMES, ...header.filter(Boolean).map((name) => printable(name))];
  const advice = header.length > 0 ? 'Pick a field by its name as in gx=NAME' : 'Write _ to skip a field';
  return new InputError(
    `--columns has no column "${printable(entry)}". ${suggest(entry, choices)} ${advice}.`,
  );
}

/**
 * The name in sample CSV of each field, or _ for one that is skipped. The entries go by position, or pick fields of the
 * header: as "gx=xav", or by their names alone, which `columnOf` may know or which then stand in the order of sample CSV.
 */
export function assignColumns(
  entries: readonly string[],
  header: readonly string[],
  columnOf: (field: number) => string | undefined,
): string[] {
  const own = (entry: string): string => COLUMN_NAMES[findColumn(entry)] ?? '_';
  const picksAll =
    entries.length < header.length && entries.every((entry) => fieldCalled(entry, header) >= 0);
  if (isPositional(entries) && !picksAll)
    return Array.from({ length: Math.max(entries.length, header.length) }, (_, field) =>
      own(entries[field] ?? ''),
    );

  const columns = header.map(() => '_');
  for (const [place, entry] of entries.entries()) {
    const [, left, right] = /^([^=]*)=(.*)$/s.exec(entry) ?? [];
    const isReversed = left !== undefined && fieldCalled(right, header) < 0 && findColumn(right) >= 0;
    const [role, name] = left === undefined ? [undefined, entry] : isReversed ? [right, left] : [left, right];
    if (isSkip(name)) continue;
    const field = /^#\d+$/.test(name) ? Number(name.slice(1)) - 1 : fieldCalled(name, header);
    if (role !== undefined && findColumn(role) < 0) throw unknownColumn(role, []);
    if (header[field] === undefined)
      throw unknownColumn(
        role
          ? name
          : (entries.find((other) => !isPositional([other]) && fieldCalled(other, header) < 0) ?? name),
        header,
      );
    columns[field] = role
      ? own(role)
      : (columnOf(field) ?? PLAIN_LAYOUTS.get(entries.length)?.[place] ?? '_');
  }
  return columns;
}

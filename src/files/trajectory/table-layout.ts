// Which field of a trajectory table holds what: by --columns, by the header's words, or by the shape of a row.
import { InputError } from '../../errors.js';
import { determinant } from '../../math/matrix.js';
import type { Notices } from '../../sensors/notice.js';
import { printable, suggest } from '../../wording.js';
import { NoTrajectoryError, type TrajectoryFormat } from './trajectory.js';

export const TIME_COLUMN = 'time_s';
export const QUATERNION_COLUMNS: readonly string[] = ['qw', 'qx', 'qy', 'qz'];
export const POSITION_COLUMNS: readonly string[] = ['pos_x', 'pos_y', 'pos_z'];
export const RATE_COLUMNS: readonly string[] = ['gyr_x', 'gyr_y', 'gyr_z'];
/** A rotation matrix from body to world, row by row. */
export const MATRIX_COLUMNS: readonly string[] = [1, 2, 3].flatMap((row) =>
  [1, 2, 3].map((i) => `r${row}${i}`),
);
export const TRAJECTORY_COLUMNS: readonly string[] = [
  TIME_COLUMN,
  ...QUATERNION_COLUMNS,
  ...POSITION_COLUMNS,
  ...RATE_COLUMNS,
  ...MATRIX_COLUMNS,
  'flags',
  'heading_sigma_deg',
];

const TUM = [TIME_COLUMN, ...POSITION_COLUMNS, 'qx', 'qy', 'qz', 'qw'];
const EUROC = [TIME_COLUMN, ...POSITION_COLUMNS, ...QUATERNION_COLUMNS];
const KITTI = POSITION_COLUMNS.flatMap((position, row) => [
  ...MATRIX_COLUMNS.slice(3 * row, 3 * row + 3),
  position,
]);
const EXAMPLE = `--columns ${TUM.join(',')}`;

const QUATERNION_WORD = /^(q|quat|quaternion|ori|orientation|att|attitude|rot|rotation)$/;
const POSITION_WORD = /^(p|t|pos|position|trans|translation)$/;
/** These mark a position's or an attitude's derivative or uncertainty. */
const DERIVED_WORD =
  /^(cov|covariance|var|variance|std|sigma|err|error|vel|velocity|rate|dot|twist|predicted)$/;
/** The better first: a ROS message's own stamp is better than the time at which it was logged. */
const TIME_NAMES = [/^times$/, /stamp(s|ms|us|ns)?$/, /^(t|ts|time|sec|secs|seconds)(s|sec|ms|us|ns)?$/];

export interface TableLayout {
  format: TrajectoryFormat;
  /** One of `TRAJECTORY_COLUMNS` for each field, or ''. */
  names: string[];
  /** The unit that the header gives a column. */
  unitOf(name: string): string | undefined;
}

interface Heading {
  words: string[];
  unit?: string;
}

function parseHeading(text: string): Heading {
  const [, name, bracketed] = /^(.*?)\s*(?:[([]([^\d([][^([]*|)[)\]])?$/s.exec(text) ?? [];
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/µ/g, 'u')
    .replace(/(?<![a-z])(q|quat|p|pos|t|gyr)([wxyz\d])(?![a-z\d])/g, '$1 $2')
    .split(/[^a-z\d]+/)
    .filter(Boolean);
  const hasUnit = words.length > 1 && /^([mun]?s|[mc]?m)$/.test(words[words.length - 1]);
  return hasUnit
    ? { words: words.slice(0, -1), unit: words.at(-1) }
    : { words, unit: bracketed || undefined };
}

/** The sets of fields that share all their words but the last, which is one of `axes`. A set lists fields by axis. */
function setsOf(headings: Heading[], axes: string, isWanted: (stem: string[]) => boolean): number[][][] {
  const sets = new Map<string, number[][]>();
  headings.forEach(({ words }, field) => {
    const stem = words.slice(0, -1);
    const axis = [...axes].indexOf(words.at(-1) ?? '');
    if (axis < 0 || !isWanted(stem) || stem.some((word) => DERIVED_WORD.test(word))) return;
    const set = sets.get(stem.join(' ')) ?? Array.from(axes, (): number[] => []);
    set[axis].push(field);
    sets.set(stem.join(' '), set);
  });
  return [...sets.values()];
}

const isWhole = (set: number[][]): boolean => set.every((fields) => fields.length > 0);

/** A column that stands twice gets its name twice, which the table reader refuses. */
function namesByWords(texts: readonly string[], notices?: Notices): string[] {
  const headings = texts.map(parseHeading);
  const names = headings.map(({ words }) =>
    [...MATRIX_COLUMNS, 'flags', 'heading_sigma_deg'].includes(words.join('_')) ? words.join('_') : '',
  );
  const take = (columns: readonly string[], sets: number[][][]): void => {
    const free = sets.filter((set) => set.flat().every((field) => names[field] === ''));
    const [first, second] = free.filter(isWhole);
    (first ?? free[0])?.forEach((fields, axis) => fields.forEach((field) => (names[field] = columns[axis])));
    if (!second) return;
    const pairs = second.map(([field], axis) => `${columns[axis]}=${texts[field]}`).join(',');
    notices?.warn(
      `several-${columns[0]}`,
      `The table has several sets of ${columns.join(', ')}, and the first is read. For the next, add --columns "${printable(pairs, 300)}".`,
    );
  };
  const has = (pattern: RegExp) => (stem: string[]) => stem.some((word) => pattern.test(word));
  const isBare = (stem: string[]): boolean => stem.length === 0;
  const lettered = setsOf(headings, 'wxyz', has(QUATERNION_WORD));
  const others = [...setsOf(headings, '0123', has(QUATERNION_WORD)), ...setsOf(headings, 'wxyz', isBare)];
  take(QUATERNION_COLUMNS, lettered.some(isWhole) ? lettered : [...others.filter(isWhole), ...lettered]);
  const positions = setsOf(headings, 'xyz', has(POSITION_WORD));
  take(POSITION_COLUMNS, positions.length > 0 ? positions : setsOf(headings, 'xyz', isBare));
  take(
    RATE_COLUMNS,
    setsOf(headings, 'xyz', (stem) => stem.join() === 'gyr'),
  );
  const spelled = headings.map(({ words, unit }) => words.join('') + (unit === 's' ? 's' : ''));
  const timeName = TIME_NAMES.find((pattern) => spelled.some((name) => pattern.test(name)));
  const time = spelled.findIndex((name) => timeName?.test(name));
  if (time >= 0) texts.forEach((text, field) => text === texts[time] && (names[field] = TIME_COLUMN));
  return names;
}

/** The field that holds the time, or −1, and the unit that its heading gives. */
export function timeFieldOf(headings: readonly string[]): { field: number; unit?: string } {
  const field = namesByWords(headings).indexOf(TIME_COLUMN);
  return { field, unit: field < 0 ? undefined : parseHeading(headings[field]).unit };
}

function columnCalled(text: string): string {
  const name = text.trim().toLowerCase();
  if (['', '_', '-', 'skip'].includes(name)) return '';
  const found = TRAJECTORY_COLUMNS.includes(name) ? name : namesByWords([name])[0];
  if (found) return found;
  throw new InputError(
    `--columns has no column "${printable(text)}". ${suggest(name, TRAJECTORY_COLUMNS)} Write _ to skip a field.`,
  );
}

/** A name stands for a heading with or without its unit. */
function isCalled(heading: string, name: string): boolean {
  const forms = [heading, heading.replace(/\s*[([][^([]*$/, '')];
  return forms.some((form) => form.toLowerCase() === name.trim().toLowerCase());
}

function namesByFlag(columns: string, headings: readonly string[], width: number, name: string): string[] {
  const entries = columns.split(',');
  if (!columns.includes('=')) {
    if (entries.length > width)
      throw new InputError(
        `--columns names ${entries.length} fields, and the rows of ${name} have ${width}.`,
      );
    return Array.from({ length: width }, (_, field) => columnCalled(entries[field] ?? ''));
  }
  const picked = new Map<number, string>();
  for (const entry of entries) {
    const [column, heading = column] = entry.split(/=(.*)/s).map((text) => text.trim());
    const field = headings.findIndex((text) => isCalled(text, heading));
    if (field < 0) {
      const choices = headings.map((text) => printable(text));
      const advice =
        choices.length > 0
          ? suggest(heading, choices)
          : `It has no header: list its fields, as in ${EXAMPLE}.`;
      throw new InputError(`${name} has no column "${printable(heading)}". ${advice}`);
    }
    picked.set(field, columnCalled(column));
  }
  const taken = [...picked.values()];
  return namesByWords(headings).map(
    (found, field) => picked.get(field) ?? (taken.includes(found) ? '' : found),
  );
}

/** Without a header, a layout fits where the row has its width and a rotation in its place. */
function layoutByShape(
  cells: readonly string[],
  name: string,
  notices: Notices,
): Omit<TableLayout, 'unitOf'> {
  const row = cells.map((cell) => Number(cell.replace(',', '.')));
  const isNanoseconds = /^\d{16,}$/.test(cells[0]);
  const candidates: [TrajectoryFormat, string[], boolean][] = [
    ['euroc', EUROC, row.length === 17 || (row.length === 8 && isNanoseconds)],
    ['tum', TUM, row.length === 8],
    ['csv', [TIME_COLUMN, ...QUATERNION_COLUMNS, ...POSITION_COLUMNS], row.length === 8],
    ['csv', [TIME_COLUMN, ...QUATERNION_COLUMNS], row.length === 5],
    ['kitti', KITTI, row.length === 12],
    ['kitti', [TIME_COLUMN, ...KITTI], row.length === 13],
    // A 4×4 matrix.
    ['kitti', KITTI, row.length === 16 && row.slice(12).join() === '0,0,0,1'],
  ];
  const [format, names] =
    candidates.find(([, layout, hasWidth]) => {
      const valuesOf = (columns: readonly string[]): number[] =>
        columns.map((column) => row[layout.indexOf(column)]);
      const size = layout.includes('qw')
        ? Math.hypot(...valuesOf(QUATERNION_COLUMNS))
        : determinant(valuesOf(MATRIX_COLUMNS));
      return hasWidth && Math.abs(size - 1) < 0.02;
    }) ?? [];
  if (!format || !names)
    throw new NoTrajectoryError(
      `${name} has no header that names time_s, qw, qx, qy, qz, and its rows of ${row.length} fields are not TUM, KITTI or EuRoC. Name the fields, as in ${EXAMPLE}.`,
    );
  const isStandard = format === 'tum' || format === 'kitti' || row.length === 17;
  const message = `${name} has no header, and is read as ${format === 'csv' ? '' : `${format === 'euroc' ? 'EuRoC' : format.toUpperCase()}: `}${names.join(',')}. If that is wrong, give --columns.`;
  if (isStandard) notices.inform('layout-assumed', message);
  else notices.warn('layout-assumed', message);
  return { format, names: row.map((_, field) => names[field] ?? '') };
}

/** Whether a line of names could head a table: it names a time or a trajectory's columns, or those of `--columns`. */
export function isTrajectoryHeader(headings: readonly string[], columns = ''): boolean {
  const picked = columns.split(',').flatMap((entry) => entry.split(/=(.*)/s)[1] ?? []);
  if (picked.some((name) => headings.some((heading) => isCalled(heading, name)))) return true;
  const names = namesByWords(headings);
  return names.filter(Boolean).length >= 3 || (names[0] === TIME_COLUMN && names.length >= 4);
}

/** The header as it stands over the fields. A comment may have words before its names, or merely mention the time. */
function headingsOver(headings: readonly string[], width: number): readonly string[] {
  const names = namesByWords(headings);
  const surplus = headings.length - width;
  if (surplus !== 0 && names.filter(Boolean).length === 1 && headings.every((text) => /^[a-z]+$/i.test(text)))
    return [];
  return surplus > 0 && names.indexOf(TIME_COLUMN) === surplus ? headings.slice(surplus) : headings;
}

function layoutByHeader(headings: readonly string[], notices: Notices): Omit<TableLayout, 'unitOf'> {
  const spelled = headings.join(' ').toLowerCase();
  const format = /q_rs_w/.test(spelled) ? 'euroc' : /tx ty tz qx qy qz qw$/.test(spelled) ? 'tum' : 'csv';
  return { format, names: namesByWords(headings, notices) };
}

/** `name` is the file's, for messages. */
export function tableLayout(
  headings: readonly string[],
  firstRow: readonly string[],
  { name, columns }: { name: string; columns?: string },
  notices: Notices,
): TableLayout {
  const cells = firstRow.slice(0, firstRow.findLastIndex((cell) => cell !== '') + 1);
  const texts = headingsOver(headings, firstRow.length);
  const { format, names } =
    columns !== undefined
      ? {
          format: 'csv' as const,
          names: namesByFlag(columns, texts, Math.max(texts.length, firstRow.length), name),
        }
      : texts.length === 0
        ? layoutByShape(cells, name, notices)
        : layoutByHeader(texts, notices);
  const absent = QUATERNION_COLUMNS.filter((column) => !names.includes(column));
  if (absent.length > 0 && !MATRIX_COLUMNS.every((column) => names.includes(column))) {
    if (columns !== undefined)
      throw new InputError(`--columns lacks ${absent.join(', ')}. Name them all, as in ${EXAMPLE}.`);
    throw new NoTrajectoryError(
      `${name} lacks ${absent.join(', ')}: its columns are ${printable(texts.join(', '), 200)}. Name its fields, as in ${EXAMPLE}, or turn IMU samples into attitudes with plumbline replay.`,
    );
  }
  const unitOf = (column: string): string | undefined => {
    const heading = texts[names.indexOf(column)];
    // rostopic writes its stamps in nanoseconds, also where they count from the start of a simulation.
    const isNanoseconds =
      column === TIME_COLUMN && (format === 'euroc' || /^field\./.test(texts.at(-1) ?? ''));
    return (
      (heading === undefined ? undefined : parseHeading(heading).unit) ?? (isNanoseconds ? 'ns' : undefined)
    );
  };
  return { format, names, unitOf };
}

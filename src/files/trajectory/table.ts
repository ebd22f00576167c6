// Trajectories in text: attitude and pose CSV, TUM, KITTI, EuRoC and exports of ROS topics.
import { existsSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { InputError } from '../../errors.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { createMatrix, determinant, quaternionFromMatrix } from '../../math/matrix.js';
import { createQuaternion } from '../../math/quaternion.js';
import { interleave, readRow, writeRow } from '../../motion/series.js';
import type { SeriesSource } from '../../motion/times.js';
import type { Notices } from '../../sensors/notice.js';
import { GYRO_UNITS, TIME_UNITS, unitFactor } from '../../sensors/units.js';
import { counted, printable, suggest } from '../../wording.js';
import { nameOf, type Input } from '../file-bytes.js';
import { readNamedColumns, type NamedColumns } from '../named-columns.js';
import {
  isTrajectoryHeader,
  MATRIX_COLUMNS,
  POSITION_COLUMNS,
  QUATERNION_COLUMNS,
  RATE_COLUMNS,
  tableLayout,
  TIME_COLUMN,
  timeFieldOf,
  TRAJECTORY_COLUMNS,
  type TableLayout,
} from './table-layout.js';
import { NoTrajectoryError, type RawTrajectory, type TrajectoryOptions } from './trajectory.js';

const LENGTH_UNITS = { m: 1, cm: 1e-2, mm: 1e-3, km: 1e3, ft: 0.3048, in: 0.0254 };
/** Stamps beyond these sizes count from 1970 in that unit: in seconds they would lie thousands of years ahead. */
const EPOCH_UNITS = [
  [1e17, 'ns'],
  [1e14, 'us'],
  [1e11, 'ms'],
] as const;

/** Stamps in seconds. Their unit is the one stated, or else the one that their size shows. */
function inSeconds(
  stamps: Float64Array,
  stated: string | undefined,
  name: string,
  notices: Notices,
): Float64Array {
  const first = stamps.find(Number.isFinite) ?? 0;
  const guessed = EPOCH_UNITS.find(([size]) => first > size)?.[1];
  if (!stated && guessed)
    notices.inform('time-unit', `The times of ${name} are read as ${guessed} since 1970.`);
  const unit = stated ?? guessed ?? 's';
  const factor = unitFactor(unit.replace(/^sec(ond)?s?$/i, 's'), TIME_UNITS);
  if (factor === undefined)
    throw new InputError(
      `${name}: there is no time unit "${printable(unit)}". ${suggest(unit, Object.keys(TIME_UNITS))} Give it with --time-unit.`,
    );
  // Dividing by a whole number rounds once, where multiplying by 0.001 rounds twice.
  const perSecond = Math.round(1 / factor);
  return stamps.map((stamp) => stamp / perSecond);
}

/** The times in a file: its time column, or the first field of each line. They are not checked. */
export async function readTimes(
  path: Input,
  notices: Notices,
  { timeUnit, onNotice }: Pick<TrajectoryOptions, 'timeUnit' | 'onNotice'> = {},
): Promise<{ timesS: Float64Array; source: SeriesSource }> {
  const name = nameOf(path);
  let unit = timeUnit;
  const naming = {
    isHeader: (headings: string[]): boolean => timeFieldOf(headings).field >= 0,
    nameFields(headings: string[], firstRow: string[]): string[] {
      const { field, unit: stated } = timeFieldOf(headings);
      unit ??= stated;
      if (field < 0 && firstRow.filter(Boolean).length > 1)
        notices.inform(
          'times-first-field',
          `The times of ${name} are taken from the first field of each line.`,
        );
      return (headings.length > firstRow.length ? headings : firstRow).map((_, index) =>
        index === Math.max(0, field) ? TIME_COLUMN : '',
      );
    },
  };
  const { columns, lineNumbers } = await readNamedColumns(
    path,
    { required: [TIME_COLUMN], naming },
    { onNotice },
  );
  return { timesS: inSeconds(columns[TIME_COLUMN], unit, name, notices), source: { name, lineNumbers } };
}

/** KITTI keeps poses/04.txt and sequences/04/times.txt, and people keep them side by side. */
function timesFileBeside(path: Input): string | undefined {
  if (typeof path !== 'string' || path === '-') return undefined;
  const { dir, name, ext } = parse(path.replace(/\.gz$/, ''));
  const candidates = [
    join(dir, name.replace(/poses?/i, 'times') + ext),
    join(dir, `${name}_times${ext}`),
    ...(basename(dir) === 'poses' ? [join(dirname(dir), 'sequences', name, 'times.txt')] : []),
    join(dir, 'times.txt'),
  ];
  return candidates.find((file) => parse(file).name !== name && existsSync(file));
}

/** For a table without times, in which each line is a frame. */
async function frameTimes(
  path: Input,
  { lineNumbers }: NamedColumns,
  options: TrajectoryOptions,
  notices: Notices,
): Promise<Float64Array> {
  const frames = Float64Array.from(lineNumbers, (line) => line - lineNumbers[0]);
  const { inputRateHz } = options;
  if (inputRateHz !== undefined) {
    if (!(inputRateHz > 0)) throw new InputError(`--input-rate-hz must be above 0, not ${inputRateHz}.`);
    return frames.map((frame) => frame / inputRateHz);
  }
  const file = options.times ?? timesFileBeside(path);
  const advice = 'Give a file with one time a line with --times, or the rate with --input-rate-hz.';
  if (file === undefined)
    throw new InputError(`${nameOf(path)} lacks time_s, and so has no times. ${advice}`);
  const { timesS } = await readTimes(file, notices, options);
  const lines = frames[frames.length - 1] + 1;
  if (timesS.length !== lines && timesS.length !== frames.length)
    throw new InputError(
      `${nameOf(path)} has ${counted(lines, 'pose')}, and ${nameOf(file)} has ${counted(timesS.length, 'time')}. ${advice}`,
    );
  if (options.times === undefined)
    notices.inform('times-file', `The times of ${nameOf(path)} are from ${nameOf(file)}.`);
  return timesS.length === frames.length ? timesS : frames.map((frame) => timesS[frame]);
}

/** A matrix that is no rotation gives NaN. A scale, as monocular odometry writes it, is taken out. */
function quaternionsOfMatrices(matrices: Float64Array): Float64Array {
  const quaternions = new Float64Array((matrices.length / 9) * 4).fill(NaN);
  const [matrix, attitude] = [createMatrix(), createQuaternion()];
  for (let row = 0; 9 * row < matrices.length; row++) {
    const scale = Math.cbrt(determinant(readRow(matrix, matrices, row)));
    for (let i = 0; i < 9; i++) matrix[i] /= scale;
    // Of the matrices with determinant 1, only rotations have so small a sum of squares.
    if (scale > 0 && Math.hypot(...matrix) ** 2 < 3.001)
      writeRow(quaternions, row, quaternionFromMatrix(attitude, matrix));
  }
  return quaternions;
}

async function readColumns(
  path: Input,
  options: TrajectoryOptions,
  notices: Notices,
): Promise<{ table: NamedColumns; layout: TableLayout }> {
  const name = nameOf(path);
  let layout: TableLayout | undefined;
  let hasRows = false;
  const columns = typeof options.columns === 'string' ? options.columns : options.columns?.join();
  const naming = {
    isHeader: (headings: string[]): boolean => isTrajectoryHeader(headings, columns),
    nameFields(headings: string[], firstRow: string[]): string[] {
      hasRows = true;
      layout = tableLayout(headings, firstRow, { name, columns }, notices);
      return layout.names;
    },
  };
  const optional = TRAJECTORY_COLUMNS.filter(
    (column) => !(options.ignoreRates && RATE_COLUMNS.includes(column)),
  );
  try {
    const table = await readNamedColumns(path, { required: [], optional, naming }, options);
    if (layout) return { table, layout };
  } catch (error) {
    if (hasRows || !(error instanceof InputError) || /^Cannot read|encoding/.test(error.message)) throw error;
  }
  throw new NoTrajectoryError(
    `${name} holds no rows of attitudes. Give a table with time_s, qw, qx, qy, qz, a TUM, KITTI or EuRoC file, or a ROS log.`,
  );
}

export async function readTrajectoryTable(
  path: Input,
  options: TrajectoryOptions,
  notices: Notices,
): Promise<RawTrajectory> {
  const name = nameOf(path);
  const { table, layout } = await readColumns(path, options, notices);
  const { columns, lineNumbers } = table;
  const seriesOf = (
    names: readonly string[],
    units: Record<string, number> = {},
  ): Float64Array | undefined => {
    const absent = names.filter((column) => !columns[column]?.some(Number.isFinite));
    if (absent.length === names.length) return undefined;
    if (absent.length > 0) {
      const message = `${name} lacks ${absent.join(', ')}. Give all of ${names.join(', ')}, or none.`;
      if (names !== POSITION_COLUMNS || options.needsPositions) throw new InputError(message);
      notices.warn('positions-incomplete', `${message} Only the attitudes are read.`);
      return undefined;
    }
    const factor = unitFactor(layout.unitOf(names[0]) ?? '', units) ?? 1;
    const series = interleave(names.map((column) => columns[column]));
    return factor === 1 ? series : series.map((value) => value * factor);
  };
  const stamps = columns[TIME_COLUMN];
  if (stamps && (options.times ?? options.inputRateHz) !== undefined)
    notices.warn(
      'flag-idle',
      `--times and --input-rate-hz have no effect on ${name}, which has its own times.`,
    );
  const hasQuaternions = QUATERNION_COLUMNS.every((column) => column in columns);
  const rotations = interleave(
    (hasQuaternions ? QUATERNION_COLUMNS : MATRIX_COLUMNS).map((column) => columns[column]),
  );
  // A column that is only called "flags" may be anybody's.
  const isFromEstimator = 'heading_sigma_deg' in columns;
  return {
    format: layout.format,
    source: { name, lineNumbers },
    timesS: stamps
      ? inSeconds(stamps, options.timeUnit ?? layout.unitOf(TIME_COLUMN), name, notices)
      : await frameTimes(path, table, options, notices),
    quaternions: hasQuaternions ? rotations : quaternionsOfMatrices(rotations),
    positionsM: seriesOf(POSITION_COLUMNS, LENGTH_UNITS),
    rates: seriesOf(RATE_COLUMNS, GYRO_UNITS),
    flags: isFromEstimator ? columns.flags : undefined,
    headingSigmasRad: columns.heading_sigma_deg?.map((sigmaDeg) => sigmaDeg * RADIANS_PER_DEGREE),
  };
}

import { InputError } from '../../errors.js';
import type { Numbers } from '../../math/vector.js';
import type { TwistTrack } from '../../motion/pose/propagate.js';
import { continuousQuaternions, interleave } from '../../motion/series.js';
import { checkTimes, placeOf, type SeriesSource } from '../../motion/times.js';
import { Notices } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { holdErrors, nameOf, type Input } from '../file-bytes.js';
import { readNamedColumns } from '../named-columns.js';
import { findRosLog } from './ros-log.js';
import { RATE_COLUMNS, TIME_COLUMN } from './table-layout.js';
import { readTrajectoryTable } from './table.js';
import type { RawTrajectory, Trajectory, TrajectoryOptions } from './trajectory.js';

/**
 * Reads attitudes or poses: attitude or pose CSV, TUM, KITTI, EuRoC, or a pose or odometry topic of a ROS log. Rows
 * that repeat a time or hold no rotation are dropped, with a count. Throws `NoTrajectoryError` for any other kind of file.
 *
 * @example
 * const { timesS, quaternions, positionsM } = await readTrajectory('groundtruth.txt');
 */
export async function readTrajectory(input: Input, options: TrajectoryOptions = {}): Promise<Trajectory> {
  holdErrors(input, options.times);
  const notices = new Notices(options.onNotice);
  const log = await findRosLog(input, notices);
  if (!log && options.topic !== undefined) notices.warn('topic-idle', '--topic has no effect on a table.');
  const raw = log
    ? await (await import('./ros-poses.js')).readRosPoses(log, options, notices)
    : await readTrajectoryTable(input, options, notices);
  return withoutRepeats(withoutLostRows(raw, options, notices), notices);
}

/** Reads a body's twists for `propagateRelativePose`: time_s, gyr_x to gyr_z, and body_vel_x to body_vel_z. */
export async function readTwists(
  input: Input,
  options: Pick<TrajectoryOptions, 'encoding' | 'onNotice'> = {},
): Promise<TwistTrack> {
  holdErrors(input);
  const names = [...RATE_COLUMNS, 'body_vel_x', 'body_vel_y', 'body_vel_z'];
  const { columns, lineNumbers } = await readNamedColumns(
    input,
    { required: [TIME_COLUMN, ...names] },
    options,
  );
  const name = nameOf(input);
  const rows = firstRowsOf(columns[TIME_COLUMN], { name, lineNumbers }, new Notices(options.onNotice));
  const pick = picker(rows, lineNumbers.length);
  const twists = interleave(names.map((column) => columns[column]));
  return {
    timesS: pick(columns[TIME_COLUMN]),
    twists: pick(twists),
    source: { name, lineNumbers: pick(lineNumbers) },
  };
}

/** Takes these rows out of any series that has `count`. */
function picker(rows: Int32Array, count: number): (series: Numbers) => Float64Array {
  return (series) => {
    const width = series.length / count;
    const picked = new Float64Array(width * rows.length);
    for (let at = 0; at < picked.length; at++)
      picked[at] = series[width * rows[Math.floor(at / width)] + (at % width)];
    return picked;
  };
}

function rowsWhere(count: number, isKept: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(count);
  let kept = 0;
  for (let row = 0; row < count; row++) if (isKept(row)) rows[kept++] = row;
  return rows.subarray(0, kept);
}

function keepRows(raw: RawTrajectory, rows: Int32Array): RawTrajectory {
  if (rows.length === raw.timesS.length) return raw;
  const pick = picker(rows, raw.timesS.length);
  const { source, positionsM, rates, flags, headingSigmasRad } = raw;
  return {
    format: raw.format,
    source: { name: source.name, lineNumbers: source.lineNumbers && pick(source.lineNumbers) },
    timesS: pick(raw.timesS),
    quaternions: pick(raw.quaternions),
    positionsM: positionsM && pick(positionsM),
    rates: rates && pick(rates),
    flags: flags && pick(flags),
    headingSigmasRad: headingSigmasRad && pick(headingSigmasRad),
  };
}

/** Trackers write zeros, NaN or nothing while they have lost the body. */
function withoutLostRows(
  raw: RawTrajectory,
  { needsPositions }: TrajectoryOptions,
  notices: Notices,
): RawTrajectory {
  const { timesS, quaternions, positionsM, source } = raw;
  if (needsPositions && !positionsM)
    throw new InputError(
      `${source.name} lacks pos_x, pos_y, pos_z. For attitudes alone, use plumbline resample.`,
    );
  const sizeOf = (series: Float64Array, width: number, row: number): number => {
    let size = 0;
    for (let at = width * row; at < width * (row + 1); at++) size += Math.abs(series[at]);
    return size;
  };
  const isWhole = (row: number): boolean =>
    Number.isFinite(timesS[row]) &&
    sizeOf(quaternions, 4, row) > 2e-6 &&
    (!needsPositions || !positionsM || sizeOf(positionsM, 3, row) >= 0);
  const rows = rowsWhere(timesS.length, isWhole);
  if (rows.length < timesS.length)
    notices.warn(
      'rows-lost',
      `${placeOf(
        source,
        timesS.findIndex((_, row) => !isWhole(row)),
      )}: a value is missing, or the attitude is no rotation, as when a tracker loses the body. Dropped ${counted(timesS.length - rows.length, 'such row')}.`,
    );
  const kept = keepRows(raw, rows);
  const unplaced = kept.positionsM?.findIndex(Number.isNaN) ?? -1;
  if (unplaced < 0) return kept;
  notices.warn(
    'positions-incomplete',
    `${placeOf(kept.source, Math.floor(unplaced / 3))}: the position is missing, so only the attitudes are read. Fill or remove such rows.`,
  );
  return { ...kept, positionsM: undefined };
}

/** The first row of each time. */
function firstRowsOf(timesS: Float64Array, source: SeriesSource, notices: Notices): Int32Array {
  const rows = rowsWhere(timesS.length, (row) => row === 0 || timesS[row] !== timesS[row - 1]);
  const repeatedTimes = timesS.length - rows.length;
  if (repeatedTimes > 0) {
    const first = timesS.findIndex((timeS, row) => timeS === timesS[row - 1]);
    const advice =
      repeatedTimes > rows.length / 4 ? ' That is many: write the times with more decimals.' : '';
    notices.warn(
      'times-repeated',
      `${placeOf(source, first)}: the time ${timesS[first]} s is repeated. Dropped ${counted(repeatedTimes, 'such row')}, keeping the first of each time.${advice}`,
    );
  }
  return rows;
}

function withoutRepeats(raw: RawTrajectory, notices: Notices): Trajectory {
  const kept = keepRows(raw, firstRowsOf(raw.timesS, raw.source, notices));
  const repeatedTimes = raw.timesS.length - kept.timesS.length;
  if (kept.timesS.length < 2)
    throw new InputError(
      `${kept.source.name}: too few keys. A curve needs at least 2 usable rows, and found ${kept.timesS.length}.`,
    );
  checkTimes(kept.timesS, kept.source);
  return { ...kept, quaternions: continuousQuaternions(kept.quaternions, kept.source), repeatedTimes };
}

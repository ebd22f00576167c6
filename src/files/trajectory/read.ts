import { InputError } from '../../errors.js';
import { continuousQuaternions } from '../../motion/series.js';
import { checkTimes, placeOf } from '../../motion/times.js';
import { Notices } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { findRosLog } from './ros-log.js';
import { readTrajectoryTable } from './table.js';
import type { RawTrajectory, Trajectory, TrajectoryOptions } from './trajectory.js';

/**
 * Reads attitudes or poses: attitude or pose CSV, TUM, KITTI, EuRoC, or a pose or odometry topic of a ROS log. Rows
 * that repeat a time or hold no rotation are dropped, with a count. Throws `NoTrajectoryError` for any other kind of file.
 *
 * @example
 * const { timesS, quaternions, positionsM } = await readTrajectory('groundtruth.txt');
 */
export async function readTrajectory(path: string, options: TrajectoryOptions = {}): Promise<Trajectory> {
  const notices = new Notices(options.onNotice);
  const log = await findRosLog(path, notices);
  if (!log && options.topic !== undefined) notices.warn('topic-idle', '--topic has no effect on a table.');
  const raw = log
    ? await (await import('./ros-poses.js')).readRosPoses(log, options, notices)
    : await readTrajectoryTable(path, options, notices);
  return withoutRepeats(withoutLostRows(raw, options, notices), notices);
}

function keepRows(raw: RawTrajectory, rows: readonly number[]): RawTrajectory {
  if (rows.length === raw.timesS.length) return raw;
  const pick = (series: ArrayLike<number>): Float64Array => {
    const width = series.length / raw.timesS.length;
    return new Float64Array(width * rows.length).map(
      (_, at) => series[width * rows[Math.floor(at / width)] + (at % width)],
    );
  };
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
  const rows: number[] = [];
  let firstLost: number | undefined;
  for (let row = 0; row < timesS.length; row++) {
    const isPlaced = !needsPositions || !positionsM || sizeOf(positionsM, 3, row) >= 0;
    if (isPlaced && Number.isFinite(timesS[row]) && sizeOf(quaternions, 4, row) > 2e-6) rows.push(row);
    else firstLost ??= row;
  }
  if (firstLost !== undefined)
    notices.warn(
      'rows-lost',
      `${placeOf(source, firstLost)}: a value is missing, or the attitude is no rotation, as when a tracker loses the body. Dropped ${counted(timesS.length - rows.length, 'such row')}.`,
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

function withoutRepeats(raw: RawTrajectory, notices: Notices): Trajectory {
  const { timesS, source } = raw;
  const rows = Array.from(timesS.keys()).filter((row) => timesS[row] !== timesS[row - 1]);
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
  const kept = keepRows(raw, rows);
  checkTimes(kept.timesS, kept.source);
  return { ...kept, quaternions: continuousQuaternions(kept.quaternions, kept.source), repeatedTimes };
}

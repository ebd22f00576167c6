import { InputError } from '../../errors.js';
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { angleBetween, createQuaternion } from '../../math/quaternion.js';
import { rollPitchYawDeg } from '../../math/readable.js';
import { createVector } from '../../math/vector.js';
import { checkChoice } from '../../motion/checks.js';
import type { Poses } from '../../motion/pose/track.js';
import { checkSeries, readRow } from '../../motion/series.js';
import { Notices, type NoticeSink } from '../../sensors/notice.js';
import { checkDestination, writeTo, type Destination } from '../output.js';
import { RowBuffer } from '../row-buffer.js';
import { POSITION_COLUMNS, QUATERNION_COLUMNS, TIME_COLUMN } from './table-layout.js';

export const OUT_FORMATS = ['csv', 'tum'] as const;

/** The options of `writeTrajectory`. */
export interface WriteTrajectoryOptions {
  /** By default TUM for a path that ends in .tum, and else CSV. */
  outFormat?: 'csv' | 'tum';
  /** Adds roll, pitch and yaw to CSV. For a 'joint' they follow the position, with the whole angle after them. */
  angles?: 'attitude' | 'joint';
  onNotice?: NoticeSink;
}

/** Some columns of a table, and how one row of them is written. */
export interface ColumnGroup {
  names: readonly string[];
  write(rows: RowBuffer, row: number): void;
}

const CHUNK_BYTES = 1 << 19;
const [COMMA, SPACE] = [0x2c, 0x20];
const NO_TURN = createQuaternion();

/** The columns of a series, in `order` if that is not their own. */
export function columnsOf(
  names: readonly string[],
  series: ArrayLike<number>,
  decimals: number,
  order = names.map((_, index) => index),
): ColumnGroup {
  const write = (rows: RowBuffer, row: number): void => {
    for (let i = 0; i < order.length; i++) rows.fixed(series[row * order.length + order[i]], decimals);
  };
  return { names, write };
}

export function timeColumn(timesS: ArrayLike<number>, name = TIME_COLUMN): ColumnGroup {
  return { names: [name], write: (rows, row) => rows.time(timesS[row]) };
}

/** False if the destination was a pipe whose reader went away. */
export async function writeTable(
  destination: Destination | undefined,
  groups: readonly ColumnGroup[],
  count: number,
  { spaced = false } = {},
): Promise<boolean> {
  const rows = new RowBuffer();
  const take = (): Uint8Array =>
    spaced ? rows.take().map((byte) => (byte === COMMA ? SPACE : byte)) : rows.take();
  rows.header(groups.flatMap(({ names }) => names));
  const written = await writeTo(destination, async (output) => {
    for (let row = 0; row < count; row++) {
      for (const group of groups) group.write(rows, row);
      rows.endRow();
      if (rows.byteLength < CHUNK_BYTES) continue;
      output.write(take());
      await output.ready();
    }
    output.write(take());
    return true;
  });
  return written ?? false;
}

function angleColumns(quaternions: Float64Array, withWhole: boolean): ColumnGroup {
  const [attitude, angles] = [createQuaternion(), createVector()];
  return {
    names: ['roll_deg', 'pitch_deg', 'yaw_deg', ...(withWhole ? ['angle_deg'] : [])],
    write(rows, row) {
      rollPitchYawDeg(readRow(attitude, quaternions, row), angles);
      for (let i = 0; i < 3; i++) rows.fixed(angles[i], 6);
      if (withWhole) rows.fixed(angleBetween(attitude, NO_TURN) * DEGREES_PER_RADIAN, 6);
    },
  };
}

function csvColumns(
  { timesS, quaternions, positionsM, flags, headingSigmasRad }: Poses,
  { angles }: WriteTrajectoryOptions,
): ColumnGroup[] {
  return [
    timeColumn(timesS),
    columnsOf(QUATERNION_COLUMNS, quaternions, 12),
    angles === 'attitude' && angleColumns(quaternions, false),
    positionsM && columnsOf(POSITION_COLUMNS, positionsM, 9),
    angles === 'joint' && angleColumns(quaternions, true),
    flags && columnsOf(['flags'], flags, 0),
    headingSigmasRad &&
      columnsOf(
        ['heading_sigma_deg'],
        headingSigmasRad.map((sigma) => sigma * DEGREES_PER_RADIAN),
        4,
      ),
  ].filter((group) => typeof group === 'object');
}

/**
 * Writes attitudes or poses as CSV or as TUM. False if the destination was a pipe whose reader went away.
 *
 * @example
 * await writeTrajectory('groundtruth.tum', await readTrajectory('euroc/data.csv'));
 */
export async function writeTrajectory(
  destination: Destination,
  poses: Poses,
  options: WriteTrajectoryOptions = {},
): Promise<boolean> {
  checkDestination(destination);
  const { timesS, quaternions, positionsM } = poses;
  const {
    outFormat = typeof destination === 'string' && /\.tum(\.gz)?$/i.test(destination) ? 'tum' : 'csv',
  } = options;
  checkChoice(outFormat, OUT_FORMATS, 'output format');
  if (positionsM?.some((value) => !Number.isFinite(value)) || quaternions.some(Number.isNaN))
    throw new InputError('The numbers in the input are too large to work with. Check their units.');
  checkSeries(quaternions, timesS.length, 4, 'quaternion', { name: 'The poses' });
  if (positionsM) checkSeries(positionsM, timesS.length, 3, 'position', { name: 'The poses' });
  if (outFormat === 'csv') return writeTable(destination, csvColumns(poses, options), timesS.length);

  if (!positionsM)
    new Notices(options.onNotice).inform(
      'positions-zero',
      'There are no positions, so the TUM file has zeros for them.',
    );
  const groups = [
    timeColumn(timesS, '# timestamp'),
    columnsOf(['tx', 'ty', 'tz'], positionsM ?? new Uint8Array(3 * timesS.length), 9),
    columnsOf(['qx', 'qy', 'qz', 'qw'], quaternions, 12, [1, 2, 3, 0]),
  ];
  return writeTable(destination, groups, timesS.length, { spaced: true });
}

// The ways in which recordings go wrong, applied to a sound one. The doctor's tests and its benchmark share them.
import type { Capture } from '../src/analysis/capture.js';

/** Time, gyro, accelerometer and, if there is one, magnetometer. A time of NaN leaves that column out. */
export type Row = number[];

export interface Spoil {
  /** The code of the finding that it should get. */
  finding: RegExp;
  needsMag?: boolean;
  apply(rows: Row[]): Row[];
}

const [TIME, GYRO, ACCEL, MAG] = [0, 1, 4, 7];
const G = 9.80665;

export function rowsOf({ timesS, gyro, accel, mag }: Capture): Row[] {
  return Array.from(timesS, (timeS, row) => [
    timeS,
    ...[gyro, accel, mag].flatMap((triples) => (triples ? [...triples.subarray(3 * row, 3 * row + 3)] : [])),
  ]);
}

export function csvOf(rows: readonly Row[], header = true): string {
  const first = Number.isNaN(rows[0][TIME]) ? 1 : 0;
  const names = 'time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z'
    .split(',')
    .slice(first, rows[0].length);
  const lines = rows.map((row) =>
    row
      .slice(first)
      .map((value) => Math.round(value * 1e6) / 1e6)
      .join(','),
  );
  return `${[...(header ? [names.join(',')] : []), ...lines].join('\n')}\n`;
}

function times(change: (timeS: number, share: number, rows: Row[]) => number): Spoil['apply'] {
  return (rows) => rows.map((row, index) => row.with(TIME, change(row[TIME], index / rows.length, rows)));
}

function triple(
  first: number,
  change: (values: number[], share: number, rows: Row[]) => number[],
): Spoil['apply'] {
  return (rows) =>
    rows.map((row, index) =>
      row.toSpliced(first, 3, ...change(row.slice(first, first + 3), index / rows.length, rows)),
    );
}

function scale(first: number, factor: number): Spoil['apply'] {
  return triple(first, (values) => values.map((value) => value * factor));
}

/** Cuts off the largest 3% of the readings. */
function clip(first: number): Spoil['apply'] {
  return (rows) => {
    const peaks = Float64Array.from(rows, (row) =>
      Math.max(...row.slice(first, first + 3).map(Math.abs)),
    ).sort();
    const limit = peaks[Math.floor(0.97 * peaks.length)];
    return triple(first, (values) => values.map((value) => Math.min(limit, Math.max(-limit, value))))(rows);
  };
}

function freeze(first: number, axes: number[]): Spoil['apply'] {
  return triple(first, (values, share, rows) =>
    values.map((value, axis) =>
      share > 0.5 && axes.includes(axis) ? rows[rows.length >> 1][first + axis] : value,
    ),
  );
}

/** As a phone does, by taking away what a low-pass filter leaves. */
function removeGravity(rows: Row[]): Row[] {
  const gain = Math.min(1, (4 * (rows[rows.length - 1][TIME] - rows[0][TIME])) / rows.length);
  let gravity = rows[0].slice(ACCEL, MAG);
  return triple(ACCEL, (values) => {
    gravity = gravity.map((value, axis) => value + gain * (values[axis] - value));
    return values.map((value, axis) => value - gravity[axis]);
  })(rows);
}

export const SPOILS: Readonly<Record<string, Spoil>> = {
  'no time': { finding: /time-absent/, apply: times(() => NaN) },
  'clock stuck': { finding: /clock-stuck/, apply: times(() => 0) },
  'clock sticks later': {
    finding: /clock-stuck/,
    apply: times((timeS, share, rows) => (share < 0.5 ? timeS : rows[rows.length >> 1][TIME])),
  },
  'clock jumps': { finding: /clock-jump/, apply: times((timeS, share) => timeS + (share > 0.5 ? 3600 : 0)) },
  'clock rewinds': { finding: /clock-jump/, apply: times((timeS, share) => timeS - (share > 0.5 ? 5 : 0)) },
  'clock in ms': { finding: /time-unit/, apply: times((timeS) => 1000 * timeS) },
  'clock twice as fast': { finding: /clock-rate/, apply: times((timeS) => 2 * timeS) },
  'clock 20% slow': { finding: /clock-rate/, apply: times((timeS) => 0.8 * timeS) },
  'gyro in deg/s': { finding: /gyro-unit/, apply: scale(GYRO, 180 / Math.PI) },
  'accelerometer in g': { finding: /accel-unit/, apply: scale(ACCEL, 1 / G) },
  'gravity removed': { finding: /gravity-removed/, apply: removeGravity },
  'sensors swapped': {
    finding: /sensors-swapped/,
    apply: (rows) =>
      rows.map((row) => row.toSpliced(GYRO, 6, ...row.slice(ACCEL, MAG), ...row.slice(GYRO, ACCEL))),
  },
  'gyro x and y swapped': { finding: /gyro-axes/, apply: triple(GYRO, ([x, y, z]) => [y, x, z]) },
  'gyro z reversed': { finding: /gyro-axes/, apply: triple(GYRO, ([x, y, z]) => [x, y, -z]) },
  'gyro axes rotated': { finding: /gyro-axes/, apply: triple(GYRO, ([x, y, z]) => [y, z, x]) },
  'magnetometer as in an MPU-9250': {
    finding: /mag-axes/,
    needsMag: true,
    apply: triple(MAG, ([x, y, z]) => [y, x, -z]),
  },
  'magnetometer y reversed': {
    finding: /mag-axes/,
    needsMag: true,
    apply: triple(MAG, ([x, y, z]) => [x, -y, z]),
  },
  'hard iron': {
    finding: /mag-uncalibrated/,
    needsMag: true,
    apply: triple(MAG, ([x, y, z]) => [x + 25, y - 20, z + 15]),
  },
  'gyro clips': { finding: /gyro-clipped/, apply: clip(GYRO) },
  'accelerometer clips': { finding: /accel-clipped/, apply: clip(ACCEL) },
  'gyro axis frozen': { finding: /gyro-frozen/, apply: freeze(GYRO, [1]) },
  'accelerometer frozen': { finding: /accel-frozen/, apply: freeze(ACCEL, [0, 1, 2]) },
  'magnetometer frozen': { finding: /mag-frozen/, needsMag: true, apply: freeze(MAG, [0, 1, 2]) },
  'sampled at 3 Hz': {
    finding: /rate-too-low/,
    apply: (rows) =>
      rows.filter(
        (row, index) => index === 0 || Math.floor(3 * row[TIME]) > Math.floor(3 * rows[index - 1][TIME]),
      ),
  },
};

import { SimulatedImu } from '../../firmware-sim/imu.js';
import { DEGREE, G } from '../files/support.js';

export interface Moment {
  index: number;
  timeS: number;
  gyro: number[];
  accel: number[];
  mag: number[];
}

/** A device that rests and is then waved about, at 50 Hz. */
export function waved(count = 400, options = {}): Moment[] {
  const imu = new SimulatedImu({ rateHz: 50, ...options });
  return Array.from({ length: count }, (_, index) => {
    const { timeS, gyro, accel, mag } = imu.next();
    return { index, timeS, gyro: [...gyro], accel: [...accel], mag: [...mag] };
  });
}

const fixed = (values: number[], unit: number, digits: number) =>
  values.map((value) => (value / unit).toFixed(digits));

/** The ways in which a program may print a moment. */
export function spellings({ index, timeS, gyro, accel, mag }: Moment) {
  const date = new Date(Date.UTC(2024, 2, 9, 23, 59, 57) + 20 * index).toISOString();
  return {
    i: index,
    s: timeS.toFixed(3),
    ms: 5000 + 20 * index,
    iso: date,
    clock: date.slice(11, 23),
    w: fixed(gyro, 1, 5),
    dps: fixed(gyro, DEGREE, 3),
    wRaw: fixed(gyro, DEGREE / 131, 0).map((count) => `${Number(count) || 0}`),
    a: fixed(accel, 1, 4),
    g: fixed(accel, G, 5),
    mg: fixed(accel, G / 1000, 1),
    aRaw: fixed(accel, G / 16384, 0).map((count) => `${Number(count) || 0}`),
    m: fixed(mag, 1, 2),
  };
}

export type Spelt = ReturnType<typeof spellings>;

/** Each axis through a pattern, in which @ is the axis, ^ the same in capitals, # its index and $ its value. */
export function each(pattern: string, values: string[] = [], separator = ',') {
  return [...'xyz']
    .map((axis, at) =>
      pattern
        .replaceAll('@', axis)
        .replaceAll('^', axis.toUpperCase())
        .replace('#', `${at}`)
        .replace('$', values[at]),
    )
    .join(separator);
}

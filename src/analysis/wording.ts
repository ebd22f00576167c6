// The words and numbers of reports.
import { significant } from '../math/rounding.js';
import type { Numbers } from '../math/vector.js';

export const SENSOR_WORDS = { gyro: 'gyro', accel: 'accelerometer', mag: 'magnetometer' } as const;

export function percent(share: number): string {
  return `${significant(100 * share, share < 0.1 ? 2 : 3)}%`;
}

export function vectorText(values: Numbers, factor = 1): string {
  return `(${Array.from(values, (value) => significant(value * factor)).join(', ')})`;
}

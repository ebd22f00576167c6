// A series of vectors or quaternions is one flat array, row after row.
import { InputError } from '../errors.js';
import type { Numbers } from '../math/vector.js';
import { placeOf, type SeriesSource } from './times.js';

/** Copies one row, as wide as `out`. */
export function readRow(out: Float64Array, series: Numbers, row: number): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = series[row * out.length + i];
  return out;
}

export function writeRow(series: Float64Array, row: number, values: Numbers): void {
  for (let i = 0; i < values.length; i++) series[row * values.length + i] = values[i];
}

/** Columns of equal length, as one series. */
export function interleave(columns: readonly Numbers[]): Float64Array {
  const width = columns.length;
  const series = new Float64Array(width * columns[0].length);
  columns.forEach((column, offset) => {
    for (let row = 0; row < column.length; row++) series[row * width + offset] = column[row];
  });
  return series;
}

/** Adds `factor` times another series, in place. */
export function addSeries(series: Float64Array, other: Numbers, factor = 1): Float64Array {
  for (let at = 0; at < series.length; at++) series[at] += factor * other[at];
  return series;
}

export function columnOf(series: Numbers, width: number, offset: number): Float64Array {
  const column = new Float64Array(series.length / width);
  for (let row = 0; row < column.length; row++) column[row] = series[row * width + offset];
  return column;
}

/** Demands `width` finite numbers for each of `rows` rows. `what` names one row's value, as in "rate". */
export function checkSeries(
  series: Numbers,
  rows: number,
  width: number,
  what: string,
  source: SeriesSource,
): void {
  if (series.length !== rows * width) {
    throw new InputError(
      `${source.name}: ${rows} times need ${rows * width} numbers for the ${what}, ${width} a row, but there are ${series.length}.`,
    );
  }
  for (let i = 0; i < series.length; i++) {
    if (Number.isFinite(series[i])) continue;
    const place = placeOf(source, Math.floor(i / width));
    throw new InputError(`${place}: the ${what} is missing or not a number. Correct or remove the row.`);
  }
}

/** A copy of a quaternion series in which each has unit length and the sign nearer its predecessor. */
export function continuousQuaternions(quaternions: Numbers, source: SeriesSource): Float64Array {
  checkSeries(quaternions, Math.ceil(quaternions.length / 4), 4, 'quaternion', source);
  const series = Float64Array.from(quaternions);
  for (let at = 0; at < series.length; at += 4) {
    let squared = 0;
    let agreement = 0;
    for (let i = at; i < at + 4; i++) {
      squared += series[i] * series[i];
      if (at > 0) agreement += series[i] * series[i - 4];
    }
    if (!(squared > 1e-12 && squared < Infinity)) {
      throw new InputError(
        `${placeOf(source, at / 4)}: the quaternion is ${squared < 1 ? 'zero' : 'too large'}, which is no rotation. Remove the row; trackers often write zeros when they lose the body.`,
      );
    }
    const factor = (agreement < 0 ? -1 : 1) / Math.sqrt(squared);
    for (let i = at; i < at + 4; i++) series[i] *= factor;
  }
  return series;
}

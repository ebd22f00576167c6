import { transformVector } from '../math/matrix.js';
import { createVector, subtractVectors, type Numbers, type Vector3 } from '../math/vector.js';
import type { Triples } from './recording.js';

/** A quantile is taken from this many values at most, spread evenly. */
const MOST_SORTED = 20_000;

/** The value that `share` of `count` values lie below. NaN if there are none. */
export function quantileBy(count: number, valueAt: (index: number) => number, share: number): number {
  const values = new Float64Array(Math.max(0, Math.min(count, MOST_SORTED)));
  for (let i = 0; i < values.length; i++) values[i] = valueAt(Math.floor((i * count) / values.length));
  return values.sort()[Math.round(share * (values.length - 1))] ?? NaN;
}

export function quantile(values: Numbers, share: number): number {
  return quantileBy(values.length, (index) => values[index], share);
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function shareWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.filter(test).length / Math.max(1, items.length);
}

/** At most `most` of the items, evenly spaced. */
export function spreadOut<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(items.length, most);
  return Array.from(
    { length: count },
    (_, index) => items[Math.floor(((index + 0.5) * items.length) / count)],
  );
}

export function rowOf(triples: Triples, row: number): Vector3 {
  return createVector(triples[3 * row], triples[3 * row + 1], triples[3 * row + 2]);
}

export function sizeAt(triples: Triples, row: number): number {
  return Math.sqrt(triples[3 * row] ** 2 + triples[3 * row + 1] ** 2 + triples[3 * row + 2] ** 2);
}

export function sizeQuantile(triples: Triples, share: number): number {
  return quantileBy(triples.length / 3, (row) => sizeAt(triples, row), share);
}

export function distance(a: Numbers, b: Numbers): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** Whether a row is a new reading, and not the last one held. */
export function isFresh(triples: Triples, row: number): boolean {
  const at = 3 * row;
  return (
    triples[at] !== triples[at - 3] ||
    triples[at + 1] !== triples[at - 2] ||
    triples[at + 2] !== triples[at - 1]
  );
}

export interface Block {
  mean: Vector3;
  /** The RMS distance of the readings from their mean. */
  spread: number;
}

/** The rows from `start` up to `end`, summed up. */
export function blockOf(triples: Triples, start: number, end: number): Block {
  const centre = createVector();
  let variance = 0;
  for (let axis = 0; axis < 3; axis++) {
    const origin = triples[3 * start + axis];
    let sum = 0;
    let squares = 0;
    for (let row = start; row < end; row++) {
      const value = triples[3 * row + axis] - origin;
      sum += value;
      squares += value * value;
    }
    centre[axis] = origin + sum / (end - start);
    variance += Math.max(0, squares / (end - start) - (sum / (end - start)) ** 2);
  }
  return { mean: centre, spread: Math.sqrt(variance) };
}

/** Consecutive blocks of `rows` rows, or one block if there are fewer. */
export function blocksOf(triples: Triples, rows: number): Block[] {
  const size = Math.max(1, Math.min(Math.round(rows), triples.length / 3));
  return Array.from({ length: Math.floor(triples.length / 3 / size) }, (_, index) =>
    blockOf(triples, index * size, (index + 1) * size),
  );
}

export function medianVector(vectors: readonly Numbers[]): Vector3 {
  return createVector().map((_, axis) => quantileBy(vectors.length, (index) => vectors[index][axis], 0.5));
}

/** matrix · (row − offset), for every row. */
export function transformed(triples: Triples, matrix: Numbers, offset: Numbers = [0, 0, 0]): Triples {
  const out = new Float32Array(triples.length);
  const vector = createVector();
  const [rows, origin] = [Float64Array.from(matrix), Float64Array.from(offset)];
  for (let at = 0; at < triples.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) vector[axis] = triples[at + axis];
    transformVector(vector, rows, subtractVectors(vector, vector, origin));
    for (let axis = 0; axis < 3; axis++) out[at + axis] = vector[axis];
  }
  return out;
}

export function scaled(triples: Triples, factor: number): Triples {
  return factor === 1 ? triples : triples.map((value) => value * factor);
}

/** The mean step between times, without jumps and without long runs of one stamp. NaN if they never rise. */
export function usualStep(timesS: Float64Array): number {
  const rises = timesS.subarray(1).map((timeS, row) => timeS - timesS[row]);
  const longest =
    20 *
    quantile(
      rises.filter((rise) => rise > 0),
      0.9,
    );
  let [sum, count, repeats] = [0, 0, 0];
  for (const rise of rises) {
    if (rise === 0 || Number.isNaN(rise)) {
      repeats++;
      continue;
    }
    if (Math.abs(rise) <= longest && repeats < 64) [sum, count] = [sum + rise, count + 1 + repeats];
    repeats = 0;
  }
  return sum > 0 ? sum / count : NaN;
}

/** To `digits` significant digits, for reports. */
export function rounded(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

export function percent(share: number): string {
  return `${rounded(100 * share, share < 0.1 ? 2 : 3)}%`;
}

export function vectorText(values: Numbers, factor = 1): string {
  return `(${Array.from(values, (value) => rounded(value * factor)).join(', ')})`;
}

// A sensor's readings in memory, and what is asked of them.
import { transformVector } from '../math/matrix.js';
import { quantileBy } from '../math/statistics.js';
import { createVector, subtractVectors, type Numbers, type Vector3 } from '../math/vector.js';

/** x, y and z of each row in turn. Single precision is finer than any sensor, and halves a long recording. */
export type Triples = Float32Array;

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

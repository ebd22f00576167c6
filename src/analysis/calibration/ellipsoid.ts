// Fits the ellipsoid on which a sensor's readings of a fixed vector lie.
import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { createMatrix, transformVector, type Matrix3 } from '../../math/matrix.js';
import { quantile, spreadOut } from '../../math/statistics.js';
import { createVector, dot, subtractVectors, vectorLength, type Vector3 } from '../../math/vector.js';
import { distance } from '../triples.js';

/** Directions in which the shape may change. None changes its trace, so the fit cannot shrink its errors away. */
const SHAPES = [
  [1, 0, 0, 0, -1, 0, 0, 0, 0],
  [1, 0, 0, 0, 1, 0, 0, 0, -2].map((value) => value / Math.sqrt(3)),
  [0, 1, 0, 1, 0, 0, 0, 0, 0],
  [0, 0, 1, 0, 0, 0, 1, 0, 0],
  [0, 0, 0, 0, 0, 1, 0, 1, 0],
].map((shape) => Float64Array.from(shape));
const SPHERE_TRIALS = 150;
const ROUNDS = 30;
/** Tukey's cut-off, in robust standard deviations. */
const CUT_OFF = 4.685;

/** |shape · (reading − centre)| = radius. The shape is symmetric, so it stretches and does not turn. */
export interface Ellipsoid {
  centre: Vector3;
  shape: Matrix3;
  radius: number;
}

export interface EllipsoidFit extends Ellipsoid {
  /** The unit vector of each reading that lies on it. */
  directions: Vector3[];
  /** Their RMS distance from it, as a share of the radius. */
  residual: number;
  /** How well they pin down the least certain mix of parameters: 0.36 for readings all round, and 0 for no hold. */
  firmness: number;
}

export interface EllipsoidModel {
  /** Whether the axes may be skewed, or only scaled. */
  skewed: boolean;
  /** Whether readings far from the rest lose their weight. It takes many more readings than parameters. */
  robust: boolean;
}

export function sphereThrough(points: readonly Vector3[]): Ellipsoid {
  const rows = new Matrix(points.map((point) => [...point, 1]));
  const [x, y, z, rest] = solve(
    rows,
    Matrix.columnVector(points.map((point) => dot(point, point))),
    true,
  ).to1DArray();
  const centre = createVector(x / 2, y / 2, z / 2);
  return { centre, shape: createMatrix(), radius: Math.sqrt(rest + dot(centre, centre)) };
}

/** Of spheres through a few readings each, the one with the least median error. Half may be outliers. */
function robustSphere(points: readonly Vector3[]): Ellipsoid {
  const judges = spreadOut(points, 200);
  let best = { sphere: sphereThrough(judges), error: Infinity };
  for (let trial = 1; trial <= SPHERE_TRIALS; trial++) {
    // Multiples of irrational numbers choose well-mixed readings, and the same ones every time.
    const chosen = [2, 3, 5, 7, 11].map(
      (prime) => points[Math.floor(((trial * Math.sqrt(prime)) % 1) * points.length)],
    );
    const sphere = sphereThrough(chosen);
    const error = quantile(
      judges.map((point) => Math.abs(distance(point, sphere.centre) - sphere.radius)),
      0.5,
    );
    if (error < best.error) best = { sphere, error };
  }
  return best.sphere;
}

interface Row {
  direction: Vector3;
  error: number;
  /** The error's derivatives by the centre, the radius and the shapes, all on the scale of the radius. */
  slopes: number[];
}

function rowOf(point: Vector3, { centre, shape, radius }: Ellipsoid, shapes: readonly Matrix3[]): Row {
  const offset = subtractVectors(createVector(), point, centre);
  const direction = transformVector(createVector(), shape, offset);
  const length = vectorLength(direction) || 1;
  for (let axis = 0; axis < 3; axis++) direction[axis] /= length;
  const scratch = transformVector(createVector(), shape, direction);
  const slopes = [-scratch[0], -scratch[1], -scratch[2], -1];
  for (const change of shapes) slopes.push(dot(direction, transformVector(scratch, change, offset)) / radius);
  return { direction, error: length / radius - 1, slopes };
}

function weightsOf(rows: readonly Row[]): number[] {
  const limit =
    CUT_OFF *
    Math.max(
      1e-4,
      1.4826 *
        quantile(
          rows.map(({ error }) => Math.abs(error)),
          0.5,
        ),
    );
  return rows.map(({ error }) => Math.max(0, 1 - (error / limit) ** 2) ** 2);
}

function normalEquations(
  rows: readonly Row[],
  weights: readonly number[],
): { normal: Matrix; right: Matrix } {
  const size = rows[0].slopes.length;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const [normal, right] = [new Float64Array(size * size), new Float64Array(size)];
  for (const [index, { slopes, error }] of rows.entries()) {
    for (let i = 0; i < size; i++) {
      const weighted = (weights[index] / total) * slopes[i];
      right[i] -= weighted * error;
      for (let j = 0; j < size; j++) normal[i * size + j] += weighted * slopes[j];
    }
  }
  return { normal: Matrix.from1DArray(size, size, [...normal]), right: Matrix.columnVector([...right]) };
}

/** In ascending order. */
export function eigenvalues(symmetric: Matrix): number[] {
  return new EigenvalueDecomposition(symmetric, { assumeSymmetric: true }).realEigenvalues.sort(
    (a, b) => a - b,
  );
}

/** Gauss-Newton on the readings' distances from the surface. Undefined if it finds no ellipsoid. */
export function fitEllipsoid(
  points: readonly Vector3[],
  { skewed, robust }: EllipsoidModel,
): EllipsoidFit | undefined {
  const shapes = SHAPES.slice(0, skewed ? 5 : 2);
  const fit = robust ? robustSphere(points) : sphereThrough(points);
  for (let round = 0; fit.radius > 0; round++) {
    const rows = points.map((point) => rowOf(point, fit, shapes));
    const weights = robust ? weightsOf(rows) : rows.map(() => 1);
    const { normal, right } = normalEquations(rows, weights);
    if (!Number.isFinite(normal.sum() + right.sum())) return undefined;
    const step = solve(Matrix.eye(normal.rows).mul(1e-7).add(normal), right).to1DArray();
    if (round === ROUNDS || Math.hypot(...step) < 1e-6) {
      const kept = rows.filter((_, index) => weights[index] > 0);
      return {
        ...fit,
        directions: kept.map(({ direction }) => direction),
        residual: Math.sqrt(kept.reduce((sum, { error }) => sum + error * error, 0) / kept.length),
        firmness: Math.sqrt(Math.max(0, eigenvalues(normal)[0])),
      };
    }
    for (let axis = 0; axis < 3; axis++) fit.centre[axis] += step[axis] * fit.radius;
    fit.radius *= 1 + step[3];
    for (const [index, change] of shapes.entries())
      for (let i = 0; i < 9; i++) fit.shape[i] += step[4 + index] * change[i];
  }
  return undefined;
}

/** How much more the shape stretches one direction than another. Infinite if it is no ellipsoid. */
export function stretchOf({ shape }: Ellipsoid): number {
  const [least, , most] = eigenvalues(Matrix.from1DArray(3, 3, [...shape]));
  return least > 0 ? most / least - 1 : Infinity;
}

// An error-state Kalman filter for the drift of an integrated motion, and its Bryson-Frazier smoother. The true
// attitude is `turn` times the integrated one, and errors of attitude are small rotations in world axes.
import { quaternionFromRotationVector } from '../../math/axis-angle.js';
import {
  createMatrix,
  matrixFromQuaternion,
  multiplyMatrices,
  skewMatrix,
  transformVector,
  type Matrix3,
} from '../../math/matrix.js';
import {
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  rotateVector,
} from '../../math/quaternion.js';
import { createVector, scaleVector, subtractVectors, type Numbers, type Vector3 } from '../../math/vector.js';

/** Where each error starts in the state. An estimate has the same layout, with `turn` after it. */
export const ANGLE = 0,
  VELOCITY = 3,
  GYRO_BIAS = 6,
  ACCEL_BIAS = 9,
  POSITION = 12;
export const TURN = 15;
const SIZE = 15;

/** The readings from one knot to the next, integrated in the world axes of the uncorrected attitude. */
export interface Step {
  durationS: number;
  /** The integrals of the specific force, and of the rotation matrix. */
  force: Vector3;
  rotation: Matrix3;
  /** The variance that the step adds to each axis of the errors at ANGLE, VELOCITY, GYRO_BIAS and ACCEL_BIAS. */
  noise: number[];
}

interface Update {
  index: number;
  gain: Float64Array;
  innovation: number;
  variance: number;
}

/** What the smoother needs of a knot: the filter after its updates, and the step that led to it. */
interface Knot {
  estimate: Float64Array;
  covariance: Float64Array;
  updates: Update[];
  arrival?: Pick<Step, 'durationS' | 'force' | 'rotation'>;
}

export interface SmoothedKnot {
  estimate: Float64Array;
  /** Of x, y and z, in metres. */
  positionSigmas: Vector3;
}

const jacobian = new Float64Array(SIZE * SIZE);
const product = new Float64Array(SIZE * SIZE);
const [crossing, coupling] = [createMatrix(), createMatrix()];
const spin = createQuaternion();

function partOf(values: Float64Array, start: number): Float64Array {
  return values.subarray(start, start + (start === TURN ? 4 : 3));
}

/** How the errors at the start of a step carry over to its end. */
function transitionOf({ durationS, force, rotation }: Omit<Step, 'noise'>): Float64Array {
  jacobian.fill(0);
  skewMatrix(crossing, force);
  multiplyMatrices(coupling, crossing, rotation);
  for (let i = 0; i < SIZE; i++) jacobian[i * SIZE + i] = 1;
  for (let i = 0; i < 3; i++) {
    const [angle, velocity, position] = [(ANGLE + i) * SIZE, (VELOCITY + i) * SIZE, (POSITION + i) * SIZE];
    for (let j = 0; j < 3; j++) {
      jacobian[angle + GYRO_BIAS + j] = -rotation[3 * i + j];
      jacobian[velocity + ANGLE + j] = -crossing[3 * i + j];
      jacobian[velocity + GYRO_BIAS + j] = coupling[3 * i + j] / 2;
      jacobian[velocity + ACCEL_BIAS + j] = -rotation[3 * i + j];
    }
    for (let j = 0; j < POSITION; j++) jacobian[position + j] = (jacobian[velocity + j] * durationS) / 2;
    jacobian[position + VELOCITY + i] = durationS;
  }
  return jacobian;
}

/** Replaces a symmetric S by A S Aᵀ, or by Aᵀ S A. Most of A is zero, and is passed over. */
function sandwich(symmetric: Float64Array, matrix: Float64Array, transposed: boolean): void {
  for (let pass = 0; pass < 2; pass++) {
    product.fill(0);
    for (let i = 0; i < SIZE; i++) {
      for (let k = 0; k < SIZE; k++) {
        const factor = transposed ? matrix[k * SIZE + i] : matrix[i * SIZE + k];
        if (factor !== 0)
          for (let j = 0; j < SIZE; j++) product[j * SIZE + i] += factor * symmetric[k * SIZE + j];
      }
    }
    symmetric.set(product);
  }
}

/** `matrix` times `vector`, or its transpose times it. */
function applied(matrix: Float64Array, vector: Numbers, transposed = false): Float64Array {
  const result = new Float64Array(SIZE);
  for (let k = 0; k < SIZE; k++) {
    if (vector[k] === 0) continue;
    for (let i = 0; i < SIZE; i++)
      result[i] += (transposed ? matrix[k * SIZE + i] : matrix[i * SIZE + k]) * vector[k];
  }
  return result;
}

function inner(a: Numbers, b: Numbers): number {
  let sum = 0;
  for (let i = 0; i < SIZE; i++) sum += a[i] * b[i];
  return sum;
}

function turnBy(estimate: Float64Array, angles: Numbers): void {
  const turn = partOf(estimate, TURN);
  normalizeQuaternion(turn, multiplyQuaternions(turn, quaternionFromRotationVector(spin, angles), turn));
}

function correct(estimate: Float64Array, errors: Float64Array): void {
  turnBy(estimate, errors);
  for (let i = VELOCITY; i < SIZE; i++) estimate[i] += errors[i];
}

export class DriftFilter {
  readonly #gravity: number;
  readonly #knots: Knot[] = [];
  #now: Knot;

  /** `sigmas` are those of the first errors, one for each element of the state. */
  constructor(estimate: Float64Array, sigmas: Numbers, gravity: number) {
    this.#gravity = gravity;
    const covariance = new Float64Array(SIZE * SIZE);
    for (let i = 0; i < SIZE; i++) covariance[i * SIZE + i] = (sigmas[i] ?? 0) ** 2;
    this.#now = { estimate: estimate.slice(), covariance, updates: [] };
  }

  /** A view of the present estimate: three numbers, or four at TURN. */
  part(start: number): Float64Array {
    return partOf(this.#now.estimate, start);
  }

  /** The largest standard deviation among three elements of the state. */
  sigmaOf(start: number): number {
    return Math.sqrt(Math.max(0, ...[0, 1, 2].map((i) => this.#now.covariance[(start + i) * (SIZE + 1)])));
  }

  /** The present state without its past, on which to try an observation. */
  copy(): DriftFilter {
    const copy = new DriftFilter(this.#now.estimate, [], this.#gravity);
    copy.#now.covariance.set(this.#now.covariance);
    return copy;
  }

  /** Moves on to the next knot. */
  advance(step: Step): void {
    this.#knots.push(this.#now);
    const estimate = this.#now.estimate.slice();
    const covariance = this.#now.covariance.slice();
    this.#now = { estimate, covariance, updates: [] };
    const halfDrift = transformVector(createVector(), step.rotation, this.part(GYRO_BIAS));
    scaleVector(halfDrift, rotateVector(halfDrift, this.part(TURN), halfDrift), -0.5);
    turnBy(estimate, halfDrift);
    const arrival = (this.#now.arrival = this.#inWorld(step));
    turnBy(estimate, halfDrift);
    for (let axis = 0; axis < 3; axis++) estimate[VELOCITY + axis] += arrival.force[axis];
    estimate[VELOCITY + 2] -= this.#gravity * step.durationS;
    sandwich(covariance, transitionOf(arrival), false);
    // Rests hardly show the heading. A filter that is free to move it does so to explain what the sensors get wrong.
    for (let i = 0; i < POSITION; i++)
      if (i !== ANGLE + 2) covariance[i * (SIZE + 1)] += step.noise[Math.floor(i / 3)];
  }

  /** Takes in that three elements of the state have these values. Gives the innovation's chi-square. */
  observe(start: number, values: Numbers, variance: number): number {
    const rows = [0, 1, 2].map((axis) => new Float64Array(SIZE).fill(1, start + axis, start + axis + 1));
    return this.#update(rows, subtractVectors(createVector(), values, this.part(start)), variance, start);
  }

  /** Takes in that the velocity does not change over the coming `step`. For trials: the smoother does not see it. */
  observeNoAcceleration(step: Step, variance: number): number {
    const ahead = this.#inWorld(step);
    const transition = transitionOf(ahead);
    const rows = [0, 1, 2].map((axis) =>
      transition
        .slice((VELOCITY + axis) * SIZE, (VELOCITY + axis + 1) * SIZE)
        .fill(0, VELOCITY, VELOCITY + 3),
    );
    const misses = subtractVectors(createVector(), [0, 0, this.#gravity * step.durationS], ahead.force);
    return this.#update(rows, misses, variance * step.durationS ** 2 + step.noise[1]);
  }

  /** Every knot, with what the later ones showed. */
  smoothed(): SmoothedKnot[] {
    let adjoint: Float64Array = new Float64Array(SIZE);
    const information = new Float64Array(SIZE * SIZE);
    const smoothKnot = ({ estimate, covariance, updates, arrival }: Knot): SmoothedKnot => {
      const smoothed = estimate.slice();
      correct(smoothed, applied(covariance, adjoint));
      const positionSigmas = createVector().map((_, axis) => {
        const row = covariance.subarray((POSITION + axis) * SIZE, (POSITION + axis + 1) * SIZE);
        return Math.sqrt(Math.max(0, row[POSITION + axis] - inner(row, applied(information, row))));
      });
      for (const { index, gain, innovation, variance } of updates.toReversed()) {
        adjoint[index] += innovation / variance - inner(gain, adjoint);
        const pulled = applied(information, gain);
        for (let i = 0; i < SIZE; i++) {
          information[index * SIZE + i] -= pulled[i];
          information[i * SIZE + index] -= pulled[i];
        }
        information[index * (SIZE + 1)] += inner(gain, pulled) + 1 / variance;
      }
      if (arrival) {
        const transition = transitionOf(arrival);
        adjoint = applied(transition, adjoint, true);
        sandwich(information, transition, true);
      }
      return { estimate: smoothed, positionSigmas };
    };
    return [...this.#knots, this.#now].reverse().map(smoothKnot).reverse();
  }

  /** A step in the corrected world axes, less the accelerometer's bias. */
  #inWorld({ durationS, force, rotation }: Omit<Step, 'noise'>): Omit<Step, 'noise'> {
    const turn = this.part(TURN);
    const corrected = transformVector(createVector(), rotation, this.part(ACCEL_BIAS));
    rotateVector(corrected, turn, subtractVectors(corrected, force, corrected));
    const turned = multiplyMatrices(createMatrix(), matrixFromQuaternion(coupling, turn), rotation);
    return { durationS, force: corrected, rotation: turned };
  }

  /** One scalar update for each row of the Jacobian. With `start`, the rows pick elements of the state, and are kept. */
  #update(rows: readonly Float64Array[], misses: Numbers, noise: number, start?: number): number {
    const { estimate, covariance, updates } = this.#now;
    const errors = new Float64Array(SIZE);
    let chiSquare = 0;
    rows.forEach((row, axis) => {
      const shared = applied(covariance, row);
      const variance = inner(row, shared) + noise;
      const innovation = misses[axis] - inner(row, errors);
      const gain = shared.map((value) => value / variance);
      for (let i = 0; i < SIZE; i++) {
        errors[i] += gain[i] * innovation;
        for (let j = 0; j < SIZE; j++) covariance[i * SIZE + j] -= (shared[i] * shared[j]) / variance;
      }
      chiSquare += (innovation * innovation) / variance;
      if (start !== undefined) updates.push({ index: start + axis, gain, innovation, variance });
    });
    correct(estimate, errors);
    return chiSquare;
  }
}

import { createMatrix, determinant, invertMatrix, transformVector, type Matrix3 } from './matrix.js';
import { normalizeQuaternion, type Quaternion } from './quaternion.js';
import { quaternionDerivative } from './rates.js';
import {
  createVector,
  cross,
  dot,
  subtractVectors,
  vectorLength,
  type Numbers,
  type Vector3,
} from './vector.js';

export interface RigidBodyOptions {
  /** The full inertia matrix in body axes, row by row, in kg·m². */
  inertia: Numbers;
  attitude?: Numbers;
  /** In body axes, rad/s. */
  rate?: Numbers;
}

const NO_TORQUE = createVector();
/** The most that one Runge-Kutta step may turn. It holds the invariants to 1e-9 over minutes. */
const LARGEST_TURN_RAD = 0.004;
const STAGE_OFFSETS = [0, 0.5, 0.5, 1];
const STAGE_WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** Euler's equation ω̇ = I⁻¹ (τ − ω × I ω), integrated together with the attitude. */
export class RigidBody {
  readonly #state = new Float64Array(7);
  readonly attitude: Quaternion = this.#state.subarray(0, 4);
  readonly rate: Vector3 = this.#state.subarray(4);

  readonly #inertia: Matrix3;
  readonly #inverseInertia: Matrix3;
  readonly #trial = new Float64Array(7);
  readonly #trialRate = this.#trial.subarray(4);
  readonly #slope = new Float64Array(7);
  readonly #rateSlope = this.#slope.subarray(4);
  readonly #change = new Float64Array(7);
  readonly #momentum = createVector();

  constructor({ inertia, attitude = [1, 0, 0, 0], rate = [0, 0, 0] }: RigidBodyOptions) {
    checkInertia(inertia);
    this.#inertia = Float64Array.from(inertia);
    this.#inverseInertia = invertMatrix(createMatrix(), inertia);
    normalizeQuaternion(this.attitude, attitude);
    this.rate.set(rate);
  }

  /** Moves on by `stepS` under a constant torque in body axes, in N·m. */
  advance(stepS: number, torque: Numbers = NO_TORQUE): void {
    const gained =
      vectorLength(this.angularAcceleration(this.#rateSlope, this.rate, torque)) * Math.abs(stepS);
    const turnRad = (vectorLength(this.rate) + gained) * Math.abs(stepS);
    const parts = Math.max(1, Math.ceil(turnRad / LARGEST_TURN_RAD));
    const partS = stepS / parts;
    const state = this.#state,
      slope = this.#slope,
      change = this.#change;
    for (let part = 0; part < parts; part++) {
      change.fill(0);
      for (let stage = 0; stage < 4; stage++) {
        for (let i = 0; i < 7; i++) this.#trial[i] = state[i] + STAGE_OFFSETS[stage] * partS * slope[i];
        quaternionDerivative(slope, this.#trial, this.#trialRate);
        this.angularAcceleration(this.#rateSlope, this.#trialRate, torque);
        for (let i = 0; i < 7; i++) change[i] += STAGE_WEIGHTS[stage] * partS * slope[i];
      }
      for (let i = 0; i < 7; i++) state[i] += change[i];
      normalizeQuaternion(this.attitude, this.attitude);
    }
  }

  /** ω̇ in body axes at a given rate and torque. */
  angularAcceleration(out: Vector3, rate: Numbers, torque: Numbers = NO_TORQUE): Vector3 {
    const gyroscopic = cross(this.#momentum, rate, transformVector(this.#momentum, this.#inertia, rate));
    return transformVector(out, this.#inverseInertia, subtractVectors(out, torque, gyroscopic));
  }

  /** In joules. */
  kineticEnergy(): number {
    return dot(this.rate, transformVector(this.#momentum, this.#inertia, this.rate)) / 2;
  }
}

function checkInertia(m: Numbers): void {
  const asymmetry = Math.abs(m[1] - m[3]) + Math.abs(m[2] - m[6]) + Math.abs(m[5] - m[7]);
  const symmetric = m.length === 9 && asymmetry <= 1e-9 * (m[0] + m[4] + m[8]);
  if (!(symmetric && m[0] > 0 && m[0] * m[4] > m[1] * m[3] && determinant(m) > 0)) {
    throw new RangeError(
      'The inertia must be a symmetric, positive definite 3×3 matrix, given as nine numbers.',
    );
  }
}

import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { quaternionFromEuler } from '../math/euler.js';
import { createQuaternion, multiplyQuaternions, rotateVector, type Quaternion } from '../math/quaternion.js';
import { addVectors, createVector, dot, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { EARTH_FIELD, HARD_IRON, HEADING } = LAYOUT;

/** A weaker force has no direction worth having: the sensor is still starting, or falling. */
const WEAKEST_FORCE = 0.05 * STANDARD_GRAVITY;
/** A stronger one is a knock or a damaged value. It counts for its direction alone, or it would swamp the mean. */
const STRONGEST_FORCE = 16 * STANDARD_GRAVITY;
/** A first field that is this many times as long as the second was a spike, which nothing earlier could show. */
const FIRST_SPIKE = 3;
const LONGEST_S = 3;
/** At the magnetic poles the field gives no heading. This keeps the arithmetic finite there. */
const WEAKEST_NORTH = 0.01;

const angles = createVector();

/** The attitude with a given yaw at which a body at rest would read this specific force. */
export function levelFromForce(out: Quaternion, force: Vector3, yawRad = 0): Quaternion {
  angles[0] = yawRad;
  angles[1] = Math.atan2(-force[0], Math.sqrt(force[1] ** 2 + force[2] ** 2));
  angles[2] = Math.atan2(force[1], force[2]);
  return quaternionFromEuler(out, angles, 'ZYX');
}

/** The Z-Y-X yaw of an attitude. */
export function yawOf(q: Quaternion): number {
  return Math.atan2(2 * (q[1] * q[2] + q[0] * q[3]), 1 - 2 * (q[2] * q[2] + q[3] * q[3]));
}

/**
 * Finds the first attitude. It sets tilt and heading outright from the mean force and field so far, which works
 * from any attitude, and hands over to the Kalman filter once the error is small enough to be linear.
 */
export class Alignment {
  /** Whether there was a sample before this one. */
  started = false;
  forceCount = 0;
  fieldCount = 0;
  /** How far the forces so far are from steady gravity, as a mean square in (m/s²)². */
  unrest = 0;

  readonly #state: State;
  readonly #tuning: Tuning;
  /** The time since the first usable force. */
  #elapsedS = 0;
  /** Sums in the level frame. The force's is vertical after every sample. */
  #forceSum = 0;
  #forceSquares = 0;
  readonly #fieldSum = createVector();
  readonly #vector = createVector();
  readonly #turn = createQuaternion();

  constructor(state: State, tuning: Tuning) {
    this.#tuning = tuning;
    this.#state = state;
  }

  restart(): void {
    this.#elapsedS = this.#forceSum = this.#forceSquares = 0;
    this.forceCount = this.fieldCount = 0;
    this.started = false;
    this.#fieldSum.fill(0);
  }

  /** The harder the body is shaken, the longer it takes for its acceleration to average out. */
  isComplete(): boolean {
    const { alignmentS, alignmentPerUnrest } = this.#tuning;
    return this.#elapsedS >= Math.min(LONGEST_S, alignmentS + alignmentPerUnrest * Math.sqrt(this.unrest));
  }

  addForce(sample: Sample, force: Vector3): void {
    const squared = force[0] ** 2 + force[1] ** 2 + force[2] ** 2;
    this.started = true;
    if (this.forceCount > 0) this.#elapsedS += sample.stepS;
    if (!sample.hasAccel || squared < WEAKEST_FORCE ** 2) return;
    const attitude = this.#state.levelFromBody;
    if (this.forceCount++ === 0) levelFromForce(attitude, force, yawOf(attitude));
    const weight = squared > STRONGEST_FORCE ** 2 ? STANDARD_GRAVITY / Math.sqrt(squared) : 1;
    this.#forceSquares += weight * weight * squared;

    const sum = rotateVector(this.#vector, attitude, force);
    const x = weight * sum[0],
      y = weight * sum[1],
      z = weight * sum[2] + this.#forceSum;
    const horizontal = Math.sqrt(x * x + y * y);
    const factor = horizontal > 0 ? Math.atan2(horizontal, z) / horizontal : 0;
    this.#forceSum = Math.sqrt(horizontal * horizontal + z * z);
    const mean = this.#forceSum / this.forceCount;
    this.unrest =
      Math.max(0, this.#forceSquares / this.forceCount - mean * mean) + (mean - STANDARD_GRAVITY) ** 2;
    sum[0] = y * factor;
    sum[1] = -x * factor;
    sum[2] = 0;
    quaternionFromRotationVector(this.#turn, sum);
    multiplyQuaternions(attitude, this.#turn, attitude);
    rotateVector(this.#fieldSum, this.#turn, this.#fieldSum);
  }

  /** Sets the heading, and while `learnEarth` holds also the field's length and dip. */
  addField(reading: Vector3, learnEarth: boolean): void {
    const state = this.#state,
      sum = this.#fieldSum,
      field = this.#vector;
    for (let axis = 0; axis < 3; axis++)
      field[axis] = reading[axis] - state.values[HARD_IRON + axis] * state.fieldLength;
    if (this.fieldCount === 1 && dot(sum, sum) > FIRST_SPIKE ** 2 * dot(field, field)) {
      sum.fill(0);
      this.fieldCount = 0;
    }
    addVectors(sum, sum, rotateVector(field, state.levelFromBody, field));
    this.fieldCount++;
    state.values[HEADING] = Math.atan2(sum[0], sum[1]);
    const horizontal = Math.sqrt(sum[0] ** 2 + sum[1] ** 2);
    const length = Math.sqrt(horizontal ** 2 + sum[2] ** 2);
    if (!learnEarth || length === 0) return;
    state.fieldLength = length / this.fieldCount;
    state.values[EARTH_FIELD] = Math.max(horizontal / length, WEAKEST_NORTH);
    state.values[EARTH_FIELD + 1] = sum[2] / length;
  }
}

import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion, multiplyMatrices, transformVector } from '../math/matrix.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
} from '../math/quaternion.js';
import { createVector, type Vector3 } from '../math/vector.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { diagonal, type ErrorFilter, type Transition } from './error-filter.js';
import type { Interval } from './interval.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { TILT, VELOCITY, ACCEL_BIAS, GYRO_MATRIX, GYRO_BIAS, HEADING, DISTURBANCE, CLIMB } = LAYOUT;

/** An angle is never less known than one that is spread evenly round the circle: π²/3, in rad². */
const LARGEST_ANGLE_VARIANCE = 3.3;
/** An acceleration that is smoothed over this time has lost steps, shaking and vibration. */
const SUSTAINED_S = 1;
/** The errors of attitude and velocity, each about or along x, y and z of the level frame. */
const ANGLES = Int32Array.of(TILT, TILT + 1, HEADING);
export const VELOCITIES = Int32Array.of(VELOCITY, VELOCITY + 1, CLIMB);

/** Adds a state's corrected rate for the interval's mean gyro reading to `out`, or takes it away. */
function addRate(out: Vector3, { values }: State, interval: Interval, sign: 1 | -1): void {
  const { gyro, durationS } = interval;
  const x = gyro[0] / durationS - values[GYRO_BIAS],
    y = gyro[1] / durationS - values[GYRO_BIAS + 1],
    z = gyro[2] / durationS - values[GYRO_BIAS + 2];
  out[0] += sign * (x + values[GYRO_MATRIX] * x + values[GYRO_MATRIX + 1] * y + values[GYRO_MATRIX + 2] * z);
  out[1] +=
    sign * (y + values[GYRO_MATRIX + 3] * x + values[GYRO_MATRIX + 4] * y + values[GYRO_MATRIX + 5] * z);
  out[2] +=
    sign * (z + values[GYRO_MATRIX + 6] * x + values[GYRO_MATRIX + 7] * y + values[GYRO_MATRIX + 8] * z);
}

/** The time update of one hypothesis: the nominal state over an interval, the transition F and the noise Q. */
export class Prediction implements Transition {
  readonly moving = Int32Array.of(TILT, TILT + 1, VELOCITY, VELOCITY + 1, HEADING, DISTURBANCE, CLIMB);
  /** Whether the state has all three axes of a velocity that may be large. */
  travels = false;

  /** From the strapdown's level frame to this state's, at mid-interval. */
  readonly frame = createMatrix();
  /** ∫ R dt, in this state's level frame as are the next two. */
  readonly rotation = createMatrix();
  /** The mean acceleration, without gravity, m/s². Zero without an accelerometer reading. */
  readonly acceleration = createVector();
  /** The same, smoothed over SUSTAINED_S. */
  readonly sustainedAcceleration = createVector();
  /** What the acceleration adds to the velocity, m/s. */
  readonly velocityGain = createVector();
  /** Corrected, in body axes: the mean rate, rad/s, and ∫ |ω|² dt. */
  readonly meanRate = createVector();
  rateSquared = 0;

  readonly #state: State;
  readonly #interval: Interval;
  readonly #tuning: Tuning;
  readonly #meanVelocity = createVector();
  readonly #vector = createVector();
  readonly #halfTurn = createQuaternion();
  readonly #offset = createQuaternion();
  readonly #jointStates = Int32Array.of(TILT, VELOCITY, VELOCITY);
  /** What a radian of tilt adds to the velocity over the interval, m/s. */
  #gravityImpulse = 0;
  #decay = 1;

  constructor(state: State, interval: Interval, tuning: Tuning) {
    this.#state = state;
    this.#interval = interval;
    this.#tuning = tuning;
  }

  /** Carries the nominal state over the interval. `strapdown` is the state with which that was summed. */
  advance(strapdown: State): void {
    this.#advanceAttitude(strapdown);
    this.#advanceVelocity(strapdown);
    this.#decay = 1 / (1 + this.#interval.durationS / this.#tuning.disturbanceTimeS);
    this.#state.values[DISTURBANCE] *= this.#decay;
  }

  /** The strapdown's turn, and to first order what this state's own view of the gyro adds to it. */
  #advanceAttitude(strapdown: State): void {
    const interval = this.#interval,
      attitude = this.#state.levelFromBody;
    const { gyro, gyroSquared, durationS } = interval;
    const rate = this.meanRate,
      turn = this.#vector,
      offset = this.#offset;
    rate[0] = rate[1] = rate[2] = 0;
    addRate(rate, this.#state, interval, 1);
    this.rateSquared = gyroSquared;
    for (let axis = 0; axis < 3; axis++) {
      this.rateSquared += rate[axis] * rate[axis] * durationS - (gyro[axis] * gyro[axis]) / durationS;
      turn[axis] = rate[axis];
    }
    this.rateSquared = Math.max(this.rateSquared, 0);
    addRate(turn, strapdown, interval, -1);
    transformVector(turn, interval.rotation, turn);
    for (let axis = 0; axis < 3; axis++) turn[axis] /= 2;
    quaternionFromRotationVector(this.#halfTurn, turn);

    multiplyQuaternions(offset, attitude, conjugateQuaternion(offset, interval.startAttitude));
    matrixFromQuaternion(this.frame, multiplyQuaternions(offset, offset, this.#halfTurn));
    multiplyMatrices(this.rotation, this.frame, interval.rotation);
    multiplyQuaternions(offset, offset, this.#halfTurn);
    normalizeQuaternion(attitude, multiplyQuaternions(attitude, offset, strapdown.levelFromBody));
  }

  #advanceVelocity(strapdown: State): void {
    const { values } = this.#state;
    const { durationS, forceS, velocityChange } = this.#interval;
    const change = this.acceleration,
      missed = this.#vector;
    for (let axis = 0; axis < 3; axis++)
      missed[axis] = ((values[ACCEL_BIAS + axis] - strapdown.values[ACCEL_BIAS + axis]) * forceS) / durationS;
    transformVector(missed, this.rotation, missed);
    transformVector(change, this.frame, velocityChange);
    this.#gravityImpulse = this.travels ? STANDARD_GRAVITY * forceS : change[2] - missed[2];
    change[2] -= STANDARD_GRAVITY * forceS;
    for (let axis = 0; axis < 3; axis++) {
      const gain = (this.velocityGain[axis] = change[axis] - missed[axis]);
      this.#meanVelocity[axis] = values[VELOCITIES[axis]] + gain / 2;
      if (axis < 2 || this.travels) values[VELOCITIES[axis]] += gain;
      this.acceleration[axis] = forceS > 0 ? gain / forceS : 0;
      this.sustainedAcceleration[axis] +=
        (gain - this.sustainedAcceleration[axis] * forceS) / (SUSTAINED_S + forceS);
    }
  }

  apply(errors: Float64Array, at: number): void {
    const rotation = this.rotation;
    const x = this.meanRate[0],
      y = this.meanRate[1],
      z = this.meanRate[2];
    const forceX = errors[at + ACCEL_BIAS],
      forceY = errors[at + ACCEL_BIAS + 1],
      forceZ = errors[at + ACCEL_BIAS + 2];

    // The gyro's errors give an error of rate, which turns the attitude.
    const matrix = at + GYRO_MATRIX;
    const rateX =
      errors[matrix] * x + errors[matrix + 1] * y + errors[matrix + 2] * z - errors[at + GYRO_BIAS];
    const rateY =
      errors[matrix + 3] * x + errors[matrix + 4] * y + errors[matrix + 5] * z - errors[at + GYRO_BIAS + 1];
    const rateZ =
      errors[matrix + 6] * x + errors[matrix + 7] * y + errors[matrix + 8] * z - errors[at + GYRO_BIAS + 2];
    const turnX = rotation[0] * rateX + rotation[1] * rateY + rotation[2] * rateZ;
    const turnY = rotation[3] * rateX + rotation[4] * rateY + rotation[5] * rateZ;
    const turnZ = rotation[6] * rateX + rotation[7] * rateY + rotation[8] * rateZ;

    // The tilt at mid-interval spills gravity into the horizontal velocity.
    errors[at + VELOCITY] +=
      this.#gravityImpulse * (errors[at + TILT + 1] + turnY / 2) -
      (rotation[0] * forceX + rotation[1] * forceY + rotation[2] * forceZ);
    errors[at + VELOCITY + 1] -=
      this.#gravityImpulse * (errors[at + TILT] + turnX / 2) +
      (rotation[3] * forceX + rotation[4] * forceY + rotation[5] * forceZ);
    if (this.travels) {
      // The velocity's error is measured in a frame that turns with the attitude's.
      const velocity = this.#meanVelocity;
      errors[at + VELOCITY] += velocity[1] * turnZ - velocity[2] * turnY;
      errors[at + VELOCITY + 1] += velocity[2] * turnX - velocity[0] * turnZ;
      errors[at + CLIMB] +=
        velocity[0] * turnY -
        velocity[1] * turnX -
        (rotation[6] * forceX + rotation[7] * forceY + rotation[8] * forceZ);
    }
    errors[at + TILT] += turnX;
    errors[at + TILT + 1] += turnY;
    errors[at + HEADING] += turnZ;
    errors[at + DISTURBANCE] *= this.#decay;
  }

  /** Adds Q. */
  addNoise(filter: ErrorFilter): void {
    const { noise, covariance } = filter;
    const { durationS, roughness, hiddenTurn, hiddenVelocity } = this.#interval;
    const tuning = this.#tuning,
      sigmas = this.#vector;
    const turnVariance =
      tuning.gyroNoise ** 2 * durationS +
      tuning.gyroNoisePerRate ** 2 * this.rateSquared +
      tuning.gyroNoisePerRateChange ** 2 * roughness +
      hiddenTurn;
    for (let axis = 0; axis < 3; axis++) {
      const room = LARGEST_ANGLE_VARIANCE - covariance[diagonal(ANGLES[axis])];
      const variance = Math.max(0, Math.min(turnVariance, room));
      noise[GYRO_BIAS + axis] += tuning.gyroBiasWalk ** 2 * durationS;
      noise[ACCEL_BIAS + axis] += tuning.accelBiasWalk ** 2 * durationS;
      if (axis < 2 || this.travels)
        noise[VELOCITIES[axis]] += tuning.accelNoise ** 2 * durationS + hiddenVelocity;
      if (!this.travels) {
        noise[ANGLES[axis]] += variance;
        continue;
      }
      // A turn's noise enters the velocity as in F: v × turn.
      const next = (axis + 1) % 3,
        last = (axis + 2) % 3;
      this.#jointStates[0] = ANGLES[axis];
      this.#jointStates[1] = VELOCITIES[next];
      this.#jointStates[2] = VELOCITIES[last];
      sigmas[0] = Math.sqrt(variance);
      sigmas[1] = sigmas[0] * this.#meanVelocity[last];
      sigmas[2] = -sigmas[0] * this.#meanVelocity[next];
      filter.addJointNoise(this.#jointStates, sigmas);
    }
    filter.addNoise();
  }
}

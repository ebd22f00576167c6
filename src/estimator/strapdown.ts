import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion } from '../math/matrix.js';
import { createQuaternion, multiplyQuaternions, normalizeQuaternion } from '../math/quaternion.js';
import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import type { Interval } from './interval.js';
import { LAYOUT, type State } from './state.js';

const { ACCEL_BIAS, GYRO_BIAS, GYRO_MATRIX } = LAYOUT;

/** One accelerometer reading stands for no more than this. */
const LONGEST_HOLD_S = 0.25;

/** The true rate is taken to exceed a clipped reading by about this share. */
const UNSEEN_SHARE = 0.3;

/** The work of every sample: integrate the gyro, and gather what the next Kalman step needs. */
export class Strapdown {
  /** Corrected, in body axes. */
  readonly rate: Vector3 = createVector();
  readonly specificForce: Vector3 = createVector();

  readonly #state: State;
  readonly #interval: Interval;
  readonly #samplesAreMeans: boolean;
  readonly #previousRate = createVector();
  /** The slope of the rate over the previous step. */
  readonly #previousSlope = createVector();
  #previousStepS = 0;
  readonly #turn = createVector();
  readonly #increment = createQuaternion();
  readonly #rotation = createMatrix();
  /** The time that the next accelerometer reading stands for. */
  #unmeasuredS = 0;
  #unseenRad = 0;

  constructor(state: State, interval: Interval, samplesAreMeans: boolean) {
    this.#state = state;
    this.#interval = interval;
    this.#samplesAreMeans = samplesAreMeans;
  }

  /** Takes a sample's readings without moving the attitude. */
  correct(sample: Sample): void {
    const values = this.#state.values,
      rate = this.rate,
      previous = this.#previousRate;
    const { gyro, accel } = sample;
    previous[0] = rate[0];
    previous[1] = rate[1];
    previous[2] = rate[2];
    const x = gyro[0] - values[GYRO_BIAS],
      y = gyro[1] - values[GYRO_BIAS + 1],
      z = gyro[2] - values[GYRO_BIAS + 2];
    rate[0] = x + values[GYRO_MATRIX] * x + values[GYRO_MATRIX + 1] * y + values[GYRO_MATRIX + 2] * z;
    rate[1] = y + values[GYRO_MATRIX + 3] * x + values[GYRO_MATRIX + 4] * y + values[GYRO_MATRIX + 5] * z;
    rate[2] = z + values[GYRO_MATRIX + 6] * x + values[GYRO_MATRIX + 7] * y + values[GYRO_MATRIX + 8] * z;
    if (!sample.hasAccel) return;
    const force = this.specificForce;
    force[0] = accel[0] - values[ACCEL_BIAS];
    force[1] = accel[1] - values[ACCEL_BIAS + 1];
    force[2] = accel[2] - values[ACCEL_BIAS + 2];
  }

  /** The next step does not follow on from the last. */
  forgetHistory(): void {
    this.#previousStepS = this.#unmeasuredS = 0;
  }

  integrate(sample: Sample): void {
    const attitude = this.#state.levelFromBody;
    this.#formTurn(sample);
    quaternionFromRotationVector(this.#increment, this.#turn);
    multiplyQuaternions(attitude, attitude, this.#increment);
    normalizeQuaternion(attitude, attitude);
  }

  /** The step's rotation vector: the integral of the rate, plus the coning term for a rate that changes direction. */
  #formTurn(sample: Sample): void {
    const stepS = sample.stepS,
      previousStepS = this.#previousStepS;
    const rate = this.rate,
      previous = this.#previousRate,
      turn = this.#turn,
      slope = this.#previousSlope;
    const x = rate[0],
      y = rate[1],
      z = rate[2];
    const lastX = previous[0],
      lastY = previous[1],
      lastZ = previous[2];

    // How far the area under a parabola through the last three rates is from the trapezoid. After a much
    // shorter step that curvature is mostly noise, and is left out.
    const perSecond = 1 / stepS;
    const weight = previousStepS > 0.4 * stepS ? (stepS * stepS * stepS) / (6 * (stepS + previousStepS)) : 0;
    const slopeX = (x - lastX) * perSecond,
      slopeY = (y - lastY) * perSecond,
      slopeZ = (z - lastZ) * perSecond;
    const bendX = weight * (slopeX - slope[0]),
      bendY = weight * (slopeY - slope[1]),
      bendZ = weight * (slopeZ - slope[2]);
    slope[0] = slopeX;
    slope[1] = slopeY;
    slope[2] = slopeZ;
    this.#previousStepS = stepS;
    this.#interval.roughness += bendX * bendX + bendY * bendY + bendZ * bendZ;

    const coning = (stepS * stepS) / 12,
      means = this.#samplesAreMeans;
    turn[0] = (means ? x * stepS : 0.5 * (x + lastX) * stepS - bendX) + coning * (lastY * z - lastZ * y);
    turn[1] = (means ? y * stepS : 0.5 * (y + lastY) * stepS - bendY) + coning * (lastZ * x - lastX * z);
    turn[2] = (means ? z * stepS : 0.5 * (z + lastZ) * stepS - bendZ) + coning * (lastX * y - lastY * x);
  }

  accumulate(sample: Sample): void {
    const stepS = sample.stepS,
      interval = this.#interval;
    const { rotation, velocityChange, rate: turned } = interval;
    const matrix = matrixFromQuaternion(this.#rotation, this.#state.levelFromBody);
    const x = this.rate[0] * stepS,
      y = this.rate[1] * stepS,
      z = this.rate[2] * stepS;
    const forceS = sample.hasAccel ? stepS + this.#unmeasuredS : 0;
    const force = this.specificForce;
    const forceX = force[0] * forceS,
      forceY = force[1] * forceS,
      forceZ = force[2] * forceS;
    for (let row = 0, at = 0; row < 3; row++, at += 3) {
      const first = matrix[at],
        second = matrix[at + 1],
        third = matrix[at + 2];
      rotation[at] += first * stepS;
      rotation[at + 1] += second * stepS;
      rotation[at + 2] += third * stepS;
      velocityChange[row] += first * forceX + second * forceY + third * forceZ;
    }
    turned[0] += x;
    turned[1] += y;
    turned[2] += z;
    interval.rateSquared += x * this.rate[0] + y * this.rate[1] + z * this.rate[2];
    interval.durationS += stepS;
    interval.forceS += forceS;
    if (sample.gyroClipped || sample.accelClipped || sample.missing > 0) this.#allowForUnseen(sample);
    else this.#unseenRad = 0;
    this.#unmeasuredS = sample.hasAccel ? 0 : Math.min(this.#unmeasuredS + stepS, LONGEST_HOLD_S);
  }

  /** A clipped reading is a lower bound, and a missing one a guess. What they hide adds up until they end. */
  #allowForUnseen(sample: Sample): void {
    const interval = this.#interval,
      rate = this.rate,
      force = this.specificForce;
    const share = sample.gyroClipped
      ? UNSEEN_SHARE
      : sample.missing > 0
        ? Math.min(UNSEEN_SHARE, sample.stepS)
        : 0;
    const before = this.#unseenRad;
    this.#unseenRad += share * sample.stepS * Math.sqrt(rate[0] ** 2 + rate[1] ** 2 + rate[2] ** 2);
    interval.hiddenTurn += this.#unseenRad ** 2 - before ** 2;
    if (sample.accelClipped)
      interval.hiddenVelocity += sample.stepS ** 2 * (force[0] ** 2 + force[1] ** 2 + force[2] ** 2);
  }

  /** Call it after `accumulate`. */
  accumulateField(reading: Vector3): void {
    const { field, fieldRotation, fieldRate, bodyField } = this.#interval;
    const matrix = this.#rotation;
    const x = reading[0],
      y = reading[1],
      z = reading[2];
    const rateX = this.rate[0],
      rateY = this.rate[1],
      rateZ = this.rate[2];
    for (let row = 0, at = 0; row < 3; row++, at += 3) {
      const first = matrix[at],
        second = matrix[at + 1],
        third = matrix[at + 2];
      fieldRotation[at] += first;
      fieldRotation[at + 1] += second;
      fieldRotation[at + 2] += third;
      field[row] += first * x + second * y + third * z;
      fieldRate[row] += first * rateX + second * rateY + third * rateZ;
    }
    bodyField[0] += x;
    bodyField[1] += y;
    bodyField[2] += z;
    this.#interval.fieldCount++;
  }
}

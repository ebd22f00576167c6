import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { createQuaternion, type Quaternion } from '../math/quaternion.js';
import { copyVector, createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import { ClippedPeaks } from './clipped-peaks.js';
import type { Interval } from './interval.js';
import { LAYOUT, type State } from './state.js';

const { ACCEL_BIAS, GYRO_BIAS, GYRO_MATRIX } = LAYOUT;

/** One accelerometer reading stands for no more than this. */
const LONGEST_HOLD_S = 0.25;

/** The true rate is taken to exceed a clipped reading by about this share. */
const UNSEEN_SHARE = 0.3;

/** A change of rate this large in one step, in rad/s, is an impact or a damaged value, and cannot be integrated. */
const JOLT = 30;

/**
 * q ← q ⊗ increment, and then one Newton step toward unit length. From within rounding of it, that is exact, and
 * needs no square root.
 */
function turnAndRenormalize(q: Quaternion, increment: Quaternion): void {
  const a = increment[0],
    b = increment[1],
    c = increment[2],
    d = increment[3];
  const w = q[0] * a - q[1] * b - q[2] * c - q[3] * d,
    x = q[0] * b + q[1] * a + q[2] * d - q[3] * c,
    y = q[0] * c - q[1] * d + q[2] * a + q[3] * b,
    z = q[0] * d + q[1] * c - q[2] * b + q[3] * a;
  const factor = 1.5 - 0.5 * (w * w + x * x + y * y + z * z);
  q[0] = w * factor;
  q[1] = x * factor;
  q[2] = y * factor;
  q[3] = z * factor;
}

/** The work of every sample: integrate the gyro, and gather what the next Kalman step needs. */
export class Strapdown {
  /** Corrected, in body axes. */
  readonly rate: Vector3 = createVector();
  readonly specificForce: Vector3 = createVector();

  /** The turn that the present run of clipped samples may have hidden. */
  unseenRad = 0;

  readonly #state: State;
  readonly #interval: Interval;
  readonly #samplesAreMeans: boolean;
  readonly #previousRate = createVector();
  /** The slope of the rate over the previous step. */
  readonly #previousSlope = createVector();
  #previousStepS = 0;
  #hasHistory = false;
  #jolted = false;
  readonly #peaks: ClippedPeaks;
  readonly #turn = createVector();
  readonly #increment = createQuaternion();
  /** The time that the next accelerometer reading stands for. */
  #unmeasuredS = 0;

  constructor(state: State, interval: Interval, samplesAreMeans: boolean) {
    this.#state = state;
    this.#interval = interval;
    this.#samplesAreMeans = samplesAreMeans;
    this.#peaks = new ClippedPeaks(interval);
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
    if (!this.#hasHistory) copyVector(previous, rate);
    this.#hasHistory = true;
    if (!sample.hasAccel) return;
    const force = this.specificForce;
    force[0] = accel[0] - values[ACCEL_BIAS];
    force[1] = accel[1] - values[ACCEL_BIAS + 1];
    force[2] = accel[2] - values[ACCEL_BIAS + 2];
  }

  /** The next step does not follow on from the last. */
  forgetHistory(): void {
    this.#previousStepS = this.#unmeasuredS = this.unseenRad = 0;
    this.#hasHistory = false;
    this.#peaks.restart();
  }

  integrate(sample: Sample): void {
    const attitude = this.#state.levelFromBody;
    this.#formTurn(sample);
    quaternionFromRotationVector(this.#increment, this.#turn);
    turnAndRenormalize(attitude, this.#increment);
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
    const inverse = 1 / (stepS * (stepS + previousStepS));
    const perSecond = inverse * (stepS + previousStepS);
    const weight = previousStepS > 0.4 * stepS ? stepS * stepS * stepS * stepS * inverse * (1 / 6) : 0;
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
    this.#jolted = Math.abs(x - lastX) + Math.abs(y - lastY) + Math.abs(z - lastZ) > JOLT;
    this.#interval.roughness += bendX * bendX + bendY * bendY + bendZ * bendZ;

    const coning = stepS * stepS * (1 / 12),
      means = this.#samplesAreMeans;
    turn[0] = (means ? x * stepS : 0.5 * (x + lastX) * stepS - bendX) + coning * (lastY * z - lastZ * y);
    turn[1] = (means ? y * stepS : 0.5 * (y + lastY) * stepS - bendY) + coning * (lastZ * x - lastX * z);
    turn[2] = (means ? z * stepS : 0.5 * (z + lastZ) * stepS - bendZ) + coning * (lastX * y - lastY * x);
  }

  /** Adds the sample to the interval's sums. The rotation matrix stays in locals, as this is the tick's dearest part. */
  accumulate(sample: Sample, withField: boolean): void {
    const stepS = sample.stepS,
      interval = this.#interval,
      q = this.#state.levelFromBody;
    const w = q[0],
      x = q[1],
      y = q[2],
      z = q[3],
      twice = 2 * stepS;
    const xx = stepS - twice * (y * y + z * z),
      xy = twice * (x * y - w * z),
      xz = twice * (x * z + w * y);
    const yx = twice * (x * y + w * z),
      yy = stepS - twice * (x * x + z * z),
      yz = twice * (y * z - w * x);
    const zx = twice * (x * z - w * y),
      zy = twice * (y * z + w * x),
      zz = stepS - twice * (x * x + y * y);
    const rotation = withField ? interval.fieldRotation : interval.rotation;
    rotation[0] += xx;
    rotation[1] += xy;
    rotation[2] += xz;
    rotation[3] += yx;
    rotation[4] += yy;
    rotation[5] += yz;
    rotation[6] += zx;
    rotation[7] += zy;
    rotation[8] += zz;

    const { gyro } = sample,
      turned = interval.gyro;
    turned[0] += gyro[0] * stepS;
    turned[1] += gyro[1] * stepS;
    turned[2] += gyro[2] * stepS;
    interval.gyroSquared += (gyro[0] * gyro[0] + gyro[1] * gyro[1] + gyro[2] * gyro[2]) * stepS;
    interval.durationS += stepS;
    interval.samples++;

    if (sample.hasAccel) {
      // A reading stands for the steps since the last one too.
      const steps = this.#unmeasuredS > 0 ? 1 + this.#unmeasuredS / stepS : 1;
      const force = this.specificForce,
        change = interval.velocityChange;
      const forceX = force[0] * steps,
        forceY = force[1] * steps,
        forceZ = force[2] * steps;
      change[0] += xx * forceX + xy * forceY + xz * forceZ;
      change[1] += yx * forceX + yy * forceY + yz * forceZ;
      change[2] += zx * forceX + zy * forceY + zz * forceZ;
      const { accel } = sample,
        felt = interval.accel,
        heldS = steps * stepS;
      felt[0] += accel[0] * heldS;
      felt[1] += accel[1] * heldS;
      felt[2] += accel[2] * heldS;
      interval.accelSquared += (accel[0] * accel[0] + accel[1] * accel[1] + accel[2] * accel[2]) * heldS;
      interval.forceS += heldS;
      this.#unmeasuredS = 0;
      if (sample.accelClipped || this.#peaks.open) this.#peaks.observe(sample, q);
      this.#peaks.remember(accel);
    } else {
      this.#unmeasuredS = Math.min(this.#unmeasuredS + stepS, LONGEST_HOLD_S);
    }

    if (withField) {
      const { field, fieldRate, bodyField } = interval;
      const rateX = this.rate[0],
        rateY = this.rate[1],
        rateZ = this.rate[2];
      const fieldX = sample.mag[0],
        fieldY = sample.mag[1],
        fieldZ = sample.mag[2];
      field[0] += xx * fieldX + xy * fieldY + xz * fieldZ;
      field[1] += yx * fieldX + yy * fieldY + yz * fieldZ;
      field[2] += zx * fieldX + zy * fieldY + zz * fieldZ;
      fieldRate[0] += xx * rateX + xy * rateY + xz * rateZ;
      fieldRate[1] += yx * rateX + yy * rateY + yz * rateZ;
      fieldRate[2] += zx * rateX + zy * rateY + zz * rateZ;
      bodyField[0] += fieldX * stepS;
      bodyField[1] += fieldY * stepS;
      bodyField[2] += fieldZ * stepS;
      interval.fieldS += stepS;
    }

    if (sample.gyroClipped || sample.missing > 0 || this.#jolted) this.#allowForUnseen(sample);
    else this.unseenRad = 0;
  }

  /** A clipped rate is a lower bound, and a missing or jolted one a guess. What they hide adds up until they end. */
  #allowForUnseen(sample: Sample): void {
    const interval = this.#interval,
      rate = this.rate;
    const share = this.#jolted
      ? 1
      : sample.gyroClipped
        ? UNSEEN_SHARE
        : sample.missing > 0
          ? Math.min(UNSEEN_SHARE, sample.stepS)
          : 0;
    const before = this.unseenRad;
    this.unseenRad += share * sample.stepS * Math.sqrt(rate[0] ** 2 + rate[1] ** 2 + rate[2] ** 2);
    interval.hiddenTurn += this.unseenRad ** 2 - before ** 2;
  }
}

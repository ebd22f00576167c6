import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { multiplyQuaternions, type Quaternion } from '../math/quaternion.js';
import { copyVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';
import { yawOf } from './alignment.js';
import { AID_COUNT, Attitude } from './attitude.js';
import { Flag } from './flags.js';
import type { EstimatorSettings } from './settings.js';
import type { Summary } from './summary.js';
import type { Tuning } from './tuning.js';

const { clipped: CLIPPED, gap: GAP, atRest: AT_REST } = Flag;

/** Without a stated delay, a sensor's own low-pass filter is taken to lag by half a sample, and by no more than this. */
const USUAL_DELAY_S = 0.002;
/** Below this, four terms of the series of 1/√(1 + x) are exact to the last bit, and cheaper than the root. */
const SERIES_LIMIT = 1e-4;
/** A rate above this, in rad/s, ends the rest flag at once rather than at the next Kalman step. */
const STIR = 0.15;

/** The corrected readings of a tick. */
export interface CorrectedReadings {
  readonly rate: Vector3;
  readonly specificForce: Vector3;
}

/** What the aids did in a Kalman step. */
export interface AidRecord {
  /** For each aid: the sums of squared innovations and of their variances, and a bit for its use. */
  readonly innovationSquares: ArrayLike<number>;
  readonly innovationVariances: ArrayLike<number>;
  readonly aidsUsed: number;
}

/** Turns the filter's state into an attitude: heading, tare, the sensor's delay, and standard deviations. */
export class Readout {
  readonly attitude = new Attitude();
  /** Whether the user has said what the yaw is. That replaces north, and the declination with it. */
  anchored = false;
  /** Added to the yaw while anchored. */
  anchorRad = 0;

  readonly #settings: EstimatorSettings;
  readonly #tuning: Tuning;
  readonly #delayS: number;
  readonly #delayIsAssumed: boolean;
  /** Whether the anchor is from an earlier run that knew north, so that finding north again leaves it true. */
  #anchorKnowsNorth = false;
  /** The turn from the level frame to the world, and the cosine and sine of its half. */
  #turnRad = 0;
  #cosine = 1;
  #sine = 0;
  /** The turn that `attitude` was written with. */
  #shownTurnRad = 0;

  constructor(settings: EstimatorSettings, tuning: Tuning) {
    this.#settings = settings;
    this.#tuning = tuning;
    this.#delayIsAssumed =
      settings.sensorDelayMs === undefined && settings.filter !== 'gyro' && settings.gyroSampling !== 'mean';
    this.#delayS = this.#delayIsAssumed ? USUAL_DELAY_S : (settings.sensorDelayMs ?? 0) / 1000;
  }

  /** Starts again from a state that no sample has followed yet, with the anchor that was saved with it. */
  restart(levelFromBody: Quaternion, summary: Summary, anchorRad: number | null): void {
    this.anchored = anchorRad !== null;
    this.anchorRad = anchorRad ?? 0;
    this.#anchorKnowsNorth = summary.magnetic;
    this.turnTo(summary, false);
    this.#shownTurnRad = this.#turnRad;
    this.attitude.copyFrom(new Attitude());
    this.attitude.gyroBias.set(summary.gyroBias);
    multiplyQuaternions(this.attitude.quaternion, [this.#cosine, 0, 0, this.#sine], levelFromBody);
  }

  /** Makes the present yaw read `yawRad`. */
  anchor(yawRad: number, summary: Summary): void {
    const { quaternion } = this.attitude;
    const changeRad = yawRad - yawOf(quaternion);
    this.anchored = true;
    this.#anchorKnowsNorth = false;
    this.#shownTurnRad += changeRad;
    this.anchorRad = this.#shownTurnRad - summary.headingRad;
    this.turnTo(summary, false);
    multiplyQuaternions(quaternion, [Math.cos(changeRad / 2), 0, 0, Math.sin(changeRad / 2)], quaternion);
  }

  /** Takes up a new heading. When north has just been found, a yaw that the user gave must not jump with it. */
  turnTo(summary: Summary, foundNorth: boolean): void {
    if (foundNorth && !this.#anchorKnowsNorth) this.anchorRad = this.#turnRad - summary.headingRad;
    this.#turnRad = summary.headingRad;
    if (this.anchored) this.#turnRad += this.anchorRad;
    else if (summary.magnetic) this.#turnRad -= (this.#settings.declinationDeg ?? 0) * RADIANS_PER_DEGREE;
    this.#cosine = Math.cos(this.#turnRad / 2);
    this.#sine = Math.sin(this.#turnRad / 2);
  }

  /** Gives the attitude what else changes only at a Kalman step. */
  describe(summary: Summary, aids: AidRecord): void {
    const { attitude } = this;
    const { sigmaFactor, northSigmaFactor, tiltFloorRad, headingFloorRad } = this.#tuning;
    this.#shownTurnRad = this.#turnRad;
    // The filter takes its errors for white, and knows nothing of those it cannot observe.
    const tiltVariance = sigmaFactor ** 2 * Math.max(summary.tiltVariance, 0) + tiltFloorRad ** 2;
    const headingVariance =
      (summary.magnetic ? northSigmaFactor : sigmaFactor) ** 2 * Math.max(summary.headingVariance, 0) +
      (summary.magnetic ? headingFloorRad ** 2 : 0);
    attitude.tiltSigmaRad = Math.min(Math.sqrt(tiltVariance), Math.PI);
    attitude.headingSigmaRad = Math.min(Math.sqrt(headingVariance), Math.PI);
    copyVector(attitude.gyroBias, summary.gyroBias);
    for (let aid = 0; aid < AID_COUNT; aid++) {
      attitude.innovations[aid] = Math.sqrt(aids.innovationSquares[aid]);
      attitude.innovationSigmas[aid] = Math.sqrt(aids.innovationVariances[aid]);
    }
    attitude.aidsUsed = aids.aidsUsed;
  }

  write(levelFromBody: Quaternion, readings: CorrectedReadings, sample: Sample, flags: number): Attitude {
    const attitude = this.attitude;
    const { quaternion, rate, specificForce } = attitude;
    const rateX = readings.rate[0],
      rateY = readings.rate[1],
      rateZ = readings.rate[2];

    // The turn during the delay is small, so its quaternion is taken to third order and normalised below.
    const delayS = this.#delayIsAssumed ? Math.min(this.#delayS, 0.5 * sample.stepS) : this.#delayS;
    const rateSquared = rateX * rateX + rateY * rateY + rateZ * rateZ;
    const lead = 0.5 * delayS * (1 + delayS * delayS * rateSquared * (1 / 12));
    const a = rateX * lead,
      b = rateY * lead,
      c = rateZ * lead;
    const w0 = levelFromBody[0],
      x0 = levelFromBody[1],
      y0 = levelFromBody[2],
      z0 = levelFromBody[3];
    const w = w0 - x0 * a - y0 * b - z0 * c;
    const x = x0 + w0 * a + y0 * c - z0 * b;
    const y = y0 + w0 * b + z0 * a - x0 * c;
    const z = z0 + w0 * c + x0 * b - y0 * a;
    const excess = a * a + b * b + c * c;
    const unit =
      excess < SERIES_LIMIT
        ? 1 - excess * (0.5 - excess * (0.375 - 0.3125 * excess))
        : 1 / Math.sqrt(1 + excess);
    const cosine = this.#cosine * unit,
      sine = this.#sine * unit;
    quaternion[0] = cosine * w - sine * z;
    quaternion[1] = cosine * x - sine * y;
    quaternion[2] = cosine * y + sine * x;
    quaternion[3] = cosine * z + sine * w;

    rate[0] = rateX;
    rate[1] = rateY;
    rate[2] = rateZ;
    specificForce[0] = readings.specificForce[0];
    specificForce[1] = readings.specificForce[1];
    specificForce[2] = readings.specificForce[2];
    attitude.timeS = sample.timeS;
    attitude.flags =
      (rateSquared > STIR * STIR ? flags & ~AT_REST : flags) |
      (sample.gyroClipped || sample.accelClipped ? CLIPPED : 0) |
      (sample.gap ? GAP : 0);
    return attitude;
  }
}

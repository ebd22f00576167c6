import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { createVector, cross, type Vector3 } from '../math/vector.js';
import { PLAUSIBLE_GYRO } from '../sensors/plausible.js';
import { RestBlock, RestDetector } from '../sensors/rest.js';
import { Trend } from '../sensors/trend.js';
import type { Interval } from './interval.js';
import { LAYOUT, type State } from './state.js';
import type { Tuning } from './tuning.js';

const { HARD_IRON } = LAYOUT;

/** Readings must be steady this long. A sensor that has been steady since the start is trusted sooner. */
const SETTLING_S = 1.5;
const FIRST_SETTLING_S = 0.35;
/** Gravity that moves through the body more slowly than this, in rad/s, passes for still. */
const SLOWEST_TILTING = 0.12 * RADIANS_PER_DEGREE;
/** The rate "now" is a mean over this time. When it leaves the stretch's mean by this much, in rad/s, a turn has begun or ended. */
const RECENT_S = 1;
const RATE_STEP = 0.1 * RADIANS_PER_DEGREE;
const NOISE_INTERVALS = 40;
/** Means of white noise scatter by 1/n of its variance. Those of a ride on a smooth road scatter over this many times as much. */
const MOST_SCATTER = 4;

/**
 * What the readings alone say about rest, for every hypothesis alike. A steady gyro cannot tell bias from a slow
 * turn, so this also asks whether gravity and the field stay put in the body's axes.
 */
export class Stillness {
  readonly detector: RestDetector;
  /** The last interval, as it was read. */
  readonly block = new RestBlock();
  /** Whether the body is steady, with no turn but perhaps one about the vertical. What follows holds only then. */
  settled = false;
  /** Whether that has gone on for longer than a ride is ever smooth. At the start it is settled sooner. */
  lasting = false;
  /** Unit vectors in body axes: two level ones, then the vertical. */
  readonly directions = [createVector(), createVector(), createVector()];
  /** The gyro's reading in the interval before the last, so that the first stir of a movement is never taken for bias. */
  readonly heldRate: Vector3 = createVector();
  /** Its mean over the last second or so, and the standard deviation of that on one axis. */
  readonly recentRate: Vector3 = createVector();
  recentSigma = 0;
  /** How fast the field turns about the vertical, rad/s, without a sign. Its σ is Infinity until that can be told. */
  hasField = false;
  fieldTurn = 0;
  fieldTurnSigma = Infinity;
  /** A turn leaves the field's vertical part alone, and a disturbance seldom does. */
  fieldKeepsDip = true;
  /** For how long nothing but a change in a slow turn has happened. */
  calmS = 0;

  readonly #interval: Interval;
  readonly #state: State;
  readonly #tuning: Tuning;
  readonly #field = new Trend();
  readonly #across = createVector();
  #ageS = 0;
  #wasSplit = false;
  /** The square of the gyro's noise density, and the number of intervals that it is from. */
  #noiseDensity = 0;
  #noiseCount = 0;

  constructor(interval: Interval, state: State, tuning: Tuning) {
    this.#interval = interval;
    this.#state = state;
    this.#tuning = tuning;
    this.detector = new RestDetector({
      rateSpread: tuning.restRateSpread,
      forceSpread: Infinity,
      rateChange: tuning.restRateChange,
      forceChange: tuning.restForceChange,
    });
  }

  restart(): void {
    this.#ageS = this.calmS = 0;
    this.settled = this.#wasSplit = false;
    this.detector.restart();
  }

  observe(): void {
    const { detector, block } = this;
    for (let axis = 0; axis < 3; axis++) this.heldRate[axis] = block.meanRate[axis];
    this.#sumUp();
    detector.observe(block);
    this.#ageS += block.durationS;
    this.calmS =
      (detector.continues || (this.#wasSplit && detector.steadyS > 0) ? this.calmS : 0) + block.durationS;
    this.#followRate();
    this.#followField();
    const settlingS = detector.steadyS === this.#ageS ? FIRST_SETTLING_S : SETTLING_S;
    this.settled = detector.steadyS > settlingS && this.#isMereNoise() && this.#holdsTilt();
    this.lasting = this.settled && detector.steadyS > SETTLING_S;
    if (!this.settled) return;
    this.#findLevel();
    this.#askField();
  }

  #sumUp(): void {
    const { durationS, gyro, gyroSquared, forceS, accel, accelSquared } = this.#interval;
    const { block } = this;
    block.durationS = durationS;
    block.hasForce = forceS > 0;
    block.rateVariance = gyroSquared / durationS;
    block.forceVariance = block.hasForce ? accelSquared / forceS : 0;
    for (let axis = 0; axis < 3; axis++) {
      block.meanRate[axis] = gyro[axis] / durationS;
      block.rateVariance -= block.meanRate[axis] ** 2;
      if (!block.hasForce) continue;
      block.meanForce[axis] = accel[axis] / forceS;
      block.forceVariance -= block.meanForce[axis] ** 2;
    }
  }

  /** A slow turn that begins or ends, or the last sway of a movement, splits the stretch. What follows is judged by itself. */
  #followRate(): void {
    const { detector, block, recentRate } = this;
    const share = block.durationS / Math.min(this.calmS, RECENT_S + block.durationS);
    let step = 0,
      change = 0;
    for (let axis = 0; axis < 3; axis++) {
      recentRate[axis] += share * (block.meanRate[axis] - recentRate[axis]);
      change += (block.meanRate[axis] - this.heldRate[axis]) ** 2;
      step += (recentRate[axis] - detector.rate.mean[axis]) ** 2;
    }
    // Allan's estimate of the noise, from successive means. It leaves out the one in which a turn begins.
    const density = (change * block.durationS) / 6;
    if (this.calmS === block.durationS) this.#noiseCount = this.#noiseDensity = 0;
    else if (this.#noiseCount < 4 || density < 9 * this.#noiseDensity) {
      this.#noiseCount = Math.min(this.#noiseCount + 1, NOISE_INTERVALS);
      this.#noiseDensity += (density - this.#noiseDensity) / this.#noiseCount;
    }
    this.recentSigma = Math.sqrt((this.#noiseDensity * share) / (block.durationS * (2 - share)));
    this.#wasSplit =
      detector.steadyS > SETTLING_S &&
      (step > RATE_STEP ** 2 + 12 * this.recentSigma ** 2 || !this.#isMereNoise());
    if (this.#wasSplit) detector.restart();
  }

  #followField(): void {
    const { fieldS, bodyField } = this.#interval;
    if (!this.detector.continues) this.#field.clear();
    if (fieldS === 0) return;
    for (let axis = 0; axis < 3; axis++) this.#field.value[axis] = bodyField[axis] / fieldS;
    this.#field.add(this.#interval);
  }

  /** Noise and vibration average out within an interval. The swaying of a vehicle does not. */
  #isMereNoise(): boolean {
    const { rate, force } = this.detector;
    const { rateVariance, forceVariance, durationS } = this.block;
    const { restRateWander, restForceWander } = this.#tuning;
    const white = MOST_SCATTER / (3 * this.#interval.samples);
    return (
      rate.scatter < restRateWander ** 2 / durationS + white * rateVariance &&
      force.scatter < restForceWander ** 2 / durationS + white * forceVariance &&
      Math.max(Math.abs(rate.mean[0]), Math.abs(rate.mean[1]), Math.abs(rate.mean[2])) <
        PLAUSIBLE_GYRO.largeAxisBias
    );
  }

  /** Whether gravity keeps its place in the body. */
  #holdsTilt(): boolean {
    const { mean, slope, slopeVariance, count } = this.detector.force;
    const up = this.directions[2];
    const lengthSquared = mean[0] ** 2 + mean[1] ** 2 + mean[2] ** 2;
    if (count < 2.5 || !(lengthSquared > 0)) return false;
    for (let axis = 0; axis < 3; axis++) up[axis] = mean[axis] / Math.sqrt(lengthSquared);
    const drift = cross(this.#across, up, slope);
    // Noise passes 12 of its variances on two axes once in 400 times.
    return (
      drift[0] ** 2 + drift[1] ** 2 + drift[2] ** 2 <
      SLOWEST_TILTING ** 2 * lengthSquared + 12 * slopeVariance
    );
  }

  #findLevel(): void {
    const first = this.directions[0],
      up = this.directions[2];
    const nearX = Math.abs(up[0]) > 0.7;
    const length = Math.sqrt(1 - up[nearX ? 1 : 0] ** 2);
    first[0] = nearX ? -up[2] / length : 0;
    first[1] = nearX ? 0 : up[2] / length;
    first[2] = (nearX ? up[0] : -up[1]) / length;
    cross(this.directions[1], up, first);
  }

  #askField(): void {
    const { mean, slope, slopeVariance, count } = this.#field;
    const { values, fieldLength } = this.#state;
    const across = this.#across,
      up = this.directions[2];
    for (let axis = 0; axis < 3; axis++) across[axis] = mean[axis] - values[HARD_IRON + axis] * fieldLength;
    cross(across, up, across);
    const horizontalSquared = across[0] ** 2 + across[1] ** 2 + across[2] ** 2;
    const drift = cross(across, up, slope);
    // The line's scatter means little before its fifth point.
    const known = count > 4 && horizontalSquared > 0;
    const driftSquared = drift[0] ** 2 + drift[1] ** 2 + drift[2] ** 2;
    const rising = up[0] * slope[0] + up[1] * slope[1] + up[2] * slope[2];
    this.hasField = count > 0;
    this.fieldKeepsDip = Math.abs(rising) < Math.sqrt(driftSquared) / 3 + 3 * Math.sqrt(slopeVariance);
    this.fieldTurn = known ? Math.sqrt(driftSquared / horizontalSquared) : 0;
    this.fieldTurnSigma = known ? Math.sqrt(slopeVariance / horizontalSquared) : Infinity;
  }
}

import { createVector } from '../math/vector.js';
import type { Notices } from './notice.js';
import type { Sample } from './sample.js';
import { STANDARD_GRAVITY } from './units.js';

const WINDOW_S = 0.5;
const FEWEST_WINDOW_SAMPLES = 4;
/** A fault must show in this many windows, and in far more than speak against it. */
const ENOUGH_WINDOWS = 4;
/** Free fall looks like missing gravity for a while. */
const WEIGHTLESS_WINDOWS = 8;
const FROZEN_WINDOWS = 6;
/** In rad/s, this is beyond the range of nearly every gyro. */
const FASTEST_RATE = 70;
/** In m/s², and in g. */
const GRAVITIES = Float64Array.of(STANDARD_GRAVITY, 1);

const ASK_DOCTOR = 'plumbline doctor gives the evidence and the flags that mend it.';

const MESSAGES = {
  'sensors-swapped': `The gyro reads steadily as gravity would, and the accelerometer does not: they seem swapped. Check --columns. ${ASK_DOCTOR}`,
  'accel-unit': `The accelerometer reads about 1 where gravity is 9.81 m/s², so it seems to be in g. Add --accel-unit g.`,
  'accel-scale': `The accelerometer reads many times gravity, so it seems to be in mg or raw counts. Give --accel-unit. ${ASK_DOCTOR}`,
  'gravity-removed':
    'The accelerometer shows no gravity, so tilt cannot be found from it. Record the total acceleration, not the linear one.',
  'gyro-unit': `The gyro reads far more turning than there is, so it is probably not in rad/s. Try --gyro-unit deg/s. ${ASK_DOCTOR}`,
  'sensors-disagree': `Gravity does not turn as the gyro says: the gyro's axes, its unit or the sample rate are wrong. ${ASK_DOCTOR}`,
  'sensor-frozen': `A gyro or accelerometer axis has not changed for seconds, while the others move. Check the sensor. ${ASK_DOCTOR}`,
} as const;

/** Warns once of data that is grossly wrong, and says nothing where it is in doubt. It allocates nothing. */
export class GrossWatch {
  readonly #notices: Notices;

  // The window being gathered. Channels 0 to 2 are the gyro's, and 3 to 5 the accelerometer's.
  #count = 0;
  #spanS = 0.5;
  #rateSum = 0.5;
  #forceSum = 0.5;
  #forceSquares = 0.5;
  readonly #sums = new Float64Array(6);
  readonly #squares = new Float64Array(6);
  readonly #first = new Float64Array(6);
  readonly #changes = new Int32Array(6);
  /** What the gyro says gravity has changed by since the window began, and that summed over its samples. */
  readonly #turned = createVector();
  readonly #turnedSum = createVector();
  /** Over the window before: the mean acceleration, and the change from that mean to the window's end. */
  readonly #meanBefore = createVector();
  readonly #restBefore = createVector();
  #wasCalm = false;
  #lastRate = 0.5;

  // Windows that showed each thing.
  #normal = 0;
  #inG = 0;
  #huge = 0;
  #weightless = 0;
  #swapped = 0;
  #tooFast = 0;
  #agreeing = 0;
  #disagreeing = 0;
  readonly #frozen = new Int32Array(6);
  readonly #wasLively = new Uint8Array(6);

  constructor(notices: Notices) {
    this.#notices = notices;
    this.#startWindow();
  }

  /** Takes a sample that has been through the clock. */
  observe(sample: Sample): void {
    if (sample.gap) {
      this.#wasCalm = false;
      this.#startWindow();
    }
    this.#spanS += sample.stepS;
    if (!sample.hasAccel) return;
    this.#gather(sample);
    if (this.#spanS < WINDOW_S || this.#count < FEWEST_WINDOW_SAMPLES) return;
    this.#judgeSizes();
    this.#judgeChannels();
    this.#judgeTurn();
    this.#startWindow();
  }

  #startWindow(): void {
    this.#count = 0;
    this.#spanS = this.#rateSum = this.#forceSum = this.#forceSquares = 0;
    for (let i = 0; i < 6; i++) this.#sums[i] = this.#squares[i] = this.#changes[i] = 0;
    for (let i = 0; i < 3; i++) this.#turned[i] = this.#turnedSum[i] = 0;
  }

  #gather(sample: Sample): void {
    const { gyro, accel } = sample;
    const turned = this.#turned;
    for (let i = 0; i < 6; i++) {
      const value = i < 3 ? gyro[i] : accel[i - 3];
      if (this.#count === 0) this.#first[i] = value;
      else if (value !== this.#first[i]) this.#changes[i]++;
      this.#sums[i] += value;
      this.#squares[i] += value * value;
    }
    turned[0] += (accel[1] * gyro[2] - accel[2] * gyro[1]) * sample.stepS;
    turned[1] += (accel[2] * gyro[0] - accel[0] * gyro[2]) * sample.stepS;
    turned[2] += (accel[0] * gyro[1] - accel[1] * gyro[0]) * sample.stepS;
    for (let i = 0; i < 3; i++) this.#turnedSum[i] += turned[i];
    const forceSquared = accel[0] * accel[0] + accel[1] * accel[1] + accel[2] * accel[2];
    this.#forceSquares += forceSquared;
    this.#forceSum += Math.sqrt(forceSquared);
    this.#rateSum += Math.sqrt(gyro[0] * gyro[0] + gyro[1] * gyro[1] + gyro[2] * gyro[2]);
    this.#count++;
  }

  /** Compares each sensor's size with gravity. One window in which the accelerometer is right settles that. */
  #judgeSizes(): void {
    const sums = this.#sums,
      count = this.#count;
    const force = this.#forceSum / count,
      rate = this.#rateSum / count;
    const meanForce = Math.sqrt(sums[3] * sums[3] + sums[4] * sums[4] + sums[5] * sums[5]) / count;
    const meanRate = Math.sqrt(sums[0] * sums[0] + sums[1] * sums[1] + sums[2] * sums[2]) / count;
    const isGravitySized = Math.abs(rate / STANDARD_GRAVITY - 1) < 0.1 || Math.abs(rate - 1) < 0.05;
    const isSteady = meanRate > 0.9 * rate && Math.abs(rate / this.#lastRate - 1) < 0.05;
    this.#lastRate = rate;

    if (force > 0.6 * STANDARD_GRAVITY && force < 16 * STANDARD_GRAVITY) this.#normal++;
    else if (isGravitySized && isSteady) this.#swapped++;
    else if (Math.abs(force - 1) < 0.15 && meanForce > 0.85 * force) this.#inG++;
    else if (force > 50 * STANDARD_GRAVITY) this.#huge++;
    else if (meanForce < 0.3 * STANDARD_GRAVITY) this.#weightless++;
    if (rate > FASTEST_RATE && ++this.#tooFast >= ENOUGH_WINDOWS) this.#warn('gyro-unit');

    const against = 4 * this.#normal;
    if (this.#swapped >= ENOUGH_WINDOWS + against) this.#warn('sensors-swapped');
    else if (this.#inG >= ENOUGH_WINDOWS + against + this.#weightless) this.#warn('accel-unit');
    else if (this.#huge >= ENOUGH_WINDOWS + against) this.#warn('accel-scale');
    else if (this.#weightless >= WEIGHTLESS_WINDOWS + against + 4 * (this.#inG + this.#swapped))
      this.#warn('gravity-removed');
  }

  /** Where the accelerometer reads little but gravity, its mean must move between windows as the gyro says. */
  #judgeTurn(): void {
    const count = this.#count;
    const force = this.#forceSum / count;
    // An accelerometer in g still shows how the body turns, and its gyro is usually in another unit too.
    const gravity = GRAVITIES[this.#inG > this.#normal ? 1 : 0];
    const isCalm = Math.abs(force / gravity - 1) < 0.08 && this.#forceSquares / count < 1.01 * force * force;
    let claimed = 0,
      seen = 0,
      missed = 0;
    for (let i = 0; i < 3; i++) {
      const mean = this.#sums[i + 3] / count,
        meanTurned = this.#turnedSum[i] / count;
      const claimedChange = (this.#restBefore[i] + meanTurned) / gravity;
      const seenChange = (mean - this.#meanBefore[i]) / gravity;
      claimed += claimedChange * claimedChange;
      seen += seenChange * seenChange;
      missed += (claimedChange - seenChange) * (claimedChange - seenChange);
      this.#meanBefore[i] = mean;
      this.#restBefore[i] = this.#turned[i] - meanTurned;
    }
    const isComparable = isCalm && this.#wasCalm;
    this.#wasCalm = isCalm;
    if (!isComparable) return;

    // All three are squares of angles, in rad².
    if (claimed > 1 && claimed > 200 * seen) {
      if (++this.#tooFast >= ENOUGH_WINDOWS + this.#agreeing) this.#warn('gyro-unit');
    } else if (seen > 0.06 && missed < 0.16 * seen) {
      this.#agreeing++;
    } else if (
      seen > 0.06 &&
      this.#rateSum > 0.004 * count &&
      claimed < 200 * seen &&
      (claimed > 0.01 || seen > 0.3)
    ) {
      if (++this.#disagreeing >= 2 * (ENOUGH_WINDOWS + this.#agreeing)) this.#warn('sensors-disagree');
    }
  }

  /** An axis is frozen if it once had noise, and now has none while both its neighbours swing. */
  #judgeChannels(): void {
    const count = this.#count;
    for (let i = 0; i < 6; i++) {
      const first = i < 3 ? 0 : 3;
      let variance = 0;
      for (let other = first; other < first + 3; other++) {
        const mean = this.#sums[other] / count;
        variance += this.#squares[other] / count - mean * mean;
      }
      if (this.#changes[i] > 0) this.#frozen[i] = 0;
      else if (this.#wasLively[i] && variance > (i < 3 ? 0.003 : 0.1)) this.#frozen[i]++;
      // A frozen axis would feign every other fault of the gyro.
      if (this.#frozen[i] > 0) this.#wasCalm = false;
      if (2 * this.#changes[i] > count) this.#wasLively[i] = 1;
      if (this.#frozen[i] === FROZEN_WINDOWS) this.#warn('sensor-frozen');
    }
  }

  #warn(code: keyof typeof MESSAGES): void {
    if (this.#notices.isNew(code)) this.#notices.warn(code, MESSAGES[code]);
  }
}

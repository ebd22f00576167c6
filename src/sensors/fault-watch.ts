import { rotateVector } from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import { FieldAxesWatch } from './field-axes.js';
import type { Notices } from './notice.js';
import { PLAUSIBLE_ACCEL, PLAUSIBLE_GYRO } from './plausible.js';
import type { InputLayout } from './reading.js';
import type { Sample } from './sample.js';
import { judgeUnits, unitAdvice } from './unit-check.js';
import { ACCEL_UNITS, GYRO_UNITS, STANDARD_GRAVITY, unitFactor } from './units.js';

const WINDOW_S = 0.5;
const FEWEST_WINDOW_SAMPLES = 4;
/** A fault must show in this many windows, and in far more than speak against it. */
const ENOUGH_WINDOWS = 4;
/** Free fall looks like missing gravity for a while. */
const WEIGHTLESS_WINDOWS = 8;
const FROZEN_WINDOWS = 6;
/** In m/s², and in g. */
const GRAVITIES = Float64Array.of(STANDARD_GRAVITY, 1);

const ASK_DOCTOR = 'plumbline doctor gives the evidence and the flags that mend it.';

const MESSAGES = {
  'sensors-swapped': `The gyro reads steadily as gravity would, and the accelerometer does not: they seem swapped. Check --columns. ${ASK_DOCTOR}`,
  'accel-unit': `The accelerometer reads about 1 where gravity is 9.81 m/s².`,
  'accel-scale': `The accelerometer reads many times gravity.`,
  'gravity-removed':
    'The accelerometer shows no gravity, so tilt cannot be found from it. Record the total acceleration, not the linear one.',
  'gyro-unit': `The gyro reads far more turning than there is.`,
  'sensors-disagree': `Gravity does not turn as the gyro says: the gyro's axes, its unit or the sample rate are wrong. ${ASK_DOCTOR}`,
  'accel-reversed':
    "By the input's own attitude, the accelerometer reads −1 g on the axis that points up. With --mount accel=-x,-y,-z the two agree, unless that attitude has its world z axis down.",
  'sensor-frozen': `A gyro or accelerometer axis has not changed for seconds, while the others move. Check the sensor. ${ASK_DOCTOR}`,
} as const;

/** So many of the latest samples are kept, to try a unit on before it is advised. */
const KEPT_ROWS = 2048;

export interface WatchSetup {
  usesField: boolean;
  /** The user has turned the axes, so advice on them must come from the doctor, who knows how. */
  isMounted: boolean;
  /** The gyro's unit was only assumed, and the motion has now shown another. */
  onGyroUnit(unit: string): void;
}

/** Warns once of data that is grossly wrong, and says nothing where it is in doubt. Only a warning allocates. */
export class FaultWatch {
  readonly #notices: Notices;
  readonly #layout: InputLayout;
  readonly #setup: WatchSetup;
  readonly #field: FieldAxesWatch | undefined;
  /** A ring of rows: the step, the gyro and the accelerometer. */
  readonly #kept = new Float64Array(7 * KEPT_ROWS);
  #keptRows = 0;
  #nextRow = 0;
  /** The faults whose flags a warning has given. */
  readonly #advised = new Set<string>();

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
  readonly #force = createVector();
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
  #reversed = 0;
  #disagreeing = 0;
  readonly #frozen = new Int32Array(6);
  readonly #wasLively = new Uint8Array(6);

  constructor(notices: Notices, layout: InputLayout, setup: WatchSetup) {
    this.#notices = notices;
    this.#layout = layout;
    this.#setup = setup;
    this.#field = setup.usesField ? new FieldAxesWatch(notices, setup.isMounted) : undefined;
    this.#startWindow();
  }

  /** Takes a sample that has been through the clock. */
  observe(sample: Sample): void {
    if (sample.gap) {
      this.#wasCalm = false;
      this.#startWindow();
    }
    this.#spanS += sample.stepS;
    this.#field?.observe(sample);
    if (!sample.hasAccel) return;
    this.#gather(sample);
    if (this.#spanS < WINDOW_S || this.#count < FEWEST_WINDOW_SAMPLES) return;
    this.#judgeSizes();
    this.#judgeChannels();
    this.#judgeTurn();
    if (sample.hasReference && !this.#setup.isMounted) this.#judgeSign(sample);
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
      this.#kept[7 * this.#nextRow + 1 + i] = value;
      this.#sums[i] += value;
      this.#squares[i] += value * value;
    }
    this.#kept[7 * this.#nextRow] = sample.stepS;
    this.#nextRow = (this.#nextRow + 1) % KEPT_ROWS;
    this.#keptRows = Math.min(this.#keptRows + 1, KEPT_ROWS);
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

    if (force > 0.6 * STANDARD_GRAVITY && force < PLAUSIBLE_ACCEL.widestRange) this.#normal++;
    else if (isGravitySized && isSteady) this.#swapped++;
    else if (Math.abs(force - 1) < 0.15 && meanForce > 0.85 * force) this.#inG++;
    else if (force > 50 * STANDARD_GRAVITY) this.#huge++;
    else if (meanForce < 0.3 * STANDARD_GRAVITY) this.#weightless++;
    if (rate > PLAUSIBLE_GYRO.widestRange && ++this.#tooFast >= ENOUGH_WINDOWS) this.#warn('gyro-unit');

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

  /** The input's own attitude must turn the accelerometer's reading upwards. */
  #judgeSign({ reference, accel }: Sample): void {
    const upward = rotateVector(this.#force, reference, accel)[2];
    // One window that agrees settles it.
    if (upward > 0.5 * STANDARD_GRAVITY) this.#reversed = -1e6;
    else if (upward < -0.8 * STANDARD_GRAVITY && ++this.#reversed === ENOUGH_WINDOWS)
      this.#warn('accel-reversed');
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
    const notices = this.#notices;
    if (!notices.isNew(code)) return;
    if (code !== 'accel-unit' && code !== 'accel-scale' && code !== 'gyro-unit')
      return notices.warn(code, MESSAGES[code]);
    // One warning has named all the flags.
    if (notices.isNew('unit-doubtful') && !this.#advised.has(code)) this.#warnOfUnits(code);
  }

  /** Tries units on the latest readings, and names those that fit in one warning. */
  #warnOfUnits(code: 'accel-unit' | 'accel-scale' | 'gyro-unit'): void {
    const layout = this.#layout;
    const rows = Array.from({ length: this.#keptRows }, (_, age) => {
      const at = 7 * ((this.#nextRow + KEPT_ROWS - this.#keptRows + age) % KEPT_ROWS);
      return this.#kept.subarray(at, at + 7);
    });
    const written = (first: number, factor = 1): number[][] =>
      rows.map((row) => Array.from(row.subarray(first, first + 3), (value) => value / factor));
    const verdicts = judgeUnits(
      written(1, unitFactor(layout.gyroUnit ?? '', GYRO_UNITS)),
      written(4, unitFactor(layout.accelUnit ?? '', ACCEL_UNITS)),
      rows.reduce((sum, row) => sum + row[0], 0) / rows.length,
      layout,
    );
    const { unit = '', certainty } = verdicts.gyro ?? {};
    const isGyroOff =
      certainty === 'counts' || (unit !== (layout.gyroUnit ?? 'rad/s') && certainty !== 'open');
    if (isGyroOff) this.#advised.add('gyro-unit');
    if (code === 'gyro-unit' && isGyroOff && certainty === 'shown' && layout.assumed?.includes('gyroUnit')) {
      this.#notices.warn(
        code,
        `The motion now shows that the gyro is in ${unit}, and it is read so from here on. The attitudes until now were wrong: add --gyro-unit ${unit}.`,
      );
      return this.#setup.onGyroUnit(unit);
    }
    if (verdicts.accel?.unit !== (layout.accelUnit ?? 'm/s2'))
      this.#advised.add('accel-unit').add('accel-scale');
    const advice =
      layout.gyroUnit === undefined
        ? 'This format fixes its units, so check the device.'
        : unitAdvice(verdicts, layout);
    this.#notices.warn(code, `${MESSAGES[code]} ${advice || `No usual unit explains that. ${ASK_DOCTOR}`}`);
  }
}

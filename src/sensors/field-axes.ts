import { createVector } from '../math/vector.js';
import { ALL_AXES, reversed, type Axes } from './axes.js';
import type { Notices } from './notice.js';
import type { Sample } from './sample.js';

/** The field turns alike whatever its sign, so each way to order and sign the axes stands for its opposite too. */
const CANDIDATES: readonly Axes[] = ALL_AXES.filter(({ mirrored }) => !mirrored);
const MATRICES = Float64Array.from(CANDIDATES.flatMap(({ matrix }) => [...matrix]));
const SHORTEST_WINDOW_S = 0.25;
const LONGEST_WINDOW_S = 2;
/** A window counts once the field has changed by this share of its length. */
const TELLING_CHANGE = 0.15;
/** So many windows are enough where one choice of axes stands out, and so many more where several fit. */
const ENOUGH_WINDOWS = 8;
const PLENTY_OF_WINDOWS = 40;

/** Warns of a magnetometer whose axes are not the gyro's, as in an MPU-9250 or ICM-20948. Only the warning allocates. */
export class FieldAxesWatch {
  readonly #notices: Notices;
  readonly #isMounted: boolean;
  readonly #first = createVector();
  readonly #latest = createVector();
  /** Over the window, the integral of each axis of the field times each axis of the rate. */
  readonly #products = new Float64Array(9);
  /** Over all windows, the mean of each axis of the field times each axis of the force. */
  readonly #withForce = new Float64Array(9);
  /** For each candidate, how much of the field's changes the gyro leaves unexplained. */
  readonly #misses = new Float64Array(CANDIDATES.length);
  #spanS = 0.5;
  #isOpen = false;
  #windows = 0;

  constructor(notices: Notices, isMounted: boolean) {
    this.#notices = notices;
    this.#isMounted = isMounted;
  }

  observe(sample: Sample): void {
    if (this.#windows > 10 * PLENTY_OF_WINDOWS) return;
    if (sample.gap) this.#isOpen = false;
    const latest = this.#latest;
    if (this.#isOpen) {
      for (let i = 0; i < 9; i++) {
        const field = sample.hasMag
          ? 0.5 * (sample.mag[(i / 3) | 0] + latest[(i / 3) | 0])
          : latest[(i / 3) | 0];
        this.#products[i] += field * sample.gyro[i % 3] * sample.stepS;
      }
      this.#spanS += sample.stepS;
    }
    if (!sample.hasMag) return;
    for (let axis = 0; axis < 3; axis++) latest[axis] = sample.mag[axis];
    if (this.#isOpen && (this.#spanS < SHORTEST_WINDOW_S || !this.#closeWindow(sample))) return;
    for (let i = 0; i < 9; i++) this.#products[i] = 0;
    for (let axis = 0; axis < 3; axis++) this.#first[axis] = latest[axis];
    this.#spanS = 0;
    this.#isOpen = true;
  }

  #closeWindow(sample: Sample): boolean {
    const first = this.#first,
      latest = this.#latest,
      products = this.#products;
    let change = 0,
      size = 0;
    for (let axis = 0; axis < 3; axis++) {
      change += (latest[axis] - first[axis]) * (latest[axis] - first[axis]);
      size += latest[axis] * latest[axis];
    }
    if (!(change > TELLING_CHANGE * TELLING_CHANGE * size)) return this.#spanS > LONGEST_WINDOW_S;
    for (let candidate = 0; candidate < CANDIDATES.length; candidate++) {
      const m = 9 * candidate;
      let miss = 0;
      // A field that is fixed in the world changes in the body by field × rate.
      for (let axis = 0; axis < 3; axis++) {
        const next = (axis + 1) % 3,
          last = (axis + 2) % 3;
        let error = 0;
        for (let i = 0; i < 3; i++) {
          error += MATRICES[m + 3 * axis + i] * (latest[i] - first[i]);
          error -=
            MATRICES[m + 3 * next + i] * products[3 * i + last] -
            MATRICES[m + 3 * last + i] * products[3 * i + next];
        }
        miss += error * error;
      }
      // A magnet that passes spoils a window for every candidate, and must not outweigh the rest.
      this.#misses[candidate] += Math.min(miss / change, 2);
    }
    if (sample.hasAccel)
      for (let i = 0; i < 9; i++) this.#withForce[i] += sample.accel[(i / 3) | 0] * latest[i % 3];
    if (++this.#windows >= ENOUGH_WINDOWS) this.#judge();
    return true;
  }

  #judge(): void {
    const misses = this.#misses;
    let best = 0;
    for (let i = 1; i < misses.length; i++) if (misses[i] < misses[best]) best = i;
    if (
      misses[best] > 0.25 * this.#windows ||
      misses[0] < 0.6 * this.#windows ||
      misses[0] < 5 * misses[best]
    )
      return;
    let rivals = 0;
    for (let i = 0; i < misses.length; i++)
      if (i !== best && misses[i] < 3 * misses[best] + 0.02 * this.#windows) rivals++;
    if (rivals > 0 && this.#windows < PLENTY_OF_WINDOWS) return;
    this.#windows = 100 * PLENTY_OF_WINDOWS;
    const upward = CANDIDATES[best].matrix.reduce((sum, value, i) => sum + value * this.#withForce[i], 0);
    const axes = upward > 0 ? reversed(CANDIDATES[best]) : CANDIDATES[best];
    const advice =
      rivals > 0 || this.#isMounted
        ? 'Turn the device about each axis for plumbline doctor, which then gives the flag, or add --no-mag.'
        : `With --mount mag=${axes.text} it turns as the gyro says. In the southern hemisphere, reverse all three signs.`;
    this.#notices.warn(
      'mag-axes-differ',
      `The magnetometer has other axes than the gyro, so the heading is wrong. ${advice}`,
    );
  }
}

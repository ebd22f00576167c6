import { copyQuaternion, createQuaternion } from '../math/quaternion.js';
import { addVectors, copyVector, createVector } from '../math/vector.js';
import type { Sample } from './sample.js';

/** Carries readings that arrive between gyro samples over to the next one, so that each sensor has its own rate. */
export class SensorMerger {
  readonly #accelSum = createVector();
  #accelCount = 0;
  #accelClipped = false;
  readonly #mag = createVector();
  #hasMag = false;
  readonly #reference = createQuaternion();
  #hasReference = false;

  /** Keeps a sample that has no gyro reading. */
  hold(sample: Sample): void {
    if (sample.hasAccel) {
      addVectors(this.#accelSum, this.#accelSum, sample.accel);
      this.#accelCount++;
      this.#accelClipped ||= sample.accelClipped;
    }
    if (sample.hasMag) {
      copyVector(this.#mag, sample.mag);
      this.#hasMag = true;
    }
    if (sample.hasReference) {
      copyQuaternion(this.#reference, sample.reference);
      this.#hasReference = true;
    }
  }

  /** Adds what was kept to a gyro sample: the mean acceleration, and the newest field and reference. */
  mergeInto(sample: Sample): void {
    if (this.#accelCount === 0 && !this.#hasMag && !this.#hasReference) return;
    this.hold(sample);
    if (this.#accelCount > 0) {
      for (let axis = 0; axis < 3; axis++) {
        sample.accel[axis] = this.#accelSum[axis] / this.#accelCount;
        this.#accelSum[axis] = 0;
      }
      sample.hasAccel = true;
      sample.accelClipped = this.#accelClipped;
    }
    if (this.#hasMag) copyVector(sample.mag, this.#mag);
    if (this.#hasReference) copyQuaternion(sample.reference, this.#reference);
    sample.hasMag = this.#hasMag;
    sample.hasReference = this.#hasReference;
    this.#accelCount = 0;
    this.#accelClipped = this.#hasMag = this.#hasReference = false;
  }
}

import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';

/** A repeated value still holds while the body has turned less than this since it was new. */
const HOLDS_WITHIN_RAD = 0.005;

/** Tells a magnetometer's real readings from zeros, and from a value that is repeated until the next is ready. */
export class FieldGate {
  readonly #last = createVector();
  #turnedRad = 0;

  admits(sample: Sample, rate: Vector3): boolean {
    const field = sample.mag,
      last = this.#last;
    this.#turnedRad += (Math.abs(rate[0]) + Math.abs(rate[1]) + Math.abs(rate[2])) * sample.stepS;
    if (!sample.hasMag) return false;
    const x = field[0],
      y = field[1],
      z = field[2];
    if (x === 0 && y === 0 && z === 0) return false;
    if (x === last[0] && y === last[1] && z === last[2]) return this.#turnedRad < HOLDS_WITHIN_RAD;
    last[0] = x;
    last[1] = y;
    last[2] = z;
    this.#turnedRad = 0;
    return true;
  }

  restart(): void {
    this.#last.fill(0);
  }
}

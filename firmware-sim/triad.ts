import { createMatrix, transformVector, type Matrix3 } from '../src/math/matrix.js';
import { createVector, scaleVector, vectorLength, type Vector3 } from '../src/math/vector.js';
import type { Random } from './random.js';

/** The errors of a three-axis sensor, in the unit of its readings. Zero means none. */
export interface TriadErrors {
  /** Per sample. */
  noise: number;
  bias: number;
  /** Per sample. */
  biasWalk: number;
  scale: number;
  /** The size of the terms that mix one axis into another. */
  crossAxis: number;
  /** Soft iron stretches the field and does not turn it. */
  symmetric: boolean;
  range: number;
  step: number;
}

/** reading = matrix · truth + bias + noise, then clipped and quantised. */
export class Triad {
  readonly bias: Vector3;
  readonly matrix: Matrix3 = createMatrix();

  readonly #errors: TriadErrors;
  readonly #random: Random;

  constructor(errors: TriadErrors, random: Random) {
    this.#errors = errors;
    this.#random = random;
    const direction = createVector(random.normal(), random.normal(), random.normal());
    this.bias = scaleVector(direction, direction, errors.bias / vectorLength(direction));
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) {
        const share = random.between(0.5, 1) * (random.uniform() < 0.5 ? -1 : 1);
        if (errors.symmetric && column < row) this.matrix[3 * row + column] = this.matrix[3 * column + row];
        else this.matrix[3 * row + column] += share * (row === column ? errors.scale : errors.crossAxis);
      }
    }
  }

  /** Turns the true value into a reading, in place. Returns whether it clipped. */
  measure(value: Vector3): boolean {
    const { noise, biasWalk, range, step } = this.#errors;
    let clipped = false;
    transformVector(value, this.matrix, value);
    for (let axis = 0; axis < 3; axis++) {
      if (biasWalk > 0) this.bias[axis] += biasWalk * this.#random.normal();
      value[axis] += this.bias[axis] + (noise > 0 ? noise * this.#random.normal() : 0);
      if (range > 0 && Math.abs(value[axis]) >= range) {
        value[axis] = Math.sign(value[axis]) * range;
        clipped = true;
      }
      if (step > 0) value[axis] = Math.round(value[axis] / step) * step;
    }
    return clipped;
  }
}

import { createVector, type Vector3 } from '../../math/vector.js';
import { readCounts, sameFactor } from '../bytes.js';
import type { Report } from './report-reader.js';

/** A calibration this far from the nominal scale is blank or damaged. Clones send such ones. */
const MOST_DEVIATION = 0.25;

/** The offsets and factors that turn one sensor's counts into SI. */
export class PadScale {
  readonly #nominal: number;
  readonly #offsets = createVector();
  readonly #factors: Vector3;

  constructor(nominal: number) {
    this.#nominal = nominal;
    this.#factors = sameFactor(nominal);
  }

  /** Takes a factory calibration, if it is believable. */
  calibrate(axisOf: (axis: number) => { offset: number; factor: number }): boolean {
    const axes = [0, 1, 2].map(axisOf);
    if (!axes.every(({ factor }) => Math.abs(factor / this.#nominal - 1) < MOST_DEVIATION)) return false;
    this.#offsets.set(axes.map(({ offset }) => offset));
    this.#factors.set(axes.map(({ factor }) => factor));
    return true;
  }

  /** Returns whether the reading is clipped. */
  read(out: Vector3, report: Report, at: number): boolean {
    const clipped = readCounts(out, report.view, at);
    for (let axis = 0; axis < 3; axis++) out[axis] = (out[axis] - this.#offsets[axis]) * this.#factors[axis];
    return clipped;
  }
}

export const BAD_CALIBRATION =
  "The pad's own calibration is blank or implausible, so nominal scales are used.";

/** A pad sends zeros until its sensors run. */
export function isBlank(report: Report, at: number, length: number): boolean {
  for (let i = at; i < at + length; i++) if (report.bytes[i] !== 0) return false;
  return true;
}

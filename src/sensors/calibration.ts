import { createMatrix, multiplyMatrices, transformVector, type Matrix3 } from '../math/matrix.js';
import { subtractVectors, type Vector3 } from '../math/vector.js';
import type { Mounting, SensorName } from './mounting.js';
import type { Sample } from './sample.js';

/** corrected = matrix · (reading − offset), in SI and in the device's own axes. */
export interface SensorCalibration {
  offset?: number[];
  /** Nine numbers, row by row. */
  matrix?: number[];
}

export type Calibration = Partial<Record<SensorName, SensorCalibration>>;

class SensorCorrection {
  readonly #offset: Vector3;
  readonly #matrix: Matrix3;

  constructor(mounting: Matrix3, calibration: SensorCalibration = {}) {
    this.#offset = Float64Array.from(calibration.offset ?? [0, 0, 0]);
    this.#matrix = multiplyMatrices(
      createMatrix(),
      mounting,
      Float64Array.from(calibration.matrix ?? createMatrix()),
    );
  }

  apply(reading: Vector3): void {
    transformVector(reading, this.#matrix, subtractVectors(reading, reading, this.#offset));
  }
}

/** Takes a sample from the device's axes to calibrated body axes, in place. */
export class BodyCorrection {
  readonly #gyro: SensorCorrection;
  readonly #accel: SensorCorrection;
  readonly #mag: SensorCorrection;

  constructor(mounting: Mounting, calibration: Calibration = {}) {
    this.#gyro = new SensorCorrection(mounting.gyro, calibration.gyro);
    this.#accel = new SensorCorrection(mounting.accel, calibration.accel);
    this.#mag = new SensorCorrection(mounting.mag, calibration.mag);
  }

  apply(sample: Sample): void {
    if (sample.hasGyro) this.#gyro.apply(sample.gyro);
    if (sample.hasAccel) this.#accel.apply(sample.accel);
    if (sample.hasMag) this.#mag.apply(sample.mag);
  }
}

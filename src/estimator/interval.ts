import { createQuaternion } from '../math/quaternion.js';

/**
 * Sums over the samples since the last Kalman step. R is the strapdown's rotation from the body to the level frame.
 * Every hypothesis of the bank works from these same sums, so a sample costs the same however many there are.
 */
export class Interval {
  durationS = 0;
  samples = 0;
  /** The strapdown's attitude before the first sample. */
  readonly startAttitude = createQuaternion();
  /** ∫ R dt, row by row. The steps with a magnetometer reading join it at `close`. */
  readonly rotation = new Float64Array(9);
  /** ∫ R f dt, with gravity still in it. */
  readonly velocityChange = new Float64Array(3);

  /** ∫ ω dt and ∫ |ω|² dt, of the gyro as it was read. */
  readonly gyro = new Float64Array(3);
  gyroSquared = 0;
  /** The time that the accelerometer's readings cover, and the same two integrals of those. */
  forceS = 0;
  readonly accel = new Float64Array(3);
  accelSquared = 0;

  /** The variance of the turn that sampling cannot resolve: Σ |second difference of ω · step|². */
  roughness = 0;
  /** The variance of the turn that clipping hid, and of the velocity. */
  hiddenTurn = 0;
  hiddenVelocity = 0;

  /** ∫ dt, ∫ R m dt, ∫ R dt, ∫ R ω dt and ∫ m dt, over the steps that have a magnetometer reading. */
  fieldS = 0;
  readonly field = new Float64Array(3);
  readonly fieldRotation = new Float64Array(9);
  readonly fieldRate = new Float64Array(3);
  readonly bodyField = new Float64Array(3);

  close(): void {
    for (let i = 0; i < 9; i++) this.rotation[i] += this.fieldRotation[i];
  }

  open(attitude: Float64Array): void {
    this.durationS = this.samples = this.gyroSquared = this.forceS = this.accelSquared = 0;
    this.roughness = this.hiddenTurn = this.hiddenVelocity = this.fieldS = 0;
    for (let i = 0; i < 4; i++) this.startAttitude[i] = attitude[i];
    for (let i = 0; i < 9; i++) this.rotation[i] = this.fieldRotation[i] = 0;
    for (let i = 0; i < 3; i++) {
      this.velocityChange[i] = this.gyro[i] = this.accel[i] = 0;
      this.field[i] = this.fieldRate[i] = this.bodyField[i] = 0;
    }
  }
}

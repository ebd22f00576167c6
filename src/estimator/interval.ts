/** Sums over the samples since the last Kalman step. R is the rotation from the body to the level frame. */
export class Interval {
  durationS = 0;
  /** ∫ R dt, row by row. The steps with a magnetometer reading join it at `close`. */
  readonly rotation = new Float64Array(9);
  /** ∫ R f dt, with gravity still in it. */
  readonly velocityChange = new Float64Array(3);
  /** The time that the accelerometer's readings cover. */
  forceS = 0;
  /** ∫ ω dt and ∫ |ω|² dt, of the corrected rate in body axes. */
  readonly rate = new Float64Array(3);
  rateSquared = 0;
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

  clear(): void {
    this.durationS =
      this.forceS =
      this.rateSquared =
      this.roughness =
      this.hiddenTurn =
      this.hiddenVelocity =
        0;
    this.fieldS = 0;
    for (let i = 0; i < 9; i++) this.rotation[i] = this.fieldRotation[i] = 0;
    for (let i = 0; i < 3; i++) {
      this.velocityChange[i] = this.rate[i] = this.field[i] = this.fieldRate[i] = this.bodyField[i] = 0;
    }
  }
}

/** Sums over the samples since the last Kalman step. R is the rotation from the body to the level frame. */
export class Interval {
  durationS = 0;
  /** ∫ R dt, row by row. */
  readonly rotation = new Float64Array(9);
  /** ∫ R diag(ω) dt. */
  readonly scaledRotation = new Float64Array(9);
  /** ∫ R f dt, with gravity still in it. */
  readonly velocityChange = new Float64Array(3);
  /** ∫ ω dt and ∫ |ω|² dt, of the corrected rate in body axes. */
  readonly rate = new Float64Array(3);
  rateSquared = 0;
  /** ∫ f dt in body axes, and ∫ |f|² dt. */
  readonly force = new Float64Array(3);
  forceSquared = 0;

  fieldCount = 0;
  /** Σ R m, Σ R and Σ R ω over the magnetometer's readings. */
  readonly field = new Float64Array(3);
  readonly fieldRotation = new Float64Array(9);
  readonly fieldRate = new Float64Array(3);

  clear(): void {
    this.durationS = this.rateSquared = this.forceSquared = this.fieldCount = 0;
    for (let i = 0; i < 9; i++) this.rotation[i] = this.scaledRotation[i] = this.fieldRotation[i] = 0;
    for (let i = 0; i < 3; i++) {
      this.velocityChange[i] = this.rate[i] = this.force[i] = this.field[i] = this.fieldRate[i] = 0;
    }
  }
}

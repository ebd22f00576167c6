const WINDOW = 128;
const FEWEST_STEPS = 4;
/** Stamps closer than this are the same instant, given the rounding of a Unix time in a double. */
const SAME_S = 6e-7;

/**
 * - exact: the stamps are the sampling instants, a period apart.
 * - coarse: even sampling, stamped by a clock with long ticks or in bursts. The stamps are noisier than the sampling.
 * - uneven: the sampling itself varies.
 */
export type StepKind = 'exact' | 'coarse' | 'uneven';

/** Tells from the recent differences between stamps how far the stamps can be believed. */
export class StepPattern {
  kind: StepKind = 'uneven';
  /** The recent period, or 0 before the first step. */
  periodS = 0;
  /** For coarse stamps, how far one can lie from the true instant. */
  toleranceS = 0;
  /** Set this, then call `add`. It is a field because V8 allocates for a double passed as an argument. */
  latestStepS = 0;

  readonly #steps = new Float64Array(WINDOW);
  #count = 0;
  #next = 0;
  #meanS = 0;
  #isDue = false;

  add(): void {
    this.#steps[this.#next] = this.latestStepS;
    this.#next = (this.#next + 1) % WINDOW;
    if (this.#count < WINDOW) this.#count++;
    if (this.#count <= WINDOW / 4) this.#classify();
    else this.#isDue ||= this.#next % (WINDOW / 4) === 0;
  }

  /** Takes a fresh look when one is due. That costs several ticks' worth, so it is done once the attitude is out. */
  review(): void {
    if (this.#isDue) this.#classify();
    this.#isDue = false;
  }

  #classify(): void {
    let sum = 0;
    for (let i = 0; i < this.#count; i++) sum += this.#steps[i];
    this.periodS = this.#meanS = sum / this.#count;
    this.toleranceS = 0;
    if (this.#count < FEWEST_STEPS) this.kind = 'uneven';
    else if (this.#findBursts() || this.#findTwoTickCounts()) this.kind = 'coarse';
    else this.kind = this.#findSteadyPeriod() ? 'exact' : 'uneven';
  }

  /**
   * In a burst, or under a clock slower than the sensor, many steps are next to nothing. A host that stalls now
   * and then gives only a few, each straight after a long one.
   */
  #findBursts(): boolean {
    let short = 0;
    let usual = 0;
    let catchUps = 0;
    let longest = 0;
    for (let i = 0; i < this.#count; i++) {
      const share = this.#steps[i] / this.#meanS;
      if (share < 0.1) short++;
      if (share > 0.75 && share < 1.25) usual++;
      if (share < 0.3 && i > 0 && this.#steps[i - 1] > 1.7 * this.#meanS) catchUps++;
      longest = Math.max(longest, this.#steps[i]);
    }
    const stalls = catchUps > 0 && usual > 0.6 * this.#count;
    if (short < 0.2 * this.#count && !stalls) return false;
    this.toleranceS = 1.5 * longest;
    return true;
  }

  /** Even sampling under a coarse clock gives steps of n and n + 1 ticks and no others. */
  #findTwoTickCounts(): boolean {
    let below = 0;
    let above = Infinity;
    for (let i = 0; i < this.#count; i++) {
      if (this.#steps[i] <= this.#meanS) below = Math.max(below, this.#steps[i]);
      else above = Math.min(above, this.#steps[i]);
    }
    const tickS = above - below;
    const ticks = Math.round(below / tickS);
    if (!(tickS > SAME_S && ticks >= 1 && Math.abs(below / tickS - ticks) < 0.02)) return false;
    let shorter = 0;
    let longer = 0;
    for (let i = 0; i < this.#count; i++) {
      if (Math.abs(this.#steps[i] - below) < SAME_S) shorter++;
      else if (Math.abs(this.#steps[i] - above) < SAME_S) longer++;
    }
    // An occasional double step is a lost sample, and so is any step much beyond the others.
    if (shorter + longer < 0.9 * this.#count || (ticks === 1 && longer < 0.2 * this.#count)) return false;
    this.periodS = (shorter * below + longer * above) / (shorter + longer);
    this.toleranceS = 0.9 * tickS;
    return true;
  }

  /** Most steps agree, once the long ones that hide lost samples are set aside. */
  #findSteadyPeriod(): boolean {
    let sum = 0;
    let ordinary = 0;
    for (let i = 0; i < this.#count; i++) {
      if (this.#steps[i] > 1.3 * this.#meanS) continue;
      sum += this.#steps[i];
      ordinary++;
    }
    const periodS = sum / ordinary;
    let agreeing = 0;
    for (let i = 0; i < this.#count; i++) {
      if (Math.abs(this.#steps[i] - periodS) < 0.2 * periodS) agreeing++;
    }
    if (agreeing < 0.7 * this.#count) return false;
    this.periodS = periodS;
    return true;
  }
}

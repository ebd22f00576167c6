import { createDualQuaternion, type DualQuaternion } from '../../math/dual-quaternion.js';
import { advancePose, screwVectorFromTwists, type DualVector } from '../../math/screw.js';
import { vectorLength, type Numbers } from '../../math/vector.js';
import { checkSeries } from '../series.js';
import { intervalAt, shareOf } from '../times.js';
import type { Timeline } from './overlap.js';

/** A step is divided until each part turns by less than this, but into no more than `MOST_PARTS`. */
const PART_TURN_RAD = 0.04;
const MOST_PARTS = 64;
/** Between two rows, the twist is the polynomial through this many rows around them. */
const WINDOW_ROWS = 6;
/** The window stops at a step this much shorter than the one being crossed, whose noise the polynomial would magnify. */
const SHORT_STEP_SHARE = 0.4;

/** Gives one body's displacement between two times, by the screw-vector update. */
export class TwistIntegrator {
  readonly #timesS: Numbers;
  readonly #twists: Numbers;
  readonly #start = new Float64Array(6);
  readonly #middle = new Float64Array(6);
  readonly #end = new Float64Array(6);
  readonly #screw = new Float64Array(6);
  readonly #displacement = createDualQuaternion();
  #firstRow = 0;
  #lastRow = 0;

  constructor({ timesS, source }: Timeline, twists: Numbers) {
    checkSeries(twists, timesS.length, 6, 'twist', source);
    this.#timesS = timesS;
    this.#twists = twists;
  }

  /** In the body's axes at `fromS`. The next call overwrites the result. */
  displacement(fromS: number, toS: number): DualQuaternion {
    const timesS = this.#timesS;
    this.#displacement.fill(0);
    this.#displacement[0] = 1;
    for (let row = intervalAt(timesS, fromS); row < timesS.length - 1 && timesS[row] < toS; row++) {
      this.#chooseWindow(row);
      this.#advance(row, shareOf(timesS, row, fromS), shareOf(timesS, row, toS));
    }
    return this.#displacement;
  }

  #chooseWindow(row: number): void {
    const timesS = this.#timesS;
    const shortS = SHORT_STEP_SHARE * (timesS[row + 1] - timesS[row]);
    let first = row;
    let last = row + 1;
    while (last - first + 1 < WINDOW_ROWS) {
      const growsBack = first > 0 && timesS[first] - timesS[first - 1] > shortS;
      const growsOn = last < timesS.length - 1 && timesS[last + 1] - timesS[last] > shortS;
      if (growsBack && (!growsOn || row - first < last - row)) first--;
      else if (growsOn) last++;
      else break;
    }
    this.#firstRow = first;
    this.#lastRow = last;
  }

  #advance(row: number, fromShare: number, toShare: number): void {
    const lengthS = this.#timesS[row + 1] - this.#timesS[row];
    const fromS = fromShare * lengthS;
    const spanS = (toShare - fromShare) * lengthS;
    const rate = Math.max(
      vectorLength(this.#twist(this.#start, row, fromS)),
      vectorLength(this.#twist(this.#end, row, fromS + spanS)),
    );
    const parts = Math.min(Math.floor((rate * spanS) / PART_TURN_RAD) + 1, MOST_PARTS);
    const stepS = spanS / parts;
    for (let part = 0; part < parts; part++) {
      this.#twist(this.#middle, row, fromS + (part + 0.5) * stepS);
      this.#twist(this.#end, row, fromS + (part + 1) * stepS);
      screwVectorFromTwists(this.#screw, this.#start, this.#middle, this.#end, stepS);
      advancePose(this.#displacement, this.#displacement, this.#screw);
      this.#start.set(this.#end);
    }
  }

  /** Lagrange's formula over the window. Time counts from `row`, so that large stamps cost no precision. */
  #twist(out: DualVector, row: number, afterS: number): DualVector {
    const timesS = this.#timesS;
    out.fill(0);
    for (let node = this.#firstRow; node <= this.#lastRow; node++) {
      let weight = 1;
      for (let other = this.#firstRow; other <= this.#lastRow; other++) {
        if (other !== node)
          weight *= (afterS - (timesS[other] - timesS[row])) / (timesS[node] - timesS[other]);
      }
      for (let i = 0; i < 6; i++) out[i] += weight * this.#twists[6 * node + i];
    }
    return out;
  }
}

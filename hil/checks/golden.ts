import { Series } from '../../src/analysis/compare/series.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { median } from '../../src/math/statistics.js';
import { EvenSample } from '../batches.js';
import { GoldenWriter, readGolden, ROW_SIZE, ROW_STEP_S } from '../golden-file.js';
import { quantityText } from '../reports/wording.js';
import type { Checks } from '../suite-schema.js';
import { cannotJudge, errorBetween, isWithin, judge, timeChart, type Check, type Findings } from './judge.js';

/** A run that lacks more of the golden run's rows than this, or runs on for that much longer, is another run. */
const LEAST_OVERLAP = 0.9;

type Limits = NonNullable<Checks['golden']>;

/** Finds the tick nearest to each golden row, and the angle between the two. */
class GoldenComparison {
  readonly #golden: Float64Array;
  readonly #limits: Limits;
  /** For each golden row: how far in time its tick is, and the angle in degrees. */
  readonly #apartS: Float64Array;
  readonly #anglesDeg: Float64Array;
  readonly #stepsS = new EvenSample<number>();
  #next = 0;
  #before: { timeS: number; quaternion: number[] } | undefined;
  #endS = 0;

  constructor(golden: Float64Array, limits: Limits) {
    this.#golden = golden;
    this.#limits = limits;
    this.#apartS = new Float64Array(golden.length / ROW_SIZE).fill(Infinity);
    this.#anglesDeg = new Float64Array(golden.length / ROW_SIZE);
  }

  add(timeS: number, quaternion: number[]): void {
    const before = this.#before;
    if (before) this.#stepsS.add(timeS - before.timeS);
    if (isWithin(timeS, this.#limits)) this.#endS = timeS;
    for (; this.#golden[ROW_SIZE * this.#next] <= timeS; this.#next++) {
      if (before) this.#offer(this.#next, before.timeS, before.quaternion);
      this.#offer(this.#next, timeS, quaternion);
    }
    this.#before = { timeS, quaternion };
  }

  finish(): Findings {
    const limits = this.#limits;
    if (this.#before && this.#next < this.#apartS.length)
      this.#offer(this.#next, this.#before.timeS, this.#before.quaternion);
    const reachS = this.#stepsS.items.length > 0 ? 0.51 * median(this.#stepsS.items) : 1e-6;
    const distance = new Series();
    let [rows, goldenEndS] = [0, 0];
    this.#apartS.forEach((apartS, row) => {
      const timeS = this.#golden[ROW_SIZE * row];
      if (!isWithin(timeS, limits)) return;
      [rows, goldenEndS] = [rows + 1, timeS];
      if (apartS <= reachS) distance.add(timeS, this.#anglesDeg[row]);
    });
    if (distance.count < Math.max(1, LEAST_OVERLAP * rows))
      return cannotJudge(
        'golden',
        limits,
        `the run has only ${distance.count} of the golden run's ${rows} rows`,
      );
    if (goldenEndS + ROW_STEP_S < LEAST_OVERLAP * this.#endS)
      return cannotJudge(
        'golden',
        limits,
        `the golden run ends at ${quantityText(goldenEndS, 's')}, well before this one`,
      );
    const checks = judge('golden', limits, { maxDeg: distance.worst });
    return { checks, charts: [timeChart('Distance from the golden run', '°', { distance }, checks)] };
  }

  #offer(row: number, timeS: number, quaternion: number[]): void {
    const at = ROW_SIZE * row;
    const apartS = Math.abs(timeS - this.#golden[at]);
    if (apartS >= this.#apartS[row]) return;
    this.#apartS[row] = apartS;
    this.#anglesDeg[row] =
      errorBetween(quaternion, this.#golden.subarray(at + 1, at + ROW_SIZE)).totalRad * DEGREES_PER_RADIAN;
  }
}

/** With `update`, it says how far the run has moved, stores it, and passes. */
export function goldenCheck(limits: Limits, path: string, update: boolean): Check {
  const golden = readGolden(path);
  const comparison = golden && new GoldenComparison(golden, limits);
  const writer = update ? new GoldenWriter() : undefined;
  return {
    add({ timeS, quaternion }) {
      if (!quaternion) return;
      comparison?.add(timeS, quaternion);
      writer?.add(timeS, quaternion);
    },
    finish() {
      const absent = update ? 'there was none before' : `there is no ${path} yet; --update makes it`;
      const findings = comparison?.finish() ?? cannotJudge('golden', limits, absent);
      if (!writer) return findings;
      writer.write(path);
      for (const check of findings.checks) {
        check.verdict = 'pass';
        check.note = `wrote ${path}; ${check.note ?? `it moved by up to ${quantityText(check.value, '°')}`}`;
      }
      return findings;
    },
  };
}

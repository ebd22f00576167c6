import { Series } from '../../src/analysis/compare/series.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { rotationVectorFromQuaternion } from '../../src/math/axis-angle.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import { createVector } from '../../src/math/vector.js';
import { EvenSample } from '../batches.js';
import type { Checks } from '../suite-schema.js';
import { cannotJudge, EMPTY_SPAN, isWithin, judge, timeChart, type Check } from './judge.js';

/** A least-squares line, kept up to date with each point. */
class Line {
  count = 0;
  slope = 0;
  /** Of the distances from the line. It grows by each point's own share, as a difference of large sums would drown it. */
  squares = 0;
  spreadOfTimes = 0;

  #meanS = 0;
  #meanValue = 0;
  #shared = 0;

  add(timeS: number, value: number): void {
    const sinceS = timeS - this.#meanS;
    if (this.spreadOfTimes > 0)
      this.squares +=
        this.distance(timeS, value) ** 2 / (1 + 1 / this.count + sinceS ** 2 / this.spreadOfTimes);
    this.count++;
    this.#meanS += sinceS / this.count;
    this.#meanValue += (value - this.#meanValue) / this.count;
    this.spreadOfTimes += sinceS * (timeS - this.#meanS);
    this.#shared += sinceS * (value - this.#meanValue);
    this.slope = this.#shared / this.spreadOfTimes;
  }

  distance(timeS: number, value: number): number {
    return value - this.#meanValue - this.slope * (timeS - this.#meanS);
  }
}

/** Drift is the slope of a line through the turn since the start of the span, and noise is the RMS about that line. */
export function restCheck(limits: NonNullable<Checks['rest']>): Check {
  const lines = [new Line(), new Line(), new Line()];
  const turn = new Series();
  const kept = new EvenSample<{ timeS: number; turnDeg: number[] }>();
  const [step, stepVector] = [createQuaternion(), createVector()];
  let turnDeg = [0, 0, 0];
  let before: number[] | undefined;
  return {
    add({ timeS, quaternion }) {
      if (!quaternion || !isWithin(timeS, limits)) return;
      // The steps are added up, as the angle from the start would wrap in a case that drifts badly.
      multiplyQuaternions(step, quaternion, conjugateQuaternion(step, before ?? quaternion));
      rotationVectorFromQuaternion(stepVector, step);
      before = quaternion;
      turnDeg = turnDeg.map((value, axis) => value + stepVector[axis] * DEGREES_PER_RADIAN);
      lines.forEach((line, axis) => line.add(timeS, turnDeg[axis]));
      turn.add(timeS, Math.hypot(...turnDeg));
      kept.add({ timeS, turnDeg });
    },
    finish() {
      if (turn.count < 3 || lines[0].spreadOfTimes === 0) return cannotJudge('rest', limits, EMPTY_SPAN);
      const noise = new Series();
      for (const { timeS, turnDeg } of kept.items)
        noise.add(timeS, Math.hypot(...lines.map((line, axis) => line.distance(timeS, turnDeg[axis]))));
      const squares = lines.reduce((sum, line) => sum + line.squares, 0);
      const checks = judge('rest', limits, {
        driftDegPerMin: { ...turn.worst, value: 60 * Math.hypot(...lines.map(({ slope }) => slope)) },
        noiseDeg: { ...noise.worst, value: Math.sqrt(squares / turn.count) },
      });
      return { checks, charts: [timeChart('At rest', '°', { turn, noise }, checks)] };
    },
  };
}

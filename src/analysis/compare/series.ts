// Values against time, summed up as they come, so that a run of any length fits in the same memory.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import type { Numbers } from '../../math/vector.js';
import { attitudeError, type AttitudeError } from '../score.js';

/** The lowest and the highest value of a stretch of the series. */
interface Stretch {
  lowS: number;
  low: number;
  highS: number;
  high: number;
}

const MOST_STRETCHES = 600;

function widen(stretch: Stretch, timeS: number, value: number): Stretch {
  if (value < stretch.low) [stretch.lowS, stretch.low] = [timeS, value];
  if (value > stretch.high) [stretch.highS, stretch.high] = [timeS, value];
  return stretch;
}

export class Series {
  count = 0;
  /** The largest value, and when it first came. */
  readonly worst = { value: -Infinity, atS: 0 };

  #squares = 0;
  #stretches: Stretch[] = [];
  #stretchLength = 1;

  get rms(): number {
    return Math.sqrt(this.#squares / this.count);
  }

  add(timeS: number, value: number): void {
    if (value > this.worst.value) Object.assign(this.worst, { value, atS: timeS });
    this.#squares += value * value;
    if (this.count++ % this.#stretchLength !== 0) {
      widen(this.#stretches[this.#stretches.length - 1], timeS, value);
      return;
    }
    if (this.#stretches.length === MOST_STRETCHES) this.#joinPairs();
    this.#stretches.push({ lowS: timeS, low: value, highS: timeS, high: value });
  }

  /** Points that draw as the whole series would. */
  points(): { x: number[]; y: number[] } {
    const points = this.#stretches.flatMap(({ lowS, low, highS, high }) => {
      const both = [
        [lowS, low],
        [highS, high],
      ];
      return low === high ? [both[0]] : lowS < highS ? both : both.reverse();
    });
    return { x: points.map(([timeS]) => timeS), y: points.map(([, value]) => value) };
  }

  #joinPairs(): void {
    this.#stretches = this.#stretches.flatMap((second, index, all) =>
      index % 2 ? widen(widen(all[index - 1], second.lowS, second.low), second.highS, second.high) : [],
    );
    this.#stretchLength *= 2;
  }
}

export const ERROR_PARTS = ['total', 'heading', 'inclination'] as const;

/** The angles between two attitudes, in degrees, split as `score` does. */
export class ErrorSeries {
  readonly total = new Series();
  readonly heading = new Series();
  readonly inclination = new Series();

  readonly #error: AttitudeError = { totalRad: 0, headingRad: 0, inclinationRad: 0 };

  add(timeS: number, estimate: Numbers, reference: Numbers): void {
    const { totalRad, headingRad, inclinationRad } = attitudeError(this.#error, estimate, reference);
    this.total.add(timeS, totalRad * DEGREES_PER_RADIAN);
    this.heading.add(timeS, headingRad * DEGREES_PER_RADIAN);
    this.inclination.add(timeS, inclinationRad * DEGREES_PER_RADIAN);
  }
}

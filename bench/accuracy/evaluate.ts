import { Scorer, type Score } from '../../src/analysis/score.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Smoother } from '../../src/estimator/smoother.js';
import { DEFAULT_TUNING, type Tuning } from '../../src/estimator/tuning.js';
import { Sample } from '../../src/sensors/sample.js';
import type { Trial } from './recordings.js';

/** One row of the accuracy table. 9D is total error with the magnetometer, and 6D inclination error without. */
export interface Group {
  set: string;
  axes: 9 | 6;
  targetDeg: number;
  smoothTargetDeg: number;
}

export const GROUPS: readonly Group[] = [
  { set: 'broad', axes: 9, targetDeg: 1.7, smoothTargetDeg: 1.4 },
  { set: 'broad', axes: 6, targetDeg: 0.57, smoothTargetDeg: 0.48 },
  { set: 'tyrex', axes: 9, targetDeg: 3.8, smoothTargetDeg: 3.2 },
  { set: 'tyrex', axes: 6, targetDeg: 1.2, smoothTargetDeg: 1.1 },
  { set: 'tumvi', axes: 6, targetDeg: 1.1, smoothTargetDeg: 0.65 },
];

export interface Evaluation {
  axes: 9 | 6;
  tuning?: Tuning;
  smooth?: boolean;
  /** Score only every so many samples, which is quicker and enough for tuning. */
  stride?: number;
}

export function evaluate(
  { samples }: Trial,
  { axes, tuning = DEFAULT_TUNING, smooth, stride = 1 }: Evaluation,
): Score & { errorDeg: number } {
  const settings = { useMagnetometer: axes === 9 };
  const scorer = new Scorer();
  const sample = new Sample();
  if (smooth) {
    const smoother = new Smoother(settings, tuning);
    for (let index = 0; index < samples.length; index++) smoother.push(samples.read(sample, index));
    smoother.finish((attitude, source) => scorer.add(attitude, source));
  } else {
    const estimator = new Estimator(settings, tuning);
    for (let index = 0; index < samples.length; index++) {
      const attitude = estimator.tick(samples.read(sample, index));
      if (index % stride === 0) scorer.add(attitude, sample);
    }
  }
  const score = scorer.result();
  return { ...score, errorDeg: axes === 9 ? score.totalDeg : score.inclinationDeg };
}

import { Scorer, type Score } from '../../src/analysis/score.js';
import type { Attitude } from '../../src/estimator/attitude.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Smoother } from '../../src/estimator/smoother.js';
import type { TravelKind } from '../../src/estimator/travel/models.js';
import { DEFAULT_TUNING, type Preset, type Tuning } from '../../src/estimator/tuning.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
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

/** One row of the table of travelling bodies, whose errors are of inclination without the magnetometer. */
export interface TravelGroup {
  kind: TravelKind;
  /** The data sets of that kind. */
  sets: readonly string[];
  /** With no flag, with the preset, and with the preset and the smoother. */
  targetsDeg: readonly [number, number, number];
}

export const TRAVEL_GROUPS: readonly TravelGroup[] = [
  { kind: 'vehicle', sets: ['kitti', 'car'], targetsDeg: [3.5, 0.6, 0.4] },
  { kind: 'aircraft', sets: ['plane'], targetsDeg: [2.5, 1.4, 0.8] },
  { kind: 'multirotor', sets: ['blackbird', 'dji', 'quad'], targetsDeg: [2.5, 1.8, 1] },
];

export interface Evaluation {
  axes: 9 | 6;
  preset?: Preset;
  tuning?: Tuning;
  smooth?: boolean;
  /** Score only every so many samples, which is quicker and enough for tuning. */
  stride?: number;
}

export interface Result extends Score {
  errorDeg: number;
  /** The RMS error over the RMS of the reported σ. */
  tiltRatio: number;
  headingRatio: number;
  /** What the live estimator took the body for. */
  recognized: TravelKind | undefined;
}

export function evaluate(
  { samples }: Trial,
  { axes, preset, tuning = DEFAULT_TUNING, smooth, stride = 1 }: Evaluation,
): Result {
  const settings = { useMagnetometer: axes === 9, preset };
  const scorer = new Scorer();
  const sample = new Sample();
  const variances = { tilt: 0, heading: 0 };
  const add = (attitude: Attitude, source: Sample): void => {
    scorer.add(attitude, source);
    if (!source.hasReference || !source.scored) return;
    variances.tilt += attitude.tiltSigmaRad ** 2;
    variances.heading += attitude.headingSigmaRad ** 2;
  };
  const estimator = smooth ? undefined : new Estimator(settings, tuning);
  const smoother = new Smoother(settings, tuning);
  for (let index = 0; index < samples.length; index++) {
    const attitude = estimator?.tick(samples.read(sample, index));
    if (!attitude) smoother.push(samples.read(sample, index));
    else if (index % stride === 0) add(attitude, sample);
  }
  if (smooth) smoother.finish(add);
  const score = scorer.result();
  const sigmaDeg = (sum: number): number => Math.sqrt(sum / score.scoredSamples) * DEGREES_PER_RADIAN;
  return {
    ...score,
    errorDeg: axes === 9 ? score.totalDeg : score.inclinationDeg,
    tiltRatio: score.inclinationDeg / sigmaDeg(variances.tilt),
    headingRatio: score.headingDeg / sigmaDeg(variances.heading),
    recognized: estimator?.recognized,
  };
}

import { DEGREES_PER_RADIAN } from '../math/angles.js';
import { significant } from '../math/rounding.js';
import { counted } from '../wording.js';
import { DEFAULT_ORDER } from './butterworth.js';
import type { ReconstructedMotion } from './reconstruct.js';

/** A reconstruction in a few figures. */
export interface MotionSummary {
  samples: number;
  rateHz: number;
  durationS: number;
  frame: string;
  restS: number;
  /** How many rests the body was held in, the opening one included, and for how long in all. */
  rests: number;
  restingS: number;
  gyroBiasDps: number[];
  clippedSamples: number;
  topRateDps: number;
  topSpeedMps: number;
  lastPositionM: number[];
  /** The standard deviation of each of its coordinates, before any high-pass. */
  lastPositionSigmaM: number[];
  /** Of the first world axis that has one, and null if none has. */
  highPass: { cutoffHz: number; order: number } | null;
  /** Over the samples in which the body moves, and null if it never does. */
  meanConingDeg: number | null;
  /** Null unless there are more than three accelerometers. */
  misfitMps2: number | null;
}

function longest(vectors: Float64Array): number {
  let squared = 0;
  for (let at = 0; at < vectors.length; at += 3)
    squared = Math.max(squared, vectors[at] ** 2 + vectors[at + 1] ** 2 + vectors[at + 2] ** 2);
  return Math.sqrt(squared);
}

function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

export function summarize(motion: ReconstructedMotion, accelerometers: number): MotionSummary {
  const { timesS, rateHz, frame, restS } = motion;
  const moving = total(motion.moving);
  const filter = motion.highPasses.find(Boolean);
  return {
    samples: timesS.length,
    rateHz,
    durationS: timesS[timesS.length - 1] - timesS[0],
    frame,
    restS,
    rests: motion.resting.reduce(
      (count, isResting, row) => count + Number(isResting > (motion.resting[row - 1] ?? 0)),
      0,
    ),
    restingS: total(motion.resting) / rateHz,
    gyroBiasDps: Array.from(motion.gyroBias, (bias) => bias * DEGREES_PER_RADIAN),
    clippedSamples: total(motion.clipped),
    topRateDps: longest(motion.rates) * DEGREES_PER_RADIAN,
    topSpeedMps: longest(motion.velocities),
    lastPositionM: Array.from(motion.positions.subarray(-3)),
    lastPositionSigmaM: Array.from(motion.positionSigmas.subarray(-3)),
    highPass: filter ? { cutoffHz: filter.cutoffHz, order: filter.order ?? DEFAULT_ORDER } : null,
    meanConingDeg: moving > 0 ? total(motion.coningDeg) / moving : null,
    misfitMps2: accelerometers > 3 ? motion.misfit : null,
  };
}

/** A label and a value for each line, in the terminal and in the report. */
export function summaryLines(summary: MotionSummary): [string, string][] {
  const vector = (values: number[]): string =>
    values.map((value) => (Math.round(value * 1e3) / 1e3).toFixed(3)).join(', ');
  const lines: [string, string | false][] = [
    [
      'Samples',
      `${summary.samples} over ${summary.durationS.toFixed(2)} s at ${summary.rateHz.toFixed(1)} Hz`,
    ],
    ['Opening rest', summary.restS > 0 ? `${summary.restS.toFixed(2)} s` : 'none'],
    [
      'Held at rest',
      summary.rests > 0 && `${counted(summary.rests, 'time')}, ${summary.restingS.toFixed(2)} s in all`,
    ],
    ['Gyro bias removed', summary.gyroBiasDps.some(Boolean) && `${vector(summary.gyroBiasDps)} °/s`],
    ['Clipped samples', String(summary.clippedSamples)],
    ['Top rate', `${summary.topRateDps.toFixed(1)} °/s`],
    ['Top speed', `${summary.topSpeedMps.toFixed(3)} m/s`],
    [`Last position (${summary.frame.toUpperCase()})`, `${vector(summary.lastPositionM)} m`],
    ['Its uncertainty (1σ)', !summary.highPass && `${vector(summary.lastPositionSigmaM)} m`],
    [
      'High-pass',
      summary.highPass !== null &&
        `order ${summary.highPass.order} at ${significant(summary.highPass.cutoffHz)} Hz`,
    ],
    ['Mean coning angle', summary.meanConingDeg !== null && `${summary.meanConingDeg.toFixed(2)}°`],
    ['Accelerometer misfit', summary.misfitMps2 !== null && `${summary.misfitMps2.toPrecision(2)} m/s² RMS`],
  ];
  return lines.filter((line): line is [string, string] => line[1] !== false);
}

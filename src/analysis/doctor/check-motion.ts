// What rest and motion show, once units and axes are mended.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import { vectorLength } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { blockOf, blocksOf, sizeQuantile, type Triples } from '../triples.js';
import { longestOf, restingRate, stillStretches } from '../../motion/still-stretches.js';
import type { Examination } from './examination.js';

/** Beyond these, in degrees, integration goes wrong: the turn in one step, and what a second of steps leaves in doubt. */
const LARGEST_STEP_DEG = 30;
const LARGEST_DOUBT_DEG = 7;
/** This share of either is worth a remark. */
const NEAR_SHARE = 0.5;
const LARGE_BIAS_DPS = 2;

export interface RestFacts {
  /** The time for which the device lay still. */
  stillS: number;
  gyroBiasDps: number[];
  /** RMS of one axis in one sample. */
  gyroNoiseDps: number;
  accelNoiseMps2: number | null;
}

/** How far each sample lies off the line through its neighbours. A rate that is high enough leaves only noise there. */
function bends(gyro: Triples): Triples {
  return gyro.subarray(6).map((value, at) => 0.5 * (value + gyro[at]) - gyro[at + 3]);
}

export function checkRate(examination: Examination, rateHz: number): void {
  const { gyro } = examination.readings;
  if (gyro.length < 30) return;
  const stepDeg = (sizeQuantile(gyro, 0.98) / rateHz) * DEGREES_PER_RADIAN;
  const bend = quantile(
    blocksOf(bends(gyro), Math.max(8, rateHz)).map(({ spread }) => spread),
    0.9,
  );
  const doubtDeg = (bend / Math.sqrt(rateHz)) * DEGREES_PER_RADIAN;
  const excess = Math.max(stepDeg / LARGEST_STEP_DEG, doubtDeg / LARGEST_DOUBT_DEG);
  if (excess < NEAR_SHARE) return;
  examination.add({
    code: 'rate-too-low',
    level: excess > 1 ? 'fault' : 'remark',
    evidence: `${significant(rateHz)} Hz is ${excess > 1 ? 'too' : 'rather'} low for this motion: the body turns up to ${significant(stepDeg, 2)}° in one step, and what happens between samples leaves about ${significant(doubtDeg, 2)}° in doubt each second.`,
    fix: `Sample at ${significant(4 * excess * rateHz, 1)} Hz or more, with the sensor's low-pass filter below half the rate.`,
  });
}

/** Null if the device was never still. `mounted` tells whether the user has said how the device is turned. */
export function checkRest(examination: Examination, rateHz: number, mounted: boolean): RestFacts | null {
  const readings = { gyro: examination.readings.gyro, accel: examination.readings.accel };
  const rests = stillStretches(readings, rateHz);
  const longest = longestOf(rests);
  if (!longest) return null;
  const noiseOf = (triples: Triples): number =>
    blockOf(triples, longest.start, longest.end).spread / Math.sqrt(3);
  const bias = restingRate(readings, rests).map((value) => value * DEGREES_PER_RADIAN);
  if (vectorLength(bias) > LARGE_BIAS_DPS) {
    examination.add({
      code: 'gyro-bias',
      level: 'remark',
      evidence: `The gyro reads ${significant(vectorLength(bias))}°/s when nothing else changes: a large bias, unless the device was on a turntable.`,
      fix: 'The estimator learns it at rest. plumbline calibrate stores it, so that a run is right from its start.',
    });
  }
  const accel = examination.usable('accel');
  const upward = accel ? blockOf(accel, rests[0].start, rests[0].end).mean[2] : 0;
  if (upward < -0.9 * STANDARD_GRAVITY && !mounted) {
    examination.add({
      code: 'z-points-down',
      level: 'remark',
      evidence: `At rest the accelerometer reads ${significant(upward)} m/s² on z. The axis that points up must read +9.81, so the device shows as upside down.`,
      fix: "If its z axis does point down, add --mount x,-y,-z or --frame ned. If z points up, the accelerometer's signs are reversed: add --mount accel=-x,-y,-z.",
    });
  }
  return {
    stillS: rests.reduce((sum, { start, end }) => sum + end - start, 0) / rateHz,
    gyroBiasDps: [...bias],
    gyroNoiseDps: noiseOf(readings.gyro) * DEGREES_PER_RADIAN,
    accelNoiseMps2: readings.accel ? noiseOf(readings.accel) : null,
  };
}

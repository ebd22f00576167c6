// The gyro and the accelerometer are calibrated from the times when the device lay still.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import { createVector, dot, vectorLength, type Vector3 } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { counted } from '../../wording.js';
import type { Readings } from '../capture.js';
import { blockOf, distance, type Triples } from '../triples.js';
import type { Stretch } from '../../motion/still-stretches.js';
import { percent, vectorText } from '../wording.js';
import { fitEllipsoid, stretchOf, type EllipsoidFit } from './ellipsoid.js';
import { stored, type SensorFit } from './sensor-fit.js';

/** In rad/s: the largest bias that is believed, and how far two rests may differ. */
const LARGEST_BIAS = 0.4;
const BIAS_AGREEMENT = 0.01;
const GOOD_STILL_S = 2;
/** Poses less than 12° apart are one pose. */
const SAME_POSE = Math.cos(12 / DEGREES_PER_RADIAN);
/** A face counts as up when gravity is within 45° of it. */
const FACE_UP = Math.SQRT1_2;
const LEAST_FIRMNESS = 0.06;
const GOOD_RESIDUAL = 0.002;
const FAIR_RESIDUAL = 0.006;
const FACES = ['+z', '-z', '+x', '-x', '+y', '-y'];
const HOLD_STILL = 'Put the device down, and leave it for three seconds.';

/** Whether the field moved through a stretch, which shows a steady turn that the gyro takes for bias. */
function fieldTurns(mag: Triples, { start, end }: Stretch): boolean {
  const quarter = Math.ceil((end - start) / 4);
  const [first, ...later] = [0, 1, 2, 3].map((part) =>
    blockOf(mag, start + part * quarter, Math.min(end, start + (part + 1) * quarter)),
  );
  return later.some(
    ({ mean }) => distance(mean, first.mean) > Math.max(0.06 * vectorLength(first.mean), first.spread),
  );
}

export function fitGyro({ gyro, mag }: Readings, stretches: readonly Stretch[], rateHz: number): SensorFit {
  const rests = stretches
    .filter((stretch) => !(mag && fieldTurns(mag, stretch)))
    .map(({ start, end }) => ({ rows: end - start, mean: blockOf(gyro, start, end).mean }));
  if (rests.length === 0)
    return {
      grade: 'skipped',
      summary: 'The device was never still. If it was, plumbline doctor checks the units.',
      advice: HOLD_STILL,
    };
  // The rest that most of the still time agrees with. Of two that disagree, the slower is no turn.
  const agreeing = rests
    .toSorted((a, b) => vectorLength(a.mean) - vectorLength(b.mean))
    .map(({ mean }) => rests.filter((other) => distance(other.mean, mean) < BIAS_AGREEMENT))
    .reduce((best, group) => (group.length > best.length ? group : best));
  const rows = agreeing.reduce((sum, rest) => sum + rest.rows, 0);
  const bias = createVector().map(
    (_, axis) => agreeing.reduce((sum, rest) => sum + rest.mean[axis] * rest.rows, 0) / rows,
  );
  const summary = `Bias ${vectorText(bias, DEGREES_PER_RADIAN)} °/s, from ${significant(rows / rateHz)} s at rest.`;
  if (vectorLength(bias) > LARGEST_BIAS)
    return {
      grade: 'poor',
      summary: `${summary} That is too much for a bias.`,
      advice: 'Check --gyro-unit, and that the device is not turning.',
    };
  const isLong = rows >= GOOD_STILL_S * rateHz;
  return {
    grade: isLong ? 'good' : 'fair',
    summary,
    advice: isLong ? undefined : HOLD_STILL,
    correction: { offset: stored(bias) },
  };
}

function posesOf(accel: Triples, stretches: readonly Stretch[]): Vector3[] {
  const poses: Vector3[] = [];
  for (const { start, end } of stretches.toSorted((a, b) => b.end - b.start - (a.end - a.start))) {
    const { mean } = blockOf(accel, start, end);
    if (poses.every((pose) => dot(pose, mean) < SAME_POSE * vectorLength(pose) * vectorLength(mean)))
      poses.push(mean);
  }
  return poses;
}

function firmFit(poses: readonly Vector3[], skewed: boolean): EllipsoidFit | undefined {
  const fit = poses.length >= (skewed ? 9 : 6) ? fitEllipsoid(poses, { skewed, robust: false }) : undefined;
  return fit && fit.firmness >= LEAST_FIRMNESS ? fit : undefined;
}

/** The RMS error of one pose, allowing for the parameters that were fitted to them. */
function residualOf({ residual, directions }: EllipsoidFit, parameters: number): number {
  return residual * Math.sqrt(directions.length / Math.max(1, directions.length - parameters));
}

/** With poses to spare, one that spoils the fit is left out. */
function skewedFit(poses: readonly Vector3[]): EllipsoidFit | undefined {
  const whole = firmFit(poses, true);
  if (!whole || poses.length < 13 || residualOf(whole, 9) <= GOOD_RESIDUAL) return whole;
  const [best] = poses
    .flatMap((_, index) => firmFit(poses.toSpliced(index, 1), true) ?? [])
    .sort((a, b) => a.residual - b.residual);
  return best && best.residual < whole.residual / 3 ? best : whole;
}

/** Bias, scale and the angles between the axes, from the one fact that gravity has the same length in every pose. */
export function fitAccelerometer({ accel }: Readings, stretches: readonly Stretch[]): SensorFit {
  if (!accel) return { grade: 'skipped', summary: 'There are no readings.' };
  const poses = posesOf(accel, stretches);
  const unseen = FACES.filter(([sign, axis]) =>
    poses.every((pose) => (sign === '+' ? 1 : -1) * pose['xyz'.indexOf(axis)] < FACE_UP * vectorLength(pose)),
  );
  const figures = { poses: poses.length, coverage: 1 - unseen.length / FACES.length };
  const seen = `${counted(poses.length, 'still pose')}, ${FACES.length - unseen.length} of 6 faces`;
  const advice =
    unseen.length > 0
      ? `Rest the device for three seconds with each of these axes up: ${unseen.join(', ')}.`
      : 'Prop the device on different edges and corners, for three seconds each.';
  const size = quantile(poses.map(vectorLength), 0.5);
  if (Math.abs(size / STANDARD_GRAVITY - 1) > 0.3)
    return {
      grade: 'poor',
      summary: `At rest it reads ${significant(size)} m/s², not 9.81.`,
      advice: 'Check --accel-unit with plumbline doctor.',
      ...figures,
    };
  const skewed = skewedFit(poses);
  const fit = skewed ?? firmFit(poses, false);
  if (!fit)
    return {
      grade: poses.length < 3 ? 'skipped' : 'poor',
      summary: `Too few directions were seen: ${seen}.`,
      advice,
      ...figures,
    };

  const residual = residualOf(fit, skewed ? 9 : 6);
  const quality = `${seen}, residual ${percent(residual)}`;
  // Without the angles between the axes, poses on edges are bound to disagree a little.
  if (residual > (skewed ? 1 : 2) * FAIR_RESIDUAL || stretchOf(fit) > 0.3)
    return {
      grade: 'poor',
      summary: `The poses disagree: ${quality}.`,
      advice: 'Start again on a firm surface, once the sensor has warmed up.',
      ...figures,
      residual,
    };
  const matrix = stored(fit.shape, STANDARD_GRAVITY / fit.radius);
  const scales = vectorText(
    [0, 4, 8].map((at) => 1 / matrix[at] - 1),
    100,
  );
  const skewDeg = 2 * Math.max(...[1, 2, 5].map((at) => Math.abs(matrix[at]))) * DEGREES_PER_RADIAN;
  const skew = skewed ? `misalignment up to ${significant(skewDeg, 2)}°` : 'misalignment not seen';
  const isGood = skewed !== undefined && poses.length >= 12 && residual <= GOOD_RESIDUAL;
  return {
    grade: isGood ? 'good' : 'fair',
    summary: `Bias ${vectorText(fit.centre)} m/s², scale error ${scales}%, ${skew}; ${quality}.`,
    advice: isGood ? undefined : advice,
    correction: { offset: stored(fit.centre), matrix },
    ...figures,
    residual,
  };
}

// The accelerometer is calibrated from the times when the device lay still.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { transformVector } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import {
  createVector,
  dot,
  subtractVectors,
  vectorLength,
  type Numbers,
  type Vector3,
} from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { counted } from '../../wording.js';
import { blockOf, distance, type Triples } from '../triples.js';
import type { Stretch } from '../../motion/still-stretches.js';
import { percent, vectorText } from '../wording.js';
import { fitEllipsoid, sphereThrough, stretchOf, type EllipsoidFit } from './ellipsoid.js';
import { stored, type SensorFit, type Session } from './sensor-fit.js';

/** Poses less than 12° apart are one pose. */
const SAME_POSE = Math.cos(12 / DEGREES_PER_RADIAN);
/** A face counts as up when gravity is within 45° of it. */
const FACE_UP = Math.SQRT1_2;
const LEAST_FIRMNESS = 0.06;
const GOOD_RESIDUAL = 0.002;
const FAIR_RESIDUAL = 0.006;
export const FACES = ['+z', '-z', '+x', '-x', '+y', '-y'];
/** Gravity may read this much off before the unit is doubted. */
const LARGEST_SCALE_ERROR = 0.3;

function isLikeGravity(size: number): boolean {
  return Math.abs(size / STANDARD_GRAVITY - 1) <= LARGEST_SCALE_ERROR;
}

/** What the sensor reads without any force: nothing, or for raw counts the middle of the sphere that the poses lie on. */
function roughZero(means: readonly Vector3[]): Vector3 {
  if (means.length < 4 || means.every((mean) => isLikeGravity(vectorLength(mean)))) return createVector();
  const { centre, radius } = sphereThrough(means);
  const fits = means.filter((mean) => isLikeGravity(distance(mean, centre))).length > 0.8 * means.length;
  return fits && isLikeGravity(radius) ? centre : createVector();
}

/** The mean reading in each different pose, less `zero`, from its longest rest. */
function posesOf(accel: Triples, stretches: readonly Stretch[]): { poses: Vector3[]; zero: Vector3 } {
  const means = stretches
    .toSorted((a, b) => b.end - b.start - (a.end - a.start))
    .map(({ start, end }) => blockOf(accel, start, end).mean);
  const zero = roughZero(means);
  const poses: Vector3[] = [];
  for (const mean of means) {
    subtractVectors(mean, mean, zero);
    if (poses.every((pose) => dot(pose, mean) < SAME_POSE * vectorLength(pose) * vectorLength(mean)))
      poses.push(mean);
  }
  return { poses, zero };
}

function firmFit(poses: readonly Vector3[], skewed: boolean): EllipsoidFit | undefined {
  const fit = poses.length >= (skewed ? 9 : 6) ? fitEllipsoid(poses, { skewed, robust: false }) : undefined;
  return fit && fit.firmness >= LEAST_FIRMNESS ? fit : undefined;
}

/** The RMS error of one pose, allowing for the parameters. With no pose to spare, any fit is exact and shows none. */
function residualOf({ residual, directions }: EllipsoidFit, parameters: number): number | undefined {
  const spare = directions.length - parameters;
  return spare > 0 ? residual * Math.sqrt(directions.length / spare) : undefined;
}

/** With poses to spare, one that spoils the fit is left out. */
function skewedFit(poses: readonly Vector3[]): EllipsoidFit | undefined {
  const whole = firmFit(poses, true);
  if (!whole || poses.length < 13 || (residualOf(whole, 9) ?? 0) <= GOOD_RESIDUAL) return whole;
  const [best] = poses
    .flatMap((_, index) => firmFit(poses.toSpliced(index, 1), true) ?? [])
    .sort((a, b) => a.residual - b.residual);
  return best && best.residual < whole.residual / 3 ? best : whole;
}

/** Bias, scale and the angles between the axes, from the one fact that gravity has the same length in every pose. */
export function fitAccelerometer({ recording: { accel }, stretches, evidence }: Session): SensorFit {
  if (!accel) return { grade: 'skipped', summary: 'There are no readings.' };
  const { poses, zero } = posesOf(accel, stretches);
  const unseen = FACES.filter(([sign, axis]) =>
    poses.every((pose) => (sign === '+' ? 1 : -1) * pose['xyz'.indexOf(axis)] < FACE_UP * vectorLength(pose)),
  );
  evidence.facesSeen = FACES.filter((face) => !unseen.includes(face));
  const figures = { poses: poses.length, coverage: 1 - unseen.length / FACES.length };
  const seen = `${counted(poses.length, 'still pose')}, ${FACES.length - unseen.length} of 6 faces`;
  const advice =
    unseen.length > 0
      ? `Rest the device for three seconds with each of these axes up: ${unseen.join(', ')}.`
      : 'Prop the device on different edges and corners, for three seconds each.';
  const size = quantile(poses.map(vectorLength), 0.5);
  if (poses.length > 0 && !isLikeGravity(size))
    return {
      grade: 'poor',
      summary: `At rest it reads ${significant(size)} m/s², not 9.81.`,
      advice:
        'Check --accel-unit with plumbline doctor. Raw counts with an offset need four poses or more to show it.',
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
  const quality = `${seen}, ${residual === undefined ? 'no pose to spare, so nothing checks the fit' : `residual ${percent(residual)}`}`;
  const matrix = stored(fit.shape, STANDARD_GRAVITY / fit.radius);
  const errorOf = (force: Numbers): number => vectorLength(force) / STANDARD_GRAVITY - 1;
  evidence.poses = poses.map((pose) => ({
    before: errorOf(pose),
    after:
      residual === undefined
        ? undefined
        : errorOf(transformVector(createVector(), matrix, subtractVectors(createVector(), pose, fit.centre))),
  }));
  // Without the angles between the axes, poses on edges are bound to disagree a little.
  if ((residual ?? 0) > (skewed ? 1 : 2) * FAIR_RESIDUAL || stretchOf(fit) > 0.3)
    return {
      grade: 'poor',
      summary: `The poses disagree: ${quality}.`,
      advice: 'Start again on a firm surface, once the sensor has warmed up.',
      ...figures,
      residual,
    };
  const offset = fit.centre.map((value, axis) => value + zero[axis]);
  const scales = vectorText(
    [0, 4, 8].map((at) => 1 / matrix[at] - 1),
    100,
  );
  const skewDeg = 2 * Math.max(...[1, 2, 5].map((at) => Math.abs(matrix[at]))) * DEGREES_PER_RADIAN;
  const skew = skewed
    ? `misalignment up to ${significant(skewDeg, 2)}°`
    : 'misalignment not seen and not fitted';
  const isGood = skewed !== undefined && poses.length >= 12 && (residual ?? Infinity) <= GOOD_RESIDUAL;
  return {
    grade: isGood ? 'good' : 'fair',
    summary: `${zero.some(Boolean) ? 'Offset' : 'Bias'} ${vectorText(offset)} m/s², scale error ${scales}%, ${skew}; ${quality}.`,
    advice: isGood ? undefined : advice,
    correction: { offset: stored(offset), matrix },
    notFitted: skewed ? [] : ['misalignment'],
    ...figures,
    residual,
  };
}

import { Matrix } from 'ml-matrix';
import { determinant } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import { createVector, dot, vectorLength, type Vector3 } from '../../math/vector.js';
import type { Readings } from '../capture.js';
import { blocksOf, distance, isFresh, medianVector, rowOf, transformed, type Triples } from '../triples.js';
import { percent, vectorText } from '../wording.js';
import { eigenvalues, fitEllipsoid, stretchOf } from './ellipsoid.js';
import { stored, type CalibrationEvidence, type SensorFit } from './sensor-fit.js';

const MOST_POINTS = 2500;
const FEWEST_POINTS = 50;
/** The limits of a good fit, and of one that is still accepted. */
const GOOD = { coverage: 0.75, firmness: 0.15, residual: 0.025, outlierShare: 0.2 };
const FAIR = { coverage: 0.4, firmness: 0.04, residual: 0.05, outlierShare: 0.35 };
/** Iron that distorts the field more than this is not to be believed. */
const LARGEST_STRETCH = 1.5;
const TURN_MORE =
  'Turn the device slowly through every direction, upside down too, as if painting the inside of a ball.';
const MOVE_AWAY =
  'Move away from iron, magnets and cables that carry current, turn the device on the spot, and start again.';

/** The centres of equal patches of the sphere, on a Fibonacci spiral. */
const PATCHES = Array.from({ length: 50 }, (_, index) => {
  const z = 1 - (2 * index + 1) / 50;
  const angle = index * Math.PI * (3 - Math.sqrt(5));
  return createVector(Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z);
});

function patchesSeen(directions: readonly Vector3[]): boolean[] {
  const counts = PATCHES.map(() => 0);
  for (const direction of directions) {
    const nearness = PATCHES.map((patch) => dot(patch, direction));
    counts[nearness.indexOf(Math.max(...nearness))]++;
  }
  // One reading could be an outlier that happens to lie on the surface.
  return counts.map((count) => count > Math.max(1, directions.length / 1000));
}

/** Readings at even steps of turning, so that a long rest counts for little. The gyro's unit does not matter. */
function pointsOf(gyro: Triples, mag: Triples): Vector3[] {
  const means = blocksOf(gyro, 16).map(({ mean }) => mean);
  const usual = medianVector(means);
  const speeds = means.map((mean) => distance(mean, usual));
  const floor = 0.02 * quantile(speeds, 0.95) || 1;
  const step = (16 * speeds.reduce((sum, speed) => sum + speed + floor, 0)) / MOST_POINTS;
  const points: Vector3[] = [];
  for (let row = 0, turned = 0; 3 * row < mag.length; row++) {
    turned += (speeds[row >> 4] ?? 0) + floor;
    if (turned < step || !isFresh(mag, row)) continue;
    points.push(rowOf(mag, row));
    turned = 0;
  }
  return points;
}

/** The standard deviations of the readings along their principal axes, ascending, without the farthest tenth. */
function extentsOf(points: readonly Vector3[]): number[] {
  const middle = medianVector(points);
  const reach = quantile(
    points.map((point) => distance(point, middle)),
    0.9,
  );
  const cloud = new Matrix(
    points.filter((point) => distance(point, middle) <= reach).map((point) => [...point]),
  ).center('column');
  return eigenvalues(cloud.transpose().mmul(cloud)).map((value) =>
    Math.sqrt(Math.max(0, value) / cloud.rows),
  );
}

/** Hard and soft iron, by a correction that stretches and does not turn. It keeps the field's mean strength. */
export function fitMagnetometer({ gyro, mag }: Readings, evidence: CalibrationEvidence = {}): SensorFit {
  if (!mag) return { grade: 'skipped', summary: 'There are no readings.' };
  const points = pointsOf(gyro, mag);
  const showPatches = (seen: readonly boolean[]): void => {
    evidence.patches = PATCHES.map((patch, index) => ({
      direction: stored(patch),
      isSeen: seen[index] === true,
    }));
  };
  showPatches([]);
  const unmoved: SensorFit = {
    grade: 'skipped',
    summary: 'The device has hardly turned.',
    advice: TURN_MORE,
    coverage: 0,
  };
  if (points.length < FEWEST_POINTS) return unmoved;
  const [thinnest, , widest] = extentsOf(points);
  const noise = quantile(
    points.slice(1).map((point, index) => distance(point, points[index])),
    0.5,
  );
  if (widest < noise) return unmoved;

  const fit = fitEllipsoid(points, { skewed: true, robust: true });
  const cloud = Float32Array.from(points.flatMap((point) => [...point]));
  evidence.field = { before: stored(cloud), strength: quantile(points.map(vectorLength), 0.5) };
  const isFlat = thinnest < 0.15 * widest;
  const flat: SensorFit = {
    grade: 'poor',
    summary: 'The device was turned in one plane only, which leaves the field across that plane unknown.',
    advice: TURN_MORE,
  };
  if (!fit)
    return isFlat
      ? flat
      : {
          grade: 'poor',
          summary: 'The readings lie on no ellipsoid.',
          advice: `${TURN_MORE} If you did: ${MOVE_AWAY}`,
        };

  const { firmness, residual, centre, shape, radius } = fit;
  const seen = patchesSeen(fit.directions);
  if (!isFlat) showPatches(seen);
  const figures = {
    coverage: seen.filter(Boolean).length / seen.length,
    residual,
    outlierShare: 1 - fit.directions.length / points.length,
  };
  const stretch = stretchOf(fit);
  const isCovered = (limits: typeof GOOD): boolean =>
    figures.coverage >= limits.coverage && firmness >= limits.firmness;
  const isClean = (limits: typeof GOOD): boolean =>
    residual <= limits.residual && figures.outlierShare <= limits.outlierShare;
  const quality = `coverage ${percent(figures.coverage)}, residual ${percent(residual)}, outliers ${percent(figures.outlierShare)}`;
  if (isFlat) return flat;
  if (!isCovered(FAIR))
    return {
      grade: 'poor',
      summary: `Too few directions were seen: ${quality}.`,
      advice: TURN_MORE,
      ...figures,
    };
  if (!isClean(FAIR) || stretch > LARGEST_STRETCH)
    return {
      grade: 'poor',
      summary: `The field changed during the recording: ${quality}.`,
      advice: MOVE_AWAY,
      ...figures,
    };

  const gain = 1 / Math.cbrt(determinant(shape));
  const matrix = stored(shape, gain);
  evidence.field = {
    before: stored(cloud),
    after: stored(transformed(cloud, matrix, centre)),
    strength: radius * gain,
  };
  return {
    grade: isCovered(GOOD) && isClean(GOOD) ? 'good' : 'fair',
    summary: `Hard iron ${vectorText(centre)} in a field of ${significant(radius * gain)}, soft iron ${percent(stretch)}; ${quality}.`,
    advice: !isCovered(GOOD) ? TURN_MORE : isClean(GOOD) ? undefined : MOVE_AWAY,
    correction: { offset: stored(centre), matrix },
    ...figures,
    stretch,
  };
}

// The magnetometer's turn against the accelerometer, from the one fact that the field keeps its angle to gravity.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { quaternionFromRotationVector } from '../../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion, multiplyMatrices, type Matrix3 } from '../../math/matrix.js';
import { angleBetween, createQuaternion, multiplyQuaternions, rotateVector } from '../../math/quaternion.js';
import { significant } from '../../math/rounding.js';
import { median, spreadOut } from '../../math/statistics.js';
import { createVector, cross, dot, vectorLength, type Vector3 } from '../../math/vector.js';
import type { Stretch } from '../../motion/still-stretches.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { blockOf, transformed, type Triples } from '../triples.js';
import { gaussNewtonStep, rms } from './least-squares.js';
import { directionIn, inDeviceAxes, stored, type SensorFit, type Session } from './sensor-fit.js';

interface FieldTurn {
  /** In body axes. Absent where it was not fitted. */
  rotation?: Matrix3;
  turnDeg?: number;
  summary: string;
  advice?: string;
}

interface Pair {
  up: Vector3;
  field: Vector3;
}

/** Four parameters need this many poses to be checked. With fewer, the calm moments of the motion serve. */
const FEWEST_POSES = 8;
const CALM = { blockS: 0.2, offGravity: 0.3, most: 400 };
/** The hand's acceleration lasts, so neighbouring calm moments share their error. */
const CALM_SHARING = 5;
const LARGEST_SIGMA_DEG = 0.5;
/** A chip sits on its board better than this. More is a matter of which axis is which. */
const LARGEST_TURN_DEG = 20;
const LARGEST_RESIDUAL_DEG = 8;
const ROUNDS = 20;
const OUTLIER_FACTOR = 5;

function calmMoments(accel: Triples, rateHz: number): Stretch[] {
  const rows = Math.max(2, Math.round(CALM.blockS * rateHz));
  const moments = Array.from({ length: Math.floor(accel.length / 3 / rows) }, (_, index) => ({
    start: index * rows,
    end: (index + 1) * rows,
  }));
  const calm = moments.filter(
    ({ start, end }) =>
      Math.abs(vectorLength(blockOf(accel, start, end).mean) - STANDARD_GRAVITY) < CALM.offGravity,
  );
  return spreadOut(calm, CALM.most);
}

function solve(all: readonly Pair[]): { turn: Float64Array; residual: number; sigma: number } {
  const turn = createQuaternion();
  let level = median(all.map(({ up, field }) => dot(up, field)));
  for (let round = 1; ; round++) {
    const equations = all.map(({ up, field }) => {
      const turned = rotateVector(createVector(), turn, field);
      return { residual: dot(up, turned) - level, jacobian: [...cross(createVector(), turned, up), -1] };
    });
    const limit = OUTLIER_FACTOR * median(equations.map(({ residual }) => Math.abs(residual)));
    const kept = equations.filter(
      ({ residual }) => Math.abs(residual) <= limit || all.length < 2 * FEWEST_POSES,
    );
    const { change, dilution } = gaussNewtonStep(kept);
    multiplyQuaternions(turn, quaternionFromRotationVector(createQuaternion(), change), turn);
    level += change[3];
    if (round < ROUNDS && Math.hypot(...change) > 1e-7) continue;
    const residual =
      rms(kept.map((equation) => equation.residual)) * Math.sqrt(kept.length / (kept.length - 4));
    return { turn, residual, sigma: residual * dilution };
  }
}

/** `field` and `accel` are calibrated, and in body axes. */
function fitFieldTurn({ stretches, rateHz }: Session, field: Triples, accel: Triples | undefined): FieldTurn {
  const unfitted = 'Its turn against the accelerometer was not fitted';
  if (!accel) return { summary: `${unfitted}: there is none.` };
  const attempt = (moments: readonly Stretch[], sharing: number): ReturnType<typeof solve>[] => {
    if (moments.length < FEWEST_POSES) return [];
    const fit = solve(
      moments.map((moment) => ({ up: directionIn(accel, moment), field: directionIn(field, moment) })),
    );
    return Number.isFinite(fit.sigma) ? [{ ...fit, sigma: fit.sigma * Math.sqrt(sharing) }] : [];
  };
  const [fit] = [...attempt(stretches, 1), ...attempt(calmMoments(accel, rateHz), CALM_SHARING)].sort(
    (a, b) => a.sigma - b.sigma,
  );
  const turnDeg = fit ? angleBetween(fit.turn, createQuaternion()) * DEGREES_PER_RADIAN : 0;
  const sigmaDeg = (fit?.sigma ?? Infinity) * DEGREES_PER_RADIAN;
  if (
    fit &&
    (turnDeg > LARGEST_TURN_DEG + 3 * sigmaDeg || fit.residual * DEGREES_PER_RADIAN > LARGEST_RESIDUAL_DEG)
  )
    return {
      summary: `${unfitted}: no small turn keeps the field at one angle to gravity, so their axes may differ.`,
      advice: 'Ask plumbline doctor for the --mount of the magnetometer, and give that here too.',
    };
  if (!fit || sigmaDeg > LARGEST_SIGMA_DEG || turnDeg > LARGEST_TURN_DEG)
    return {
      summary: `${unfitted}: too few still poses show it.`,
      advice: 'Rest the device in eight or more different poses, facing different ways.',
    };
  return {
    rotation: matrixFromQuaternion(createMatrix(), fit.turn),
    turnDeg,
    summary: `It is turned ${significant(turnDeg, 2)}° ± ${significant(sigmaDeg, 1)}° against the accelerometer.`,
  };
}

/** Adds the turn to a magnetometer's fit of iron. `accel` is calibrated, and in body axes. */
export function withFieldTurn(iron: SensorFit, session: Session, accel: Triples | undefined): SensorFit {
  const { recording, mounting } = session;
  const { offset, matrix } = iron.correction ?? {};
  if (!matrix || !recording.mag) return iron;
  const field = transformed(recording.mag, multiplyMatrices(createMatrix(), mounting.mag, matrix), offset);
  const { rotation, turnDeg, summary, advice } = fitFieldTurn(session, field, accel);
  const turned = rotation && multiplyMatrices(createMatrix(), inDeviceAxes(rotation, mounting.mag), matrix);
  return {
    ...iron,
    grade: advice === undefined ? iron.grade : 'fair',
    summary: `${iron.summary} ${summary}`,
    advice: iron.advice ?? advice,
    correction: { offset, matrix: stored(turned ?? matrix) },
    notFitted: turned ? [] : ['turn'],
    turnDeg,
  };
}

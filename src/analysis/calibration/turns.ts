// The gyro's matrix, from the one fact that it must carry gravity from each still pose to the next.
// The method is that of D. Tedaldi, A. Pretto and E. Menegatti, ICRA 2014.
import { quaternionFromRotationVector } from '../../math/axis-angle.js';
import { createMatrix, matrixFromQuaternion, transformVector, type Matrix3 } from '../../math/matrix.js';
import { createQuaternion, multiplyQuaternions, rotateVector } from '../../math/quaternion.js';
import { median, spreadOut } from '../../math/statistics.js';
import { createVector, cross, dot, vectorLength, type Vector3 } from '../../math/vector.js';
import type { Stretch } from '../../motion/still-stretches.js';
import type { Triples } from '../triples.js';
import { gaussNewtonStep, rms, type Equation } from './least-squares.js';
import { directionIn } from './sensor-fit.js';

/** The motion from one still pose to the next. */
export interface Turn {
  /** Unit vectors that point up, in body axes. */
  from: Vector3;
  to: Vector3;
  /** The gyro's integral over each step, less its bias: x, y and z in turn, in radians. */
  increments: Float64Array;
}

export interface TurnFit {
  matrix: Matrix3;
  /** The turns that it rests on. A few that disagree with the others, as when the gyro clipped, are left out. */
  turns: Turn[];
  /** How many more equations there are than parameters. Each turn gives two. */
  spare: number;
  /** The standard deviation of the matrix's least certain element. */
  sigma: number;
}

/** Gravity is taken over this much of a pose, next to the turn. */
const POSE_S = 1;
/** In a longer turn, the bias's drift outweighs the scale. */
const LONGEST_TURN_S = 20;
/** In radians of travel. Less is a knock on the table. */
const SMALLEST_TURN = 0.2;
/** Faster readings are summed to about this rate. */
const STEP_RATE_HZ = 100;
/** A step of more than this many usual ones has lost samples. */
const GAP_STEPS = 5;
/** The fit starts from the best of these scales, 3% apart from a quarter to four. */
const SCALES = Array.from({ length: 95 }, (_, index) => 1.03 ** (index - 47));
const ROUNDS = 20;
/** In radians: no pose's direction is known better, whatever a few turns may suggest. */
const LEAST_NOISE = 5e-4;
/** That assumed where too few turns are spare to show it. */
const ASSUMED_NOISE = 3e-3;
const FEWEST_SPARE = 3;
const OUTLIER_FACTOR = 4;

export const SCALE_ELEMENTS = [0, 4, 8];
export const ALL_ELEMENTS = [0, 1, 2, 3, 4, 5, 6, 7, 8];

/** `gyro` is less its bias and `accel` is calibrated, both in the same axes. */
export function turnsBetween(
  { gyro, accel, timesS }: { gyro: Triples; accel: Triples; timesS: Float64Array },
  stretches: readonly Stretch[],
  rateHz: number,
): Turn[] {
  const poseRows = Math.ceil(POSE_S * rateHz);
  const summed = Math.max(1, Math.floor(rateHz / STEP_RATE_HZ));
  return stretches.slice(1).flatMap((next, index) => {
    const before = {
      start: Math.max(stretches[index].start, stretches[index].end - poseRows),
      end: stretches[index].end,
    };
    const after = { start: next.start, end: Math.min(next.end, next.start + poseRows) };
    const [first, last] = [before.end - 1, after.start];
    const stampedS = Array.from(
      { length: last - first },
      (_, step) => timesS[first + step + 1] - timesS[first + step],
    );
    if (last - first > LONGEST_TURN_S * rateHz) return [];
    // Stamps that repeat are too coarse to give each step.
    const stepsS = stampedS.every((stepS) => stepS > 0) ? stampedS : stampedS.map(() => 1 / rateHz);
    if (stepsS.some((stepS) => stepS > Math.max(0.05, GAP_STEPS / rateHz))) return [];
    const increments = new Float64Array(3 * Math.ceil(stepsS.length / summed));
    stepsS.forEach((stepS, step) => {
      for (let axis = 0, at = 3 * (first + step); axis < 3; axis++, at++)
        increments[3 * Math.floor(step / summed) + axis] += ((gyro[at] + gyro[at + 3]) / 2) * stepS;
    });
    const travel = increments.reduce((sum, angle) => sum + Math.abs(angle), 0);
    return travel < SMALLEST_TURN
      ? []
      : { from: directionIn(accel, before), to: directionIn(accel, after), increments };
  });
}

const [attitude, spin] = [createQuaternion(), createQuaternion()];
const [angles, rotation] = [createVector(), createMatrix()];

/** Where the second pose's up lies in the first pose's axes. `moments` gets how each element of the matrix turns it. */
function carried({ to, increments }: Turn, matrix: Matrix3, moments?: Vector3[]): Vector3 {
  attitude.set([1, 0, 0, 0]);
  for (let at = 0; at < increments.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) angles[axis] = increments[at + axis];
    multiplyQuaternions(
      attitude,
      attitude,
      quaternionFromRotationVector(spin, transformVector(angles, matrix, angles)),
    );
    if (!moments) continue;
    matrixFromQuaternion(rotation, attitude);
    for (let element = 0; element < 9; element++)
      for (let axis = 0; axis < 3; axis++)
        moments[element][axis] +=
          rotation[3 * axis + Math.floor(element / 3)] * increments[at + (element % 3)];
  }
  return rotateVector(createVector(), attitude, to);
}

/** The angle by which a gyro with this matrix misses gravity after the turn, in radians. */
export function missOf(turn: Turn, matrix: Matrix3): number {
  const up = carried(turn, matrix);
  return Math.atan2(vectorLength(cross(createVector(), up, turn.from)), dot(up, turn.from));
}

function equationsOf(turn: Turn, matrix: Matrix3, elements: readonly number[]): Equation[] {
  const moments = ALL_ELEMENTS.map(() => createVector());
  const up = carried(turn, matrix, moments);
  const shifts = elements.map((element) => cross(createVector(), moments[element], up));
  return [0, 1, 2].map((axis) => ({
    residual: up[axis] - turn.from[axis],
    jacobian: shifts.map((shift) => shift[axis]),
  }));
}

/** The one scale for all axes that serves the turns best. Of two that serve alike, the nearer to 1. */
export function commonScale(turns: readonly Turn[]): number {
  const judges = spreadOut(turns, 12);
  const costs = SCALES.map((scale) => {
    const matrix = createMatrix([scale, scale, scale]);
    return rms(judges.map((turn) => Math.min(0.5, missOf(turn, matrix)))) + 0.05 * Math.abs(Math.log(scale));
  });
  return SCALES[costs.indexOf(Math.min(...costs))];
}

/** Fits some elements of the matrix, row by row, from `scale` times the identity. */
export function fitTurns(all: readonly Turn[], elements: readonly number[], scale: number): TurnFit {
  const matrix = createMatrix([scale, scale, scale]);
  let turns = [...all];
  let dilution = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const step = gaussNewtonStep(turns.flatMap((turn) => equationsOf(turn, matrix, elements)));
    const size = Math.hypot(...step.change);
    // A turn that ends far off gives a direction, but no length, for the step.
    elements.forEach(
      (element, index) => (matrix[element] += step.change[index] * Math.min(1, (0.2 * scale) / size)),
    );
    dilution = step.dilution;
    if (!(size > 1e-3)) {
      const misses = turns.map((turn) => missOf(turn, matrix));
      const worst = Math.max(...misses);
      const canSpare = 2 * (turns.length - 1) >= 2 * elements.length && turns.length > 0.75 * all.length;
      if (canSpare && worst > OUTLIER_FACTOR * Math.max(LEAST_NOISE, median(misses))) {
        turns = turns.toSpliced(misses.indexOf(worst), 1);
        round = 0;
      } else if (!(size > 1e-7)) break;
    }
  }
  const spare = 2 * turns.length - elements.length;
  const measured =
    spare > 0 ? rms(turns.map((turn) => missOf(turn, matrix))) * Math.sqrt(turns.length / spare) : 0;
  return {
    matrix,
    turns,
    spare,
    sigma: (dilution * Math.max(measured, spare < FEWEST_SPARE ? ASSUMED_NOISE : LEAST_NOISE)) / scale,
  };
}

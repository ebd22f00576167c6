// Uses the rests of a motion to correct its tilt, its sensors' biases and its velocity, before and after each.
import { levelFromForce, yawOf } from '../../estimator/alignment.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { quaternionFromAxisAngle } from '../../math/axis-angle.js';
import {
  angleBetween,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  rotateVector,
  rotateVectorInverse,
  type Quaternion,
} from '../../math/quaternion.js';
import { significant } from '../../math/rounding.js';
import { createVector, subtractVectors, type Numbers, type Vector3 } from '../../math/vector.js';
import type { Notices } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { readRow, writeRow } from '../series.js';
import { joinStretches, meanOf, type Stretch } from '../still-stretches.js';
import {
  ACCEL_BIAS,
  ANGLE,
  DriftFilter,
  GYRO_BIAS,
  TURN,
  VELOCITY,
  type SmoothedKnot,
  type Step,
} from './drift-filter.js';
import { Judge, type Course, type Verdict } from './judge.js';
import { levelStrides } from './level-floor.js';
import { knotRows, stepsOf, type Integrated, type SensorNoise } from './steps.js';

export interface DriftSetup extends Pick<
  Course,
  'candidates' | 'trusts' | 'staysNear' | 'learnsBias' | 'openingRows'
> {
  gravity: number;
  sensors: SensorNoise;
  firstTimeS: number;
  levelFloor: boolean;
  /** At the first row, in ENU. Undefined where it is only assumed to be zero. */
  velocity?: Numbers;
  /** The standard deviations of the first tilt and of the biases that are left, in SI. */
  sigmas: { tilt: number; gyroBias: number; accelBias: number };
}

/** In ENU, with a row for every time. */
export interface Steadied {
  rests: Stretch[];
  accelerations: Float64Array;
  velocities: Float64Array;
  /** The standard deviations of x, y and z. */
  positionSigmas: Float64Array;
}

/** A larger correction of the first attitude is not small enough for one linear pass. */
const SMALL_TURN_RAD = 1 * RADIANS_PER_DEGREE;
const MOST_PASSES = 4;
/** In m/s, for a recording that begins in mid-stride. It takes this many stances to show that. */
const UNKNOWN_SPEED = 3;
const FEWEST_STANCES = 3;
const NOTABLE_S = 1;
/** In m/s. Where the velocity is known no better, slow flight would pass for rest. */
const DOUBTFUL_SIGMA = 1;

interface Solution {
  verdicts: Verdict[];
  knots: SmoothedKnot[];
}

/** The turn that levels a force, and leaves the first attitude's yaw as it is. */
function levellingTurn({ quaternions }: Integrated, force: Vector3): Quaternion {
  const turn = levelFromForce(createQuaternion(), force);
  const yawRad =
    yawOf(multiplyQuaternions(createQuaternion(), turn, quaternions)) - yawOf(quaternions.subarray(0, 4));
  return multiplyQuaternions(turn, quaternionFromAxisAngle(createQuaternion(), [0, 0, 1], -yawRad), turn);
}

/** With `isMoving`, the first velocity is unknown, and the first candidate gives the tilt that the filter starts from. */
function solve(
  course: Course,
  { velocity = [0, 0, 0], sigmas, gravity }: DriftSetup,
  isMoving: boolean,
): Solution {
  const { motion, candidates } = course;
  const first = new Float64Array(TURN + 4).fill(1, TURN, TURN + 1);
  first.set(velocity, VELOCITY);
  if (isMoving && sigmas.tilt > 0)
    first.set(levellingTurn(motion, meanOf(motion.forces, candidates[0])), TURN);
  const spreads = new Float64Array(TURN)
    .fill(sigmas.tilt, ANGLE, ANGLE + 2)
    .fill(isMoving ? UNKNOWN_SPEED : 0, VELOCITY, VELOCITY + 3)
    .fill(sigmas.gyroBias, GYRO_BIAS, GYRO_BIAS + 3)
    .fill(sigmas.accelBias, ACCEL_BIAS, ACCEL_BIAS + 3);
  for (let pass = 1; ; pass++) {
    const filter = new DriftFilter(first, spreads, gravity);
    const { verdicts } = new Judge(course, filter);
    const knots = filter.smoothed();
    const [{ estimate }] = knots;
    const driftRad = Math.hypot(
      ...subtractVectors(createVector(), estimate.subarray(GYRO_BIAS), first.subarray(GYRO_BIAS)),
    );
    const untilRestS = (verdicts.find(({ isRest }) => isRest)?.start ?? 0) * course.motion.stepS;
    const turnRad = angleBetween(estimate.subarray(TURN), first.subarray(TURN)) + driftRad * untilRestS;
    if (turnRad < SMALL_TURN_RAD || pass === MOST_PASSES) return { verdicts, knots };
    first.set(estimate.subarray(GYRO_BIAS, GYRO_BIAS + 3), GYRO_BIAS);
    // The first heading is given, so only the tilt is taken over.
    first.set(
      levellingTurn(motion, rotateVectorInverse(createVector(), estimate.subarray(TURN), [0, 0, 1])),
      TURN,
    );
    if (isMoving) first.set(estimate.subarray(VELOCITY, VELOCITY + 3), VELOCITY);
  }
}

function stancesKept({ verdicts }: Solution): { kept: number; all: number } {
  const stances = verdicts.filter(({ kind }) => kind === 'stance');
  return { kept: stances.filter(({ isRest }) => isRest).length, all: stances.length };
}

/** Many stances that all miss rest show that the body was already moving at the first row. */
function solveFromAnySpeed(course: Course, setup: DriftSetup, notices: Notices): Solution {
  const fromRest = solve(course, setup, false);
  const { kept, all } = stancesKept(fromRest);
  const opensWithRest = fromRest.verdicts[0]?.isRest && fromRest.verdicts[0].start === 0;
  if (
    setup.velocity ||
    opensWithRest ||
    all < (setup.trusts ? 0 : FEWEST_STANCES) ||
    course.candidates.length === 0
  )
    return fromRest;
  const moving = solve(course, setup, true);
  if (stancesKept(moving).kept < Math.max(kept, 0.75 * all)) return fromRest;
  notices.inform(
    'first-velocity',
    'The recording does not begin at rest, so its first velocity and tilt are worked back from the rests.',
  );
  return moving;
}

function tellOfVerdicts(
  verdicts: readonly Verdict[],
  { firstTimeS, trusts }: DriftSetup,
  stepS: number,
  notices: Notices,
): void {
  const spanOf = ({ start, end }: Stretch): string =>
    `from ${(firstTimeS + start * stepS).toFixed(2)} s to ${(firstTimeS + end * stepS).toFixed(2)} s`;
  const flights = verdicts.filter(({ isRest, start, end }) => !isRest && (end - start) * stepS >= NOTABLE_S);
  if (flights.length > 0)
    notices.inform(
      'steady-flight',
      `The readings are steady ${spanOf(flights[0])} (${counted(flights.length, 'such time')} in all), but they add up to a speed of ${significant(flights[0].speed, 2)} m/s or an acceleration, so that is not taken for rest. If the body did rest, give --trust-rests.`,
    );
  const stances = verdicts.filter(({ kind }) => kind === 'stance');
  const missed = stances.filter(({ isRest }) => !isRest).length;
  if (missed >= FEWEST_STANCES && missed > stances.length / 4)
    notices.warn(
      'stances-missed',
      `At ${missed} of ${stances.length} short stops the readings do not add up to rest, and the path drifts there. Check the sensors' units, ranges and calibration, or give --trust-rests if the body did stop.`,
    );
  const doubtful = verdicts.find(
    ({ isRest, speedSigma, start }) => isRest && start > 0 && speedSigma > DOUBTFUL_SIGMA && !stances.length,
  );
  if (doubtful && !trusts)
    notices.inform(
      'rest-assumed',
      `The body is taken to rest ${spanOf(doubtful)}, though after so long a motion the readings cannot rule out steady travel below ${significant(2 * doubtful.speedSigma, 1)} m/s. If it kept moving, give --no-rests.`,
    );
}

/** Spreads the knots' estimates over the rows between them. The attitudes and the rates are corrected in place. */
function applyKnots(
  motion: Integrated,
  rows: readonly number[],
  knots: readonly SmoothedKnot[],
  gravity: number,
): Omit<Steadied, 'rests'> {
  const { quaternions, rates, forces, stepS } = motion;
  const [accelerations, velocities, positionSigmas] = [
    forces,
    new Float64Array(forces.length),
    new Float64Array(forces.length),
  ];
  const estimate = new Float64Array(TURN + 4);
  const [turn, accelBias] = [estimate.subarray(TURN), estimate.subarray(ACCEL_BIAS, ACCEL_BIAS + 3)];
  const [attitude, vector, bias] = [createQuaternion(), createVector(), createVector()];
  writeRow(velocities, 0, knots[0].estimate.subarray(VELOCITY, VELOCITY + 3));
  for (let step = 0; step + 1 < rows.length; step++) {
    const [from, to, early, late] = [rows[step], rows[step + 1], knots[step], knots[step + 1]];
    for (let row = step === 0 ? 0 : from + 1; row <= to; row++) {
      const share = (row - from) / (to - from);
      for (let i = GYRO_BIAS; i < estimate.length; i++)
        estimate[i] = early.estimate[i] + share * (late.estimate[i] - early.estimate[i]);
      rotateVector(bias, readRow(attitude, quaternions, row), accelBias);
      subtractVectors(vector, readRow(vector, forces, row), bias);
      rotateVector(vector, normalizeQuaternion(turn, turn), vector)[2] -= gravity;
      writeRow(accelerations, row, vector);
      writeRow(quaternions, row, multiplyQuaternions(attitude, turn, attitude));
      for (let axis = 0, at = 3 * row; axis < 3; axis++, at++) {
        rates[at] -= estimate[GYRO_BIAS + axis];
        positionSigmas[at] =
          early.positionSigmas[axis] + share * (late.positionSigmas[axis] - early.positionSigmas[axis]);
        if (row > 0)
          velocities[at] = velocities[at - 3] + ((accelerations[at - 3] + accelerations[at]) / 2) * stepS;
      }
    }
    for (let axis = 0; axis < 3; axis++) {
      const missed = late.estimate[VELOCITY + axis] - velocities[3 * to + axis];
      for (let row = from + 1; row <= to; row++)
        velocities[3 * row + axis] += (missed * (row - from)) / (to - from);
    }
  }
  return { accelerations, velocities, positionSigmas };
}

/** The filter leaves the heading's random walk out. Each step's share of it swings all the later path about that step. */
function addHeadingErrors(knots: readonly SmoothedKnot[], steps: readonly Step[]): void {
  const moments = [0, 1].map(() => ({ first: 0, second: 0 }));
  let variance = 0;
  steps.forEach(({ durationS, noise }, step) => {
    const [before, after] = [knots[step], knots[step + 1]];
    variance += noise[0];
    moments.forEach((moment, axis) => {
      const travelM = ((before.estimate[VELOCITY + axis] + after.estimate[VELOCITY + axis]) / 2) * durationS;
      moment.second += travelM * (2 * moment.first + travelM * variance);
      moment.first += travelM * variance;
      after.positionSigmas[1 - axis] = Math.sqrt(
        after.positionSigmas[1 - axis] ** 2 + Math.max(0, moment.second),
      );
    });
  });
}

/** The filter leaves a little speed in a rest. That is taken out, and spread evenly over the motion on both sides. */
function stopAtRests(velocities: Float64Array, rests: readonly Stretch[]): void {
  const lastRow = velocities.length / 3 - 1;
  for (let index = 0; rests.length > 0 && index <= rests.length; index++) {
    const [from, to] = [index > 0 ? rests[index - 1].end - 1 : 0, rests[index]?.start ?? lastRow];
    for (let axis = 0; axis < 3; axis++) {
      const early = index > 0 ? velocities[3 * from + axis] : 0;
      const late = index < rests.length ? velocities[3 * to + axis] : early;
      for (let row = from + 1; row < to + Number(index === rests.length); row++)
        velocities[3 * row + axis] -= early + ((late - early) * (row - from)) / (to - from);
    }
  }
  for (const { start, end } of rests) velocities.fill(0, 3 * start, 3 * end);
}

/** Corrects `motion` in place; its forces become the accelerations. With no candidates it only integrates. */
export function removeDrift(motion: Integrated, setup: DriftSetup, notices: Notices): Steadied {
  const { gravity, candidates } = setup;
  const knots = knotRows(motion.clipped.length, motion.stepS, candidates);
  const steps = stepsOf(motion, knots, setup);
  const solution = solveFromAnySpeed({ ...setup, motion, knots, steps }, setup, notices);
  tellOfVerdicts(solution.verdicts, setup, motion.stepS, notices);
  addHeadingErrors(solution.knots, steps);
  const steadied = applyKnots(motion, knots, solution.knots, gravity);
  const rests = joinStretches(
    solution.verdicts.filter(({ isRest }) => isRest),
    1,
  );
  stopAtRests(steadied.velocities, rests);
  if (setup.levelFloor) levelStrides(motion, steadied.velocities, rests, notices);
  return { ...steadied, rests };
}

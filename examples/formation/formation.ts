// A follower satellite as seen from its leader, by dual quaternions and by the classical method, against the truth.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { createDualQuaternion, dualQuaternionFromPose } from '../../src/math/dual-quaternion.js';
import { eulerFromQuaternion } from '../../src/math/euler.js';
import {
  createMatrix,
  multiplyMatrices,
  quaternionFromMatrix,
  transformVector,
  transposeMatrix,
  type Matrix3,
} from '../../src/math/matrix.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  type Quaternion,
} from '../../src/math/quaternion.js';
import { createVector, subtractVectors, type Numbers, type Vector3 } from '../../src/math/vector.js';
import { propagateRelativePose } from '../../src/motion/pose/propagate.js';
import { readRow } from '../../src/motion/series.js';
import { evenTimes } from '../../src/motion/times.js';
import { linearisedPosition, stepAttitude } from './baseline.js';
import { orbitState, turns, type Elements } from './orbit.js';

export const LEADER: Elements = {
  semiMajorAxisM: 6_800_000,
  eccentricity: 0,
  inclinationRad: 30 * RADIANS_PER_DEGREE,
  nodeRad: 0,
  perigeeArgumentRad: 60 * RADIANS_PER_DEGREE,
  meanAnomalyRad: 0,
};
export const FOLLOWER: Elements = {
  ...LEADER,
  eccentricity: 1e-8,
  inclinationRad: 30.005 * RADIANS_PER_DEGREE,
  meanAnomalyRad: 0.025 * RADIANS_PER_DEGREE,
};
export const DURATION_S = 6000;
export const STEP_S = 0.1;

const OFFSET_RAD = 0.05 * RADIANS_PER_DEGREE;
const LEADER_START = orbitState(LEADER, 0).orbitalFrame;
const FOLLOWER_START = turns(LEADER_START, ['z', OFFSET_RAD], ['y', OFFSET_RAD], ['x', OFFSET_RAD]);

/** One method's errors at each time. */
export interface Errors {
  /** Radial (x), along the track (y) and normal (z), in the leader's orbital frame. */
  positionCm: Float64Array[];
  /** Roll, pitch and yaw of the turn from the true relative attitude to the computed one. */
  attitudeDeg: Float64Array[];
}

export interface Comparison {
  timesS: Float64Array;
  dualQuaternions: Errors;
  classical: Errors;
}

interface Truth {
  attitude: Quaternion;
  /** In the leader's body axes. */
  positionM: Vector3;
  orbitalFromBody: Matrix3;
  leaderTwist: number[];
  followerTwist: number[];
}

function truthAt(timeS: number, spinRate: number): Truth {
  const leader = orbitState(LEADER, timeS);
  const follower = orbitState(FOLLOWER, timeS);
  const leaderAxes = turns(LEADER_START, ['z', spinRate * timeS]);
  const followerAxes = turns(FOLLOWER_START, ['z', spinRate * timeS]);
  const inverse = (axes: Matrix3): Matrix3 => transposeMatrix(createMatrix(), axes);
  const inAxes = (axes: Matrix3, vector: Numbers): Vector3 =>
    transformVector(createVector(), inverse(axes), vector);
  return {
    attitude: quaternionFromMatrix(
      createQuaternion(),
      multiplyMatrices(createMatrix(), inverse(leaderAxes), followerAxes),
    ),
    positionM: inAxes(leaderAxes, subtractVectors(createVector(), follower.positionM, leader.positionM)),
    orbitalFromBody: multiplyMatrices(createMatrix(), inverse(leader.orbitalFrame), leaderAxes),
    leaderTwist: [0, 0, spinRate, ...inAxes(leaderAxes, leader.velocity)],
    followerTwist: [0, 0, spinRate, ...inAxes(followerAxes, follower.velocity)],
  };
}

function createErrors(rows: number): Errors {
  const axes = (): Float64Array[] => [0, 1, 2].map(() => new Float64Array(rows));
  return { positionCm: axes(), attitudeDeg: axes() };
}

function record(
  errors: Errors,
  row: number,
  truth: Truth,
  attitude: Numbers,
  orbitalPositionM: Numbers,
): void {
  const truePositionM = transformVector(createVector(), truth.orbitalFromBody, truth.positionM);
  const turn = conjugateQuaternion(createQuaternion(), truth.attitude);
  const yawPitchRoll = eulerFromQuaternion(createVector(), multiplyQuaternions(turn, turn, attitude));
  for (let axis = 0; axis < 3; axis++) {
    errors.positionCm[axis][row] = 100 * (orbitalPositionM[axis] - truePositionM[axis]);
    errors.attitudeDeg[axis][row] = yawPitchRoll[2 - axis] * DEGREES_PER_RADIAN;
  }
}

/** Flies the formation with both bodies spinning about z at `spinRate`, in rad/s. */
export function compareMethods(spinRate: number): Comparison {
  const timesS = evenTimes(0, DURATION_S, 1 / STEP_S);
  const truths = Array.from(timesS, (timeS) => truthAt(timeS, spinRate));

  // The dual quaternions get the first relative pose and the twists at each step, and nothing more.
  const { quaternions, positionsM = [] } = propagateRelativePose(
    dualQuaternionFromPose(createDualQuaternion(), truths[0].attitude, truths[0].positionM),
    { timesS, twists: truths.flatMap((truth) => truth.leaderTwist) },
    { timesS, twists: truths.flatMap((truth) => truth.followerTwist) },
  );

  const dualQuaternions = createErrors(timesS.length);
  const classical = createErrors(timesS.length);
  const classicalAttitude = truths[0].attitude.slice();
  truths.forEach((truth, row) => {
    const positionM = readRow(createVector(), positionsM, row);
    transformVector(positionM, truth.orbitalFromBody, positionM);
    record(dualQuaternions, row, truth, readRow(createQuaternion(), quaternions, row), positionM);
    record(classical, row, truth, classicalAttitude, linearisedPosition(LEADER, FOLLOWER, timesS[row]));
    stepAttitude(classicalAttitude, truth.leaderTwist, truth.followerTwist, STEP_S);
  });
  return { timesS, dualQuaternions, classical };
}

export function worst(errors: Float64Array): number {
  return errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
}

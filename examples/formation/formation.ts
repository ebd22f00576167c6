// A follower satellite as seen from its leader, by dual quaternions and by the classical method, against the truth.
import { Random } from '../../firmware-sim/random.js';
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
  rotateVector,
  type Quaternion,
} from '../../src/math/quaternion.js';
import { createVector, subtractVectors, type Numbers, type Vector3 } from '../../src/math/vector.js';
import { propagateRelativePose } from '../../src/motion/pose/propagate.js';
import { readRow } from '../../src/motion/series.js';
import { evenTimes } from '../../src/motion/times.js';
import { linearisedPosition, linearisedVelocity, stepAttitude } from './baseline.js';
import { meanMotion, orbitState, turns, type Elements } from './orbit.js';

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

/** How the formation is flown. */
export interface Plan {
  /** Of both bodies about their z axes, in rad/s. */
  spinRate: number;
  leader?: Elements;
  follower?: Elements;
  /** White noise on each axis of both bodies' rates, in rad/s/√Hz. */
  rateNoise?: number;
}

/** The case that the paper's baseline equation can describe: it has no term for a lead along the track. */
export const WITHOUT_LEAD = {
  leader: { ...LEADER, perigeeArgumentRad: 0 },
  follower: { ...FOLLOWER, perigeeArgumentRad: 0, meanAnomalyRad: 0 },
};

/** One method's errors at each time. */
export interface Errors {
  /** Radial (x), along the track (y) and normal (z), in the leader's orbital frame. */
  positionCm: Float64Array[];
  velocityMmps: Float64Array[];
  /** Roll, pitch and yaw of the turn from the true relative attitude to the computed one. */
  attitudeDeg: Float64Array[];
}

export interface Comparison {
  timesS: Float64Array;
  dualQuaternions: Errors;
  classical: Errors;
  /** The follower as the dual quaternions see it from the leader's orbital frame, which turns with the orbit. */
  relative: { positionM: Float64Array[]; velocityMps: Float64Array[] };
}

interface Truth {
  attitude: Quaternion;
  /** In the leader's body axes. */
  positionM: Vector3;
  /** The follower's less the leader's, in the same axes. */
  velocity: Vector3;
  orbitalFromBody: Matrix3;
  leaderTwist: number[];
  followerTwist: number[];
}

function truthAt(timeS: number, plan: Required<Plan>, leaderStart: Matrix3): Truth {
  const { spinRate } = plan;
  const leader = orbitState(plan.leader, timeS);
  const follower = orbitState(plan.follower, timeS);
  const leaderAxes = turns(leaderStart, ['z', spinRate * timeS]);
  const followerAxes = turns(leaderStart, ['z', OFFSET_RAD], ['y', OFFSET_RAD], ['x', OFFSET_RAD], ['z', spinRate * timeS]);
  const inverse = (axes: Matrix3): Matrix3 => transposeMatrix(createMatrix(), axes);
  const inAxes = (axes: Matrix3, vector: Numbers): Vector3 =>
    transformVector(createVector(), inverse(axes), vector);
  return {
    attitude: quaternionFromMatrix(
      createQuaternion(),
      multiplyMatrices(createMatrix(), inverse(leaderAxes), followerAxes),
    ),
    positionM: inAxes(leaderAxes, subtractVectors(createVector(), follower.positionM, leader.positionM)),
    velocity: inAxes(leaderAxes, subtractVectors(createVector(), follower.velocity, leader.velocity)),
    orbitalFromBody: multiplyMatrices(createMatrix(), inverse(leader.orbitalFrame), leaderAxes),
    leaderTwist: [0, 0, spinRate, ...inAxes(leaderAxes, leader.velocity)],
    followerTwist: [0, 0, spinRate, ...inAxes(followerAxes, follower.velocity)],
  };
}

/** A relative position and velocity in the leader's orbital frame. */
interface OrbitalView {
  positionM: Vector3;
  velocity: Vector3;
}

/** From the leader's body axes. The orbital frame turns at `orbitRate` about z, which takes its share of the velocity. */
function inOrbitalFrame({ orbitalFromBody }: Truth, body: OrbitalView, orbitRate: number): OrbitalView {
  const [positionM, velocity] = [body.positionM, body.velocity].map((vector) => transformVector(createVector(), orbitalFromBody, vector));
  velocity[0] += orbitRate * positionM[1];
  velocity[1] -= orbitRate * positionM[0];
  return { positionM, velocity };
}

function threeSeries(rows: number): Float64Array[] {
  return [0, 1, 2].map(() => new Float64Array(rows));
}

function createErrors(rows: number): Errors {
  return { positionCm: threeSeries(rows), velocityMmps: threeSeries(rows), attitudeDeg: threeSeries(rows) };
}

function record(errors: Errors, row: number, truth: OrbitalView & Pick<Truth, 'attitude'>, attitude: Numbers, seen: OrbitalView): void {
  const turn = conjugateQuaternion(createQuaternion(), truth.attitude);
  const yawPitchRoll = eulerFromQuaternion(createVector(), multiplyQuaternions(turn, turn, attitude));
  for (let axis = 0; axis < 3; axis++) {
    errors.positionCm[axis][row] = 100 * (seen.positionM[axis] - truth.positionM[axis]);
    errors.velocityMmps[axis][row] = 1000 * (seen.velocity[axis] - truth.velocity[axis]);
    errors.attitudeDeg[axis][row] = yawPitchRoll[2 - axis] * DEGREES_PER_RADIAN;
  }
}

/** Flies the formation by both methods. The same plan gives the same noise. */
export function compareMethods({ spinRate, leader = LEADER, follower = FOLLOWER, rateNoise = 0 }: Plan): Comparison {
  const timesS = evenTimes(0, DURATION_S, 1 / STEP_S);
  const leaderStart = orbitState(leader, 0).orbitalFrame;
  const truths = Array.from(timesS, (timeS) => truthAt(timeS, { spinRate, leader, follower, rateNoise }, leaderStart));
  const random = new Random(1);
  const [leaderTwists, followerTwists] = (['leaderTwist', 'followerTwist'] as const).map((body) =>
    truths.map((truth) => truth[body].map((value, i) => (i < 3 ? value + (rateNoise / Math.sqrt(STEP_S)) * random.normal() : value))),
  );

  // The dual quaternions get the first relative pose and the twists at each step, and nothing more.
  const { quaternions, positionsM = [] } = propagateRelativePose(
    dualQuaternionFromPose(createDualQuaternion(), truths[0].attitude, truths[0].positionM),
    { timesS, twists: leaderTwists.flat() },
    { timesS, twists: followerTwists.flat() },
  );

  const [dualQuaternions, classical] = [createErrors(timesS.length), createErrors(timesS.length)];
  const relative = { positionM: threeSeries(timesS.length), velocityMps: threeSeries(timesS.length) };
  const classicalAttitude = truths[0].attitude.slice();
  truths.forEach((truth, row) => {
    const exact = { ...inOrbitalFrame(truth, truth, meanMotion(leader)), attitude: truth.attitude };
    const attitude = readRow(createQuaternion(), quaternions, row);
    const velocity = rotateVector(createVector(), attitude, followerTwists[row].slice(3));
    subtractVectors(velocity, velocity, leaderTwists[row].slice(3));
    const seen = inOrbitalFrame(truth, { positionM: readRow(createVector(), positionsM, row), velocity }, meanMotion(leader));
    record(dualQuaternions, row, exact, attitude, seen);
    record(classical, row, exact, classicalAttitude, {
      positionM: linearisedPosition(leader, follower, timesS[row]),
      velocity: linearisedVelocity(leader, follower, timesS[row]),
    });
    stepAttitude(classicalAttitude, leaderTwists[row], followerTwists[row], STEP_S);
    for (let axis = 0; axis < 3; axis++) {
      relative.positionM[axis][row] = seen.positionM[axis];
      relative.velocityMps[axis][row] = seen.velocity[axis];
    }
  });
  return { timesS, dualQuaternions, classical, relative };
}

export function worst(errors: Float64Array): number {
  return errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
}

// The classical method: position from the differences of the orbital elements, and attitude apart from it.
import { quaternionFromRotationVector } from '../../src/math/axis-angle.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  type Quaternion,
} from '../../src/math/quaternion.js';
import { createVector, scaleVector, type Numbers, type Vector3 } from '../../src/math/vector.js';
import { meanMotion, type Elements } from './orbit.js';

/** The follower's radial, along-track and normal offset from a leader on a circle, to first order in the differences. */
export function linearisedPosition(leader: Elements, follower: Elements, timeS: number): Vector3 {
  const difference = (element: keyof Elements): number => follower[element] - leader[element];
  const { semiMajorAxisM: a, inclinationRad } = leader;
  const anomaly = leader.meanAnomalyRad + meanMotion(leader) * timeS;
  const latitude = leader.perigeeArgumentRad + anomaly;
  const drift = (-1.5 * meanMotion(leader) * timeS * difference('semiMajorAxisM')) / a;
  const lead =
    difference('meanAnomalyRad') +
    drift +
    difference('perigeeArgumentRad') +
    Math.cos(inclinationRad) * difference('nodeRad');
  return createVector(
    difference('semiMajorAxisM') - a * Math.cos(anomaly) * difference('eccentricity'),
    a * (lead + 2 * Math.sin(anomaly) * difference('eccentricity')),
    a *
      (Math.sin(latitude) * difference('inclinationRad') -
        Math.cos(latitude) * Math.sin(inclinationRad) * difference('nodeRad')),
  );
}

/** The rate at which `linearisedPosition` changes, in m/s. */
export function linearisedVelocity(leader: Elements, follower: Elements, timeS: number): Vector3 {
  const [before, after] = [-0.05, 0.05].map((offsetS) => linearisedPosition(leader, follower, timeS + offsetS));
  return after.map((value, axis) => (value - before[axis]) / 0.1);
}

/** One step of the relative attitude, by each body's increment quaternion at its body rate in rad/s. */
export function stepAttitude(
  attitude: Quaternion,
  leaderRate: Numbers,
  followerRate: Numbers,
  stepS: number,
): void {
  const increment = (rate: Numbers): Quaternion =>
    quaternionFromRotationVector(createQuaternion(), scaleVector(createVector(), rate, stepS));
  multiplyQuaternions(attitude, conjugateQuaternion(createQuaternion(), increment(leaderRate)), attitude);
  normalizeQuaternion(attitude, multiplyQuaternions(attitude, attitude, increment(followerRate)));
}

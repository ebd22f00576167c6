// Exact two-body motion, from Kepler's equation and rotation matrices. It uses no dual quaternion, so it can judge them.
import { createMatrix, multiplyMatrices, transformVector, type Matrix3 } from '../../src/math/matrix.js';
import { createVector, type Vector3 } from '../../src/math/vector.js';

/** The Earth's gravitational parameter, in m³/s². */
export const EARTH_MU = 3.986004418e14;

export interface Elements {
  semiMajorAxisM: number;
  eccentricity: number;
  inclinationRad: number;
  nodeRad: number;
  perigeeArgumentRad: number;
  /** At time 0. */
  meanAnomalyRad: number;
}

/** In inertial axes. */
export interface OrbitState {
  positionM: Vector3;
  velocity: Vector3;
  /** Its columns are the radial, along-track and normal directions. */
  orbitalFrame: Matrix3;
}

/** In rad/s. */
export function meanMotion({ semiMajorAxisM }: Elements): number {
  return Math.sqrt(EARTH_MU / semiMajorAxisM ** 3);
}

/** Turns about the x, y or z axis, each about the axes that the last one left. */
export function turns(first: Matrix3, ...steps: ['x' | 'y' | 'z', number][]): Matrix3 {
  return steps.reduce((product, [axis, angleRad]) => {
    const next = ('xyz'.indexOf(axis) + 1) % 3;
    const last = (next + 1) % 3;
    const turn = createMatrix();
    turn[4 * next] = turn[4 * last] = Math.cos(angleRad);
    turn[3 * last + next] = Math.sin(angleRad);
    turn[3 * next + last] = -Math.sin(angleRad);
    return multiplyMatrices(turn, product, turn);
  }, first);
}

export function orbitState(elements: Elements, timeS: number): OrbitState {
  const { semiMajorAxisM: a, eccentricity: e } = elements;
  const mean = elements.meanAnomalyRad + meanMotion(elements) * timeS;
  let eccentric = mean;
  for (let round = 0, change = 1; round < 30 && Math.abs(change) > 1e-15; round++) {
    change = (eccentric - e * Math.sin(eccentric) - mean) / (1 - e * Math.cos(eccentric));
    eccentric -= change;
  }
  const radiusM = a * (1 - e * Math.cos(eccentric));
  const trueAnomaly = Math.atan2(Math.sqrt(1 - e * e) * Math.sin(eccentric), Math.cos(eccentric) - e);
  const orbitalFrame = turns(
    createMatrix(),
    ['z', elements.nodeRad],
    ['x', elements.inclinationRad],
    ['z', elements.perigeeArgumentRad + trueAnomaly],
  );
  const sweep = Math.sqrt(EARTH_MU * a) / radiusM;
  const velocity = [sweep * e * Math.sin(eccentric), sweep * Math.sqrt(1 - e * e), 0];
  return {
    positionM: transformVector(createVector(), orbitalFrame, [radiusM, 0, 0]),
    velocity: transformVector(createVector(), orbitalFrame, velocity),
    orbitalFrame,
  };
}

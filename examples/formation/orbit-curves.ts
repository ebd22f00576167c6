// The leader's own orbit, drawn through a few key poses by each kind of curve.
import { quaternionFromMatrix } from '../../src/math/matrix.js';
import { createQuaternion } from '../../src/math/quaternion.js';
import { POSE_METHODS, PoseCurve, type PoseMethod } from '../../src/motion/pose/curve.js';
import { evenTimes } from '../../src/motion/times.js';
import { DURATION_S, LEADER } from './formation.js';
import { orbitState } from './orbit.js';

export const KEY_SPACING_S = 300;

export interface OrbitCurve {
  method: PoseMethod;
  timesS: Float64Array;
  /** The distance from the true orbit at each time. */
  errorsM: Float64Array;
}

/** The keys hold the leader's position and its orbital frame. */
export function orbitCurves(): OrbitCurve[] {
  const keyTimesS = evenTimes(0, DURATION_S, 1 / KEY_SPACING_S);
  const states = Array.from(keyTimesS, (timeS) => orbitState(LEADER, timeS));
  const keys = {
    timesS: keyTimesS,
    quaternions: states.flatMap(({ orbitalFrame }) => [...quaternionFromMatrix(createQuaternion(), orbitalFrame)]),
    positionsM: states.flatMap(({ positionM }) => [...positionM]),
  };
  const timesS = evenTimes(0, DURATION_S, 0.2);
  return POSE_METHODS.map((method) => {
    const { positionsM = [] } = new PoseCurve(keys, { method }).sample(timesS);
    const errorsM = timesS.map((timeS, row) =>
      Math.hypot(...orbitState(LEADER, timeS).positionM.map((value, axis) => positionsM[3 * row + axis] - value)),
    );
    return { method, timesS, errorsM };
  });
}

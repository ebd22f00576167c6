import { expect, test } from 'vitest';
import { linearisedPosition } from '../../../examples/formation/baseline.js';
import {
  compareMethods,
  FOLLOWER,
  LEADER,
  WITHOUT_LEAD,
  worst,
} from '../../../examples/formation/formation.js';
import { orbitCurves } from '../../../examples/formation/orbit-curves.js';
import { EARTH_MU, orbitState } from '../../../examples/formation/orbit.js';
import { expectClose } from '../../support/numbers.js';

test.for([FOLLOWER, { ...FOLLOWER, eccentricity: 0.05, nodeRad: 1 }])(
  "the truth agrees with Newton's law, integrated by Runge-Kutta: orbit %#",
  (elements) => {
    const stateAt = (timeS) => [
      ...orbitState(elements, timeS).positionM,
      ...orbitState(elements, timeS).velocity,
    ];
    const slope = ([x, y, z, ...velocity]: number[]) => [
      ...velocity,
      ...[x, y, z].map((value) => (-EARTH_MU * value) / Math.hypot(x, y, z) ** 3),
    ];
    let state = stateAt(0);
    const after = (rates, stepS) => state.map((value, i) => value + stepS * rates[i]);
    for (let timeS = 0; timeS < 6000; timeS++) {
      const first = slope(state);
      const second = slope(after(first, 0.5));
      const third = slope(after(second, 0.5));
      const fourth = slope(after(third, 1));
      state = after(
        first.map((value, i) => value + 2 * second[i] + 2 * third[i] + fourth[i]),
        1 / 6,
      );
    }
    expectClose(state, stateAt(6000), 1e-5);
  },
);

test('the baseline is right to first order in every element', () => {
  const follower = Object.fromEntries(
    Object.entries(LEADER).map(([name, value], i) => [name, value + (i === 0 ? 2 : i * 1e-7)]),
  ) as typeof LEADER;
  for (const timeS of [0, 1000, 4000]) {
    const { positionM, orbitalFrame } = orbitState(LEADER, timeS);
    const offset = orbitState(follower, timeS).positionM.map((value, i) => value - positionM[i]);
    const exact = [0, 1, 2].map((axis) =>
      offset.reduce((sum, value, i) => sum + value * orbitalFrame[3 * i + axis], 0),
    );
    expectClose(linearisedPosition(LEADER, follower, timeS), exact, 1e-4);
  }
});

test('at a spin of 1 rad/s the errors stay below a tenth of the published ones', () => {
  const { timesS, dualQuaternions, classical, relative } = compareMethods({ spinRate: 1 });
  expect(timesS).toHaveLength(60_001);
  [0.11, 0.09, 0.18].forEach((limitCm, axis) => {
    expect(worst(dualQuaternions.positionCm[axis])).toBeLessThan(limitCm);
    expect(worst(dualQuaternions.attitudeDeg[axis])).toBeLessThan(0.003);
    expect(worst(classical.attitudeDeg[axis])).toBeLessThan(0.003);
  });
  // The relative velocity is the slope of the relative position.
  for (const [axis, positionM] of relative.positionM.entries())
    expect(relative.velocityMps[axis][20_000]).toBeCloseTo((positionM[20_010] - positionM[19_990]) / 2, 3);
  expect(worst(relative.velocityMps[2])).toBeCloseTo(
    Math.sqrt(EARTH_MU / 6.8e6) * (FOLLOWER.inclinationRad - LEADER.inclinationRad),
    3,
  );
  // What linearising drops: the orbit's fall over the lead, and the lead's share of the tilt.
  const lead = FOLLOWER.meanAnomalyRad;
  const tilt = FOLLOWER.inclinationRad - LEADER.inclinationRad;
  expect(worst(classical.positionCm[0])).toBeCloseTo((6.8e8 * (lead ** 2 + tilt ** 2)) / 2, 1);
  expect(worst(classical.positionCm[2])).toBeCloseTo(6.8e8 * lead * tilt, 1);
});

test("with no lead the paper's baseline leaves the tilt's second order, and noisy rates walk as noise should", () => {
  const rateNoise = 1e-6;
  const { classical, dualQuaternions } = compareMethods({ spinRate: 1, rateNoise, ...WITHOUT_LEAD });
  expectClose(classical.positionCm.map(worst), [2.59, 1.29, 0], 0.01);
  const walkDeg = (rateNoise * Math.sqrt(2 * 6000) * 180) / Math.PI;
  expect(worst(dualQuaternions.attitudeDeg[2]) / walkDeg).toSatisfy(
    (ratio: number) => ratio > 0.3 && ratio < 4,
  );
  expect(worst(dualQuaternions.positionCm[1])).toBeGreaterThan(1000);
});

test("TR follows the leader's orbit as a cubic spline does, and TRT far better", () => {
  const { tr, trt } = Object.fromEntries(
    orbitCurves().map(({ method, errorsM }) => [method, worst(errorsM)]),
  );
  const angle = 300 * Math.sqrt(EARTH_MU / 6.8e6 ** 3);
  expect(tr / (6.8e6 * angle ** 4)).toSatisfy((share: number) => share > 1 / 384 && share < 1 / 30);
  expect(trt).toBeLessThan(tr / 20);
});

import { expect, test } from 'vitest';
import { linearisedPosition } from '../../../examples/formation/baseline.js';
import { compareMethods, FOLLOWER, LEADER, worst } from '../../../examples/formation/formation.js';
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
  const { timesS, dualQuaternions, classical } = compareMethods(1);
  expect(timesS).toHaveLength(60_001);
  [0.11, 0.09, 0.18].forEach((limitCm, axis) => {
    expect(worst(dualQuaternions.positionCm[axis])).toBeLessThan(limitCm);
    expect(worst(dualQuaternions.attitudeDeg[axis])).toBeLessThan(0.003);
    expect(worst(classical.attitudeDeg[axis])).toBeLessThan(0.003);
  });
  // What linearising drops: the orbit's fall over the lead, and the lead's share of the tilt.
  const lead = FOLLOWER.meanAnomalyRad;
  const tilt = FOLLOWER.inclinationRad - LEADER.inclinationRad;
  expect(worst(classical.positionCm[0])).toBeCloseTo((6.8e8 * (lead ** 2 + tilt ** 2)) / 2, 1);
  expect(worst(classical.positionCm[2])).toBeCloseTo(6.8e8 * lead * tilt, 1);
});

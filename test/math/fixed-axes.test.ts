import { expect, test } from 'vitest';
import * as math from '../../src/math/index.js';
import { expectClose } from '../support/numbers.js';

const { createMatrix, createQuaternion, createVector, quaternionFromEuler, transformVector } = math;
const ANGLES = [0.3, 0.5, 1.1];

test('fixed-axis angles agree with SciPy', () => {
  expectClose(
    quaternionFromEuler(createQuaternion(), [0.3, -0.5, 1.1], 'XYZ', 'world'),
    [0.79742169, 0.25130195, -0.13286839, 0.53227058],
    1e-7,
  );
});

test.each(math.EULER_SEQUENCES)('%s about fixed axes comes back, also at gimbal lock', (sequence) => {
  const turns = ANGLES.map((angle, at) =>
    math.quaternionFromAxisAngle(
      createQuaternion(),
      [...'XYZ'].map((axis) => Number(axis === sequence[at])),
      angle,
    ),
  );
  const product = turns.reduce((earlier, later) =>
    math.multiplyQuaternions(createQuaternion(), later, earlier),
  );
  expectClose(quaternionFromEuler(createQuaternion(), ANGLES, sequence, 'world'), product);
  expectClose(math.eulerFromQuaternion(createVector(), product, sequence, 'world'), ANGLES);
  for (const lock of sequence[0] === sequence[2] ? [0, Math.PI] : [-Math.PI / 2, Math.PI / 2]) {
    const locked = quaternionFromEuler(createQuaternion(), ANGLES.with(1, lock), sequence, 'world');
    const angles = math.eulerFromQuaternion(createVector(), locked, sequence, 'world');
    expectClose(
      [
        angles[2],
        math.angleBetween(locked, quaternionFromEuler(createQuaternion(), angles, sequence, 'world')),
      ],
      [0, 0],
      1e-7,
    );
  }
});

test.each(math.EULER_SEQUENCES)('the Jacobians of %s agree with finite differences', (sequence) => {
  const rates = [0.7, -0.4, 0.2];
  for (const axes of ['body', 'world'] as const) {
    const at = (t: number) =>
      quaternionFromEuler(
        createQuaternion(),
        ANGLES.map((angle, i) => angle + rates[i] * t),
        sequence,
        axes,
      );
    const slope = at(1e-6).map((value, i) => (value - at(-1e-6)[i]) / 2e-6);
    const [body, world] = (['body', 'world'] as const).map((frame) =>
      math.rateFromQuaternionDerivative(createVector(), at(0), slope, frame),
    );
    const through = (jacobian, vector) =>
      transformVector(createVector(), jacobian(createMatrix(), ANGLES, sequence, axes), vector);
    expectClose(through(math.eulerRatesToBodyRateMatrix, rates), body, 1e-8);
    expectClose(through(math.eulerRatesToWorldRateMatrix, rates), world, 1e-8);
    expectClose(through(math.bodyRateToEulerRatesMatrix, body), rates, 1e-8);
    expectClose(through(math.worldRateToEulerRatesMatrix, world), rates, 1e-8);
  }
});

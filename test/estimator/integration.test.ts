import { expect, test } from 'vitest';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import { DEGREE } from '../support/numbers.js';

const CONE = 1 * DEGREE;
const SPEED = 2 * Math.PI * 2;

/** The drift about the cone's axis in rad/s, taken between whole turns so that the periodic error cancels. */
function measuredDrift(rateHz: number) {
  const imu = new SimulatedImu({
    scenario: 'coning',
    grade: 'ideal',
    set: { halfAngleDeg: 1, frequencyHz: 2 },
    rateHz,
  });
  const estimator = new Estimator({ filter: 'gyro' });
  const errorAfter = (seconds: number) => {
    let sample;
    for (let step = 0; step < seconds * rateHz; step++) estimator.tick((sample = imu.next()));
    const error = multiplyQuaternions(
      createQuaternion(),
      estimator.attitude.quaternion,
      conjugateQuaternion(createQuaternion(), sample.reference),
    );
    return 2 * Math.atan(error[3] / error[0]);
  };
  const settled = errorAfter(1);
  return (errorAfter(20) - settled) / 20;
}

/**
 * For a narrow cone the body axis runs round a circle, and the turn about it is the area swept. The rule's
 * weights (5, 8, −1) / 12 scale the sides of the polygon that stands in for the circle, and the coning term adds
 * back the slivers beyond those sides.
 */
function predictedDrift(rateHz: number) {
  const phase = SPEED / rateHz;
  const gain =
    Math.hypot(5 + 8 * Math.cos(phase) - Math.cos(2 * phase), 8 * Math.sin(phase) - Math.sin(2 * phase)) / 12;
  const side = gain * CONE * phase;
  const polygon = (side / (2 * Math.sin(phase / 2))) ** 2 * Math.sin(phase) * 0.5;
  const slivers = ((CONE * phase) ** 2 * Math.sin(phase)) / 12;
  return (polygon + slivers - 0.5 * CONE ** 2 * phase) * rateHz;
}

test.for([25, 50, 100, 200])('coning drift at %d Hz is what the closed form predicts', (rateHz) => {
  expect(measuredDrift(rateHz) / predictedDrift(rateHz)).toBeCloseTo(1, 1);
});

test('coning drift falls with the fourth power of the step', () => {
  const ratio = measuredDrift(50) / measuredDrift(100);
  expect(ratio).toBeGreaterThan(15);
  expect(ratio).toBeLessThan(17);
});

test('a steady turn integrates exactly, and nothing corrects it', () => {
  const estimator = new Estimator({ filter: 'gyro' });
  for (let step = 0; step <= 1000; step++)
    estimator.update({ stepS: 0.001, gyro: [Math.PI / 3, 0, 0], accel: [0, 0, 9.81], mag: [9, 9, 9] });
  expect(Array.from(estimator.attitude.rollPitchYawDeg())).toEqual([
    expect.closeTo(60, 9),
    expect.closeTo(0, 9),
    expect.closeTo(0, 9),
  ]);
});

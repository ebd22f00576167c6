import { describe, expect, test } from 'vitest';
import { Estimator } from '../../src/estimator/estimator.js';
import { angleBetween } from '../../src/math/index.js';
import { Sample } from '../../src/sensors/sample.js';
import { fly, yawOf } from '../support/flight.js';
import { DEGREE, expectClose } from '../support/numbers.js';

describe('heading', () => {
  const still = { scenario: 'rest', grade: 'ideal', set: { yawDeg: 50, rollDeg: 20 } };

  test('without a magnetometer, yaw starts at 0 and its σ grows', () => {
    const flight = fly({ magnetometer: false }, 120);
    expect(yawOf(flight.rows[0])).toBeCloseTo(0, 9);
    const sigmas = [5, 30, 119].map((timeS) => flight.at(timeS).attitude.headingSigmaRad);
    expect(sigmas[1]).toBeGreaterThan(sigmas[0]);
    expect(sigmas[2]).toBeGreaterThan(sigmas[1]);
    expect(flight.last.heading * DEGREE).toBeLessThan(3 * sigmas[2]);
  });

  test('an easterly declination adds to the compass heading, and so lowers the yaw', () => {
    expect(yawOf(fly(still, 2, { settings: { declinationDeg: 10 } }).last)).toBeCloseTo(40, 6);
    expect(
      yawOf(fly({ ...still, magnetometer: false }, 2, { settings: { declinationDeg: 10 } }).last),
    ).toBeCloseTo(0, 6);
  });

  test.for([0, 1, 99])('a given heading holds from the first row, with a magnetometer from %d s', (fromS) => {
    const { rows, last } = fly(still, 3, {
      settings: { headingDeg: 180 },
      change: (sample) => (sample.hasMag = sample.timeS >= fromS),
    });
    expectClose([yawOf(rows[0]), yawOf(last)], [-90, -90], 1e-6);
  });

  test('a tare zeroes the yaw at once and for good, leaves the tilt, and is undone by a reset', () => {
    const { estimator } = fly(still, 2);
    estimator.tare();
    expectClose(estimator.attitude.rollPitchYawDeg(), [20, 0, 0], 1e-6);
    expectClose(fly(still, 2, { estimator }).last.attitude.rollPitchYawDeg(), [20, 0, 0], 1e-6);
    estimator.reset();
    expect(fly(still, 2, { estimator }).rows).toEqual(fly(still, 2).rows);
  });
});

describe('saved state', () => {
  const device = { grade: 'cheap', seed: 5, set: { softIron: 0, accelBiasG: 0 } };
  const learn = () => JSON.parse(JSON.stringify(fly(device, 90).estimator.save()));

  test('bias and hard iron survive a restart in another attitude', () => {
    const restarted = { ...device, scenario: 'rest', set: { ...device.set, rollDeg: 100, yawDeg: 70 } };
    const warm = fly(restarted, 1, { settings: { initialState: learn() } });
    expect(Math.hypot(...warm.rows[0].attitude.gyroBias) / DEGREE).toBeCloseTo(5, 0);
    expect(warm.last.total).toBeLessThan(4);
    expect(fly(restarted, 1).last.total).toBeGreaterThan(10);
  });

  test('without realigning, it carries on where it was', () => {
    const { estimator, imu } = fly(device, 30);
    const twin = new Estimator();
    twin.restore(estimator.save(), { realign: false });
    for (let step = 0; step < 500; step++) {
      const sample = imu.next();
      expect(
        angleBetween(twin.tick(new Sample().copyFrom(sample)).quaternion, estimator.tick(sample).quaternion) /
          DEGREE,
      ).toBeLessThan(0.3);
    }
  });

  test('a newer or damaged state is refused', () => {
    const restore = (changes) => () => new Estimator().restore({ ...new Estimator().save(), ...changes });
    expect(restore({})).not.toThrow();
    expect(restore({ version: 2 })).toThrow(/version 2.*Upgrade/);
    expect(restore({ values: {} })).toThrow(/damaged at values.tilt/);
    expect(restore({ covariance: new Estimator().save().covariance.map((value) => -value) })).toThrow(
      /damaged at covariance/,
    );
  });
});

test('the corrected rate, the accelerations and the prediction match the truth', () => {
  const { last, imu } = fly({ set: { gyroBiasDps: 3, vigour: 2 }, rateHz: 500 }, 20);
  expectClose(last.attitude.rate, imu.truth.rate, 0.02);
  expectClose(last.attitude.worldAcceleration(), imu.truth.acceleration, 0.2);
  expect(Math.hypot(...last.attitude.bodyAcceleration())).toBeCloseTo(
    Math.hypot(...last.attitude.worldAcceleration()),
    9,
  );
  const before = Float64Array.from(imu.truth.attitude);
  for (let step = 0; step < 5; step++) imu.next();
  expect(
    angleBetween(last.attitude.predict(0.01), last.attitude.quaternion) /
      angleBetween(imu.truth.attitude, before),
  ).toBeCloseTo(1, 1);
  expect(angleBetween(last.attitude.predict(0.01), imu.truth.attitude)).toBeLessThan(
    angleBetween(last.attitude.quaternion, imu.truth.attitude),
  );
});

test("a mistyped sensor is refused, and keys of the caller's own are not", () => {
  const reading = { stepS: 0.01, gyro: [0, 0, 0], temperature: 25 };
  expect(() => new Estimator().update({ ...reading, acc: [0, 0, 9.8] })).toThrow('Did you mean "accel"?');
  expect(new Estimator().update(reading).timeS).toBe(0.01);
});

import { describe, expect, test } from 'vitest';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { Aid } from '../../src/estimator/attitude.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Flag } from '../../src/estimator/flags.js';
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

  test.for([false, true])(
    'a given heading wins over the north and the tare of a saved state, smoothing %s',
    (smooth) => {
      const still = { scenario: 'rest', set: { yawDeg: 50 } };
      const { estimator } = fly(still, 3);
      const untared = estimator.save();
      estimator.tare(-20);
      for (const initialState of [untared, estimator.save()]) {
        const { rows, last } = fly(still, 3, { settings: { initialState, headingDeg: 0 }, smooth });
        expectClose([yawOf(rows[0]), yawOf(last)], [90, 90], 0.5);
      }
      expect(yawOf(fly(still, 3, { settings: { initialState: estimator.save() }, smooth }).last)).toBeCloseTo(
        -20,
        0,
      );
    },
  );

  test('the smoother saves a given heading', () => {
    const still = { scenario: 'rest', set: { yawDeg: 50 } };
    const initialState = fly(still, 3, { settings: { headingDeg: 0 }, smooth: true }).smoother.finalState;
    expect(yawOf(fly(still, 3, { settings: { initialState } }).last)).toBeCloseTo(90, 0);
  });

  test.for([true, false])('a restore undoes a later tare, realigning %s', (realign) => {
    const still = { scenario: 'rest', grade: 'ideal', set: { yawDeg: 50 } };
    const { estimator } = fly(still, 2);
    const saved = estimator.save();
    estimator.tare();
    estimator.restore(saved, { realign });
    expect(estimator.attitude.rollPitchYawDeg()[2]).toBeCloseTo(50, 3);
    expect(yawOf(fly(still, 2, { estimator }).last)).toBeCloseTo(50, 3);
  });

  test('a newer or damaged state is refused', () => {
    const restore = (changes) => () => new Estimator().restore({ ...new Estimator().save(), ...changes });
    expect(restore({})).not.toThrow();
    expect(restore({ version: 2 })).toThrow(/version 2.*Upgrade/);
    expect(restore({ travelKind: 'boat' })).toThrow(/damaged at travelKind/);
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

test('a null sensor is absent, and one that is no array is refused', () => {
  const reading = { stepS: 0.01, gyro: [0, 0, 0], accel: [0, 0, 9.8] };
  expect(new Estimator().update({ ...reading, mag: null }).flags & Flag.headingUnaided).toBeTruthy();
  for (const sensor of ['gyro', 'accel', 'mag'])
    expect(() => new Estimator().update({ ...reading, [sensor]: { x: 0, y: 0, z: 1 } })).toThrow(
      `${sensor} must be an array`,
    );
});

test('a tick leaves the Kalman step for later, and the results do not depend on when it runs', () => {
  const imu = new SimulatedImu({ scenario: 'car', rateHz: 50, set: { restS: 2 } });
  const [eager, lazy] = [new Estimator(), new Estimator()];
  let changes = 0;
  for (let index = 0; index < 750; index++) {
    const sample = imu.next();
    const published = eager.tick(sample).clone();
    expect(lazy.tick(sample)).toEqual(published);
    eager.correct();
    expect(eager.attitude).toEqual(published);
    // What has been learnt is ahead of what has been published only after a step.
    if (eager.save().values.gyroBias[0] !== published.gyroBias[0] && sample.timeS < 2) changes++;
    if (index === 400) for (const estimator of [eager, lazy]) estimator.tare();
  }
  expect(changes).toBeGreaterThan(10);
  expect(changes).toBeLessThan(40);
});

test('each aid reports its innovation, and whether it was used', () => {
  const usedAt = (flight, timeS) =>
    Object.keys(Aid).filter((aid) => flight.at(timeS).attitude.aidsUsed & (1 << Aid[aid]));
  const scenario = (timeS, truth) => void (truth.roomField[0] = timeS > 10 ? 10 : 0);
  const bench = fly({ scenario }, 15);
  expect(usedAt(bench, 9)).toEqual(['velocity', 'bias', 'gravity', 'field']);
  expect(usedAt(bench, 14)).toEqual(['velocity', 'bias', 'gravity']);
  expect(bench.last.attitude.innovations[Aid.field]).toBeCloseTo(10 / Math.hypot(20, 44), 1);
  const { innovations, innovationSigmas } = bench.at(9).attitude;
  for (const aid of [Aid.bias, Aid.gravity]) expect(innovations[aid] / innovationSigmas[aid]).toBeLessThan(2);
  expect(usedAt(fly({ scenario: 'car', magnetometer: false }, 30), 29)).toEqual([
    'velocity',
    'travel',
    'grade',
  ]);
});

test("a mistyped sensor is refused, and keys of the caller's own are not", () => {
  const reading = { stepS: 0.01, gyro: [0, 0, 0], temperature: 25 };
  expect(() => new Estimator().update({ ...reading, acc: [0, 0, 9.8] })).toThrow('Did you mean "accel"?');
  expect(new Estimator().update(reading).timeS).toBe(0.01);
});

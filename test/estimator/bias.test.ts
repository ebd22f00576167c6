import { describe, expect, test } from 'vitest';
import { Flag } from '../../src/estimator/flags.js';
import { fly } from '../support/flight.js';
import { DEGREE } from '../support/numbers.js';

describe('gyro bias', () => {
  test.for([true, false])('10 °/s is learnt at rest, magnetometer %s', (magnetometer) => {
    for (const seed of [1, 2, 3, 4])
      expect(
        fly({ scenario: 'rest', magnetometer, seed, set: { gyroBiasDps: 10 } }, 6).biasErrorDps,
      ).toBeLessThan(0.05);
  });

  test('10 °/s is learnt in motion', () => {
    expect(fly({ set: { restS: -5, gyroBiasDps: 10 } }, 60).biasErrorDps).toBeLessThan(0.2);
  });

  test.for([0, 5])('a turntable at 1 °/s from %d s is not bias, with a magnetometer', (restS) => {
    for (const [seed, gyroBiasDps] of [
      [1, 0],
      [2, 0.5],
      [3, 5],
      [4, 1],
    ]) {
      const flight = fly({ scenario: 'turntable', seed, set: { rateDps: 1, restS, gyroBiasDps } }, 60);
      expect(flight.biasErrorDps).toBeLessThan(0.1);
      expect(flight.worst('heading', 10)).toBeLessThan(3);
      expect(flight.last.attitude.flags & Flag.atRest).toBe(0);
    }
  });

  test('without one, nor is a turntable that starts after a rest', () => {
    expect(
      fly({ scenario: 'turntable', magnetometer: false, set: { rateDps: 1, restS: 5 } }, 60).last.heading,
    ).toBeLessThan(2);
  });

  describe.for([0.2, -0.5, 2])('a turn of %d °/s after a rest', (rateDps) => {
    const table = (rampS, more = {}) => ({
      scenario: 'slow-turntable',
      rateHz: 25,
      seed: 2,
      set: { rateDps, rampS },
      ...more,
    });

    test.for([0.1, 20, 200])('that takes %d s to start is followed, with a field', (rampS) => {
      const flight = fly(table(rampS), rampS + 100);
      expect(flight.worst('heading', 2)).toBeLessThan(3);
      expect(flight.last.attitude.flags).toBe(0);
    });

    test.for([0.1, 20, 200])('that takes %d s to start is followed or owned up to, without one', (rampS) => {
      const flight = fly(table(rampS, { magnetometer: false }), rampS + 100);
      if (rampS < 100) expect(flight.biasErrorDps).toBeLessThan(0.04);
      expect(flight.within3Sigma('heading')).toBeGreaterThan(0.95);
    });
  });

  test('nor is a turn that happens to cancel the bias', () => {
    const change = ({ gyro }) => (gyro[2] += 0.5 * DEGREE);
    const set = { rateDps: -0.5, rampS: 1, gyroBiasDps: 0 };
    expect(
      fly({ scenario: 'slow-turntable', magnetometer: false, rateHz: 25, set }, 70, { change }).last.heading,
    ).toBeLessThan(1.5);
  });

  test.for([true, false])(
    'a gyro that warms up at rest is not taken to turn, magnetometer %s',
    (magnetometer) => {
      const change = ({ timeS, gyro }) =>
        [0.5, -0.3, 0.4].forEach((dps, axis) => (gyro[axis] += dps * DEGREE * (1 - Math.exp(-timeS / 120))));
      const flight = fly({ scenario: 'rest', rateHz: 25, magnetometer }, 400, { change });
      expect(flight.worst('heading', 2)).toBeLessThan(1.5);
      expect(flight.last.attitude.flags & Flag.atRest).toBe(Flag.atRest);
    },
  );

  test('nor is a slow tilt, which gravity shows', () => {
    const scenario = (timeS, truth) => {
      truth.attitude.set([Math.cos((timeS * DEGREE) / 2), Math.sin((timeS * DEGREE) / 2), 0, 0]);
      truth.rate[0] = DEGREE;
    };
    expect(fly({ scenario, magnetometer: false }, 40).worst('tilt', 3)).toBeLessThan(0.6);
  });

  test('a turn that was taken for bias is unlearnt when it stops', () => {
    const flight = fly({ scenario: 'rest', magnetometer: false }, 15, {
      change: ({ timeS, gyro }) => timeS < 8 && (gyro[2] += 5 * DEGREE),
    });
    expect(flight.biasErrorDps).toBeLessThan(0.05);
  });

  test('a bias that wanders as the sensor warms up is followed', () => {
    const flight = fly({ rateHz: 50 }, 200, {
      change: ({ timeS, gyro }) => (gyro[0] += 1.5 * DEGREE * (1 - Math.exp(-timeS / 60))),
    });
    expect(flight.rms('tilt')).toBeLessThan(2);
    expect(flight.last.attitude.gyroBias[0] - flight.imu.gyro.bias[0]).toBeGreaterThan(1.2 * DEGREE);
  });
});

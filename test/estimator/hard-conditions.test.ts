import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../firmware-sim/random.js';
import { SCENARIOS } from '../../firmware-sim/scenarios.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Flag } from '../../src/estimator/flags.js';
import { quaternionLength } from '../../src/math/index.js';
import { fly, yawOf } from '../support/flight.js';
import { between, DEGREE } from '../support/numbers.js';

describe('hard conditions', () => {
  test.for([300, 500, 900])('it recovers from a flick at %d °/s that clips the gyro', (peakDps) => {
    const scenario = (timeS, truth) => {
      const phase = Math.min(1, Math.max(0, timeS - 5));
      const angle = 0.5 * peakDps * DEGREE * (phase - Math.sin(2 * Math.PI * phase) / (2 * Math.PI));
      truth.attitude.set([Math.cos(angle / 2), 0.8 * Math.sin(angle / 2), 0, 0.6 * Math.sin(angle / 2)]);
      truth.rate.set([0.8, 0, 0.6].map((share) => share * peakDps * DEGREE * Math.sin(Math.PI * phase) ** 2));
    };
    const flight = fly({ scenario, set: { gyroRangeDps: 200 } }, 15);
    expect(flight.at(5.5).attitude.flags & Flag.clipped).toBeTruthy();
    expect(flight.worst('tilt', 8)).toBeLessThan(2);
    expect(flight.worst('heading', 11)).toBeLessThan(5);
    expect(flight.biasErrorDps).toBeLessThan(0.1);
  });

  test.for(['passing-magnet', 'attached-magnet'])('%s does not tilt it, nor take the heading', (scenario) => {
    for (const [seed, strengthUt] of [
      [1, 15],
      [2, 40],
      [3, 400],
    ]) {
      const [near, clear] = [strengthUt, 0].map((strength) =>
        fly({ scenario, seed, set: { strengthUt: strength } }, 45),
      );
      expect(near.worst('tilt', 12)).toBeLessThan(clear.worst('tilt', 12) + 0.15);
      expect(near.worst('heading', 12)).toBeLessThan(5);
      expect(near.rows.some(({ attitude }) => attitude.flags & Flag.magneticDisturbance)).toBe(true);
      expect(near.last.attitude.flags).toBe(0);
    }
  });

  test.for([0.2, 5, 30])(
    'at rest, a magnet that comes over %d s moves nothing, and is flagged while it stays',
    (riseS) => {
      const scenario = (timeS, truth) =>
        void (truth.roomField[0] = timeS < 50 ? 30 * Math.min(1, Math.max(0, timeS - 10) / riseS) : 0);
      const flight = fly({ scenario }, 60);
      expect(flight.worst('tilt', 5)).toBeLessThan(0.3);
      expect(Math.abs(yawOf(flight.at(49)) - yawOf(flight.at(9)))).toBeLessThan(3);
      expect([9, 49, 59].map((timeS) => flight.at(timeS).attitude.flags & Flag.magneticDisturbance)).toEqual([
        0,
        Flag.magneticDisturbance,
        0,
      ]);
    },
  );

  test.for([2, 10, 60])('in the vehicle preset, 0.3 g for 10 s from %d s tilts it by under 2°', (startS) => {
    for (const seed of [1, 2, 3]) {
      const flight = fly(
        { scenario: 'acceleration', seed, magnetometer: seed > 1, set: { startS } },
        startS + 30,
        { settings: { preset: 'vehicle' } },
      );
      expect(flight.worst('tilt', 1)).toBeLessThan(2);
    }
  });

  test('the vehicle preset holds through a long turn', () => {
    const scenario = (timeS, truth) => {
      const turningS = Math.max(0, timeS - 10),
        rate = timeS > 10 ? 0.15 : 0,
        yaw = 0.15 * turningS;
      truth.attitude.set([Math.cos(yaw / 2), 0, 0, Math.sin(yaw / 2)]);
      truth.rate[2] = rate;
      truth.acceleration.set([-20 * rate * Math.sin(yaw), 20 * rate * Math.cos(yaw), 0]);
    };
    expect(fly({ scenario }, 50, { settings: { preset: 'vehicle' } }).worst('tilt', 1)).toBeLessThan(2);
  });

  test('the vibration preset learns the bias with the motor running', () => {
    const random = new Random(4);
    const change = ({ gyro, accel }) =>
      [0, 1, 2].forEach((axis) => [
        (gyro[axis] += 0.1 * random.normal()),
        (accel[axis] += 4 * random.normal()),
      ]);
    const flight = fly({ scenario: 'rest', rateHz: 1000, magnetometer: false, set: { gyroBiasDps: 3 } }, 30, {
      change,
      settings: { preset: 'vibration' },
    });
    expect(flight.biasErrorDps).toBeLessThan(0.15);
    expect(flight.worst('tilt', 10)).toBeLessThan(1.5);
  });

  test.for(Object.keys(SCENARIOS))('%s with a cheap sensor stays within its own 3σ', (scenario) => {
    // Soft iron is not modelled. A body that turns only about the vertical cannot average it out.
    const staysLevel = ['car', 'multirotor'].includes(scenario);
    const flight = fly(
      {
        scenario,
        grade: 'cheap',
        rateHz: 200,
        set: { accelBiasG: 0.005, hardIronUt: 5, ...(staysLevel && { softIron: 0 }) },
      },
      30,
    );
    expect(flight.within3Sigma('heading')).toBeGreaterThan(0.9);
    expect(flight.within3Sigma('tilt')).toBeGreaterThan(0.9);
  });

  test('no input gives NaN or a quaternion that is not of unit length', () => {
    const value = fc.oneof(fc.constantFrom(0, 9.81, 1e-9, 1e9, -1e9), between(-50, 50));
    const vector = fc.tuple(value, value, value);
    const stretch = fc.record({
      gyro: vector,
      accel: fc.option(vector, { nil: undefined }),
      mag: fc.option(vector, { nil: undefined }),
      stepS: fc.constantFrom(0, 1e-9, 1e-4, 0.01, 0.1, 1.9, 50),
      count: fc.integer({ min: 1, max: 80 }),
    });
    fc.assert(
      fc.property(fc.array(stretch, { maxLength: 12 }), (stretches) => {
        const estimator = new Estimator();
        for (const { count, ...reading } of stretches) {
          for (let step = 0; step < count; step++) estimator.update(reading);
          const { quaternion, tiltSigmaRad, headingSigmaRad, gyroBias } = estimator.attitude;
          expect(quaternionLength(quaternion)).toBeCloseTo(1, 12);
          expect(tiltSigmaRad + headingSigmaRad + Math.hypot(...gyroBias)).toBeLessThan(Infinity);
        }
      }),
      { numRuns: 1500 },
    );
  });

  test("a runner's strides that clip the accelerometer at 2 g cost little", () => {
    // The phone rides tilted, so what is clipped off one of its axes is partly horizontal.
    const scenario = (timeS, truth) => {
      const phase = 17 * timeS;
      truth.attitude.set([Math.cos(0.2), 0, Math.sin(0.2), 0]);
      truth.acceleration[2] = timeS > 3 ? 13 * Math.cos(phase) + 4 * Math.cos(2 * phase) : 0;
    };
    const flight = fly({ scenario, rateHz: 200, set: { accelRangeG: 2 } }, 40);
    const clipped =
      flight.rows.filter(({ attitude }) => attitude.flags & Flag.clipped).length / flight.rows.length;
    expect(clipped).toBeGreaterThan(0.15);
    // Left out, the peaks would tilt it by 2°.
    expect(flight.worst('tilt', 20)).toBeLessThan(0.8);
  });

  test('one wild sample is got over', () => {
    for (const [sensor, size] of ['gyro', 'accel', 'mag'].flatMap(
      (name) =>
        [
          [name, 90],
          [name, 3e7],
        ] as const,
    )) {
      const flight = fly({}, 40, {
        change: (sample) => sample.counter === 1500 && sample[sensor].set([size, 0, 1]),
      });
      expect(flight.worst('total', 30), `${sensor} ${size}`).toBeLessThan(3);
    }
  });
});

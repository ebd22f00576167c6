import { describe, expect, test } from 'vitest';
import { simulate, SimulatedDevice } from '../../firmware-sim/device.js';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { paced } from '../../firmware-sim/pacing.js';
import { Random } from '../../firmware-sim/random.js';
import { SCENARIOS } from '../../firmware-sim/scenarios.js';
import { product, ramp, wobble } from '../../firmware-sim/signals.js';
import { Truth } from '../../firmware-sim/truth.js';
import { createVector, rateFromQuaternionDerivative } from '../../src/math/index.js';
import { Sample } from '../../src/sensors/sample.js';
import { bytesOf } from '../support/decoding.js';
import { DEGREE, deviation, expectClose, mean } from '../support/numbers.js';

function samples(options, count: number) {
  const imu = new SimulatedImu({ scenario: 'rest', grade: 'ideal', ...options });
  return Array.from({ length: count }, () => new Sample().copyFrom(imu.next()));
}

test('the same seed gives the same bytes, and another seed others', () => {
  const bytes = (seed: number) => Buffer.from(simulate({ seed, durationS: 1 })).toString();
  expect(bytes(7)).toBe(bytes(7));
  expect(bytes(8)).not.toBe(bytes(7));
});

test.for(Object.entries(SCENARIOS))('%s: the rate is the derivative of the attitude', ([, scenario]) => {
  const move = scenario.create(scenario.parameters, new Random(3));
  for (const timeS of [0.5, 3.4, 4.7, 12.2]) {
    const [before, now, after] = [-1e-6, 0, 1e-6].map((offset) => {
      const truth = new Truth();
      move(timeS + offset, truth);
      return truth;
    });
    const derivative = after.attitude.map((value, i) => (value - before.attitude[i]) / 2e-6);
    expectClose(rateFromQuaternionDerivative(createVector(), now.attitude, derivative), now.rate, 1e-7);
  }
});

test('a signal carries its own second derivative', () => {
  const signal = product(ramp(1, 2), wobble(new Random(1), [[1, 0.5]]));
  expect(signal(2.2)[2]).toBeCloseTo((signal(2.2001)[0] - 2 * signal(2.2)[0] + signal(2.1999)[0]) / 1e-8, 5);
});

test('an ideal sensor reads gravity on the axis that points up, and the field to the north', () => {
  const [{ accel, mag }] = samples({ set: { rollDeg: 90 } }, 1);
  expectClose([...accel, ...mag], [0, 9.80665, 0, 0, -44, -20]);
});

describe('sensor errors have the size that was asked for', () => {
  test('noise and bias', () => {
    const run = samples({ set: { gyroNoiseDps: 0.01, gyroBiasDps: 3 }, rateHz: 400 }, 8000);
    const axes = [0, 1, 2].map((axis) => run.map((sample) => sample.gyro[axis] / DEGREE));
    expect(deviation(axes[0])).toBeCloseTo(0.2, 2);
    expect(Math.hypot(...axes.map(mean))).toBeCloseTo(3, 1);
  });

  test('bias walk', () => {
    const values = samples({ set: { gyroBiasWalkDps: 0.1 }, rateHz: 100 }, 8000).map(
      (sample) => sample.gyro[1] / DEGREE,
    );
    expect(deviation(values.slice(1).map((value, index) => value - values[index]))).toBeCloseTo(0.01, 3);
  });

  test('scale, misalignment and iron', () => {
    const [{ accel, mag }] = samples(
      { set: { accelScale: 0.02, accelMisalignmentDeg: 1, hardIronUt: 10 } },
      1,
    );
    expect(Math.abs(Math.abs(accel[2] / 9.80665 - 1) - 0.015)).toBeLessThanOrEqual(0.005);
    expect(Math.abs(Math.abs(accel[0] / 9.80665 / DEGREE) - 0.75)).toBeLessThanOrEqual(0.25);
    expect(Math.hypot(mag[0], mag[1] - 20, mag[2] + 44)).toBeCloseTo(10, 9);
    const { matrix } = new SimulatedImu({ set: { softIron: 0.1 } }).mag;
    expect([matrix[1], Math.abs(matrix[1]) > 0.02]).toEqual([matrix[3], true]);
  });

  test('clipping and quantisation', () => {
    const turning = (set) =>
      samples({ scenario: 'turntable', set: { restS: 0, rateDps: 300.3, ...set } }, 1)[0];
    expect(turning({ gyroRangeDps: 250 })).toMatchObject({
      gyroClipped: true,
      gyro: Float64Array.of(0, 0, 250 * DEGREE),
    });
    expect(turning({ gyroStepDps: 2 }).gyro[2] / DEGREE).toBeCloseTo(300, 9);
  });

  test('clock drift and a slower magnetometer', () => {
    const run = samples(
      {
        scenario: 'turntable',
        set: { restS: 0, rateDps: 101, clockDriftPpm: 10_000, magRateHz: 20 },
        rateHz: 100,
      },
      101,
    );
    expect([run[100].timeS, (2 * Math.asin(run[100].reference[3])) / DEGREE]).toEqual([
      1,
      expect.closeTo(100, 9),
    ]);
    expect(run.filter((sample) => sample.hasMag)).toHaveLength(21);
  });
});

test('the command channel stops, starts and reboots the device', () => {
  const device = new SimulatedDevice({ header: false, rateHz: 100 });
  const nextTime = (command: string) => {
    device.receive(bytesOf(command));
    return Buffer.from(device.next().bytes).toString().split(',')[0];
  };
  expect(['st', 'op\r\n', 'nonsense\nSTART\n', 'reboot\n', ''].map(nextTime)).toEqual([
    '0.000000',
    '',
    '0.020000',
    '0.000000',
    '0.010000',
  ]);
});

test('bytes never leave faster than the baud rate', async () => {
  const startMs = performance.now();
  let sent = 0;
  for await (const bytes of paced(Array(20).fill({ timeS: 0, bytes: new Uint8Array(10) }), { baud: 9600 })) {
    sent += bytes.length;
    expect(performance.now() - startMs).toBeGreaterThanOrEqual(sent / 0.96 - 0.01);
  }
  expect(sent).toBe(200);
});

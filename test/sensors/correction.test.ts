import { expect, test } from 'vitest';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { BodyCorrection } from '../../src/sensors/calibration.js';
import { ClippingDetector } from '../../src/sensors/clipping.js';
import { SensorMerger } from '../../src/sensors/merger.js';
import { parseMounting } from '../../src/sensors/mounting.js';
import { Sample } from '../../src/sensors/sample.js';
import { expectClose } from '../support/numbers.js';

function sampleOf(readings: { gyro?: number[]; accel?: number[]; mag?: number[] }) {
  const sample = Object.assign(new Sample(), {
    hasGyro: !!readings.gyro,
    hasAccel: !!readings.accel,
    hasMag: !!readings.mag,
  });
  for (const [name, values] of Object.entries(readings)) sample[name].set(values);
  return sample;
}

function corrected(mount: string[], calibration = {}) {
  const sample = sampleOf({ gyro: [1, 2, 3], accel: [1, 2, 3], mag: [1, 2, 3] });
  new BodyCorrection(parseMounting(mount), calibration).apply(sample);
  return sample;
}

test('a mounting names the device axes along the body axes, or gives angles', () => {
  expectClose(corrected(['-y,x,z']).gyro, [-2, 1, 3]);
  expectClose(corrected(['rpy:0,0,90']).gyro, [-2, 1, 3]);
  expectClose(corrected(['rpy:180,0,0']).accel, [1, -2, -3]);
});

test('one sensor is lined up before the device is turned', () => {
  const sample = corrected(['-y,x,z', 'mag=y,x,-z']);
  expectClose([...sample.accel, ...sample.mag], [-2, 1, 3, -1, 2, -3]);
});

test('calibration works in device axes', () => {
  expectClose(
    corrected(['-y,x,z'], { accel: { offset: [1, 0, 0], matrix: [1, 0, 0, 0, 2, 0, 0, 0, 1] } }).accel,
    [-4, 0, 3],
  );
});

test('impossible mountings are refused', () => {
  expect(() => parseMounting(['x,x,z'])).toThrow(/each device axis once/);
  expect(() => parseMounting(['x,y,-z'])).toThrow(/mirror image/);
});

test('readings between gyro samples reach the next one', () => {
  const merger = new SensorMerger();
  merger.hold(sampleOf({ accel: [0, 0, 9] }));
  merger.hold(sampleOf({ accel: [0, 2, 11], mag: [1, 2, 3] }));
  const [first, second] = [sampleOf({ gyro: [0, 0, 0] }), sampleOf({ gyro: [0, 0, 0] })];
  merger.mergeInto(first);
  merger.mergeInto(second);
  expect([...first.accel, ...first.mag, first.hasMag, second.hasAccel, second.hasMag]).toEqual([
    0,
    1,
    10,
    1,
    2,
    3,
    true,
    false,
    false,
  ]);
});

function clipping(options, ranges = {}) {
  const imu = new SimulatedImu(options);
  const detector = new ClippingDetector(ranges);
  const counts = { real: 0, found: 0, wrong: 0 };
  for (let index = 0; index < 6000; index++) {
    const sample = imu.next();
    const real = sample.gyroClipped;
    sample.gyroClipped = false;
    detector.mark(sample);
    counts.real += Number(real);
    counts[real ? 'found' : 'wrong'] += Number(sample.gyroClipped);
  }
  return counts;
}

test('clipping is found with or without a stated range', () => {
  const options = { set: { vigour: 6, gyroRangeDps: 250 } };
  const learnt = clipping(options);
  expect(learnt.real).toBeGreaterThan(500);
  expect(learnt.found).toBeGreaterThan(0.98 * learnt.real);
  expect(learnt.wrong).toBeLessThan(0.02 * learnt.real);
  expect(clipping(options, { gyroRangeDps: 250 }).found).toBe(learnt.real);
});

test('a steady fast turn is not clipping', () => {
  expect(clipping({ scenario: 'turntable', set: { rateDps: 250, gyroNoiseDps: 0.002 } }).wrong).toBe(0);
});

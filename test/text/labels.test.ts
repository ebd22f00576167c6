// Text as sketches print it. Every line holds the same readings, in whatever unit it names.
import { describe, expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { lines, readText } from '../files/support.js';
import { convert } from '../support/devices.js';
import { DEGREE, expectClose } from '../support/numbers.js';

const G = 9.80665;
const BANNER = 'Adafruit test!\r\nGyro range set to: +- 500 deg/s\r\nGyro offsets: 7, 8, 9\r\n';

function expectReadings({ samples, counts }, gyroUnit = DEGREE, accelUnit = G) {
  expect([samples.length, counts.skipped - counts.skippedAtStart]).toEqual([20, 0]);
  expectClose(
    samples[19].gyro,
    [1, -2, 3].map((value) => value * gyroUnit),
    1e-9,
  );
  expectClose(
    samples[19].accel,
    [0.25, 0, 1].map((value) => value * accelUnit),
    1e-9,
  );
  expect(samples[19].stepS).toBeCloseTo(0.01, 9);
}

describe('a header on a port means what it does in a file', () => {
  const rows = (stamp) => lines(20, (row) => `${stamp(row)},0.25,0,1,1,-2,3`);

  test.for([
    ['time (ms),ax (g),ay (g),az (g),gx (deg/s),gy (deg/s),gz (deg/s)', 10, DEGREE, G],
    ['micros,accel_x_g,accel_y_g,accel_z_g,gyro_x_dps,gyro_y_dps,gyro_z_dps', 10_000, DEGREE, G],
    ['time,ax,ay,az,gx,gy,gz', 10, 1, G],
    ['t,AcX,AcY,AcZ,GyX,GyY,GyZ', 10_000, 1, G],
    ['timestamp,ax,ay,az,gx,gy,gz', 0.01, 1, G],
  ] as const)('%s', async ([header, tick, gyroUnit, accelUnit]) => {
    const text = `${header}\n${rows((row) => (123 + row) * tick)}`;
    const live = convert(text, {}, [7]);
    expectReadings(live, gyroUnit, accelUnit);
    expect(live.samples).toEqual((await readText(text)).samples);
  });

  test('micros() wraps without a gap', async () => {
    const text = `micros,ax,ay,az,gx,gy,gz\n${rows((row) => (2 ** 32 + (row - 10) * 10_000) % 2 ** 32)}`;
    expect([convert(text).counts.gaps, (await readText(text)).counts.gaps]).toEqual([0, 0]);
  });

  test('a unit that is not known is refused', () => {
    expect(() => convert(`t,ax,ay,az,gx (V),gy (V),gz (V)\n${rows(Number)}`)).toThrow('--gyro-unit');
  });
});

describe('labelled lines', () => {
  test.for([
    'Accel X: 0.25 Y: 0 Z: 1 g\r\nGyro X: 1 Y: -2 Z: 3 deg/s\r\n',
    'G: 1, -2, 3 deg/s\r\nA: 0.25, 0, 1 g\r\nM: 0.2, 0, -0.4 gauss\r\nPitch, Roll: 3, 4\r\n',
    'Scaled. Acc (mg) [ 250, 0, 1000 ], Gyr (DPS) [ 1, -2, 3 ], Tmp (C) [ 25 ]\r\n',
    'A: 0.25g 0g 1g G: 1dps -2dps 3dps',
    'Accel (g): 0.25 0 1\nLinear acceleration: 0 0 0\nGyro (dps): 1 -2 3\nGyro angle: 5 6 7\nGyro raw: 131 -262 393',
  ])('%j', (sample) => {
    const result = convert(BANNER + lines(20, () => sample), { rateHz: 100 }, [5]);
    expect(result.counts.format).toBe('labelled');
    expectReadings(result);
  });

  test('may hold a time, and may be joined in the middle', () => {
    const text = lines(21, (row) => `time: ${5000 + 10 * row} gyro: 1 -2 3 accel: 0.25 0 1`);
    expectReadings(convert(text.slice(text.indexOf('accel'))), 1);
  });

  test('give a sensor only with its three numbers', () => {
    const good = lines(6, () => 'Accel: 0 0 9.8 Gyro: 1 2 3');
    const { counts } = convert(`${good}Accel: 1 2 Gyro: 1 2 3\nTemp: 25 H: 1 2 3\n${good}`, { rateHz: 100 });
    expect(counts).toMatchObject({ samples: 12, skipped: 1 });
  });
});

describe('what to try', () => {
  const text = BANNER + lines(20, (row) => `v=${row} | p 1 2 3 | q 34 35 36`);

  test('counts the numbers of a line, and guesses no names that the values do not bear out', () => {
    expect(() => convert(text)).toThrow(/Name each of the 7 fields with --columns/);
    expect(() => convert(text, { columns: 'ax,ay,az,gx,gy,gz'.split(',') })).toThrow(
      '7 numbers, and --columns names 6',
    );
  });

  test('a board in g and deg/s is read so, with one note', () => {
    const turning = lines(1200, (row) => {
      const [angle, rate] = [0.5 * Math.sin(row / 100), 0.5 * Math.cos(row / 100)];
      return `${row / 100},${rate / DEGREE},0,0,0,${Math.sin(angle)},${Math.cos(angle)}`;
    });
    const codes = convert(`time_s,gx,gy,gz,ax,ay,az\n${turning}`).notices.map(({ code }) => code);
    expect(codes.sort()).toEqual(['gyro-unit-assumed']);
  });

  test('an option that changes nothing is named', () => {
    const stream = simulate({ format: 'xsens', durationS: 0.1 });
    const said = (options) => convert(stream, options).notices.map(({ message }) => message.split(' ')[0]);
    expect(said({})).toEqual([]);
    expect(said({ gyroUnit: 'deg/s', topic: 'left', timeUnit: 'ms' })).toEqual([
      '--time-unit',
      '--gyro-unit',
      '--topic',
    ]);
    const counts = simulate({ format: 'i2cdevlib', durationS: 0.1 });
    expect(convert(counts, { rateHz: 100, gyroUnit: 'deg/s/16.4' }).notices).toMatchObject([
      { level: 'info' },
    ]);
  });
});

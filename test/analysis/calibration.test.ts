import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { calibrate, diagnose, readCalibration } from '../../api/index.js';
import { Random } from '../../firmware-sim/random.js';
import { fitCalibration } from '../../src/analysis/calibration/calibrate.js';
import { calibrationWatcher } from '../../src/analysis/calibration/guide.js';
import { captureFile } from '../../src/analysis/capture.js';
import { createMatrix, invertMatrix, multiplyMatrices } from '../../src/math/matrix.js';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';
import { sharedFile } from '../support/shared.js';
import { fileOf, MANY_POSES, posing, recordingOf, simulated, SIX_FACES } from './support.js';

const FIELD_UT = Math.hypot(20, 44);
const diagonal = (matrix: ArrayLike<number>) => [0, 4, 8].map((at) => matrix[at]);
const distance = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.hypot(...[0, 1, 2].map((i) => a[i] - b[i]));
const posed = (seed = 1, set = {}) =>
  simulated(87, { scenario: posing(MANY_POSES), grade: 'cheap', seed, set });

test.for([1, 2, 3, 4])('the errors of a cheap sensor are recovered (seed %i)', (seed) => {
  const { imu, rows } = posed(seed);
  const { calibration, fits } = fitCalibration(recordingOf(rows));
  expect(Object.values(fits).map(({ grade }) => grade)).toEqual(['good', 'good', 'good']);
  expectClose(calibration.gyro!.offset!, imu.gyro.bias, 0.1 * DEGREE);
  expectClose(calibration.accel!.offset!, imu.accel.bias, 0.01);
  expectClose(
    diagonal(invertMatrix(createMatrix(), calibration.accel!.matrix!)),
    diagonal(imu.accel.matrix),
    0.002,
  );
  // What is left must be a pure rotation, which gravity cannot show.
  const left = multiplyMatrices(createMatrix(), calibration.accel!.matrix!, imu.accel.matrix);
  expectClose([left[1] + left[3], left[2] + left[6], left[5] + left[7]], [0, 0, 0], 0.15 * DEGREE);
  expect(distance(calibration.mag!.offset!, imu.mag.bias)).toBeLessThan(0.01 * FIELD_UT);
  // The other two are turned to match. The gyro's scale is by the device's own clock, which runs 0.5% fast.
  const frame = left.map((value, at) => (at % 4 === 0 ? 1 : (value - left[3 * (at % 3) + Math.floor(at / 3)]) / 2));
  const gyro = multiplyMatrices(createMatrix(), calibration.gyro!.matrix!, imu.gyro.matrix);
  expectClose(gyro.map((value) => value * 1.005), frame, 0.002);
  const iron = multiplyMatrices(createMatrix(), calibration.mag!.matrix!, imu.mag.matrix);
  expectClose(iron.map((value) => value / iron[0]), frame, 0.012);
});

test('six faces give bias and scale, and say that misalignment was not seen', () => {
  const { imu, rows } = simulated(23, { scenario: posing(SIX_FACES), grade: 'cheap' });
  const { accel } = fitCalibration(recordingOf(rows)).fits;
  expect(accel).toMatchObject({
    grade: 'fair',
    poses: 6,
    notFitted: ['misalignment'],
    summary: expect.stringMatching(/misalignment not seen.*no pose to spare/),
  });
  expect(accel!.residual).toBeUndefined();
  expectClose(
    diagonal(accel!.correction!.matrix!).map((value) => 1 / value),
    diagonal(imu.accel.matrix),
    0.002,
  );
});

test('hard iron beyond the field is found through spikes and a passing magnet', () => {
  const { imu, rows } = posed(1, { hardIronUt: 200, softIron: 0.2 });
  const random = new Random(7);
  for (const row of rows) {
    const spike = random.uniform() < 0.1 ? 80 : 0;
    for (const at of [7, 8, 9]) row[at] += spike * random.normal() + (row[0] > 40 && row[0] < 48 ? 30 : 0);
  }
  const { mag } = fitCalibration(recordingOf(rows)).fits;
  expect(mag!.outlierShare).toBeGreaterThan(0.1);
  expect(distance(mag!.correction!.offset!, imu.mag.bias)).toBeLessThan(0.01 * FIELD_UT);
});

describe('a poor calibration is refused, with what to do next', () => {
  test.for([
    ['turns about the vertical', { scenario: 'turntable' }, 'mag', /one plane only.*every direction/],
    [
      'rolls about one axis',
      { scenario: posing(Array(8).fill([1, 0, 0])) },
      'accel',
      /4 of 6 faces.*\+x, -x/,
    ],
    ['small tilts', { scenario: 'vibration' }, 'mag', /every direction/],
    ['a device at rest', { scenario: 'rest' }, 'mag', /hardly turned/],
    [
      'a turntable that never stops',
      { scenario: 'turntable', set: { restS: 0, rateDps: 10 } },
      'gyro',
      /never still/,
    ],
  ] as const)('%s', ([, options, sensor, expected]) => {
    const { accepted, calibration, fits } = fitCalibration(recordingOf(simulated(35, options).rows), [
      sensor,
    ]);
    expect([accepted, calibration]).toEqual([false, {}]);
    expect(`${fits[sensor]!.summary} ${fits[sensor]!.advice}`).toMatch(expected);
  });

  test('a magnet that is put on halfway', () => {
    const rows = posed().rows.map((row) => row.with(7, row[7] + (row[0] > 45 ? 30 : 0)));
    expect(fitCalibration(recordingOf(rows)).fits.mag).toMatchObject({
      grade: 'poor',
      advice: expect.stringContaining('Move away'),
    });
  });

  test('a car that drives in circles', async (context) => {
    const { fits } = await calibrate(sharedFile(context, 'captures/vectornav/vnymr-circles.txt'), {
      rateHz: 40,
    });
    expect(fits.mag!.grade).toBe('poor');
  });
});

test('iron added to a real recording is found to 1% of the field', async (context) => {
  const recording = await captureFile(
    sharedFile(context, 'reference/broad_01_undisturbed_slow_rotation_a.csv.gz'),
    {},
  );
  const own = fitCalibration(recording, ['mag']).calibration.mag!.offset!;
  const spoil = (value: number, at: number) => value * [1.1, 0.9, 1][at % 3] + [30, -70, 12][at % 3];
  const found = fitCalibration({ ...recording, mag: recording.mag!.map(spoil) }, ['mag']).calibration.mag!
    .offset!;
  expect(distance(found, own.map(spoil))).toBeLessThan(0.44);
});

test('the guide asks for rest, then for faces, and has enough once all is good', () => {
  const { rows } = posed();
  const said: string[] = [];
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs++);
  const guide = calibrationWatcher(undefined, {}, ({ instruction }) => said.push(instruction));
  const answers = [50, 240, 8700].map((count) => ((nowMs += 1000), guide(recordingOf(rows.slice(0, count)))));
  clock.mockRestore();
  expect(answers).toEqual([false, false, true]);
  expect(said).toEqual([
    expect.stringMatching(/^gyro: Put the device down/),
    expect.stringContaining('-z, +x, -x, +y, -y'),
    'That is enough.',
  ]);
});

describe('the file', () => {
  test('of version 1 opens, and mends the sensor that it was made from', async () => {
    const calibration = readCalibration(
      fileURLToPath(new URL('../fixtures/calibration-v1.json', import.meta.url)),
    );
    const { imu, rows } = simulated(40, { grade: 'cheap' });
    expect(distance(calibration.mag!.offset!, imu.mag.bias)).toBeLessThan(0.01 * FIELD_UT);
    const path = fileOf(rows);
    expect((await diagnose(path)).findings.map(({ code }) => code)).toEqual([
      'mag-uncalibrated',
      'gyro-bias',
    ]);
    expect((await diagnose(path, { calibration })).findings).toEqual([]);
  });

  test.for([
    ['{"format": "plumbline-calibration", "version": 2}', /version 2.*Upgrade/],
    ['{"baud": 9600}', /not a calibration file/],
    ['7', /not a calibration file/],
    ['{"format": "plumbline-calibration", "version": 1, "mag": {"offset": [1, 2]}}', /mag\.offset/],
    [
      '{"format": "plumbline-calibration", "version": 1, "mag": {"matrix": [1,0,0,1,0,0,0,0,1]}}',
      /mag\.matrix/,
    ],
  ] as const)('%s is refused', ([text, expected]) => {
    expect(() => readCalibration(temporary('board.json', text))).toThrow(expected);
  });

  test('is written by calibrate, applied by --calibration, and kept when a later attempt fails', async () => {
    const [input, out] = [fileOf(posed().rows), temporary('board.json')];
    expect(await plumbline(['calibrate', input, '--out', out])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Wrote gyro, accel, mag'),
    });
    const rows = parseCsv((await plumbline(['convert', input, '--calibration', out])).stdout);
    const strengths = rows.map((row) => Math.hypot(row.mag_x, row.mag_y, row.mag_z));
    expect(Math.max(...strengths) - Math.min(...strengths)).toBeLessThan(8);

    const [before, flat] = [readFileSync(out, 'utf8'), fileOf(simulated(30, { scenario: 'turntable' }).rows)];
    expect(await plumbline(['calibrate', flat, '--out', out])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('add --sensors gyro'),
    });
    expect(readFileSync(out, 'utf8')).toBe(before);

    const next = temporary('next.json');
    await plumbline(['calibrate', flat, '--sensors', 'gyro', '--calibration', out, '--out', next]);
    expect(existsSync(next) && readCalibration(next).mag).toEqual(readCalibration(out).mag);
    expect(readCalibration(next).gyro!.offset).not.toEqual(readCalibration(out).gyro!.offset);
    expect(readCalibration(next).gyro!.matrix).toEqual(readCalibration(out).gyro!.matrix);
  });
});

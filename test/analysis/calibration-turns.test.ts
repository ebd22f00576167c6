import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { calibrate, calibrationReport, kalibrYaml } from '../../api/calibration.js';
import { fitCalibration } from '../../src/analysis/calibration/calibrate.js';
import { analyseNoise } from '../../src/analysis/noise.js';
import {
  createMatrix,
  createQuaternion,
  createVector,
  matrixFromQuaternion,
  multiplyMatrices,
  quaternionFromRotationVector,
  transformVector,
} from '../../src/math/index.js';
import { describeInBrowser, newPage } from '../support/browser.js';
import { start, temporary, until } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';
import { sharedFile } from '../support/shared.js';
import { MANY_POSES, posing, recordingOf, simulated } from './support.js';

const [GYRO, ACCEL, MAG] = [1, 4, 7];
const NOISY = { gyroNoiseDps: 0.01, gyroBiasDps: 1, accelNoiseG: 2e-4, magNoiseUt: 0.4 };
const posed = (turns = MANY_POSES) =>
  simulated(4 * turns.length + 3, { scenario: posing(turns), grade: 'ideal', set: NOISY }).rows;
const ROWS = posed();
const spoiled = (rows: number[][], at: number, matrix: ArrayLike<number>, offset = 0) =>
  rows.map((row) =>
    row.toSpliced(
      at,
      3,
      ...transformVector(createVector(), matrix, row.slice(at)).map((value) => value + offset),
    ),
  );
const times = (a: ArrayLike<number>, b: ArrayLike<number>) => multiplyMatrices(createMatrix(), a, b);
const SKEWED = [0.7, 0.02, -0.03, 0.01, 0.74, 0.04, -0.02, 0.03, 0.72];

describe("the gyro's matrix", () => {
  test.each([1, 1.9])('is found to 0.2%% from far off (times %d)', (gain) => {
    const matrix = SKEWED.map((value) => value * gain);
    const { gyro } = fitCalibration(recordingOf(spoiled(ROWS, GYRO, matrix)), ['gyro']).fits;
    expect(gyro).toMatchObject({ grade: 'good', turns: 21, notFitted: [] });
    expectClose(times(gyro!.correction!.matrix!, matrix), createMatrix(), 0.002);
  });

  test('is found through raw counts with an offset, and so is the accelerometer', () => {
    const counts = spoiled(spoiled(ROWS, GYRO, SKEWED, 5.2), ACCEL, createMatrix([1.02, 0.99, 1]), 78.5);
    const { gyro, accel } = fitCalibration(recordingOf(counts)).calibration;
    expectClose(accel!.offset!, [78.5, 78.5, 78.5], 0.005);
    expectClose(times(gyro!.matrix!, SKEWED), createMatrix(), 0.002);
  });

  test('leaves out a turn in which the gyro clipped', () => {
    const clipped = ROWS.map((row) =>
      row[0] > 6 && row[0] < 8.5 ? row.with(GYRO, Math.min(row[GYRO], 1.2)) : row,
    );
    const { gyro } = fitCalibration(recordingOf(clipped), ['gyro']).fits;
    expect(gyro!.summary).toContain('20 turns (1 more left out)');
    expectClose(gyro!.correction!.matrix!, createMatrix(), 0.002);
  });

  test('is not claimed without turns about every axis, and a gyro that they show to be wrong is refused', () => {
    const rolls = posed(Array(6).fill([1, 0, 0]));
    const sound = fitCalibration(recordingOf(rolls), ['gyro']).fits.gyro!;
    expect(sound).toMatchObject({ grade: 'fair', notFitted: ['scale', 'misalignment'] });
    expect([sound.correction!.matrix, sound.residualDeg]).toEqual([undefined, undefined]);
    expect(fitCalibration(recordingOf(spoiled(rolls, GYRO, SKEWED)), ['gyro']).fits.gyro!.grade).toBe('poor');
  });

  test('stays in the axes of a gyro that --mount turns, which is refused without it', () => {
    const swapped = recordingOf(spoiled(spoiled(ROWS, GYRO, [0, 1, 0, 1, 0, 0, 0, 0, -1]), GYRO, SKEWED));
    expect(fitCalibration(swapped, ['gyro']).fits.gyro).toMatchObject({
      grade: 'poor',
      advice: expect.stringContaining('axes'),
    });
    const { gyro } = fitCalibration(swapped, ['gyro'], { mount: ['gyro=y,x,-z'] }).calibration;
    expectClose(times(gyro!.matrix!, SKEWED), createMatrix(), 0.002);
  });

  test("carries gravity between imu_tk's poses within half a degree", async (context) => {
    const path = sharedFile(context, 'motion/imu_tk_xsens.csv.gz');
    const { gyro, accel } = (await calibrate(path, { accelUnit: 'g/4096', gyroUnit: 'rad/s/6258' })).fits;
    expect([gyro!.grade, gyro!.turns, accel!.grade]).toEqual(['good', 37, 'good']);
    expect(gyro!.residualDeg).toBeLessThan(0.5);
  });
});

describe("the magnetometer's turn", () => {
  const turn = matrixFromQuaternion(
    createMatrix(),
    quaternionFromRotationVector(createQuaternion(), [3 * DEGREE, -4 * DEGREE, 0]),
  );

  test('is found and taken out', () => {
    const { mag } = fitCalibration(recordingOf(spoiled(ROWS, MAG, turn, 12)), ['mag']).fits;
    expect(mag!.turnDeg).toBeCloseTo(5, 0);
    expectClose(times(mag!.correction!.matrix!, turn), createMatrix(), 0.004);
  });

  test('is left to --mount where the axes are in another order', () => {
    const swapped = recordingOf(spoiled(spoiled(ROWS, MAG, [0, 1, 0, 1, 0, 0, 0, 0, -1]), MAG, turn));
    const { mag } = fitCalibration(swapped, ['mag']).fits;
    expect(mag).toMatchObject({
      grade: 'fair',
      notFitted: ['turn'],
      advice: expect.stringContaining('--mount'),
    });
    const mounted = fitCalibration(swapped, ['mag'], { mount: ['mag=y,x,-z'] }).calibration.mag!;
    expectClose(times(mounted.matrix!, turn), createMatrix(), 0.004);
  });
});

test("Kalibr's imu.yaml has the densities of continuous time", () => {
  const { rows } = simulated(60, { scenario: 'rest', grade: 'ideal', set: NOISY });
  const file = parse(kalibrYaml(analyseNoise(recordingOf(rows))), { version: '1.1' });
  expect(file).toMatchObject({ rostopic: '/imu0', update_rate: 100 });
  expectClose(
    [file.gyroscope_noise_density / (0.01 * DEGREE), file.accelerometer_noise_density / (2e-4 * 9.80665)],
    [1, 1],
    0.05,
  );
  expect(Math.min(file.gyroscope_random_walk, file.accelerometer_random_walk)).toBeGreaterThan(0);
});

describeInBrowser('the pages of a calibration', () => {
  test('the report has both fields, which turn, and the residuals', async () => {
    const path = temporary('report.html');
    writeFileSync(path, await calibrationReport(fitCalibration(recordingOf(ROWS)), '<b>'));
    const page = await newPage();
    await page.goto(pathToFileURL(path).href);
    expect(await page.locator('h1').textContent()).toBe('Calibration of <b>');
    expect([await page.locator('.cloud').count(), await page.locator('.chart').count()]).toEqual([2, 4]);
    const cloud = page.locator('.cloud canvas').last();
    const picture = () => cloud.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const first = await picture();
    await cloud.press('ArrowLeft');
    expect(await picture()).not.toBe(first);
  });

  test('the dashboard shows what has been covered, and what to do next', async () => {
    const { output } = start([
      'calibrate',
      'sim:rest',
      '--dashboard-address',
      '0',
      '--out',
      temporary('board.json'),
    ]);
    await until(() => output.stderr.includes('http://'));
    const page = await newPage();
    await page.goto(/http:\S+/.exec(output.stderr)![0]);
    await page.getByText('each of these axes up: −z').waitFor();
    expect(await page.locator('.face.seen').allTextContents()).toEqual(['✓ +z']);
    expect([await page.locator('.patch').count(), await page.locator('.patch.seen').count()]).toEqual([
      50, 0,
    ]);
  });
});

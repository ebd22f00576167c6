import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  angleBetween,
  evenTimes,
  Flag,
  PoseCurve,
  relativePoses,
  resampleTrajectory,
} from '../../api/core.js';
import { readTrajectory, resultTimes, writeTrajectory } from '../../api/trajectory.js';
import { POSE_METHODS } from '../../src/motion/pose/curve.js';
import { RESAMPLE_METHODS } from '../../src/motion/resample.js';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { DEGREE, expectClose } from '../support/numbers.js';

// A body that wags quickly about z, and is lost from 1 s to 6 s but for one row.
const angleAt = (t: number) => 0.15 * t + 0.3 * Math.sin(2 * Math.PI * t);
const timesS = [...evenTimes(0, 1, 50), 4, ...evenTimes(6, 7, 50)];
const track = {
  timesS,
  quaternions: timesS.flatMap((t) => [Math.cos(angleAt(t) / 2), 0, 0, Math.sin(angleAt(t) / 2)]),
  positionsM: timesS.flatMap((t) => [angleAt(t), 0, 0]),
};
const rates = timesS.flatMap((t) => [0, 0, 0.15 + 0.6 * Math.PI * Math.cos(2 * Math.PI * t)]);
const askedS = evenTimes(0, 7, 200);

function expectShortWay({ quaternions, positionsM, flags }) {
  let [turned, travelled] = [0, 0];
  for (let row = 200; row < 1200; row++) {
    turned += angleBetween(quaternions.subarray(4 * row), quaternions.subarray(4 * row + 4));
    travelled += Math.hypot(
      ...[0, 1, 2].map((axis) => positionsM[3 * row + 3 + axis] - positionsM[3 * row + axis]),
    );
  }
  expectClose([turned, travelled], [0.75, 0.75], 0.02);
  expect([...flags]).toEqual(Array.from(askedS, (t) => (t > 1 && t < 6 && t !== 4 ? Flag.gap : 0)));
  // The rows next to the dropout are as good as any.
  expect(2 * Math.asin(quaternions[4 * 198 + 3])).toBeCloseTo(angleAt(0.99), 3);
}

describe('a dropout is crossed the short way, and flagged', () => {
  test.each(RESAMPLE_METHODS)('by %s, with and without rates', (method) => {
    for (const series of [track, { ...track, rates }])
      expectShortWay(resampleTrajectory(series, askedS, { method }));
  });

  test.each(POSE_METHODS)('by %s', (method) =>
    expectShortWay(new PoseCurve(track, { method }).sample(askedS)),
  );

  test('in a relative pose, or left out', async () => {
    const fixed = { timesS: [0, 7], quaternions: [1, 0, 0, 0, 1, 0, 0, 0], positionsM: Array(6).fill(0) };
    expectShortWay(relativePoses(fixed, track, { rateHz: 200 }));
    expect([...relativePoses(fixed, track, { rateHz: 1, skipDropouts: true }).timesS]).toEqual([
      0, 1, 4, 6, 7,
    ]);
    expect([...(await resultTimes(timesS, { rateHz: 1, skipDropouts: true }))]).toEqual([0, 1, 4, 6, 7]);
  });
});

describe('TUM files', () => {
  test('are written with the scalar last, and read back', async () => {
    const path = temporary('poses.tum');
    const poses = new PoseCurve(track).sample([0, 0.5]);
    await writeTrajectory(path, poses);
    expect(readFileSync(path, 'utf8').split('\n').slice(0, 2)).toEqual([
      '# timestamp tx ty tz qx qy qz qw',
      `0.0 ${'0.000000000 '.repeat(3)}${'0.000000000000 '.repeat(3)}1.000000000000`,
    ]);
    expectClose((await readTrajectory(path)).quaternions, poses.quaternions, 1e-11);
  });

  test("go through the command, at a camera's times, with the counts of what was dropped and bridged", async () => {
    const rows = timesS.map((t, row) =>
      [1.7e9 + t, angleAt(t), 0, 0, 0, 0, track.quaternions[4 * row + 3], track.quaternions[4 * row]].join(
        ' ',
      ),
    );
    const input = temporary('poses.txt', `${[rows[0], ...rows].join('\n')}\n`);
    const frames = temporary(
      'data.csv',
      '#timestamp [ns],filename\n1700000000500000000,1700000000500000000.png\n1700000002000000000,1700000002000000000.png\n',
    );
    const { stdout, stderr } = await plumbline(['resample', input, '--at', frames, '--json']);
    expect(parseCsv(stdout)).toMatchObject([
      { time_s: 1700000000.5, pos_x: expect.closeTo(0.075, 5), flags: 0 },
      { flags: 32 },
    ]);
    expect(JSON.parse(stderr.trim().split('\n').at(-1)!)).toMatchObject({ repeatedTimes: 1, gapRows: 1 });
    const tumFrames = temporary(
      'rgb.txt',
      '# color images\n# timestamp filename\n1700000000.500000 rgb/1700000000.500000.png\n1700000002.000000 rgb/1700000002.000000.png\n',
    );
    expect((await plumbline(['resample', input, '--at', tumFrames])).stdout).toBe(stdout);
  });
});

describe('two IMUs across a joint', () => {
  const imu = (flagsAt: (t: number) => number, sigmaDeg = 1) => {
    const times = evenTimes(0, 10, 20);
    return {
      timesS: times,
      quaternions: Array.from(times).flatMap(() => [1, 0, 0, 0]),
      flags: times.map(flagsAt),
      headingSigmasRad: times.map((t) => (flagsAt(t) & Flag.aligning ? 90 : sigmaDeg) * DEGREE),
    };
  };
  const sound = imu((t) => (t < 2 ? Flag.aligning : 0));
  const unaided = imu(() => Flag.headingUnaided);

  test.each([
    ['two sound headings', sound, sound, /^$/],
    [
      'a disturbed field',
      sound,
      imu((t) => (t > 9 ? Flag.magneticDisturbance : 0)),
      /cannot be trusted.*body b for 10%.*--no-mag/,
    ],
    ['uncertain headings', imu(() => 0, 5), imu(() => 0, 5), /cannot be trusted.*7.1°/],
    ['one without a magnetometer', unaided, sound, /body a: no magnetometer.*cannot be trusted/],
    ['both without', unaided, unaided, /^body a and body b: no magnetometer.*began with the same heading.$/],
    [
      'a clipped gyro',
      unaided,
      imu((t) => Flag.headingUnaided | (t === 5 ? Flag.clipped : 0)),
      /body b: a sensor clipped/,
    ],
  ])('%s', (_, a, b, expected) => {
    const said: string[] = [];
    relativePoses(a, b, { onNotice: ({ message }) => said.push(message) });
    expect(said.join('\n')).toMatch(expected);
  });

  test('give the result their flags, and their σ together', () => {
    const { flags, headingSigmasRad } = relativePoses(
      imu(() => Flag.atRest, 3),
      imu(() => Flag.clipped, 4),
    );
    expectClose([flags![7], headingSigmasRad![7]], [Flag.atRest | Flag.clipped, 5 * DEGREE]);
  });
});

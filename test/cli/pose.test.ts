import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import {
  attitudeOf,
  inverse,
  matrixOf,
  positionOf,
  product,
  steps,
  tumble,
  turn,
  twistOf,
  wander,
} from '../support/poses.js';

const POSE_HEADER = 'time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z';
const seen = (t) => product(inverse(wander(t)), tumble(t));
const fieldsOf = (matrix) => [...attitudeOf(matrix), ...positionOf(matrix)];
const file = (header, timesS, fields) =>
  temporary('body.csv', [header, ...timesS.map((timeS) => [timeS, ...fields(timeS)]), ''].join('\n'));
const poseFile = (motion, timesS) => file(POSE_HEADER, timesS, (timeS) => fieldsOf(motion(timeS)));

function expectMotion(csv: string, count: number, motion, tolerance: number) {
  const rows = parseCsv(csv);
  expect(rows).toHaveLength(count);
  for (const { time_s, qw, qx, qy, qz, pos_x, pos_y, pos_z } of rows) {
    expectClose(matrixOf([qw, qx, qy, qz], [pos_x, pos_y, pos_z]), motion(time_s), tolerance);
  }
}

test('interpolate writes pose CSV at the rate, and sums up', async () => {
  const keys = poseFile(wander, steps(21, 0.1));
  const { stdout, stderr } = await plumbline([
    'pose',
    'interpolate',
    keys,
    '--rate-hz',
    '25',
    '--method',
    'trt',
    '--json',
  ]);
  expect(stdout.split('\n')[0]).toBe(POSE_HEADER);
  expectMotion(stdout, 51, wander, 2e-4);
  expect(JSON.parse(stderr)).toEqual({ rows: 51, keys: 21, method: 'trt' });
});

describe('relative', () => {
  const [aTimes, bTimes] = [steps(41, 0.05), steps(70, 0.03)];

  test('from two pose files', async () => {
    const { stdout } = await plumbline([
      'pose',
      'relative',
      poseFile(wander, aTimes),
      poseFile(tumble, bTimes),
    ]);
    expectMotion(stdout, 41, seen, 1e-6);
  });

  test('from twists and a first pose', async () => {
    const header = 'time_s,gyr_x,gyr_y,gyr_z,body_vel_x,body_vel_y,body_vel_z';
    const a = file(header, aTimes, (timeS) => twistOf(wander, timeS));
    const b = file(header, bTimes, (timeS) => twistOf(tumble, timeS));
    const { stdout } = await plumbline([
      'pose',
      'relative',
      a,
      b,
      '--twists',
      '--first-pose',
      fieldsOf(seen(0)).join(),
    ]);
    expectMotion(stdout, 41, seen, 1e-6);
  });

  test('from two attitude files on different clocks, one with no heading aid', async () => {
    const thigh = (t) => turn(0, 0.3 * t, 0.4 * t);
    const a = file('time_s,qw,qx,qy,qz,flags,heading_sigma_deg', aTimes, (t) => [
      ...attitudeOf(thigh(t)),
      10,
      1,
    ]);
    const b = file('time_s,qw,qx,qy,qz', steps(70, 0.03, 100), (t) =>
      attitudeOf(product(thigh(t - 100), turn(0.5 * (t - 100), 0, 0))),
    );
    const { stdout, stderr } = await plumbline(['pose', 'relative', a, b, '--offset-s', '-100']);
    expect(stdout.split('\n')[0]).toBe('time_s,qw,qx,qy,qz,roll_deg,pitch_deg,yaw_deg,angle_deg');
    const { roll_deg, pitch_deg, yaw_deg, angle_deg } = parseCsv(stdout)[40];
    expectClose([roll_deg, pitch_deg, yaw_deg, angle_deg], [57.296, 0, 0, 57.296], 0.005);
    expect(stderr.match(/no magnetometer/g)).toHaveLength(1);
  });
});

test.for([
  ['one key', () => ['interpolate', poseFile(wander, [0]), '--rate-hz', '9'], 'too few keys'],
  [
    'unsorted times',
    () => ['interpolate', poseFile(wander, [0, 2, 1]), '--rate-hz', '9'],
    'line 4: the times are not sorted',
  ],
  [
    'no overlap',
    () => ['relative', poseFile(wander, [0, 1]), poseFile(wander, [2, 3])],
    'do not overlap in time',
  ],
  ['twists with no start', () => ['relative', 'a.csv', 'b.csv', '--twists'], '--first-pose'],
] as const)('%s is named, and the output is left alone', async ([, commandLine, message]) => {
  const out = temporary('out.csv', 'kept');
  const { code, stderr } = await plumbline(['pose', ...commandLine(), '--out', out]);
  expect([code, stderr, readFileSync(out, 'utf8')]).toEqual([2, expect.stringContaining(message), 'kept']);
});

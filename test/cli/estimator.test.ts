import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '../../firmware-sim/device.js';
import { parseCsv, plumbline, temporary } from '../support/cli.js';

const still = (set = {}) => simulate({ scenario: 'rest', grade: 'ideal', durationS: 3, set });

test('--smooth gives a row for every sample, in the frame asked for, and scores better', async () => {
  const path = temporary(
    'in.csv',
    simulate({ durationS: 30, truth: true, set: { restS: -5, gyroBiasDps: 4 } }),
  );
  const [enu, nwu] = await Promise.all(
    ['enu', 'nwu'].map(async (frame) =>
      parseCsv((await plumbline(['replay', path, '--smooth', '--frame', frame])).stdout),
    ),
  );
  expect(enu).toHaveLength(6000);
  expect((enu[3000].yaw_deg - nwu[3000].yaw_deg + 360) % 360).toBeCloseTo(90, 4);
  const error = async (...flags: string[]) =>
    JSON.parse((await plumbline(['score', path, '--json', ...flags])).stdout).mean.totalDeg;
  expect(await error('--smooth')).toBeLessThan(0.5 * (await error()));
});

test('a saved state gives the bias from the first row', async () => {
  const [stream, state] = [still({ gyroBiasDps: 4 }), temporary('state.json')];
  await plumbline(['replay', '-', '--save-state', state], stream);
  const [first] = parseCsv(
    (
      await plumbline(
        ['replay', '-', '--initial-state', state, '--save-state', state, '--outputs', 'bias'],
        stream,
      )
    ).stdout,
  );
  expect((Math.hypot(first.bias_x, first.bias_y, first.bias_z) * 180) / Math.PI).toBeCloseTo(4, 2);
});

test('--save-state overwrites nothing but a state', async () => {
  const path = temporary('notes.txt', 'mine');
  expect((await plumbline(['replay', '-', '--save-state', path], still())).code).toBe(2);
  expect(readFileSync(path, 'utf8')).toBe('mine');
  expect(await plumbline(['replay', '-', '--initial-state', path], still())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not a saved estimator state'),
  });
});

test('heading, declination and the extra columns reach the output', async () => {
  const last = async (...flags: string[]) =>
    parseCsv((await plumbline(['replay', '-', ...flags], still({ yawDeg: 30, rollDeg: 40 }))).stdout).at(-1)!;
  expect((await last('--declination-deg', '-5')).yaw_deg).toBeCloseTo(35, 2);
  const row = await last(
    '--heading-deg',
    '10',
    '--frame',
    'ned',
    '--outputs',
    'world-accel,body-accel,rate',
    '--predict-ms',
    '5',
  );
  expect(row.yaw_deg).toBeCloseTo(10, 2);
  expect(Math.hypot(row.world_acc_z, row.body_acc_y, row.gyr_x, row.predicted_qw - row.qw)).toBeLessThan(
    1e-3,
  );
});

// What a release stored, every later one must open. Never rewrite these fixtures: add one for each new version.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseCsv, plumbline, temporary } from '../support/cli.js';
import { fly } from '../support/flight.js';
import { expectClose } from '../support/numbers.js';

test('config version 1', async () => {
  const counts = Array.from({ length: 20 }, (_, index) => `${10 * index},0,0,16384,131,0,0\n`).join('');
  const last = parseCsv(
    (await plumbline(['replay', '-', '--config', 'test/fixtures/config-v1.yaml'], counts)).stdout,
  ).at(-1)!;
  expectClose([last.time_s, last.roll_deg, last.pitch_deg, last.yaw_deg], [0.19, 0, 0, 45], 1e-3);
});

test('saved state version 1', () => {
  const initialState = JSON.parse(readFileSync('test/fixtures/state-v1.json', 'utf8'));
  const sameSensor = {
    scenario: 'rest',
    grade: 'cheap',
    seed: 5,
    set: { softIron: 0, accelBiasG: 0, yawDeg: 70 },
  };
  const flight = fly(sameSensor, 0.1, { settings: { initialState } });
  expect(flight.biasErrorDps).toBeLessThan(0.2);
  expect(flight.last.heading).toBeLessThan(4);
});

test('rig version 1', async () => {
  // It glides east while it spins at 1 rad/s, so each level sensor feels only its own pull towards the centre.
  const rows = Array.from({ length: 101 }, (_, row) => `${row / 100},0,0,1,-0.1,-0.2,9.8\n`).join('');
  const folder = temporary('motion');
  const { code } = await plumbline(
    ['reconstruct', '-', '--rig', 'test/fixtures/rig-v1.yaml', '--out', folder],
    `time_s,gyr_x,gyr_y,gyr_z,nose,wing,top\n${rows}`,
  );
  expect(code).toBe(0);
  const last = parseCsv(readFileSync(`${folder}/motion.csv`, 'utf8')).at(-1)!;
  expectClose([last.pos_x, last.pos_y, last.pos_z], [1.5, 2, 3], 1e-5);
  expectClose([last.euler_1_deg, last.coning_deg], [90 + 180 / Math.PI, 90], 1e-3);
});

// What a release stored, every later one must open. Never rewrite these fixtures: add one for each new version.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseCsv, plumbline } from '../support/cli.js';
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

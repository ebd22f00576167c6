// The example's filter, compiled for an ATmega328P and run on the emulator behind a pseudo-terminal.
import { execFile, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { temporary } from '../support/cli.js';
import { pathOf } from './support.js';

const canCompile =
  spawnSync('avr-gcc', ['-mmcu=atmega328p', '-E', '-'], { input: '#include <avr/io.h>\n' }).status === 0;

beforeEach(({ skip }) => {
  skip(!canCompile && !process.env.PLUMBLINE_REQUIRE_AVR, 'needs the packages gcc-avr and avr-libc');
});

/** Runs the first case on a copy of the example, with one piece of filter.c replaced. */
async function runExample(from = '', to = '') {
  const folder = temporary('firmware');
  cpSync(pathOf('../../examples/firmware'), folder, {
    recursive: true,
    filter: (path) => !path.endsWith('build'),
  });
  const source = readFileSync(join(folder, 'filter.c'), 'utf8');
  expect(source).toContain(from);
  writeFileSync(join(folder, 'filter.c'), source.replace(from, to));
  const env = { ...process.env, PLUMBLINE_DIST: pathOf('../../dist') };
  const { code, stdout, stderr } = await new Promise((resolve) =>
    execFile(join(folder, 'run'), ['--json', '--only', 'hand'], { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
  expect(stdout, stderr).not.toBe('');
  const [result] = JSON.parse(stdout).cases;
  const failed = result.checks.filter(({ verdict }) => verdict === 'fail').map(({ name }) => name);
  return { code, failed, tickUs: result.latency?.tick.medianUs };
}

test('the firmware passes, and fails its tick budget alone with 10% more cycles', async () => {
  const sound = await runExample();
  expect(sound).toMatchObject({ code: 0, failed: [] });
  const last = 'integrate(state->attitude, rate, step_s);';
  const cycles = Math.round(0.1 * 16 * sound.tickUs);
  const slow = await runExample(last, `${last} __builtin_avr_delay_cycles(${cycles});`);
  expect(slow).toMatchObject({ code: 1, failed: ['tick.overruns', 'tick.medianUs'] });
  expect(slow.tickUs / sound.tickUs).toBeCloseTo(1.1, 2);
});

test('it fails its error limits with a flipped sign', async () => {
  const { code, failed } = await runExample(
    'gyro[i] - state->bias[i] + steering[i]',
    '(i == 1 ? -gyro[i] : gyro[i]) - state->bias[i] + steering[i]',
  );
  expect({ code, failed }).toEqual({ code: 1, failed: ['error.totalRmsDeg', 'error.inclinationRmsDeg'] });
});

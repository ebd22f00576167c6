// The errors of `reconstruct` on a simulated coning body, with and without each conditioning stage.
import { tableText } from '../cli/messages.js';
import { rigErrors, type RigErrors } from '../firmware-sim/rig/errors.js';
import { coningBody } from '../firmware-sim/rig/motion.js';
import {
  OFFSET_ACCELEROMETERS,
  simulateRig,
  type RigSimulation,
  type SimulatedRig,
} from '../firmware-sim/rig/rig.js';
import { significant } from '../src/math/rounding.js';
import { mean } from '../src/math/statistics.js';
import { reconstruct, type ReconstructOptions } from '../src/motion/reconstruct.js';
import type { Rig } from '../src/motion/rig.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';

const SEEDS = [1, 2, 3, 4, 5];
const NOISE = { gyroNoiseDps: 0.005, gyroBiasDps: 0.3, accelNoiseG: 1e-4, accelBiasG: 0.002 };
const CLIPPING = OFFSET_ACCELEROMETERS.map((place, i) =>
  i === 2 ? { ...place, range: 4 * STANDARD_GRAVITY } : place,
);
/** The body sways about one place, so that a high-pass has a true motion to keep. */
const motion = coningBody({ restS: 2, speed: 0 });

function meanText(values: number[]): string {
  return String(significant(mean(values), 2));
}

function accelerationError(run: SimulatedRig, accelerations: Float64Array): number {
  const { velocities } = run.truth;
  let squares = 0;
  for (let at = 3; at < velocities.length - 3; at++)
    squares += (accelerations[at] - (velocities[at + 3] - velocities[at - 3]) * 500) ** 2;
  return Math.sqrt(squares / (velocities.length / 3 - 2));
}

function line(label: string, runs: SimulatedRig[], options: ReconstructOptions, change: Rig = {}): string[] {
  const results = runs.map((run) => ({
    run,
    motion: reconstruct(run.recording, { ...run.rig, ...change }, options),
  }));
  const worst = (measure: keyof RigErrors, end?: number): string =>
    meanText(results.map(({ run, motion }) => rigErrors(motion, run, 0, end)[measure]));
  return [
    label,
    worst('attitudeDeg'),
    meanText(results.map(({ run, motion }) => accelerationError(run, motion.accelerations))),
    ...[4001, 6001, 10001].map((end) => worst('positionM', end)),
    worst('coningDeg'),
  ];
}

const simulate = (options: RigSimulation): SimulatedRig[] =>
  SEEDS.map((seed) => simulateRig({ motion, ...NOISE, ...options, seed }));
const noisy = simulate({ accelerometers: CLIPPING });
const template = simulateRig({ motion: coningBody({ restS: 2.3, speed: 0 }), ...NOISE, seed: 99 }).recording;
const centred = OFFSET_ACCELEROMETERS.map(({ axis }) => ({ axis, position: [0, 0, 0] }));
const all = { zeroAtRest: true };

console.log(
  tableText([
    [`mean of ${SEEDS.length} seeds`, 'attitude °', 'RMS m/s²', 'm by 4 s', 'by 6 s', 'by 10 s', 'coning °'],
    line('no noise, flying start', [simulateRig()], {}),
    line('defaults', noisy, {}),
    line('--zero-at-rest', noisy, all),
    line('  and --no-fill', noisy, { ...all, fill: false }),
    line('  and --template', noisy, { ...all, template }),
    line('  and --window 1', noisy, { ...all, window: 1 }),
    line('  and --window 51', noisy, { ...all, window: 51 }),
    line('  and --high-pass-hz 0.3', noisy, { ...all, highPassHz: 0.3 }),
    line('  and --smooth', noisy, { ...all, smooth: true }),
    line('  and sensors taken as at the centre', noisy, all, { accelerometers: centred }),
    line('  and nothing clipped', simulate({}), all),
    line('--rest-s 0', noisy, { restS: 0 }),
  ]),
);

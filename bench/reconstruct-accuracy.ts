// The errors of `reconstruct` on a simulated coning body, with and without each conditioning stage, and on walks.
import { tableText } from '../cli/messages.js';
import { rigErrors, type RigErrors } from '../firmware-sim/rig/errors.js';
import { coningBody } from '../firmware-sim/rig/motion.js';
import {
  CENTRED_ACCELEROMETERS,
  OFFSET_ACCELEROMETERS,
  simulateRig,
  type RigSimulation,
  type SimulatedRig,
} from '../firmware-sim/rig/rig.js';
import { walkingFoot, type WalkOptions } from '../firmware-sim/rig/walk.js';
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

console.log(
  tableText([
    [`mean of ${SEEDS.length} seeds`, 'attitude °', 'RMS m/s²', 'm by 4 s', 'by 6 s', 'by 10 s', 'coning °'],
    line('no noise, flying start', [simulateRig()], {}),
    line('--no-rests', noisy, { rests: false }),
    line('defaults', noisy, {}),
    line('  and --no-fill', noisy, { fill: false }),
    line('  and --template', noisy, { template }),
    line('  and --window 1', noisy, { window: 1 }),
    line('  and --window 51', noisy, { window: 51 }),
    line('  and --high-pass-hz 0.3', noisy, { highPassHz: 0.3 }),
    line('  and --smooth', noisy, { smooth: true }),
    line('  and sensors taken as at the centre', noisy, {}, { accelerometers: centred }),
    line('  and nothing clipped', simulate({}), {}),
    line('--rest-s 0', noisy, { restS: 0 }),
  ]),
);

const WALK_SENSORS: RigSimulation[] = [
  {
    rateHz: 400,
    gyroNoiseDps: 0.007,
    gyroBiasDps: 0.2,
    accelNoiseG: 1.5e-4,
    accelBiasG: 0.002,
    scaleError: 0.002,
  },
  { rateHz: 100, gyroNoiseDps: 0.02, gyroBiasDps: 2, accelNoiseG: 4e-4, accelBiasG: 0.03, scaleError: 0.015 },
];
const WALKS: Record<string, WalkOptions> = {
  'usual, 28 m': {},
  'usual, 112 m': { strides: 80 },
  'slow, 12 m': { strideM: 0.6, strideS: 1.8, stanceShare: 0.45, pitchDeg: 25 },
  'brisk, 36 m': { strideM: 1.8, strideS: 0.9, stanceShare: 0.2, pitchDeg: 75 },
  'stairs, 12 m': { strideM: 0.6, strideS: 1.4, pitchDeg: 30, climbM: 0.34 },
};

function worstClosure(walk: WalkOptions, sensor: RigSimulation): string {
  const percents = SEEDS.map((seed) => {
    const { lengthM, ...foot } = walkingFoot({ ...walk, seed });
    const { recording } = simulateRig({ ...foot, ...sensor, accelerometers: CENTRED_ACCELEROMETERS, seed });
    return (100 * Math.hypot(...reconstruct(recording).positions.subarray(-3))) / lengthM;
  });
  return String(significant(Math.max(...percents), 2));
}

console.log(
  tableText([
    [`closure in %, worst of ${SEEDS.length} seeds`, 'calibrated', 'cheap'],
    ...Object.entries(WALKS).map(([name, walk]) => [
      name,
      ...WALK_SENSORS.map((sensor) => worstClosure(walk, sensor)),
    ]),
  ]),
);

// Fits the estimator's constants. With --hold-out it cross-validates instead: see docs/accuracy.md.
import { parseArgs } from 'node:util';
import { tableText } from '../../cli/messages.js';
import { DEFAULT_TUNING, type Tuning } from '../../src/estimator/tuning.js';
import { mean } from '../../src/math/statistics.js';
import { evaluate, GROUPS } from './evaluate.js';
import { readPeers, readTrials, type Trial } from './recordings.js';
import { scrambled, search } from './search.js';
import { stressTrials } from './stress.js';

type Key = keyof Tuning;

/** The constants that are fitted, by the errors that they are fitted to. The others are set by reasoning. */
const FITTED: Record<6 | 9, Key[]> = {
  6: [
    'gyroNoise',
    'gyroNoisePerRate',
    'gyroBiasSigma',
    'gyroBiasWalk',
    'gyroScaleSigma',
    'gyroCrossSigma',
    'accelBiasSigma',
    'accelNoise',
    'velocityNoise',
    'velocityNoisePerAcceleration',
    'velocityNoisePerSpeed',
    'motionMemoryS',
    'velocityNoisePerSustained',
    'firstAcceleration',
  ],
  9: [
    'fieldNoise',
    'fieldNoiseShare',
    'magDelaySigmaS',
    'earthFieldWalk',
    'hardIronSigma',
    'calibratedIronSigma',
    'calibratedOdds',
    'headingWalkMoving',
    'disturbanceTimeS',
    'disturbanceShare',
    'largestShift',
    'trustedBias',
    'largeInnovation',
    'hardIronJump',
  ],
};
const STRIDE = 7;
const STRESS_WEIGHT = 0.5;

function cost(tuning: Tuning, axes: 6 | 9, recordings: readonly Trial[], stress: readonly Trial[]): number {
  const errorOf = (trial: Trial): number => evaluate(trial, { axes, tuning, stride: STRIDE }).errorDeg;
  const shares = GROUPS.filter((group) => group.axes === axes).flatMap(({ set, targetDeg }) => {
    const errors = recordings.filter((trial) => trial.set === set).map(errorOf);
    return errors.length > 0 ? [mean(errors) / targetDeg] : [];
  });
  // On a log scale, so that no one hard case decides. The offset keeps the easy ones from deciding either.
  const logs = stress
    .filter((trial) => axes === 6 || trial.set !== 'tumvi')
    .map((trial) => Math.log(errorOf(trial) + (axes === 9 ? 1 : 0.3)));
  return mean(shares) + STRESS_WEIGHT * mean(logs);
}

/** The tilt constants first, then the magnetic ones. */
function fit(start: Tuning, recordings: readonly Trial[], rounds: number): Tuning {
  const stress = stressTrials(recordings);
  return ([6, 9] as const).reduce(
    (best, axes) => search(best, FITTED[axes], (tuning) => cost(tuning, axes, recordings, stress), rounds),
    start,
  );
}

function crossValidate(
  recordings: readonly Trial[],
  foldOf: (trial: Trial, index: number) => string,
  rounds: number,
): string {
  const tunings = new Map<string, Tuning>();
  for (const fold of new Set(recordings.map(foldOf))) {
    console.error(`Holding out ${fold}`);
    tunings.set(
      fold,
      fit(
        scrambled(DEFAULT_TUNING, [...FITTED[6], ...FITTED[9]], tunings.size + 1),
        recordings.filter((trial, index) => foldOf(trial, index) !== fold),
        rounds,
      ),
    );
  }
  const peers = readPeers();
  const rows = GROUPS.map(({ set, axes }) => {
    const held = recordings.flatMap((trial, index) =>
      trial.set === set ? [{ trial, tuning: tunings.get(foldOf(trial, index)) }] : [],
    );
    const vqf = held.map(
      ({ trial }) =>
        peers.get(trial.name)?.[axes === 9 ? 'vqf_total_9d_deg' : 'vqf_inclination_6d_deg'] ?? NaN,
    );
    return [
      `${set} ${axes}D`,
      ...[held.map(({ trial, tuning }) => evaluate(trial, { axes, tuning }).errorDeg), vqf].map((errors) =>
        mean(errors).toFixed(2),
      ),
    ];
  });
  return tableText([['degrees', 'held out', 'VQF'], ...rows]);
}

const { values: flags } = parseArgs({
  options: { 'hold-out': { type: 'string' }, rounds: { type: 'string', default: '3' } },
});
const recordings = await readTrials();
const rounds = Number(flags.rounds);
if (flags['hold-out'] === 'trials') {
  console.log(crossValidate(recordings, (_, index) => (index % 2 ? 'odd trials' : 'even trials'), rounds));
} else if (flags['hold-out'] === 'sets') {
  console.log(crossValidate(recordings, (trial) => trial.set, rounds));
} else if (flags['hold-out'] === undefined) {
  const changed = Object.entries(fit(DEFAULT_TUNING, recordings, rounds)).filter(
    ([key, value]) => value !== DEFAULT_TUNING[key as Key],
  );
  console.log(
    `Changes for src/estimator/tuning.ts:\n${changed.map(([key, value]) => `  ${key}: ${value},`).join('\n') || '  none'}`,
  );
} else {
  console.error('--hold-out takes "trials" or "sets".');
  process.exitCode = 2;
}

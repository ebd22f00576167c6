import { mean } from '../../src/math/statistics.js';
import { evaluate, TRAVEL_GROUPS, type Result } from './evaluate.js';
import { readPeers, readTrials } from './recordings.js';
import { movingStarts } from './stress.js';

export function percent(shares: readonly number[]): string {
  return `${(100 * mean(shares)).toFixed(1)}%`;
}

export function against(value: number, target: number): string[] {
  return [value.toFixed(3), `${target.toFixed(2)} ${value <= target ? 'met' : 'MISSED'}`];
}

/** The share of tilt errors within 3σ, and their RMS over that of σ. */
export function tiltHonesty(results: readonly Result[]): string {
  const ratio = mean(results.map(({ tiltRatio }) => tiltRatio));
  return `${percent(results.map(({ tiltWithin3Sigma }) => tiltWithin3Sigma))} ${ratio.toFixed(2)}`;
}

/** The tables of cars and aircraft: errors, how honest σ is, starts in motion, and errors with the magnetometer. */
export async function travelTables(): Promise<string[][][]> {
  const peers = readPeers('travel');
  const journeys = await readTrials('', 'travel');
  const meanDeg = (results: readonly Result[]): number => mean(results.map(({ errorDeg }) => errorDeg));
  const errors = [
    [
      'inclination, degrees',
      'VQF',
      'no flag',
      'target',
      'preset',
      'target',
      'and --smooth',
      'target',
      'offline VQF',
    ],
  ];
  const honesty = [['within 3σ, and error/σ', 'no flag', 'preset', 'and --smooth', 'recognised']];
  const moving = [['from a start in motion, biased', 'no flag', 'within 3σ', 'preset', 'within 3σ']];
  for (const { kind, sets, targetsDeg } of TRAVEL_GROUPS) {
    const trials = journeys.filter(({ set }) => sets.includes(set));
    const runs = [{}, { preset: kind }, { preset: kind, smooth: true }].map((setup) =>
      trials.map((trial) => evaluate(trial, { axes: 6, ...setup })),
    );
    const [vqf, offline] = ['vqf', 'vqf_offline'].map((peer) =>
      mean(trials.map(({ name }) => peers.get(name)?.[`${peer}_inclination_6d_deg`] ?? NaN)).toFixed(2),
    );
    errors.push([
      kind,
      vqf,
      ...runs.flatMap((results, run) => against(meanDeg(results), targetsDeg[run])),
      offline,
    ]);
    const recognized = runs[0].filter((result) => result.recognized === kind).length;
    honesty.push([kind, ...runs.map(tiltHonesty), `${recognized} of ${trials.length}`]);
    const starts = [undefined, kind].map((preset) =>
      movingStarts(trials).map((trial) => evaluate(trial, { axes: 6, preset })),
    );
    moving.push([kind, ...starts.flatMap((results) => [meanDeg(results).toFixed(2), tiltHonesty(results)])]);
  }
  const magnetic = journeys.flatMap((trial) => {
    const vqf = peers.get(trial.name)?.vqf_total_9d_deg;
    return vqf ? [[trial.name, vqf.toFixed(2), evaluate(trial, { axes: 9 }).errorDeg.toFixed(2)]] : [];
  });
  return [errors, honesty, moving, [['total with the magnetometer', 'VQF', 'no flag'], ...magnetic]];
}

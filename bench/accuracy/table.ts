// Prints the accuracy table beside the peers, and draws it into docs/accuracy.svg.
import { writeFileSync } from 'node:fs';
import { tableText } from '../../cli/messages.js';
import { mean } from '../../src/math/statistics.js';
import { accuracyChart, type ChartGroup } from './chart.js';
import { evaluate, GROUPS } from './evaluate.js';
import { readPeers, readTrials } from './recordings.js';
import { clippedTrials, stressTrials } from './stress.js';
import { against, percent, tiltHonesty, travelTables } from './travel-table.js';

const peers = readPeers();
const recordings = await readTrials();
const errors = [
  ['mean RMS, degrees', 'Fusion', 'VQF', 'Plumbline', 'target', 'offline VQF', '--smooth', 'target'],
];
const honesty = [['within 3σ, and error/σ', 'tilt', 'heading', 'tilt, smoothed', 'heading, smoothed']];
const chart: ChartGroup[] = [];

for (const { set, axes, targetDeg, smoothTargetDeg } of GROUPS) {
  const trials = recordings.filter((trial) => trial.set === set);
  const column = axes === 9 ? 'total_9d_deg' : 'inclination_6d_deg';
  const [fusion, vqf, offline] = ['fusion', 'vqf', 'vqf_offline'].map((peer) =>
    mean(trials.map(({ name }) => peers.get(name)?.[`${peer}_${column}`] ?? NaN)),
  );
  const runs = [false, true].map((smooth) => trials.map((trial) => evaluate(trial, { axes, smooth })));
  const [live, smoothed] = runs.map((scores) => mean(scores.map((score) => score.errorDeg)));
  const title = `${set} ${axes}D`;
  errors.push([
    title,
    fusion.toFixed(2),
    vqf.toFixed(2),
    ...against(live, targetDeg),
    offline.toFixed(2),
    ...against(smoothed, smoothTargetDeg),
  ]);

  honesty.push([
    title,
    ...runs.flatMap((scores) => [
      tiltHonesty(scores),
      axes === 9
        ? `${percent(scores.map((score) => score.headingWithin3Sigma))} ${mean(scores.map((score) => score.headingRatio)).toFixed(2)}`
        : '-',
    ]),
  ]);
  const bars = Object.entries({
    VQF: vqf,
    Plumbline: live,
    'offline VQF': offline,
    'Plumbline --smooth': smoothed,
  });
  chart.push({
    title,
    bars: bars.map(([label, valueDeg]) => ({ label, valueDeg, ours: label.startsWith('Plumbline') })),
  });
}

const stress = stressTrials(recordings).map((trial) => [
  trial.name,
  evaluate(trial, { axes: 6 }).errorDeg.toFixed(2),
  trial.set === 'tumvi' ? '-' : evaluate(trial, { axes: 9 }).errorDeg.toFixed(2),
]);
const clipped = clippedTrials(recordings).map((trial) => [
  trial.name,
  evaluate(trial, { axes: 6 }).errorDeg.toFixed(2),
]);
const tables = [
  errors,
  honesty,
  ...(await travelTables()),
  [['clipped at 2 g, degrees', '6D'], ...clipped],
  [['stress trials, degrees', '6D', '9D'], ...stress],
];
console.log(tables.map(tableText).join('\n'));
writeFileSync(new URL('../../../docs/accuracy.svg', import.meta.url), accuracyChart(chart));

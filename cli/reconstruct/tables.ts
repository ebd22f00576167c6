import { significant } from '../../src/math/rounding.js';
import type { ReconstructedMotion } from '../../src/motion/reconstruct.js';
import { QUATERNION_COLUMNS } from '../attitude-file.js';
import { writeRows } from '../write-rows.js';

function axesOf(stem: string): string[] {
  return [...'xyz'].map((axis) => `${stem}_${axis}`);
}

export async function writeMotionCsv(path: string, motion: ReconstructedMotion): Promise<void> {
  const groups = [
    { names: QUATERNION_COLUMNS, series: motion.quaternions, decimals: 9 },
    { names: axesOf('pos'), series: motion.positions, decimals: 6 },
    { names: axesOf('vel'), series: motion.velocities, decimals: 6 },
    { names: ['coning_deg'], series: motion.coningDeg, decimals: 4 },
    { names: ['euler_1_deg', 'euler_2_deg', 'euler_3_deg'], series: motion.eulerDeg, decimals: 4 },
    { names: axesOf('gyr'), series: motion.rates, decimals: 6 },
    { names: axesOf('world_acc'), series: motion.accelerations, decimals: 5 },
  ].map((group) => ({ ...group, width: group.names.length }));
  const header = ['time_s', ...groups.flatMap(({ names }) => names), 'moving', 'clipped'];
  await writeRows(path, header, motion.timesS.length, (rows, row) => {
    rows.time(motion.timesS[row]);
    for (const { series, width, decimals } of groups) {
      for (let at = row * width; at < (row + 1) * width; at++) rows.fixed(series[at], decimals);
    }
    rows.fixed(motion.moving[row], 0);
    rows.fixed(motion.clipped[row], 0);
  });
}

export async function writeSpectraCsv(path: string, { spectra }: ReconstructedMotion): Promise<void> {
  const { frequenciesHz } = spectra.rates[0];
  const columns = [
    frequenciesHz,
    ...[...spectra.rates, ...spectra.accelerations].map(({ density }) => density),
  ];
  const header = ['frequency_hz', ...axesOf('gyr'), ...axesOf('world_acc')];
  await writeRows(path, header, frequenciesHz.length, (rows, row) => {
    for (const column of columns) rows.exact(significant(column[row], 8));
  });
}

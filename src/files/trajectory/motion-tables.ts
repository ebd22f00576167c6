// The tables of a reconstruction.
import { significant } from '../../math/rounding.js';
import type { ReconstructedMotion } from '../../motion/reconstruct.js';
import type { Destination } from '../output.js';
import type { RowBuffer } from '../row-buffer.js';
import { QUATERNION_COLUMNS } from './table-layout.js';
import { columnsOf, timeColumn, writeTable } from './write.js';

function axesOf(stem: string): string[] {
  return [...'xyz'].map((axis) => `${stem}_${axis}`);
}

export async function writeMotionCsv(destination: Destination, motion: ReconstructedMotion): Promise<void> {
  const groups = [
    timeColumn(motion.timesS),
    columnsOf(QUATERNION_COLUMNS, motion.quaternions, 9),
    columnsOf(axesOf('pos'), motion.positions, 6),
    columnsOf(axesOf('vel'), motion.velocities, 6),
    columnsOf(['coning_deg'], motion.coningDeg, 4),
    columnsOf(['euler_1_deg', 'euler_2_deg', 'euler_3_deg'], motion.eulerDeg, 4),
    columnsOf(axesOf('gyr'), motion.rates, 6),
    columnsOf(axesOf('world_acc'), motion.accelerations, 5),
    columnsOf(['moving'], motion.moving, 0),
    columnsOf(['clipped'], motion.clipped, 0),
    columnsOf(['resting'], motion.resting, 0),
    columnsOf(axesOf('pos_sigma'), motion.positionSigmas, 4),
  ];
  await writeTable(destination, groups, motion.timesS.length);
}

export async function writeSpectraCsv(
  destination: Destination,
  { spectra }: ReconstructedMotion,
): Promise<void> {
  const { rates, accelerations, velocities, positions } = spectra;
  const { frequenciesHz } = rates[0];
  const columns = [
    frequenciesHz,
    ...[...rates, ...accelerations, ...velocities, ...positions].map(({ density }) => density),
  ];
  const names = ['frequency_hz', ...['gyr', 'world_acc', 'vel', 'pos'].flatMap(axesOf)];
  const write = (rows: RowBuffer, row: number): void =>
    columns.forEach((column) => rows.exact(significant(column[row], 8)));
  await writeTable(destination, [{ names, write }], frequenciesHz.length);
}

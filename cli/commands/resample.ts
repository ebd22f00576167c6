import type { Command } from 'commander';
import { createQuaternion } from '../../src/math/quaternion.js';
import { rollPitchYawDeg } from '../../src/math/readable.js';
import { createVector } from '../../src/math/vector.js';
import {
  attitudeCurve,
  EASINGS,
  RESAMPLE_METHODS,
  type ResampleMethod,
  type ResampleOptions,
} from '../../src/motion/resample.js';
import { counted } from '../../src/wording.js';
import { optionalSeries, QUATERNION_COLUMNS, RATE_COLUMNS, readAttitudeFile } from '../attitude-file.js';
import { oneOf, wholeNumber } from '../flag-values.js';
import { printNotice, printSummary } from '../messages.js';
import { addQueryFlags, queryTimes, type QueryFlags } from '../query-times.js';
import { writeRows } from '../write-rows.js';

interface Flags extends QueryFlags, ResampleOptions {
  method: ResampleMethod;
  ignoreRates?: boolean;
  out?: string;
  json?: boolean;
}

const HEADER = ['time_s', ...QUATERNION_COLUMNS, 'roll_deg', 'pitch_deg', 'yaw_deg'];

export function define(command: Command): void {
  const easings = Object.keys(EASINGS);
  addQueryFlags(
    command.argument('<attitudes>', 'attitude CSV, with body rates in gyr_x,gyr_y,gyr_z if you have them'),
  )
    .option('--method <name>', RESAMPLE_METHODS.join(', '), oneOf(RESAMPLE_METHODS), 'hermite')
    .option('--easing <law>', `slerp's time law: ${easings.join(', ')} (default: linear)`, oneOf(easings))
    .option('--order <n>', "the polynomial's order (default: 3)", wholeNumber)
    .option('--knots <m>', 'how many rows it is fitted to; more than order + 1 smooths', wholeNumber)
    .option('--ignore-rates', 'use the attitudes alone')
    .option('--out <file>', 'write the attitude CSV here (default: standard output)')
    .option('--json', 'print the summary as JSON')
    .addHelpText(
      'after',
      '\nExample:\n  plumbline replay imu.csv --outputs rate --out attitude.csv\n  plumbline resample attitude.csv --at frames.csv --out at-frames.csv',
    )
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const table = await readAttitudeFile(path, { optional: flags.ignoreRates ? [] : RATE_COLUMNS });
  const rates = optionalSeries(table, RATE_COLUMNS);
  const curve = attitudeCurve({ ...table, rates }, { ...flags, onNotice: printNotice });
  const timesS = await queryTimes(flags, table.timesS);

  const attitude = createQuaternion();
  const angles = createVector();
  const written = await writeRows(flags.out, HEADER, timesS.length, (rows, row) => {
    rollPitchYawDeg(curve(attitude, timesS[row]), angles);
    rows.time(timesS[row]);
    for (let i = 0; i < 4; i++) rows.fixed(attitude[i], 12);
    for (let i = 0; i < 3; i++) rows.fixed(angles[i], 6);
  });
  if (!written) return;

  const summary = {
    rows: timesS.length,
    knots: table.timesS.length,
    method: flags.method,
    hasRates: rates !== undefined,
  };
  const text = `${counted(summary.rows, 'attitude')} from ${summary.knots}, by ${flags.method} ${rates ? 'with' : 'without'} measured rates`;
  printSummary(summary, text, flags);
}

import type { Command } from 'commander';
import type { ResampleMethod, ResampleOptions } from '../../api/index.js';
import { EASINGS, RESAMPLE_METHODS } from '../../api/internal/motion.js';
import { counted } from '../../api/internal/wording.js';
import { resampleTrajectory } from '../../api/motion.js';
import { readTrajectory, resultTimes } from '../../api/trajectory.js';
import { oneOf, wholeNumber } from '../flag-values.js';
import { printNotice } from '../messages.js';
import {
  addQueryFlags,
  addResultFlags,
  addTrajectoryFlags,
  writeResult,
  type TrajectoryFlags,
} from '../trajectory-flags.js';

interface Flags extends TrajectoryFlags, ResampleOptions {
  method: ResampleMethod;
}

export function define(command: Command): void {
  const easings = Object.keys(EASINGS);
  addQueryFlags(
    command.argument(
      '<attitudes>',
      'attitude CSV, with any body rates in gyr_x,gyr_y,gyr_z; TUM, KITTI, EuRoC or a ROS log',
    ),
  )
    .option('--method <name>', RESAMPLE_METHODS.join(', '), oneOf(RESAMPLE_METHODS), 'hermite')
    .option('--easing <law>', `slerp's time law: ${easings.join(', ')} (default: linear)`, oneOf(easings))
    .option('--order <n>', "the polynomial's order (default: 3)", wholeNumber)
    .option('--knots <m>', 'how many rows it is fitted to; more than order + 1 smooths', wholeNumber)
    .option('--ignore-rates', 'use the attitudes alone');
  addTrajectoryFlags(addResultFlags(command))
    .addHelpText(
      'after',
      '\nExample:\n  plumbline replay imu.csv --outputs rate --out attitude.csv\n  plumbline resample attitude.csv --at frames.csv --out at-frames.csv',
    )
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const options = { ...flags, onNotice: printNotice };
  const track = await readTrajectory(path, options);
  const poses = resampleTrajectory(track, await resultTimes(track.timesS, options), options);
  const summary = {
    rows: poses.timesS.length,
    knots: track.timesS.length,
    method: flags.method,
    hasRates: track.rates !== undefined,
  };
  const text = `${counted(summary.rows, 'attitude')} from ${summary.knots}, by ${flags.method} ${track.rates ? 'with' : 'without'} measured rates`;
  await writeResult(poses, { summary, text, angles: 'attitude', inputs: [track] }, flags);
}

// What resample and pose share: how a trajectory is read, at which times results are given, and how they are written.
import { Option, type Command } from 'commander';
import { Flag } from '../api/core.js';
import type {
  Poses,
  ResultTimeOptions,
  Trajectory,
  TrajectoryOptions,
  WriteTrajectoryOptions,
} from '../api/index.js';
import { OUT_FORMATS } from '../api/internal/motion.js';
import { writeTrajectory } from '../api/trajectory.js';
import { oneOf, positiveNumber } from './flag-values.js';
import { printNotice, printSummary } from './messages.js';
import { writing } from './output.js';

export interface TrajectoryFlags extends TrajectoryOptions, ResultTimeOptions, WriteTrajectoryOptions {
  out?: string;
  json?: boolean;
}

export function addTrajectoryFlags(command: Command): Command {
  return command
    .optionsGroup('Input:')
    .option(
      '--columns <names>',
      'what each field holds, as in time_s,x,y,z,qx,qy,qz,qw, or by name, as in qw=RotW',
    )
    .option('--time-unit <unit>', 's, ms, us or ns (default: by the header, or the size of the stamps)')
    .option('--topic <name>', 'which pose or odometry topic of a ROS log')
    .option(
      '--times <file>',
      'for rows without times, as in KITTI: one time a line (default: times.txt beside it)',
    )
    .addOption(
      new Option('--input-rate-hz <rate>', 'or their rate').argParser(positiveNumber).conflicts('times'),
    )
    .option('--encoding <name>', 'the code page of text that is not Unicode, as in gbk or windows-1251');
}

export function addQueryFlags(command: Command): Command {
  return command
    .option('--rate-hz <rate>', 'give results at this rate, from the first time of the input', positiveNumber)
    .addOption(
      new Option(
        '--at <file>',
        'or at the times in this file: its time column, or one time a line',
      ).conflicts('rateHz'),
    )
    .option('--skip-outside', 'with --at, leave out the times that the input does not cover');
}

export function addResultFlags(command: Command): Command {
  return command
    .option('--skip-dropouts', 'leave out the times in a dropout, which are otherwise bridged and flagged')
    .option('--out <file>', 'write the result here (default: standard output)')
    .option(
      '--out-format <name>',
      'csv or tum (default: csv, or tum for a name that ends in .tum)',
      oneOf(OUT_FORMATS),
    )
    .option('--json', 'print the summary as JSON');
}

interface Result extends Pick<WriteTrajectoryOptions, 'angles'> {
  summary: object;
  text: string;
  inputs: readonly Trajectory[];
}

export async function writeResult(
  poses: Poses,
  { summary, text, angles, inputs }: Result,
  flags: TrajectoryFlags,
): Promise<void> {
  const { out = '-', outFormat } = flags;
  if (!(await writing(out, () => writeTrajectory(out, poses, { outFormat, angles, onNotice: printNotice }))))
    return;
  const repeatedTimes = inputs.reduce((sum, input) => sum + input.repeatedTimes, 0);
  const gapRows = poses.flags?.filter((bits) => bits & Flag.gap).length ?? 0;
  const counts = { ...(repeatedTimes > 0 && { repeatedTimes }), ...(gapRows > 0 && { gapRows }) };
  printSummary({ ...summary, ...counts }, gapRows > 0 ? `${text}; ${gapRows} flagged as gap` : text, flags);
}

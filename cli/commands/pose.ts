import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../src/errors.js';
import {
  createDualQuaternion,
  dualQuaternionFromPose,
  type DualQuaternion,
} from '../../src/math/dual-quaternion.js';
import { createQuaternion, normalizeQuaternion, quaternionLength } from '../../src/math/quaternion.js';
import { POSE_METHODS, PoseCurve, type PoseMethod } from '../../src/motion/pose/curve.js';
import { propagateRelativePose } from '../../src/motion/pose/propagate.js';
import { relativePoses, type RelativeOptions } from '../../src/motion/pose/relative.js';
import type { Poses } from '../../src/motion/pose/track.js';
import { counted } from '../../src/wording.js';
import { anyNumber, oneOf, positiveNumber } from '../flag-values.js';
import { printNotice, printSummary } from '../messages.js';
import { readBodyFile, readPoseFile, readTwistFile, writePoses } from '../pose-files.js';
import { addQueryFlags, queryTimes, type QueryFlags } from '../query-times.js';

interface SharedFlags {
  method?: PoseMethod;
  out?: string;
  json?: boolean;
}

type RelativeFlags = SharedFlags & RelativeOptions & { twists?: boolean; firstPose?: DualQuaternion };

const INTERPOLATE_EXAMPLE =
  '  plumbline pose interpolate keys.csv --rate-hz 100 --method trt --out poses.csv';
const RELATIVE_EXAMPLE = '  plumbline pose relative thigh.csv shin.csv --out knee.csv';
const TWIST_EXAMPLE =
  '  plumbline pose relative leader.csv follower.csv --twists --first-pose 1,0,0,0,0,2967,0';

export function define(command: Command): void {
  command.addHelpText('after', `\nExamples:\n${INTERPOLATE_EXAMPLE}\n${RELATIVE_EXAMPLE}`);

  const interpolation = command
    .command('interpolate')
    .description('draw a curve through key poses')
    .argument('<poses>', 'pose CSV: time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z');
  addSharedFlags(addQueryFlags(interpolation), 'tr')
    .addHelpText(
      'after',
      `
Methods:
  sclerp  a steady screw from each key to the next; the velocity jumps at the keys
  tr      a smooth path for the body's origin, and a smooth rotation about it
  trt     smooth too, and the same motion wherever the body's origin was put

Example:
${INTERPOLATE_EXAMPLE}`,
    )
    .action(interpolate);

  const comparison = command
    .command('relative')
    .description('give body B as seen from body A')
    .argument('<a>', 'pose CSV or attitude CSV of the body that looks')
    .argument('<b>', 'the same of the body that is seen; its times may differ')
    .option('--rate-hz <rate>', "give results at this rate (default: at A's times)", positiveNumber)
    .option('--offset-s <seconds>', "add this to B's times, where the clocks differ", anyNumber)
    .addOption(
      new Option(
        '--twists',
        'the files hold time_s,gyr_x,gyr_y,gyr_z,body_vel_x,body_vel_y,body_vel_z',
      ).conflicts('method'),
    )
    .option(
      '--first-pose <qw,qx,qy,qz,x,y,z>',
      'with --twists, B as seen from A at the first time that both cover',
      poseValue,
    );
  addSharedFlags(comparison, 'tr, or sclerp for attitudes')
    .addHelpText('after', `\nExamples:\n${RELATIVE_EXAMPLE}\n${TWIST_EXAMPLE}`)
    .action(relative);
}

function addSharedFlags(command: Command, usualMethod: string): Command {
  return command
    .option(
      '--method <name>',
      `the curve between rows: ${POSE_METHODS.join(', ')} (default: ${usualMethod})`,
      oneOf(POSE_METHODS),
    )
    .option('--out <file>', 'write the CSV here (default: standard output)')
    .option('--json', 'print the summary as JSON');
}

function poseValue(text: string): DualQuaternion {
  const fields = text.split(',');
  if (fields.length !== 7) throw new InvalidArgumentError('Give seven numbers: qw,qx,qy,qz,x,y,z.');
  const numbers = fields.map(anyNumber);
  if (quaternionLength(numbers) === 0)
    throw new InvalidArgumentError('The quaternion is zero. No turn is 1,0,0,0.');
  return dualQuaternionFromPose(
    createDualQuaternion(),
    normalizeQuaternion(createQuaternion(), numbers),
    numbers.slice(4),
  );
}

async function interpolate(path: string, flags: SharedFlags & QueryFlags): Promise<void> {
  const keys = await readPoseFile(path);
  const curve = new PoseCurve(keys, { method: flags.method, onNotice: printNotice });
  const poses = curve.sample(await queryTimes(flags, keys.timesS));
  if (!(await writePoses(flags.out, poses, false))) return;

  const summary = { rows: poses.timesS.length, keys: keys.timesS.length, method: curve.method };
  const text = `${counted(summary.rows, 'pose')} through ${summary.keys} keys, by ${summary.method}`;
  printSummary(summary, text, flags);
}

async function compare(a: string, b: string, flags: RelativeFlags): Promise<Poses> {
  const options = { ...flags, onNotice: printNotice };
  if (a === '-' && b === '-')
    throw new InputError('Only one body can come from standard input. Name a file for the other.');
  if (!flags.twists) {
    if (flags.firstPose)
      throw new InputError('--first-pose applies to files of twists. Give --twists too, or leave it out.');
    return relativePoses(await readBodyFile(a), await readBodyFile(b), options);
  }
  if (!flags.firstPose) {
    throw new InputError(
      'Twists do not say where the bodies began. Give B as seen from A with --first-pose qw,qx,qy,qz,x,y,z.',
    );
  }
  return propagateRelativePose(flags.firstPose, await readTwistFile(a), await readTwistFile(b), options);
}

async function relative(a: string, b: string, flags: RelativeFlags): Promise<void> {
  const poses = await compare(a, b, flags);
  if (!(await writePoses(flags.out, poses, true))) return;

  const { timesS, positionsM } = poses;
  const summary = {
    rows: timesS.length,
    firstS: timesS[0],
    lastS: timesS[timesS.length - 1],
    hasPositions: positionsM !== undefined,
  };
  const text = `${counted(summary.rows, positionsM ? 'relative pose' : 'relative attitude')}, from ${summary.firstS} s to ${summary.lastS} s`;
  printSummary(summary, text, flags);
}

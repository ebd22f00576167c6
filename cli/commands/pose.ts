import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  createDualQuaternion,
  createQuaternion,
  dualQuaternionFromPose,
  normalizeQuaternion,
  PoseCurve,
  propagateRelativePose,
  quaternionLength,
  relativePoses,
} from '../../api/core.js';
import type {
  DualQuaternion,
  PoseMethod,
  Poses,
  RelativeOptions,
  Trajectory,
  TrajectoryOptions,
} from '../../api/index.js';
import { POSE_METHODS } from '../../api/internal/motion.js';
import { counted, InputError } from '../../api/internal/wording.js';
import { readTrajectory, readTwists, resultTimes } from '../../api/trajectory.js';
import { anyNumber, oneOf, positiveNumber } from '../flag-values.js';
import { printNotice } from '../messages.js';
import {
  addQueryFlags,
  addResultFlags,
  addTrajectoryFlags,
  writeResult,
  type TrajectoryFlags,
} from '../trajectory-flags.js';

type SharedFlags = TrajectoryFlags & { method?: PoseMethod };

interface RelativeFlags extends SharedFlags, RelativeOptions {
  twists?: boolean;
  firstPose?: DualQuaternion;
  columnsB?: string;
  topicB?: string;
  timesB?: string;
  timeUnitB?: string;
}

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
    .argument('<poses>', 'pose CSV (time_s,qw,qx,qy,qz,pos_x,pos_y,pos_z), TUM, KITTI, EuRoC or a ROS log');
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
    .argument('<a>', 'the poses or attitudes of the body that looks, in any form that interpolate reads')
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
    .option('--columns-b <names>', 'for B, where it differs from A')
    .option('--topic-b <name>', 'the same for its topic')
    .option('--times-b <file>', 'the same for its times')
    .option('--time-unit-b <unit>', 'the same for their unit')
    .addHelpText('after', `\nExamples:\n${RELATIVE_EXAMPLE}\n${TWIST_EXAMPLE}`)
    .action(relative);
}

function addSharedFlags(command: Command, usualMethod: string): Command {
  command.option(
    '--method <name>',
    `the curve between rows: ${POSE_METHODS.join(', ')} (default: ${usualMethod})`,
    oneOf(POSE_METHODS),
  );
  return addTrajectoryFlags(addResultFlags(command));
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

async function interpolate(path: string, flags: SharedFlags): Promise<void> {
  const options = { ...flags, onNotice: printNotice };
  const keys = await readTrajectory(path, { ...options, needsPositions: true, ignoreRates: true });
  const curve = new PoseCurve(keys, options);
  const poses = curve.sample(await resultTimes(keys.timesS, options));
  const summary = { rows: poses.timesS.length, keys: keys.timesS.length, method: curve.method };
  const text = `${counted(summary.rows, 'pose')} through ${summary.keys} keys, by ${summary.method}`;
  await writeResult(poses, { summary, text, inputs: [keys] }, flags);
}

async function compare(
  a: string,
  b: string,
  flags: RelativeFlags,
): Promise<{ poses: Poses; inputs: Trajectory[] }> {
  const options = { ...flags, ignoreRates: true, onNotice: printNotice };
  if (a === '-' && b === '-')
    throw new InputError('Only one body can come from standard input. Name a file for the other.');
  if (!flags.twists) {
    if (flags.firstPose)
      throw new InputError('--first-pose applies to files of twists. Give --twists too, or leave it out.');
    const {
      columnsB = flags.columns,
      topicB = flags.topic,
      timesB = flags.times,
      timeUnitB = flags.timeUnit,
    } = flags;
    const optionsB: TrajectoryOptions = {
      ...options,
      columns: columnsB,
      topic: topicB,
      times: timesB,
      timeUnit: timeUnitB,
    };
    const inputs = [await readTrajectory(a, options), await readTrajectory(b, optionsB)];
    if (inputs[0].format === 'ros' && inputs[0].source.name === inputs[1].source.name)
      throw new InputError(
        `Both bodies are ${inputs[0].source.name}. Choose two topics with --topic and --topic-b.`,
      );
    return { poses: relativePoses(inputs[0], inputs[1], options), inputs };
  }
  if (!flags.firstPose) {
    throw new InputError(
      'Twists do not say where the bodies began. Give B as seen from A with --first-pose qw,qx,qy,qz,x,y,z.',
    );
  }
  return {
    poses: propagateRelativePose(
      flags.firstPose,
      await readTwists(a, options),
      await readTwists(b, options),
      options,
    ),
    inputs: [],
  };
}

async function relative(a: string, b: string, flags: RelativeFlags): Promise<void> {
  const { poses, inputs } = await compare(a, b, flags);
  const { timesS, positionsM } = poses;
  const summary = {
    rows: timesS.length,
    firstS: timesS[0],
    lastS: timesS[timesS.length - 1],
    hasPositions: positionsM !== undefined,
  };
  const text = `${counted(summary.rows, positionsM ? 'relative pose' : 'relative attitude')}, from ${summary.firstS} s to ${summary.lastS} s`;
  await writeResult(poses, { summary, text, angles: 'joint', inputs }, flags);
}

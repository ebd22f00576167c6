import { InvalidArgumentError, type Command } from 'commander';
import type { EulerSequence, ReconstructFileOptions } from '../../api/index.js';
import { EULER_SEQUENCES, GYRO_SAMPLINGS } from '../../api/internal/choices.js';
import {
  DEFAULT_ORDER,
  DEFAULT_WINDOW,
  reconstructionFiles,
  STAGE_KEYS,
  summaryLines,
} from '../../api/internal/motion.js';
import { InputError, jsonText, printable } from '../../api/internal/wording.js';
import { reconstructFile, writeReconstruction } from '../../api/trajectory.js';
import { checkNotInputs, type FileRules } from '../file-checks.js';
import { anyNumber, oneOf, positiveNumber, wholeNumber } from '../flag-values.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';
import { writing } from '../output.js';

interface Flags extends ReconstructFileOptions {
  out: string;
  rig?: string;
  template?: string;
  config?: string[];
  json?: boolean;
}

function cutoffs(text: string): number | number[] {
  const values = text.split(',').map(anyNumber);
  if (values.length !== 1 && values.length !== 3)
    throw new InvalidArgumentError('Give one cutoff, such as 0.3, or three, such as 0.3,0.3,0.');
  return values.length === 1 ? values[0] : values;
}

function eulerSequence(text: string): EulerSequence {
  return oneOf(EULER_SEQUENCES)(text.replaceAll('-', ''));
}

export const fileRules: FileRules = { makesFolders: true };

export function define(command: Command): void {
  command
    .argument('<input>', 'a recording, or - for standard input')
    .requiredOption('--out <folder>', 'write motion.csv, spectra.csv, motion.gltf and report.html here')
    .option('--rig <file>', "the body's start and its accelerometers' places, in JSON or YAML")
    .option('--from-s <time>', 'start at this time of the input', anyNumber)
    .option('--to-s <time>', 'stop at this time', anyNumber)
    .option('--json', 'print the summary as JSON')
    .optionsGroup('Stages:')
    .option('--no-fill', 'leave clipped stretches at the limit')
    .option('--template <file>', 'another run, whose peaks guide the filling')
    .option(
      '--window <samples>',
      `of the Savitzky-Golay filter; 1 is off (default: ${DEFAULT_WINDOW})`,
      wholeNumber,
    )
    .option('--order <n>', `of that filter; 1 is a moving average (default: ${DEFAULT_ORDER})`, wholeNumber)
    .option(
      '--gyro-sampling <kind>',
      'instant, or mean if a sample averages the step before it',
      oneOf(GYRO_SAMPLINGS),
    )
    .option('--rest-s <time>', 'the length of the opening rest; 0 for none (default: detected)', anyNumber)
    .option('--no-rests', 'integrate straight through the rests, where velocity is otherwise held at zero')
    .option('--trust-rests', 'take every steady stretch for a rest, even if the readings add up to a speed')
    .option('--no-level-floor', "keep a walk's slight climb, which is otherwise taken for drift")
    .option('--smooth', 'take attitude from the smoother instead of the gyro alone')
    .option('--zero-at-rest', 'remove what the accelerometers read beyond gravity in the opening rest')
    .option('--high-pass-hz <cutoff>', 'remove drift; three cutoffs, as in 0.3,0.3,0, set each axis', cutoffs)
    .option('--high-pass-order <n>', 'of that Butterworth filter (default: 4)', wholeNumber)
    .option(
      '--pass-hz <frequency>',
      'or choose that filter by its bands: keep motion above this',
      positiveNumber,
    )
    .option('--stop-hz <frequency>', 'and remove drift below this', positiveNumber)
    .option('--pass-loss-db <loss>', 'the most that is lost above --pass-hz (default: 0.1)', positiveNumber)
    .option('--stop-loss-db <loss>', 'the least that is lost below --stop-hz (default: 40)', positiveNumber)
    .option(
      '--euler <sequence>',
      'of the Euler angles; XZX suits a spinning body (default: ZYX)',
      eulerSequence,
    )
    .option('--fixed-axes', "take those angles about the world's axes, not the body's")
    .option('--segment <samples>', "the length of the spectra's segments, a power of two", wholeNumber);
  refuseLiveSources(addInputFlags(command))
    .addHelpText(
      'after',
      '\nExamples:\n  plumbline reconstruct walk.csv --out walk\n  plumbline reconstruct pendulum.csv --high-pass-hz 0.2 --out pendulum',
    )
    .action(run);
}

async function run(input: string, flags: Flags): Promise<void> {
  const { out } = flags;
  if (out === '-') throw new InputError('reconstruct writes several files. Give --out a folder.');
  const inputs = [input, flags.rig, flags.template, flags.config].flatMap((path) => path ?? []);
  const files = reconstructionFiles(out);
  for (const file of files) checkNotInputs({ out: file }, inputs);
  if (flags.highPassOrder !== undefined && !flags.highPassHz && !flags.passHz)
    warnOfIdleFlag('--high-pass-order', 'without --high-pass-hz');
  if (flags.trustRests && !flags.rests) warnOfIdleFlag('--trust-rests', 'with --no-rests');

  const stages = Object.fromEntries(STAGE_KEYS.map((key) => [key, flags[key]]));
  const result = await reconstructFile(input, {
    ...stages,
    ...optionsFromFlags(flags),
    onNotice: printNotice,
  });
  await writing(files[0], () => writeReconstruction(out, result));

  const { summary, notices } = result;
  const lines = [...summaryLines(summary), ['Report', printable(files[3], 4096)]].map(
    ([label, value]) => `${label.padEnd(22)}${value}\n`,
  );
  process.stdout.write(flags.json ? jsonText({ ...summary, notices, files }) : lines.join(''));
}

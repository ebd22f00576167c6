import { basename, join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../src/errors.js';
import { GYRO_SAMPLINGS } from '../../src/estimator/settings.js';
import { EULER_SEQUENCES, type EulerSequence } from '../../src/math/euler.js';
import { motionGltf } from '../../src/motion/gltf.js';
import {
  DEFAULT_ORDER,
  DEFAULT_WINDOW,
  reconstruct,
  type ReconstructOptions,
} from '../../src/motion/reconstruct.js';
import { layoutOf } from '../../src/motion/rig.js';
import { Notices, type Notice } from '../../src/sensors/notice.js';
import { jsonText } from '../../src/wording.js';
import { checkNotInputs, makeFolder, type FileRules } from '../file-checks.js';
import { anyNumber, oneOf, wholeNumber } from '../flag-values.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';
import { writeText } from '../output.js';
import { readReadings } from '../reconstruct/read-readings.js';
import { motionReport } from '../reconstruct/report.js';
import { readRigFile } from '../../src/config/rig-file.js';
import { summarize, summaryLines } from '../reconstruct/summary.js';
import { writeMotionCsv, writeSpectraCsv } from '../reconstruct/tables.js';

interface Flags extends Omit<ReconstructOptions, 'template'> {
  out: string;
  rig?: string;
  template?: string;
  config?: string[];
  fromS?: number;
  toS?: number;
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
    .option('--smooth', 'take attitude from the smoother instead of the gyro alone')
    .option('--zero-at-rest', 'remove what the accelerometers read beyond gravity in that rest')
    .option('--high-pass-hz <cutoff>', 'remove drift; three cutoffs, as in 0.3,0.3,0, set each axis', cutoffs)
    .option('--high-pass-order <n>', 'of that Butterworth filter (default: 4)', wholeNumber)
    .option(
      '--euler <sequence>',
      'of the Euler angles; XZX suits a spinning body (default: ZYX)',
      eulerSequence,
    )
    .option('--segment <samples>', "the length of the spectra's segments, a power of two", wholeNumber);
  refuseLiveSources(addInputFlags(command))
    .addHelpText(
      'after',
      '\nExample:\n  plumbline reconstruct pendulum.csv --high-pass-hz 0.2 --out pendulum',
    )
    .action(run);
}

async function run(input: string, flags: Flags): Promise<void> {
  const { out } = flags;
  if (out === '-') throw new InputError('reconstruct writes several files. Give --out a folder.');
  const files = ['motion.csv', 'spectra.csv', 'motion.gltf', 'report.html'].map((name) => join(out, name));
  const inputs = [input, flags.rig, flags.template, flags.config].flatMap((path) => path ?? []);
  for (const file of files) checkNotInputs({ out: file }, inputs);
  if (flags.highPassOrder !== undefined && !flags.highPassHz)
    warnOfIdleFlag('--high-pass-order', 'without --high-pass-hz');
  const rig = flags.rig === undefined ? {} : readRigFile(flags.rig);
  // A degenerate layout is reported before a long input is read.
  layoutOf(rig, new Notices());

  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => {
    notices.push(notice);
    printNotice(notice);
  };
  if (flags.rig !== undefined && Object.keys(rig).length === 0)
    onNotice({
      code: 'rig-empty',
      level: 'warning',
      message: `${flags.rig} is empty, so the defaults apply.`,
    });
  const options = { ...flags, ...optionsFromFlags(flags), onNotice };
  const recording = await readReadings(input, rig.accelerometers, options);
  const template =
    flags.template === undefined
      ? undefined
      : await readReadings(flags.template, rig.accelerometers, {
          ...options,
          fromS: undefined,
          toS: undefined,
        });
  const motion = reconstruct(recording, rig, { ...options, template });
  const summary = summarize(motion, recording.accelerometers.length);

  makeFolder(out);
  const [motionFile, spectraFile, gltfFile, reportFile] = files;
  const name = input === '-' ? 'standard input' : basename(input);
  await writeMotionCsv(motionFile, motion);
  await writeSpectraCsv(spectraFile, motion);
  await writeText(gltfFile, motionGltf(motion));
  await writeText(reportFile, motionReport(name, motion, summary, notices));

  const lines = [...summaryLines(summary), ['Report', reportFile]].map(
    ([label, value]) => `${label.padEnd(22)}${value}\n`,
  );
  process.stdout.write(flags.json ? jsonText({ ...summary, notices, files }) : lines.join(''));
}

import type { Command } from 'commander';
import { readInput } from '../../src/files/input.js';
import { SampleCsv } from '../../src/files/sample-csv.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import type { Sample } from '../../src/sensors/sample.js';
import { runFileJob, type FileJobFlags } from '../file-job.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';

export function define(command: Command): void {
  command
    .argument('<input>', 'a file, a folder or a zip, or - for standard input')
    .option('--out <file>', 'write the sample CSV here (default: standard output)')
    .option('--reference', "add the input's reference attitude, for score")
    .option('--json', 'print the summary as JSON');
  refuseLiveSources(addInputFlags(command))
    .addHelpText(
      'after',
      '\nExamples:\n  plumbline convert phyphox-export.zip --out walk.csv\n  plumbline convert log.txt --columns ax,ay,az,gx,gy,gz --accel-unit g --gyro-unit deg/s --rate-hz 100',
    )
    .action(convert);
}

async function convert(
  input: string,
  flags: FileJobFlags & { reference?: boolean; frame?: string },
): Promise<void> {
  const options = optionsFromFlags(flags);
  if (flags.frame !== undefined && flags.frame !== 'enu')
    warnOfIdleFlag('--frame', "on samples, which stay in the device's axes with any reference in ENU");
  await runFileJob(flags, async (rows, flush) => {
    const csv = new SampleCsv(rows, flags.reference);
    const write = (sample: Sample): void => {
      sample.hasMag &&= options.useMagnetometer !== false;
      if (sample.hasReference && !flags.reference && stream.notices.isNew('reference-left-out')) {
        stream.notices.inform(
          'reference-left-out',
          'The input has a reference attitude. --reference keeps it.',
        );
      }
      csv.write(sample);
    };
    const stream = new SampleStream(options, write, { onNotice: printNotice });
    const counts = await readInput(input, stream, () => flush(stream));
    await flush(stream);
    return counts;
  });
}

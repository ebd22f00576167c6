import type { Command } from 'commander';
import { convert } from '../../api/samples.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';
import { writeAndSumUp } from '../output.js';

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
    .action(convertInput);
}

async function convertInput(
  input: string,
  flags: { out?: string; json?: boolean; reference?: boolean; frame?: string },
): Promise<void> {
  const options = { ...optionsFromFlags(flags), reference: flags.reference, onNotice: printNotice };
  if (flags.frame !== undefined && flags.frame !== 'enu')
    warnOfIdleFlag('--frame', "on samples, which stay in the device's axes with any reference in ENU");
  await writeAndSumUp(flags, (out) => convert(input, out, options));
}

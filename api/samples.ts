import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { pulled } from '../src/files/handover.js';
import { readInput } from '../src/files/input.js';
import type { Destination } from '../src/files/output.js';
import { SampleCsv } from '../src/files/sample-csv.js';
import { SampleStream, type InputCounts } from '../src/pipeline/sample-stream.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { Notices } from '../src/sensors/notice.js';
import { Sample } from '../src/sensors/sample.js';
import { reading, writeRowsOf, type Pause, type ReadOptions } from './reading.js';

/** The options of `convert`. */
export interface ConvertOptions extends ReadOptions {
  /** Add the input's reference attitude, so that the copy can be scored. */
  reference?: boolean;
}

function readInto(
  input: Input,
  options: ReadOptions,
  sink: (sample: Sample, notices: Notices) => void,
  pause: Pause,
): Promise<InputCounts> {
  return reading(input, options, pause, async (checked, hooks) => {
    const take = (sample: Sample): void => {
      sample.hasMag &&= checked.useMagnetometer !== false;
      sink(sample, stream.notices);
    };
    const stream: SampleStream = new SampleStream(checked, take, { onNotice: hooks.onNotice });
    const counts = await readInput(input, stream, () => hooks.pause(stream));
    await hooks.pause(stream);
    return counts;
  });
}

/**
 * The samples of any input that `replay` reads: one for each gyro reading, timed and in SI, each a new object that is
 * safe to keep. They are in the device's own axes, unless `mount` is given.
 *
 * @example
 * for await (const { timeS, gyro, accel } of readSamples('walk.zip')) console.log(timeS, ...gyro, ...accel);
 */
export function readSamples<Unit extends string = string>(
  input: Input,
  options?: WithUnits<ReadOptions, Unit>,
): AsyncGenerator<Sample, InputCounts, undefined> {
  holdErrors(input);
  return pulled(
    async (give, pause) =>
      readInto(input, options ?? {}, (sample) => give(new Sample().copyFrom(sample)), pause),
    options?.signal,
  );
}

/**
 * Writes those samples as sample CSV, as `plumbline convert` does. Gives undefined if the destination was a pipe whose
 * reader went away.
 *
 * @example
 * await convert('flight.ulg', 'flight.csv.gz', { reference: true });
 */
export async function convert<Unit extends string = string>(
  input: Input,
  destination: Destination,
  options?: WithUnits<ConvertOptions, Unit>,
): Promise<InputCounts | undefined> {
  const { reference, ...rest }: ConvertOptions = options ?? {};
  return writeRowsOf(input, destination, (rows, pause) => {
    const csv = new SampleCsv(rows, reference);
    const write = (sample: Sample, notices: Notices): void => {
      if (sample.hasReference && !reference)
        notices.inform('reference-left-out', 'The input has a reference attitude. --reference keeps it.');
      csv.write(sample);
    };
    return readInto(input, rest, write, pause);
  });
}

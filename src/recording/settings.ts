import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import type { PipelineOptions } from '../pipeline/options.js';
import type { ResumableSetup } from '../pipeline/resumption.js';
import { printable } from '../wording.js';
import type { RecordedRun } from './format.js';

/** With other readings, or another state to start from, what the live run had learnt no longer applies. */
const STATE_DEPENDS_ON = [
  'mount',
  'calibration',
  'columns',
  'topic',
  'hidLayout',
  'gyroUnit',
  'accelUnit',
  'magUnit',
  'initialState',
] as const;

/** How to build the pipeline that repeats a recorded run. The settings that are `given` replace the recorded ones. */
export function replaySetup(run: RecordedRun, given: PipelineOptions): [PipelineOptions, ResumableSetup] {
  if (run.protocolModule !== undefined && given.protocol === undefined && given.format === undefined)
    throw new InputError(
      `This recording needs the protocol module "${printable(run.protocolModule, 4096)}", and a recording never loads code by itself. If you trust that module, name it with --protocol.`,
    );
  const overrides = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: PipelineOptions = { ...run.options, ...Object.fromEntries(overrides) };
  const stateHolds = STATE_DEPENDS_ON.every((key) => isDeepStrictEqual(options[key], run.options[key]));
  const { resumption } = run;
  return [
    options,
    { live: true, resumption: resumption && !stateHolds ? { ...resumption, state: undefined } : resumption },
  ];
}

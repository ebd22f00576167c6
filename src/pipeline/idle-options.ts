import type { DecoderOptions, InputLayout } from '../protocols/protocol.js';
import type { Notices } from '../sensors/notice.js';
import { flagOf } from '../wording.js';

/** The options that only some inputs heed, with what shows that one does, and why another does not. */
const OPTIONS: readonly [keyof DecoderOptions, keyof InputLayout, string][] = [
  ['columns', 'columns', 'it fixes the order of its fields'],
  ['timeUnit', 'timeUnit', 'its time has a fixed unit, or is absent'],
  ['gyroUnit', 'gyroUnit', "it fixes the gyro's unit"],
  ['accelUnit', 'accelUnit', 'its accelerometer has a fixed unit, or is absent'],
  ['magUnit', 'magUnit', 'its magnetometer has a fixed unit, or is absent'],
  ['topic', 'hasTopics', 'it holds one IMU'],
];

/** Tells of each option that was given and changes nothing. */
export function warnOfIdleOptions(
  options: DecoderOptions,
  layout: InputLayout,
  format: string | undefined,
  notices: Notices,
): void {
  for (const [option, sign, reason] of OPTIONS) {
    if (format === undefined || options[option] === undefined || layout[sign]) continue;
    const flag = flagOf(option);
    notices.warn(
      `${flag.slice(2)}-idle`,
      `${flag} has no effect on this ${format} input, as ${reason}. Leave it out.`,
    );
  }
}

import { readFileSync } from 'node:fs';
import { formatOf, SimulatedDevice, type DeviceOptions } from '../../firmware-sim/device.js';
import { ENCODERS } from '../../firmware-sim/encoders/registry.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import type { Notice } from '../../src/sensors/notice.js';
import { Sample } from '../../src/sensors/sample.js';
import { bytesOf, chunked } from './decoding.js';

/** Every format that the simulator speaks, in each of its variants. */
export const FORMS = Object.entries(ENCODERS).flatMap(([format, { variants, hid = false, needs = {} }]) =>
  (variants ?? [undefined]).map((variant) => ({
    name: variant ? `${format} ${variant}` : format,
    format,
    variant,
    hid,
    needs,
  })),
);

/** What a simulated device measures and where it truly points, before any encoding. */
export function truthOf(options: DeviceOptions) {
  const { imu } = new SimulatedDevice(options);
  const length = Math.round(options.durationS! * imu.rateHz);
  return Array.from({ length }, () => new Sample().copyFrom(imu.next()));
}

/** The options that a file of this device needs. */
export function fileOptions(options: DeviceOptions) {
  return { ...formatOf(options).needs, rateHz: new SimulatedDevice(options).imu.rateHz };
}

/** What `convert` does, with the format detected unless the options name it. */
export function convert(
  input: Uint8Array | string,
  options = {},
  sizes = [Infinity],
  onNotice?: (notice: Notice) => void,
) {
  const samples: Sample[] = [];
  const notices: Notice[] = [];
  const stream = new SampleStream(options, (sample) => samples.push(new Sample().copyFrom(sample)), {
    onNotice: onNotice ?? ((notice) => notices.push(notice)),
  });
  for (const chunk of chunked(typeof input === 'string' ? bytesOf(input) : input, sizes)) stream.push(chunk);
  stream.end();
  return { samples, notices, counts: stream.counts() };
}

export const reportText = (bytes: Uint8Array) =>
  `${bytes.length}${Buffer.from(bytes).toString('hex').replace(/../g, ' $&')}\n`;

/** A DualShock 4 dump in JSON as hid-recorder text. It has no host times, so its reports are put 4 ms apart. */
export function unwrapDualShock(path: string) {
  const dump = JSON.parse(readFileSync(path, 'utf8'));
  const text = (base64: string) => reportText(Buffer.from(base64, 'base64'));
  const events = [...dump.reports, ...dump.reports_after_calibration].map(
    (report, index) => `E: ${(index * 0.004).toFixed(6)} ${text(report)}`,
  );
  return `I: 3 054c 05c4\n# F: ${text(dump.report_0x02)}${events.join('')}`;
}

/** A Bluetooth trace of a Switch Pro Controller as hid-recorder text. */
export function unwrapSwitch(path: string) {
  const events = readFileSync(path, 'utf8').matchAll(/^> \d+:(\d+):([\d.]+) a1(\w+)/gm);
  const line = ([, minutes, seconds, hex]: RegExpExecArray) =>
    `E: ${(60 * Number(minutes) + Number(seconds) - 26).toFixed(6)} ${reportText(Buffer.from(hex, 'hex'))}`;
  return `I: 5 057e 2009\n${Array.from(events, line).join('')}`;
}

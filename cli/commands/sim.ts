import { InvalidArgumentError, Option, type Command } from 'commander';
import { formatOf, SimulatedDevice, type DeviceOptions } from '../../firmware-sim/device.js';
import { ENCODERS } from '../../firmware-sim/encoders/registry.js';
import { DEFAULT_RATE_HZ } from '../../firmware-sim/imu.js';
import { NO_FAULTS } from '../../firmware-sim/link-faults.js';
import { PseudoTerminal } from '../../firmware-sim/pseudo-terminal.js';
import { DEFAULT_SCENARIO, SCENARIOS, type Parameters } from '../../firmware-sim/scenarios.js';
import { IDEAL, SENSOR_GRADES } from '../../firmware-sim/sensor-errors.js';
import { checkBaud, serve } from '../../firmware-sim/serve.js';
import { SimulatedPort } from '../../firmware-sim/simulated-port.js';
import { InputError } from '../../api/internal/wording.js';
import { anyNumber, positiveNumber, wholeNumber } from '../flag-values.js';
import { interruptSignal } from '../interrupt.js';
import { warnOfIdleFlag } from '../messages.js';
import { writeTo } from '../output.js';

interface SimFlags extends DeviceOptions {
  out?: string;
  pty?: boolean;
  link?: string;
  baud: number;
  strictBaud?: boolean;
  fault?: Parameters;
  mag: boolean;
}

const FILE_DURATION_S = 30;
const PACKETS_PER_WRITE = 512;

function setting(text: string, earlier: Parameters = {}): Parameters {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write NAME=NUMBER, as in gyroBiasDps=5.');
  return { ...earlier, [name]: anyNumber(value) };
}

function helpText(): string {
  const scenarios = Object.entries(SCENARIOS).map(([name, { description, parameters }]) => {
    const defaults = Object.entries(parameters).map(([key, value]) => `${key}=${value}`);
    return `  ${name.padEnd(17)}${description}\n${' '.repeat(19)}${defaults.join(' ')}`;
  });
  const variants = Object.entries(ENCODERS).flatMap(([name, format]) =>
    format.variants ? `  ${name.padEnd(17)}${format.variants.join(' ')}` : [],
  );
  const wrapped = (settings: object): string =>
    Object.keys(settings)
      .join(' ')
      .replace(/(.{1,76})( |$)/g, '  $1\n');
  return `\nScenarios, and what --set can change in each:\n${scenarios.join('\n')}\n\nSensor errors for --set:\n${wrapped(IDEAL)}
Link faults for --fault:\n${wrapped(NO_FAULTS)}
Variants, the default first:\n${variants.join('\n')}\n
Example:\n  plumbline sim coning --rate-hz 1000 --set gyroBiasDps=2 --out coning.csv`;
}

export function define(command: Command): void {
  command
    .argument('[scenario]', 'the motion', DEFAULT_SCENARIO)
    .option('--out <file>', 'write the stream here (default: standard output)')
    .addOption(
      new Option('--pty', 'serve it in real time on a pseudo-terminal, and print its path').conflicts('out'),
    )
    .addOption(
      new Option('--link <path>', 'give the pseudo-terminal this path')
        .implies({ pty: true })
        .conflicts('out'),
    )
    .option('--baud <rate>', 'the pace of the pseudo-terminal', positiveNumber, 921_600)
    .option('--strict-baud', 'garble the bytes until the host has set that rate')
    .option('--format <name>', `${Object.keys(ENCODERS).join(', ')} (default: csv)`)
    .option('--variant <name>', 'which form of the format')
    .option(
      '--rate-hz <rate>',
      `the sample rate (default: ${DEFAULT_RATE_HZ}, or the format's own)`,
      positiveNumber,
    )
    .option('--duration-s <time>', `(default: ${FILE_DURATION_S}, or endless with --pty)`, positiveNumber)
    .option('--seed <number>', 'the same seed gives the same bytes', wholeNumber, 1)
    .option(
      '--grade <grade>',
      `the sensor's errors: ${Object.keys(SENSOR_GRADES).join(', ')} (default: typical)`,
    )
    .option('--set <name=number>', 'change a scenario parameter or a sensor error', setting)
    .option('--fault <name=number>', 'add a link fault', setting)
    .option('--no-handshake', 'with --pty, send readings without waiting to be asked')
    .option('--no-mag', 'a device without a magnetometer')
    .option('--no-truth', 'leave out the true attitude, where the format allows')
    .option('--no-header', 'leave out the header line')
    .addHelpText('after', helpText())
    .action((scenario: string, flags: SimFlags) => {
      const options = { ...flags, scenario, magnetometer: flags.mag, faults: flags.fault };
      if (flags.strictBaud && !flags.pty) warnOfIdleFlag('--strict-baud', 'without --pty');
      return flags.pty ? serveOnTerminal(options) : writeStream({ ...options, handshake: false }, flags.out);
    });
}

async function writeStream(options: DeviceOptions, path: string | undefined): Promise<void> {
  const device = new SimulatedDevice({ durationS: FILE_DURATION_S, ...options });
  await writeTo(path, async (output) => {
    const batch: Uint8Array[] = [];
    for (const { bytes } of device.packets()) {
      if (batch.push(bytes) < PACKETS_PER_WRITE) continue;
      output.write(Buffer.concat(batch.splice(0)));
      await output.ready();
    }
    output.write(Buffer.concat(batch));
  });
}

async function serveOnTerminal(options: SimFlags): Promise<void> {
  const { baud, strictBaud, link, faults } = options;
  const { hid, needs } = formatOf(options);
  if (hid) {
    throw new InputError(
      `--format ${options.format} is a HID device, which has no serial port. Use plumbline run sim --format ${options.format}, or write a recording with --out.`,
    );
  }
  const device = new SimulatedDevice(options);
  checkBaud(options, baud);
  const signal = interruptSignal();
  const port = link !== undefined || faults?.unplugAtS ? new SimulatedPort(link) : new PseudoTerminal();
  const columns = needs?.columns ? ` --columns ${needs.columns.join(',')}` : '';
  console.log(port.path);
  console.error(`note: Waiting for a host. In another terminal: plumbline run serial:${port.path}${columns}`);
  try {
    await serve(device, port, { baud, strictBaud, signal });
  } finally {
    port.close();
  }
}

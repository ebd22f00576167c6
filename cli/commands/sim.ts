import { InvalidArgumentError, Option, type Command } from 'commander';
import { SimulatedDevice, type DeviceOptions } from '../../firmware-sim/device.js';
import { ENCODERS } from '../../firmware-sim/encoders/registry.js';
import { DEFAULT_RATE_HZ } from '../../firmware-sim/imu.js';
import { PseudoTerminal } from '../../firmware-sim/pseudo-terminal.js';
import { DEFAULT_SCENARIO, SCENARIOS, type Parameters } from '../../firmware-sim/scenarios.js';
import { IDEAL, SENSOR_GRADES } from '../../firmware-sim/sensor-errors.js';
import { checkBaud, serve } from '../../firmware-sim/serve.js';
import { anyNumber, positiveNumber, wholeNumber } from '../flag-values.js';
import { interruptSignal } from '../interrupt.js';
import { writeTo } from '../output.js';

interface SimFlags extends DeviceOptions {
  out?: string;
  pty?: boolean;
  baud: number;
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
  const errors = Object.keys(IDEAL)
    .join(' ')
    .replace(/(.{1,76})( |$)/g, '  $1\n');
  return `\nScenarios, and what --set can change in each:\n${scenarios.join('\n')}\n\nSensor errors for --set:\n${errors}
Example:\n  plumbline sim coning --rate-hz 1000 --set gyroBiasDps=2 --out coning.csv`;
}

export function define(command: Command): void {
  command
    .argument('[scenario]', 'the motion', DEFAULT_SCENARIO)
    .option('--out <file>', 'write the stream here (default: standard output)')
    .addOption(
      new Option('--pty', 'serve it in real time on a pseudo-terminal, and print its path').conflicts('out'),
    )
    .option('--baud <rate>', 'the pace of the pseudo-terminal', positiveNumber, 921_600)
    .option('--format <name>', `${Object.keys(ENCODERS).join(', ')} (default: csv)`)
    .option('--rate-hz <rate>', 'the sample rate', positiveNumber, DEFAULT_RATE_HZ)
    .option('--duration-s <time>', `(default: ${FILE_DURATION_S}, or endless with --pty)`, positiveNumber)
    .option('--seed <number>', 'the same seed gives the same bytes', wholeNumber, 1)
    .option(
      '--grade <grade>',
      `the sensor's errors: ${Object.keys(SENSOR_GRADES).join(', ')} (default: typical)`,
    )
    .option('--set <name=number>', 'change a scenario parameter or a sensor error', setting)
    .option('--no-mag', 'a device without a magnetometer')
    .option('--no-truth', 'leave out the reference columns')
    .option('--no-header', 'leave out the header line')
    .addHelpText('after', helpText())
    .action((scenario: string, flags: SimFlags) => {
      const options = { ...flags, scenario, magnetometer: flags.mag };
      return flags.pty ? serveOnTerminal(options, flags.baud) : writeStream(options, flags.out);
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

async function serveOnTerminal(options: DeviceOptions, baud: number): Promise<void> {
  const device = new SimulatedDevice(options);
  checkBaud(options, baud);
  const interrupt = interruptSignal();
  const terminal = new PseudoTerminal();
  console.log(terminal.path);
  console.error(
    `note: Waiting for a host. In another terminal: plumbline run serial:${terminal.path} --baud ${baud}`,
  );
  try {
    await serve(device, terminal, baud, interrupt);
  } finally {
    terminal.close();
  }
}

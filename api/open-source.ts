import { existsSync } from 'node:fs';
import { formatOf, SimulatedDevice } from '../firmware-sim/device.js';
import { simulatorTransport } from '../firmware-sim/transport.js';
import { InputError } from '../src/errors.js';
import { checkOptions } from '../src/config/config.js';
import { LiveSource } from '../src/live/live-source.js';
import type { RunOptions } from '../src/pipeline/options.js';
import { nearest, printable } from '../src/wording.js';
import { TRANSPORTS } from '../src/transports/registry.js';
import { standardInputTransport } from '../src/transports/standard-input.js';
import type { Transport } from '../src/transports/transport.js';

export const SOURCE_USAGE: string = [
  ...Array.from(TRANSPORTS.values(), (kind) => kind.usage),
  'sim[:SCENARIO]',
  '-',
].join(', ');

export function unknownSource(source: string): InputError {
  const shown = printable(source);
  if (/^(\/dev\/|COM\d)/i.test(source))
    return new InputError(`A port needs its kind in front: serial:${shown}.`);
  if (existsSync(source))
    return new InputError(`${shown} is a file, not a live source. Use plumbline replay ${shown}.`);
  const [kind, target] = splitSource(source);
  const [meant] = nearest(kind, ['sim', ...TRANSPORTS.keys()]).filter((near) => near !== kind);
  const advice = meant
    ? `Did you mean "${meant}${target && `:${printable(target)}`}"?`
    : `Choose from: ${SOURCE_USAGE}.`;
  return new InputError(`"${shown}" is not a source. ${advice}`);
}

export function namesLiveSource(input: string): boolean {
  const isKnown =
    input === 'sim' || ['sim', ...TRANSPORTS.keys()].some((kind) => input.startsWith(`${kind}:`));
  return isKnown && !existsSync(input);
}

function splitSource(source: string): [kind: string, target: string] {
  const [kind, ...target] = source.split(':');
  return [kind, target.join(':')];
}

/** The transport of standard input or a device. Undefined for the simulator, and for what is no source. */
export function findTransport(source: string, options: RunOptions): Transport | undefined {
  if (source === '-') return standardInputTransport();
  const [kind, target] = splitSource(source);
  return target ? TRANSPORTS.get(kind)?.create(target, options) : undefined;
}

/** The simulator speaks the format that is named, and the host is told whatever that format does not say. */
function openSimulator(scenario: string | undefined, options: RunOptions): Promise<LiveSource> {
  // The simulator ends by its own sample count, so that a timed run gives the same rows every time.
  const { durationS, ...untimed } = options;
  const device = { scenario, format: options.format, rateHz: options.rateHz, durationS };
  const { rateHz } = new SimulatedDevice(device).imu;
  return LiveSource.open(simulatorTransport(device), { ...formatOf(device).needs, ...untimed, rateHz });
}

/**
 * Starts a live run. `source` is written as for `plumbline run`, or is a transport of your own.
 * Rejects with an InputError if the device cannot be opened.
 */
export async function openSource(source: string | Transport, given: RunOptions = {}): Promise<LiveSource> {
  const options = checkOptions(given);
  if (typeof source !== 'string') return LiveSource.open(source, options);
  const [kind, target] = splitSource(source);
  if (kind === 'sim') return openSimulator(target || undefined, options);
  const transport = findTransport(source, options);
  if (!transport) throw unknownSource(source);
  return LiveSource.open(transport, options);
}

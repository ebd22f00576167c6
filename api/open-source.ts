import { Readable } from 'node:stream';
import { formatOf, SimulatedDevice } from '../firmware-sim/device.js';
import { simulatorTransport } from '../firmware-sim/transport.js';
import { prepareOptions } from '../src/config/config.js';
import { InputError } from '../src/errors.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { checkSignal } from '../src/files/handover.js';
import { LiveSource } from '../src/live/live-source.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { TRANSPORTS } from '../src/transports/registry.js';
import { streamTransport } from '../src/transports/stream.js';
import type { Transport } from '../src/transports/transport.js';
import { splitSource, unknownSource } from './source-names.js';

/** The options of `openSource`. */
export interface SourceOptions extends RunOptions {
  /** The same as a listener to 'notice'. */
  onNotice?: NoticeSink;
  /** Stops the run as `stop` does, and ends any `for await` over it at once. */
  signal?: AbortSignal;
}

function readableOf(stream: AsyncIterable<Uint8Array | string>): Readable {
  if (stream instanceof Readable) return stream;
  if (typeof stream?.[Symbol.asyncIterator] !== 'function')
    throw new InputError(
      'A source must be a name such as serial:/dev/ttyUSB0, a stream of bytes or a transport.',
    );
  return stream instanceof ReadableStream ? Readable.fromWeb(stream) : Readable.from(stream);
}

/** The transport of a stream or a device. Undefined for the simulator, and for what is no source. */
export function findTransport(source: Input, options: RunOptions): Transport | undefined {
  if (source === '-') return streamTransport('standard input', process.stdin);
  if (source instanceof Uint8Array || source instanceof ArrayBuffer)
    return streamTransport('the bytes', Readable.from([new Uint8Array(source)]));
  if (typeof source !== 'string') return streamTransport('the stream', readableOf(source));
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

function start(source: Input | Transport, options: RunOptions): Promise<LiveSource> {
  if (typeof source === 'object' && source !== null && 'open' in source && !(Symbol.asyncIterator in source))
    return LiveSource.open(source, options);
  const [kind, target] = typeof source === 'string' ? splitSource(source) : [];
  if (kind === 'sim') return openSimulator(target || undefined, options);
  const transport = findTransport(source as Input, options);
  if (!transport) throw unknownSource(source as string);
  return LiveSource.open(transport, options);
}

/**
 * Starts a live run. `source` is written as for `plumbline run`, or is a stream of a device's bytes, or a transport of
 * your own. Rejects with an InputError if the device cannot be opened.
 *
 * @example
 * const source = await openSource('serial:/dev/ttyUSB0', { signal: AbortSignal.timeout(10_000) });
 * for await (const attitude of source) console.log(attitude.timeS, ...attitude.rollPitchYawDeg());
 */
export async function openSource<Unit extends string = string>(
  source: Input | Transport,
  options?: WithUnits<SourceOptions, Unit>,
): Promise<LiveSource> {
  const { onNotice, signal, ...given }: SourceOptions = options ?? {};
  holdErrors(source);
  checkSignal(signal);
  const live = await start(source, await prepareOptions(given));
  if (onNotice) live.on('notice', onNotice);
  if (signal) live.stopOn(signal);
  return live;
}

import { fromText } from '../protocols/bytes.js';
import { Damage, type Protocol } from '../protocols/protocol.js';
import { findProtocol } from '../protocols/registry.js';
import { Notices } from '../sensors/notice.js';
import { HUNG_UP, type ByteSource } from '../transports/transport.js';
import { Journal } from './journal.js';
import { LatencyHistogram } from './latency-histogram.js';
import { Loop } from './loop.js';
import type { RunOptions } from './options.js';
import { OutputRing } from './output-ring.js';
import { SharedCounts } from './shared-counts.js';
import { StreamDecoder } from './stream-decoder.js';

const RATE_HZ = 100;
const SAMPLES = 1500;
const ROUNDS = 8;
const EXAMPLE_REPEATS = 1500;

/** Rest, then motion, then a magnet, so that the filter's branches have all run. */
function syntheticLines(): Uint8Array[] {
  const encoder = new TextEncoder();
  return Array.from({ length: SAMPLES }, (_, index) => {
    const timeS = index / RATE_HZ;
    const noise = 0.002 * Math.sin(index * index);
    const angle = timeS < 5 ? 0 : 1 - Math.cos(6 * (timeS - 5));
    const rate = timeS < 5 ? 0 : 6 * Math.sin(6 * (timeS - 5));
    const sine = Math.sin(angle),
      cosine = Math.cos(angle);
    const magnet = timeS > 10 && timeS < 12 ? 40 : 0;
    const readings = [
      rate,
      0,
      0,
      0,
      9.8 * sine,
      9.8 * cosine,
      magnet,
      20 * cosine - 40 * sine,
      -20 * sine - 40 * cosine,
    ];
    return encoder.encode(
      `${timeS.toFixed(2)},${readings.map((value) => (value + noise).toFixed(4)).join(',')}\n`,
    );
  });
}

class LineSource implements ByteSource {
  arrivalS = 0;

  readonly #lines: Uint8Array[];
  #next = 0;

  constructor(lines: Uint8Array[]) {
    this.#lines = lines;
  }

  read(buffer: Uint8Array): number {
    const line = this.#lines.at(this.#next++);
    if (!line) return HUNG_UP;
    buffer.set(line);
    this.arrivalS += 1 / RATE_HZ;
    return line.length;
  }

  close(): void {
    this.#next = this.#lines.length;
  }
}

const warmed = new Set<Protocol>();

/** Runs a throwaway decoder over the protocol's example. Doing so for all of them would double the start-up time. */
export function warmUpDecoder(protocol: Protocol): void {
  const { name, example } = protocol;
  if (example === undefined || warmed.has(protocol)) return;
  warmed.add(protocol);
  const bytes = typeof example === 'string' ? fromText(example) : example;
  const context = { options: {}, sink: () => {}, notices: new Notices(), damage: new Damage() };
  const decoder = new StreamDecoder(name, true, context);
  for (let round = 0; round < EXAMPLE_REPEATS; round++) decoder.push(bytes, bytes.length);
}

/** Runs throwaway loops on synthetic data, so that the first real ticks already run as compiled code. */
export function warmUp({ format, filter, frame, useMagnetometer, gyroSampling }: RunOptions): void {
  warmUpDecoder(findProtocol(format ?? 'binary'));
  const lines = syntheticLines();
  const journal = new Journal().memory;
  for (let round = 0; round < ROUNDS; round++) {
    const memory = {
      output: new OutputRing(16).memory,
      latency: new LatencyHistogram(1).memory,
      counts: new SharedCounts().memory,
      journal,
    };
    const loop = new Loop({ filter, frame, useMagnetometer, gyroSampling, format: 'csv' }, memory, () => {});
    const source = new LineSource(lines);
    while (loop.turn(source) !== HUNG_UP);
  }
}

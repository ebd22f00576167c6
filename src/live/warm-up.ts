import { pickSettings } from '../estimator/settings.js';
import { warmUpBank } from '../estimator/warm-up.js';
import { fromText } from '../protocols/bytes.js';
import { Damage, type Protocol } from '../protocols/protocol.js';
import { findProtocol } from '../protocols/registry.js';
import { Notices } from '../sensors/notice.js';
import { Journal } from './journal.js';
import { LatencyHistogram } from './latency-histogram.js';
import { Loop } from './loop.js';
import type { RunOptions } from '../pipeline/options.js';
import { ownProtocol } from '../pipeline/own-protocol.js';
import { OutputRing } from './output-ring.js';
import { SharedCounts } from './shared-counts.js';
import { StreamDecoder } from '../pipeline/stream-decoder.js';
import { warmUpStreams, type WarmUpStream } from './warm-up-streams.js';

const SETTLING_LOOPS = 12;
const ROUNDS = 4;
const EXAMPLE_REPEATS = 1500;
const LINE_FEED = 0x0a;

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

function play(loop: Loop, { bytes, periodS }: WarmUpStream): void {
  for (let start = 0, reads = 0; start < bytes.length; reads++) {
    // Now and then a read brings part of a line, or nothing.
    const lineEnd = bytes.indexOf(LINE_FEED, start) + 1;
    const end = reads % 50 === 49 ? start : reads % 50 === 25 ? (start + lineEnd) >> 1 : lineEnd;
    loop.buffer.set(bytes.subarray(start, end));
    if (end === lineEnd) loop.arrival.timeS += periodS;
    loop.turn(end - start);
    start = end;
  }
}

/** Compiled code refers to objects of the loops that it was made on, and is thrown away if they are collected. */
const spent: Loop[] = [];

/** Runs throwaway loops on synthetic data, so that the first real ticks already run as compiled code. */
export function warmUp(options: RunOptions): void {
  const { format, frame, mount, calibration, gyroRangeDps, accelRangeG } = options;
  const settings = {
    ...pickSettings(options),
    frame,
    mount,
    calibration,
    gyroRangeDps,
    accelRangeG,
    format: 'csv',
  };
  if (!ownProtocol(options)) warmUpDecoder(findProtocol(format ?? 'binary'));
  const streams = warmUpStreams();
  const memory = {
    output: new OutputRing(16).memory,
    latency: new LatencyHistogram(1).memory,
    counts: new SharedCounts().memory,
    journal: new Journal().memory,
  };
  const createLoop = (): Loop => spent[spent.push(new Loop(settings, memory, () => {})) - 1];
  // V8 settles the layout of an object only after the first few of its kind. Code compiled before then is wasted.
  for (let count = 0; count < SETTLING_LOOPS; count++) createLoop();
  for (let round = 0; round < ROUNDS; round++) for (const stream of streams) play(createLoop(), stream);
  warmUpBank();
}

/** Arrays of about 1 kB, and enough of them to fill the loop's young generation several times. */
const FILLER_LENGTH = 128;
const FILLERS = 6000;

/**
 * Makes V8 move what start-up left behind to the old generation now, so that the run's first collections are as short
 * as its later ones. It does so by making garbage: asking for a collection needs a V8 flag, and those are the host's.
 */
export function emptyYoungGeneration(): void {
  const latest: number[][] = [];
  for (let count = 0; count < FILLERS; count++) latest[0] = new Array<number>(FILLER_LENGTH).fill(count);
}

import type { Attitude } from '../estimator/attitude.js';
import type { Sample } from '../sensors/sample.js';
import { monotonicS } from '../transports/monotonic.js';
import { HUNG_UP, type ByteSource } from '../transports/transport.js';
import { CHUNK_BYTES } from './byte-ring.js';
import { LatencyHistogram } from './latency-histogram.js';
import type { LoopEvent, LoopMemory } from './loop-messages.js';
import { DEFAULT_BUDGET_US, type RunOptions } from './options.js';
import { OutputRing, type TickTiming } from './output-ring.js';
import { Pipeline } from './pipeline.js';
import { SharedCounts } from './shared-counts.js';

/** With no sample for this long, or for five periods if that is longer, the output is stale. */
const SILENCE_S = 0.25;

/** The fixed-step loop. It is paced by the sensor: one tick is one gyro sample. */
export class Loop {
  readonly pipeline: Pipeline;
  readonly output: OutputRing;

  readonly #latency: LatencyHistogram;
  readonly #counts: SharedCounts;
  readonly #report: (event: LoopEvent) => void;
  readonly #buffer = new Uint8Array(CHUNK_BYTES);
  /** A tick starts with its bytes in hand or, when they came together, at the end of the tick before. */
  readonly #timing: TickTiming = { startS: 0.5, endS: 0.5 };
  #formatKnown = false;
  #silent = false;

  constructor(options: RunOptions, memory: Omit<LoopMemory, 'bytes'>, report: (event: LoopEvent) => void) {
    this.output = new OutputRing(memory.output);
    this.#latency = new LatencyHistogram(options.budgetUs ?? DEFAULT_BUDGET_US, memory.latency);
    this.#counts = new SharedCounts(memory.counts);
    this.#report = report;
    this.pipeline = new Pipeline(options, (attitude, sample) => this.#publish(attitude, sample), {
      live: true,
      onNotice: (notice) => report({ type: 'notice', notice }),
    });
    this.pipeline.input.decoder.onPeer = (peer) => report({ type: 'peer', peer });
    this.#timing.endS = monotonicS();
  }

  /** Waits for bytes and runs a tick for each sample in them. Returns what the source's `read` did. */
  turn(source: ByteSource): number {
    const length = source.read(this.#buffer);
    if (length === HUNG_UP) return length;
    const input = this.pipeline.input;
    const samplesBefore = input.samples;
    this.#timing.startS = monotonicS();
    if (length > 0) {
      const wasUnderstood = input.decoder.understood;
      input.decoder.arrivalS = source.arrivalS;
      input.decoder.push(this.#buffer, length);
      this.#counts.write(input);
      if (!wasUnderstood) this.#counts.hear(this.#buffer, length, input.decoder.understood);
    }
    if (input.samples > samplesBefore) this.output.wakeReader();
    this.#watchLink(input.samples > samplesBefore);
    return length;
  }

  /** The link was lost or its baud rate changed. If the next one is silent too, that is told again. */
  interrupt(): void {
    this.#timing.startS = monotonicS();
    this.pipeline.input.interrupt();
    this.output.wakeReader();
    this.#silent = false;
  }

  /** Runs the ticks that were waiting for more input. Throws if the whole run gave no sample. */
  finish(complete: boolean): void {
    this.#timing.startS = monotonicS();
    if (!complete) this.pipeline.input.decoder.interrupt();
    this.pipeline.input.end();
  }

  #publish(attitude: Attitude, sample: Sample): void {
    const timing = this.#timing;
    this.output.stage(attitude, sample);
    timing.endS = monotonicS();
    // The first attitude waits on detection and the clock, which is start-up and not the work of a tick.
    if (this.pipeline.input.samples > 1) this.#latency.book(timing);
    else timing.startS = timing.endS;
    this.output.publish(timing);
    timing.startS = timing.endS;
  }

  #watchLink(sampled: boolean): void {
    const { decoder, clock, samples } = this.pipeline.input;
    if (!this.#formatKnown && decoder.protocol) {
      this.#formatKnown = true;
      this.#report({ type: 'format', name: decoder.protocol.name });
    }
    const quietS = this.#timing.startS - this.#timing.endS;
    const silent =
      !sampled && samples > 0 && quietS > SILENCE_S && (clock.rateHz === 0 || quietS * clock.rateHz > 5);
    if (silent !== this.#silent) this.#report({ type: 'silence', silent });
    this.#silent = silent;
  }
}

import type { Attitude } from '../estimator/attitude.js';
import { Flag } from '../estimator/flags.js';
import type { Sample } from '../sensors/sample.js';
import { monotonicS } from '../transports/monotonic.js';
import { CHUNK_BYTES } from './byte-ring.js';
import { Journal, PreRoll, type JournalStamp } from './journal.js';
import { LatencyHistogram } from './latency-histogram.js';
import type { LoopEvent, LoopMemory, RecordingStart } from './loop-messages.js';
import { DEFAULT_BUDGET_US, type RunOptions } from '../pipeline/options.js';
import { OutputRing, type TickTiming } from './output-ring.js';
import { Pipeline, type Command } from '../pipeline/pipeline.js';
import type { PipelineInput, Resumption } from '../pipeline/resumption.js';
import { SharedCounts } from './shared-counts.js';

/** With no sample for this long, or for five periods if that is longer, the output is stale. */
const SILENCE_S = 0.25;

/** The fixed-step loop. It is paced by the sensor: one tick is one gyro sample. */
export class Loop {
  pipeline: Pipeline;
  readonly output: OutputRing;
  readonly journal: Journal;
  /** Takes a read's bytes, and when they came, before each `turn`. */
  readonly buffer = new Uint8Array(CHUNK_BYTES);
  readonly arrival = { timeS: 0.5 };

  readonly #options: RunOptions;
  readonly #preRoll: PreRoll;
  readonly #latency: LatencyHistogram;
  readonly #counts: SharedCounts;
  readonly #report: (event: LoopEvent) => void;
  /** A tick starts with its bytes in hand or, when they came together, at the end of the tick before. */
  readonly #timing: TickTiming = { startS: 0.5, endS: 0.5 };
  readonly #stamp: JournalStamp = { timeS: 0.5, published: 0 };
  readonly #last = { timeS: 0.5, arrivalS: 0.5 };
  #formatKnown = false;
  #layoutKnown = false;
  #silent = false;

  constructor(
    options: RunOptions,
    memory: Omit<LoopMemory, 'bytes'>,
    report: (event: LoopEvent) => void,
    resumption?: Resumption,
  ) {
    this.#options = options;
    this.journal = new Journal(memory.journal);
    this.#preRoll = new PreRoll(this.journal);
    this.output = new OutputRing(memory.output);
    this.#latency = new LatencyHistogram(options.budgetUs ?? DEFAULT_BUDGET_US, memory.latency);
    this.#counts = new SharedCounts(memory.counts);
    this.#report = report;
    this.pipeline = this.#createPipeline(resumption);
    this.#timing.endS = monotonicS();
  }

  /**
   * Runs a tick for each sample in the first `length` bytes of `buffer`. The source is read elsewhere, so that the code
   * that was compiled during the warm-up holds for any source.
   */
  turn(length: number): void {
    const input = this.pipeline.input;
    const samplesBefore = input.samples;
    this.#timing.startS = monotonicS();
    if (length > 0) {
      const wasUnderstood = input.decoder.understood;
      this.#stamp.timeS = input.decoder.arrivalS = this.arrival.timeS;
      try {
        input.decoder.push(this.buffer, length);
      } finally {
        // After the ticks, so that it delays none. Bytes that end the run are the ones most worth keeping.
        this.#stamp.published = this.output.position;
        this.journal.addBytes(this.buffer, length, this.#stamp);
      }
      this.#counts.write(input);
      if (!wasUnderstood) this.#counts.countTraffic(this.buffer, length, input.decoder.understood);
    }
    if (input.samples > samplesBefore) this.output.wakeReader();
    // The attitudes are out, and the Kalman step can have the time until the next sample.
    this.pipeline.estimator.correct();
    if (length > 0) this.#preRoll.follow(this.#stamp, input.samples);
    this.#watchLink(input.samples > samplesBefore);
  }

  /** The link was lost or its baud rate changed. If the next one is silent too, that is told again. */
  interrupt(): void {
    this.#take({ type: 'interrupt' });
    this.output.wakeReader();
    this.#silent = false;
  }

  command(command: Command): void {
    this.#take({ type: 'command', command });
  }

  /** Changes to a new pipeline that carries on from this one, and that a replay can build in the same way. */
  renew(): RecordingStart {
    const { input: before, estimator } = this.pipeline;
    const resumption: Resumption = {
      lead: this.#preRoll.lead(),
      last: { ...this.#last },
      // As a recording will hold it: JSON has no negative zero.
      state: before.samples > 0 ? JSON.parse(JSON.stringify(estimator.save())) : undefined,
      realign: (estimator.attitude.flags & Flag.aligning) !== 0,
    };
    this.pipeline = this.#createPipeline(resumption);
    const { input } = this.pipeline;
    input.samples = before.samples;
    input.skippedAtStart = before.skippedAtStart;
    Object.assign(input.damage, before.damage);
    input.clock.missing = before.clock.missing;
    input.clock.gaps = before.clock.gaps;
    return { position: this.journal.position, published: this.output.position, resumption };
  }

  /** Runs the ticks that were waiting for more input. Throws if the whole run gave no sample. */
  finish(complete: boolean): void {
    this.#take({ type: 'end', complete });
  }

  #createPipeline(resumption: Resumption | undefined): Pipeline {
    const pipeline = new Pipeline(this.#options, (attitude, sample) => this.#publish(attitude, sample), {
      live: true,
      onNotice: (notice) => this.#report({ type: 'notice', notice }),
      resumption,
    });
    pipeline.input.decoder.onPeer = (peer) => this.#report({ type: 'peer', peer });
    return pipeline;
  }

  #take(event: Exclude<PipelineInput, { type: 'bytes' }>): void {
    this.#stamp.timeS = this.#timing.startS = monotonicS();
    try {
      this.pipeline.feed(event);
      if (event.type === 'end') this.pipeline.input.end();
    } finally {
      this.#stamp.published = this.output.position;
      this.journal.addEvent(event, this.#stamp);
    }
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
    this.#last.timeS = sample.timeS;
    this.#last.arrivalS = sample.arrivalS;
  }

  #watchLink(sampled: boolean): void {
    const { decoder, clock, samples } = this.pipeline.input;
    if (!this.#formatKnown && decoder.protocol) {
      this.#formatKnown = true;
      this.#report({ type: 'format', name: decoder.protocol.name });
    }
    if (!this.#layoutKnown && samples > 0) {
      this.#layoutKnown = true;
      this.#report({ type: 'layout', layout: this.pipeline.input.layout });
    }
    const quietS = this.#timing.startS - this.#timing.endS;
    const silent =
      !sampled && samples > 0 && quietS > SILENCE_S && (clock.rateHz === 0 || quietS * clock.rateHz > 5);
    if (silent !== this.#silent) this.#report({ type: 'silence', silent });
    this.#silent = silent;
  }
}

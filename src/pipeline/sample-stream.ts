import { InputError } from '../errors.js';
import { unitFactors } from '../sensors/units.js';
import { Damage, type DecoderContext, type InputLayout } from '../protocols/protocol.js';
import { BodyCorrection } from '../sensors/calibration.js';
import { ClippingDetector } from '../sensors/clipping.js';
import { Clock } from '../sensors/clock/clock.js';
import { FaultWatch } from '../sensors/fault-watch.js';
import { SensorMerger } from '../sensors/merger.js';
import { parseMounting } from '../sensors/mounting.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { isUsableReading, type Sample, type SampleSink } from '../sensors/sample.js';
import { UnitCheck } from '../sensors/unit-check.js';
import { warnOfIdleOptions } from './idle-options.js';
import type { InputOptions } from './options.js';
import { ownProtocol } from './own-protocol.js';
import { StreamDecoder } from './stream-decoder.js';

export interface StreamSetup {
  /** Whether arrival times mean anything. */
  live?: boolean;
  onNotice?: NoticeSink;
}

export interface StreamOptions extends InputOptions {
  /** For the doctor: no clock and no checks. Samples keep the stamps that they were sent with, or have NaN for none. */
  asSent?: boolean;
}

/** What became of an input. */
export interface InputCounts {
  /** The protocol or log family, once known. */
  format?: string;
  samples: number;
  /** Lines, frames or runs of bytes that could not be used. */
  skipped: number;
  /** Those of them that came before the first sample, as a banner or half a frame does. */
  skippedAtStart?: number;
  /** Where the first was, and why. */
  firstSkipped?: string;
  /** Samples that never came, by the counter or the clock. */
  missing: number;
  /** Gaps, jumps and rewinds of the clock, and reconnections. */
  gaps: number;
  rateHz: number;
}

export const NO_SAMPLE_ARRIVED =
  'No sample arrived. Check that the device, or the program before the pipe, is sending.';

/** The first half of the pipeline: bytes in, one calibrated and timed sample out for every gyro reading. */
export class SampleStream {
  readonly options: StreamOptions;
  readonly notices: Notices;
  readonly damage = new Damage();
  readonly decoder: StreamDecoder;
  readonly clock: Clock;
  readonly units: UnitCheck;
  /** For a reader that is not the stream's own decoder. */
  readonly context: DecoderContext;
  samples = 0;
  skippedAtStart = 0;
  /** For a reader that hands over samples itself to name its log family. */
  format: string | undefined;
  /** The files of a folder that a reader has chosen, so that no output is written over them. */
  readonly files: string[] = [];
  /** Filled in by the decoder or the reader, before the first sample. */
  readonly layout: InputLayout = {};

  readonly #live: boolean;
  readonly #clipping: ClippingDetector;
  readonly #merger = new SensorMerger();
  readonly #correction: BodyCorrection | undefined;
  readonly #sink: SampleSink;
  #begun = false;
  #sentS = 0;
  #wrappedS = 0;

  constructor(options: StreamOptions, sink: SampleSink, { live = false, onNotice }: StreamSetup = {}) {
    // Mistakes in the options are reported now, not when the first line arrives.
    unitFactors(options);
    this.options = options;
    this.notices = new Notices(onNotice);
    this.#live = live;
    this.#clipping = new ClippingDetector(options);
    if (options.mount || options.calibration)
      this.#correction = new BodyCorrection(parseMounting(options.mount), options.calibration);
    this.#sink = sink;
    const { notices, layout, damage } = this;
    this.units = new UnitCheck({ layout, notices, rateHz: options.rateHz, live }, (sample) =>
      this.#take(sample),
    );
    const watch = new FaultWatch(notices, layout, {
      usesField: (options as { useMagnetometer?: boolean }).useMagnetometer !== false,
      isMounted: options.mount !== undefined,
      onGyroUnit: (unit) => {
        this.units.changeGyroUnit(unit);
        this.clock.interrupt();
      },
    });
    this.clock = new Clock({ rateHz: options.rateHz, live }, this.notices, (sample) => {
      this.samples++;
      sink(sample);
      // Afterwards, so that it delays no attitude.
      watch.observe(sample);
    });
    this.context = {
      options,
      notices,
      damage,
      onLayout: (found) => void Object.assign(layout, found),
      sink: (sample) => {
        sample.arrivalS = this.decoder.arrivalS;
        this.pushSample(sample);
      },
    };
    this.decoder = new StreamDecoder(ownProtocol(options) ?? options.format, live, this.context);
  }

  /** `arrivalS` is when the bytes came, on a monotonic clock. It matters only for a live stream without time. */
  push(bytes: Uint8Array, length: number = bytes.length, arrivalS = 0): void {
    this.decoder.arrivalS = arrivalS;
    this.decoder.push(bytes, length);
  }

  /** For an input that is decoded elsewhere. The sample is changed in place. */
  pushSample(sample: Sample): void {
    sample.hasMag &&= isUsableReading(sample.mag);
    if (
      (sample.hasGyro && !isUsableReading(sample.gyro)) ||
      (sample.hasAccel && !isUsableReading(sample.accel))
    ) {
      this.damage.add('a value is beyond any sensor', 'sample', this.samples + 1);
      return;
    }
    if (sample.hasGyro && !this.#begun) this.#begin();
    this.units.push(sample);
  }

  /** Takes a sample whose units are settled. */
  #take(sample: Sample): void {
    this.#clipping.mark(sample);
    if (!sample.hasGyro) {
      this.#merger.hold(sample);
      return;
    }
    this.#merger.mergeInto(sample);
    this.#correction?.apply(sample);
    if (this.options.asSent) this.#passAsSent(sample);
    else this.clock.push(sample);
  }

  /** By the first gyro sample it is known how the input is read. */
  #begin(): void {
    this.#begun = true;
    this.skippedAtStart = this.damage.skipped;
    warnOfIdleOptions(this.options, this.layout, this.counts().format, this.notices);
  }

  /** Only the wrap of a short counter is undone, as that belongs to the protocol and is no fault. */
  #passAsSent(sample: Sample): void {
    if (sample.hasTime) {
      if (this.#sentS - sample.timeS > 0.75 * sample.timeWrapS) this.#wrappedS += sample.timeWrapS;
      this.#sentS = sample.timeS;
    }
    sample.timeS = sample.hasTime ? sample.timeS + this.#wrappedS : NaN;
    sample.stepS = 0;
    this.samples++;
    this.#sink(sample);
  }

  /** The link broke. The open frame is dropped, and the next sample follows a gap. */
  interrupt(): void {
    this.decoder.interrupt();
    this.units.flush();
    this.clock.interrupt();
  }

  /** The input is complete. Throws if it held no sample. */
  end(): void {
    this.decoder.end();
    this.units.flush();
    this.clock.end();
    if (this.samples > 0) return;
    if (this.damage.skipped > 0) {
      throw new InputError(
        `No usable sample: ${this.damage.skipped} skipped, the first at ${this.damage.first}. Check --format and --columns.`,
      );
    }
    throw new InputError(
      this.#live ? NO_SAMPLE_ARRIVED : 'The input holds no gyro samples. Check that the file is complete.',
    );
  }

  counts(): InputCounts {
    return {
      format: this.format ?? this.decoder.protocol?.name,
      samples: this.samples,
      skipped: this.damage.skipped,
      skippedAtStart: this.skippedAtStart,
      firstSkipped: this.damage.first || undefined,
      missing: this.clock.missing,
      gaps: this.clock.gaps,
      rateHz: this.clock.rateHz,
    };
  }
}

// Bytes or readings in, attitudes out. None of it uses a Node API.
import { InputError } from '../src/errors.js';
import type { Attitude } from '../src/estimator/attitude.js';
import { Estimator, type Reading } from '../src/estimator/estimator.js';
import type { SavedState } from '../src/estimator/saved-state.js';
import type { EstimatorSettings } from '../src/estimator/settings.js';
import { Smoother } from '../src/estimator/smoother.js';
import { beginEstimation, type Estimation, type FileOptions } from '../src/pipeline/estimation.js';
import { checkCommand, checkPipelineOptions } from '../src/pipeline/option-checks.js';
import type { AttitudeSink, Command } from '../src/pipeline/pipeline.js';
import type { InputCounts } from '../src/pipeline/sample-stream.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import type { Sample } from '../src/sensors/sample.js';

export type { DecoderOptions } from '../src/protocols/protocol.js';
export type { SensorRanges } from '../src/sensors/clipping.js';
export type { ReadOptions as FieldOptions } from '../src/sensors/reading.js';
export type { SensorName } from '../src/sensors/mounting.js';
export type { Units } from '../src/sensors/units.js';
export type { HidField, HidLayout } from '../src/protocols/hid/layout.js';
export type { InputOptions, PipelineOptions } from '../src/pipeline/options.js';
export type { DecodedReading, DecoderOutput, OwnDecoder, OwnProtocol } from '../src/pipeline/own-protocol.js';
export type { AccelUnit, GyroUnit, MagUnit, TimeUnit, UnitText } from '../src/pipeline/unit-names.js';
export type { Calibration, SensorCalibration } from '../src/sensors/calibration.js';
export type { AttitudeSink, Command, FileOptions, InputCounts, NoticeSink, WithUnits };

/** The options of a `Pipeline`. */
export interface StreamOptions extends FileOptions {
  /** The bytes come from a device as it sends them, so their arrival can time samples that carry no time. */
  live?: boolean;
  /** Hears of what was assumed, and of data that looks wrong. */
  onNotice?: NoticeSink;
}

/**
 * A device's bytes in, attitudes out: detection of the format, the clock, calibration, mounting, the estimator and the
 * frame. It does no I/O. `sink` is called from within `push`, or with `smooth` from within `end`.
 *
 * @example
 * const pipeline = new Pipeline((attitude) => draw(attitude.quaternion), { live: true, frame: 'ned' });
 * for await (const bytes of port.readable) pipeline.push(bytes);
 */
export class Pipeline<Unit extends string = string> {
  readonly #estimation: Estimation;
  readonly #live: boolean;
  #ended = false;

  constructor(sink: AttitudeSink, options?: WithUnits<StreamOptions, Unit>) {
    if (typeof sink !== 'function')
      throw new InputError('A pipeline takes a function for its attitudes first, and then its options.');
    const { live = false, onNotice, ...rest }: StreamOptions = options ?? {};
    this.#live = live;
    this.#estimation = beginEstimation(checkPipelineOptions(rest), sink, { live, onNotice });
  }

  /** Takes bytes, cut anywhere. `arrivalS` is when they came, on any monotonic clock; by default that is now. */
  push(bytes: Uint8Array, arrivalS: number = this.#live ? performance.now() / 1000 : 0): void {
    if (!(bytes instanceof Uint8Array))
      throw new InputError('A pipeline takes a Uint8Array. For text, use new TextEncoder().encode(text).');
    if (this.#ended) throw new InputError('This pipeline has ended. Make a new one for more bytes.');
    this.#estimation.input.push(bytes, bytes.length, arrivalS);
  }

  /** Says that the link broke. The open frame is dropped, and the attitude realigns with what it has learnt. */
  interrupt(): void {
    this.#estimation.feed({ type: 'interrupt' });
  }

  /** Tares, sets the heading or resets, between two samples. */
  command(command: Command): void {
    this.#estimation.feed({ type: 'command', command: checkCommand(command) });
  }

  /** Says that the input is complete, and gives the attitudes that are still due. Throws if it held no sample. */
  end(): InputCounts {
    if (!this.#ended) {
      this.#ended = true;
      this.#estimation.input.end();
      Array.from(this.#estimation.finish());
    }
    return this.counts();
  }

  /** The format, the rate, and what was read, skipped and missed so far. */
  counts(): InputCounts {
    return this.#estimation.input.counts();
  }

  /** What has been learnt, for `initialState`. With `smooth`, it is undefined before `end`. */
  save(): SavedState | undefined {
    return this.#estimation.save();
  }
}

/**
 * One attitude for each reading, body to ENU, from its future as well as its past. The readings are those of
 * `Estimator.update`.
 *
 * @example
 * const attitudes = smooth(rows.map(({ gyro, accel }) => ({ stepS: 0.01, gyro, accel })));
 */
export function smooth(readings: Iterable<Reading>, settings: EstimatorSettings = {}): Attitude[] {
  const smoother = new Smoother(settings);
  // Readings are checked and timed by `update`, exactly as for the filter.
  const intake = new (class extends Estimator {
    override tick(sample: Sample): Attitude {
      smoother.push(sample);
      return this.attitude;
    }
  })();
  for (const reading of readings) intake.update(reading);
  return Array.from(smoother.results(), ([attitude]) => attitude.clone());
}

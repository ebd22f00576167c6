import type { Attitude } from '../estimator/attitude.js';
import { Estimator } from '../estimator/estimator.js';
import { pickSettings } from '../estimator/settings.js';
import type { TravelKind } from '../estimator/travel/models.js';
import type { Sample } from '../sensors/sample.js';
import { FrameConverter } from './frame-converter.js';
import type { PipelineOptions } from './options.js';
import {
  feedStream,
  openStream,
  type Command,
  type PipelineInput,
  type ResumableSetup,
} from './resumption.js';
import type { SampleStream } from './sample-stream.js';
import { tellTravelKind } from './travel-notice.js';

export type { Command };

/** Takes each attitude with the calibrated sample that it came from. Both objects are reused. */
export type AttitudeSink = (attitude: Attitude, sample: Sample) => void;

/**
 * Bytes in, attitudes out, with no I/O and no clock of its own. Live runs, replay and scoring all drive this
 * object, so the result depends on the input alone.
 */
export class Pipeline {
  readonly input: SampleStream;
  readonly estimator: Estimator;

  readonly #sink: AttitudeSink;
  readonly #converter: FrameConverter;
  readonly #preset: string | undefined;
  #recognized: TravelKind | undefined;

  constructor(options: PipelineOptions, sink: AttitudeSink, setup: ResumableSetup = {}) {
    this.#sink = sink;
    this.#preset = options.preset;
    this.#converter = new FrameConverter(options.frame);
    this.estimator = new Estimator(pickSettings(options));
    this.input = openStream(options, (sample) => this.#tick(sample), setup);
    const { state, realign } = setup.resumption ?? {};
    if (state) this.estimator.restore(state, { realign });
  }

  /** Takes an input as a live run or its recording holds it. */
  feed(input: PipelineInput): void {
    if (input.type === 'command') this.command(input.command);
    else feedStream(this.input, input);
  }

  command(command: Command): void {
    if (command.type === 'reset') this.estimator.reset();
    // Yaw 0 is east in ENU, and north in the other frames.
    else if (command.type === 'tare') this.estimator.tare(this.#converter.frame === 'enu' ? 0 : 90);
    else this.estimator.setHeading(command.headingDeg);
  }

  #tick(sample: Sample): void {
    this.#sink(this.#converter.convert(this.estimator.tick(sample)), sample);
    if (this.estimator.recognized === this.#recognized) return;
    this.#recognized = this.estimator.recognized;
    tellTravelKind(this.input.notices, this.#recognized, this.#preset);
  }
}

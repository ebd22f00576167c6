import type { SavedState } from '../estimator/saved-state.js';
import { pickSettings } from '../estimator/settings.js';
import { Smoother } from '../estimator/smoother.js';
import { FrameConverter } from './frame-converter.js';
import type { PipelineOptions } from './options.js';
import { Pipeline, type AttitudeSink } from './pipeline.js';
import { feedStream, openStream, type PipelineInput, type ResumableSetup } from './resumption.js';
import type { SampleStream } from './sample-stream.js';
import { tellTravelKind } from './travel-notice.js';

/** The options for an input that has an end. */
export interface FileOptions extends PipelineOptions {
  /** Use the future of each sample too. The whole input is then held in memory. */
  smooth?: boolean;
}

/** The filter or the smoother, behind one sample stream. */
export interface Estimation {
  input: SampleStream;
  feed(input: PipelineInput): void;
  /** Once the input has ended, gives the sink the attitudes that are still due: one for each step. */
  finish(): Iterable<void>;
  /** What has been learnt. The smoother knows only once it has finished. */
  save(): SavedState | undefined;
}

export function beginEstimation(
  { smooth, ...options }: FileOptions,
  sink: AttitudeSink,
  setup: ResumableSetup,
): Estimation {
  if (smooth) return beginSmoothing(options, sink, setup);
  const pipeline = new Pipeline(options, sink, setup);
  return {
    input: pipeline.input,
    feed: (input) => pipeline.feed(input),
    finish: () => [],
    save: () => pipeline.estimator.save(),
  };
}

function beginSmoothing(options: PipelineOptions, sink: AttitudeSink, setup: ResumableSetup): Estimation {
  const state = setup.resumption?.state;
  // A state from mid-run holds the heading that was given at the start, which must not be applied again.
  const smoother = new Smoother(
    pickSettings(state ? { ...options, initialState: state, headingDeg: undefined } : options),
  );
  const stream = openStream(options, (sample) => smoother.push(sample), setup);
  return {
    input: stream,
    feed(input) {
      if (input.type === 'command')
        stream.notices.inform('commands-left-out', 'The smoother leaves out tares and resets.');
      feedStream(stream, input);
    },
    *finish() {
      const converter = new FrameConverter(options.frame);
      for (const [attitude, sample] of smoother.results()) yield sink(converter.convert(attitude), sample);
      tellTravelKind(stream.notices, smoother.finalState?.travelKind, options.preset);
    },
    save: () => smoother.finalState,
  };
}

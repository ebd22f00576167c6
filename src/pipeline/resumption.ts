// A recording that begins in mid-run cannot store the insides of the decoder and the clock. So the live run and its
// replay both go on with a new pipeline, which is first led through the same short excerpt of the past.
import type { SavedState } from '../estimator/saved-state.js';
import type { SampleSink } from '../sensors/sample.js';
import type { InputOptions } from './options.js';
import { SampleStream, type StreamSetup } from './sample-stream.js';

/** What a user can ask of a running estimator. */
export type Command =
  /** The present yaw becomes 0 in the output frame. */
  | { type: 'tare' }
  /** The body's x axis now points along this compass heading. */
  | { type: 'heading'; headingDeg: number }
  /** Forget everything and align afresh. */
  | { type: 'reset' };

/** Whatever can reach a pipeline. The same inputs in the same order give the same attitudes. */
export type PipelineInput =
  | { type: 'bytes'; bytes: Uint8Array; arrivalS: number }
  /** The link was lost, or its baud rate changed. */
  | { type: 'interrupt' }
  | { type: 'command'; command: Command }
  /** `complete` means that the input reached its own end, so that its last line is whole. */
  | { type: 'end'; complete: boolean };

/** All that a new pipeline needs in order to take over from a running one. */
export interface Resumption {
  /** The opening of the stream, with its header or identity, and then its last moments. */
  lead: PipelineInput[];
  /** The last sample before the change, from whose time the next ones go on. */
  last: { timeS: number; arrivalS: number };
  state?: SavedState;
  /** Whether the attitude in `state` had yet to be found. */
  realign: boolean;
}

export interface ResumableSetup extends StreamSetup {
  resumption?: Resumption;
}

/** Gives an input to a stream. Commands are for the estimator, and are passed over. */
export function feedStream(stream: SampleStream, input: PipelineInput): void {
  if (input.type === 'bytes') stream.push(input.bytes, input.bytes.length, input.arrivalS);
  else if (input.type === 'interrupt') stream.interrupt();
  // What follows the end is `stream.end()`, which would take half a line for a whole one.
  else if (input.type === 'end' && !input.complete) stream.decoder.interrupt();
}

/** A sample stream that, given a resumption, has been through its lead without a sample, a count or a word. */
export function openStream(options: InputOptions, sink: SampleSink, setup: ResumableSetup): SampleStream {
  const { resumption, onNotice } = setup;
  if (!resumption) return new SampleStream(options, sink, setup);
  const { lead, last } = resumption;
  const time = { shiftS: 0 };
  let leading = true;
  const stream: SampleStream = new SampleStream(
    options,
    (sample) => {
      if (leading) {
        time.shiftS = sample.arrivalS === last.arrivalS ? last.timeS - sample.timeS : 0;
        return;
      }
      sample.timeS += time.shiftS;
      if (sample.gap) reportGap(stream, sample.timeS);
      sink(sample);
    },
    { ...setup, onNotice: (notice) => void (leading || onNotice?.(notice)) },
  );
  for (const input of lead) feedStream(stream, input);
  leading = false;
  stream.samples =
    stream.skippedAtStart =
    stream.damage.skipped =
    stream.clock.missing =
    stream.clock.gaps =
      0;
  stream.damage.first = '';
  return stream;
}

/** The clock tells only of its first gap, which was the one within the lead. */
function reportGap({ notices }: SampleStream, timeS: number): void {
  notices.warn(
    'link-gap',
    `Time was lost before ${timeS.toFixed(3)} s. The attitude realigns; check the link.`,
  );
}

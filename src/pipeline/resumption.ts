// A recording that begins in mid-run cannot store the insides of the decoder and the clock. So the live run and its
// replay both go on with a new pipeline, which is first led through the same short excerpt of the past.
import type { SavedState } from '../estimator/saved-state.js';
import type { SampleSink } from '../sensors/sample.js';
import type { Journal, JournalStamp, PipelineInput } from './journal.js';
import type { InputOptions } from './options.js';
import { SampleStream, type StreamSetup } from './sample-stream.js';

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

/** By then every decoder has read its header, chosen its messages and had its calibration. */
const OPENING_SAMPLES = 200;
const LONGEST_OPENING_BYTES = 1 << 20;
/** The last moments are one to two of these stretches. */
const STRETCH_S = 0.5;
const STRETCH_BYTES = 32 << 10;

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

/** Keeps track of the parts of the journal that make a lead. */
export class LeadKeeper {
  readonly #journal: Journal;
  #opening: Journal | undefined;
  #openingFrom: number;
  /** Whether the last moments still follow straight on from the opening. */
  #unbroken = true;
  #earlierMark: number;
  #laterMark: number;
  #markedS = 0.5;

  constructor(journal: Journal) {
    this.#journal = journal;
    this.#openingFrom = this.#earlierMark = this.#laterMark = journal.position;
  }

  /** To be called after each chunk of bytes. */
  follow(stamp: JournalStamp, samples: number): void {
    const position = this.#journal.position;
    if (stamp.timeS - this.#markedS < STRETCH_S && ((position - this.#laterMark) | 0) < STRETCH_BYTES) return;
    this.#earlierMark = this.#laterMark;
    this.#laterMark = position;
    this.#markedS = stamp.timeS;
    const tooLong = ((position - this.#openingFrom) | 0) > LONGEST_OPENING_BYTES;
    if (this.#opening) this.#unbroken &&= this.#earlierMark === this.#opening.position;
    else if (samples === 0 && tooLong) this.#openingFrom = this.#earlierMark;
    else if (samples >= OPENING_SAMPLES || tooLong) this.#opening = this.#journal.copy(this.#openingFrom);
  }

  lead(): PipelineInput[] {
    const opening = inputsSince(this.#opening ?? this.#journal, this.#openingFrom);
    if (!this.#opening) return opening;
    if (this.#unbroken) return [...opening, ...inputsSince(this.#journal, this.#opening.position)];
    return [...opening, { type: 'interrupt' }, ...inputsSince(this.#journal, this.#earlierMark)];
  }
}

function inputsSince(journal: Journal, position: number): PipelineInput[] {
  const entries = journal.read(position, journal.position) ?? [];
  return entries.map(({ input }) => input).filter(({ type }) => type !== 'command');
}

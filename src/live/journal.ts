import type { PipelineInput } from '../pipeline/resumption.js';

/** What the loop knows about an input besides its content. */
export interface JournalStamp {
  /** On the monotonic clock. */
  timeS: number;
  /** The output ring's position once the input had been dealt with. */
  published: number;
}

export interface JournalEntry extends JournalStamp {
  input: PipelineInput;
}

/** About a minute of CSV at 1 kHz, and 7 s at 8 kHz. A power of two. */
const CAPACITY = 8 << 20;
/** An entry is never split: one that starts near the end runs on into this much more. */
const LARGEST_ENTRY = 8192;
const HEAD_BYTES = 8;
/** An entry is its time, its length (negative for JSON) and the output's position, and then its content. */
const PREFIX_BYTES = 16;

/** Every input of the loop, in order and in shared memory. The loop never waits: it writes over the oldest. */
export class Journal {
  readonly memory: SharedArrayBuffer;

  readonly #head: Int32Array;
  readonly #times: Float64Array;
  readonly #integers: Int32Array;
  readonly #bytes: Uint8Array;

  /** The second thread passes the first one's `memory`. */
  constructor(memory = new SharedArrayBuffer(HEAD_BYTES + CAPACITY + LARGEST_ENTRY)) {
    this.memory = memory;
    this.#head = new Int32Array(memory, 0, 1);
    this.#times = new Float64Array(memory, HEAD_BYTES);
    this.#integers = new Int32Array(memory, HEAD_BYTES);
    this.#bytes = new Uint8Array(memory, HEAD_BYTES);
  }

  /** Where the next entry will start. It counts bytes, and wraps as a 32-bit integer. */
  get position(): number {
    return Atomics.load(this.#head, 0);
  }

  /** Touches every page, so that the loop pays for no page fault. Call it before the first entry. */
  commitMemory(): void {
    this.#bytes.fill(0);
  }

  addBytes(bytes: Uint8Array, length: number, stamp: JournalStamp): void {
    this.#add(bytes, length, stamp);
  }

  addEvent(event: Exclude<PipelineInput, { type: 'bytes' }>, stamp: JournalStamp): void {
    const text = new TextEncoder().encode(JSON.stringify(event));
    this.#add(text, -text.length, stamp);
  }

  /** A journal with the entries from `from` on, which nothing will write over. It makes no object for each. */
  copy(from: number): Journal {
    const copy = new Journal();
    const start = from & (CAPACITY - 1);
    const end = start + ((this.position - from) | 0);
    copy.#bytes.set(this.#bytes.subarray(start, end), start);
    copy.#bytes.set(this.#bytes.subarray(0, Math.max(0, end - CAPACITY)));
    copy.#head[0] = this.position;
    return copy;
  }

  /** Copies the entries from one position up to a later one. Undefined if some have been written over. */
  read(from: number, to: number): JournalEntry[] | undefined {
    const entries: JournalEntry[] = [];
    for (let next = from; next !== to;) {
      const at = next & (CAPACITY - 1);
      const length = this.#integers[at / 4 + 2];
      const timeS = this.#times[at / 8];
      const published = this.#integers[at / 4 + 3];
      const bytes = this.#bytes.slice(at + PREFIX_BYTES, at + PREFIX_BYTES + Math.abs(length));
      // Checked after the copy, as the writer may have come round to this entry meanwhile.
      if ((this.position - next) >>> 0 > CAPACITY - LARGEST_ENTRY) return undefined;
      const input: PipelineInput =
        length < 0
          ? (JSON.parse(new TextDecoder().decode(bytes)) as PipelineInput)
          : { type: 'bytes', bytes, arrivalS: timeS };
      entries.push({ input, timeS, published });
      next = (next + entrySize(bytes.length)) | 0;
    }
    return entries;
  }

  #add(content: Uint8Array, signedLength: number, stamp: JournalStamp): void {
    const bytes = this.#bytes;
    const length = Math.abs(signedLength);
    const at = this.#head[0] & (CAPACITY - 1);
    this.#times[at >> 3] = stamp.timeS;
    this.#integers[(at >> 2) + 2] = signedLength;
    this.#integers[(at >> 2) + 3] = stamp.published;
    for (let i = 0; i < length; i++) bytes[at + PREFIX_BYTES + i] = content[i];
    Atomics.add(this.#head, 0, entrySize(length));
  }
}

function entrySize(length: number): number {
  return PREFIX_BYTES + ((length + 7) & ~7);
}

/** By then every decoder has read its header, chosen its messages and had its calibration. */
const OPENING_SAMPLES = 200;
const LONGEST_OPENING_BYTES = 1 << 20;
/** The last moments are one to two of these stretches. */
const STRETCH_S = 0.5;
const STRETCH_BYTES = 32 << 10;

/** Keeps what a recording that starts in mid-run needs from before it: the stream's opening, and its last moments. */
export class PreRoll {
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

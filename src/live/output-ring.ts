import { AID_COUNT, Attitude } from '../estimator/attitude.js';
import { createVector, type Vector3 } from '../math/vector.js';
import type { Sample } from '../sensors/sample.js';

/** An attitude as a live source delivers it, with the sample and the timing behind it. */
export class LiveAttitude extends Attitude {
  /** Counts from 0, one for each gyro sample. */
  sequence = 0;
  /** Calibrated readings in body axes. `accel` and `mag` hold their last value between readings. */
  readonly gyro: Vector3 = createVector();
  readonly accel: Vector3 = createVector();
  readonly mag: Vector3 = createVector();
  /** Whether `mag` was read with this sample. */
  hasMag = false;
  /** When its bytes came, and when it was published, on the machine's monotonic clock. */
  arrivalS = 0;
  publishedS = 0;
  /** How long its tick took. */
  tickUs = 0;

  /** Takes over another's values. The readings and the timing come along if it has them. */
  override copyFrom(other: Attitude): this {
    super.copyFrom(other);
    if (!(other instanceof LiveAttitude)) return this;
    this.sequence = other.sequence;
    this.gyro.set(other.gyro);
    this.accel.set(other.accel);
    this.mag.set(other.mag);
    this.hasMag = other.hasMag;
    this.arrivalS = other.arrivalS;
    this.publishedS = other.publishedS;
    this.tickUs = other.tickUs;
    return this;
  }

  /** A copy that is safe to keep. */
  override clone(): LiveAttitude {
    return new LiveAttitude().copyFrom(this);
  }
}

/** When the tick being published started and ended. */
export interface TickTiming {
  startS: number;
  endS: number;
}

const TIME = 0,
  SEQUENCE = 1,
  FLAGS = 2,
  TILT_SIGMA = 3,
  HEADING_SIGMA = 4,
  HAS_MAG = 5,
  ARRIVAL = 6,
  PUBLISHED = 7,
  TICK = 8;
const QUATERNION = 9,
  BIAS = 13,
  RATE = 16,
  FORCE = 19,
  GYRO = 22,
  ACCEL = 25,
  MAG = 28,
  AIDS_USED = 31,
  INNOVATIONS = 32,
  INNOVATION_SIGMAS = INNOVATIONS + AID_COUNT;
const RECORD_SIZE = INNOVATION_SIGMAS + AID_COUNT;
const HEADER_BYTES = 8;
const HEAD = 0;

/** Over a minute at 1 kHz, and 8 s at 8 kHz. A power of two. */
const DEFAULT_CAPACITY = 65536;

/** Attitudes from the loop to the main thread. The writer never waits: a reader that is lapped loses the oldest. */
export class OutputRing {
  readonly memory: SharedArrayBuffer;
  readonly capacity: number;
  /** Records that were overwritten before they were read. */
  lost = 0;

  readonly #head: Int32Array;
  readonly #records: Float64Array;
  readonly #accel = createVector();
  readonly #mag = createVector();
  #sequence = 0;
  #cursor = 0;

  /** Takes a capacity in records, or in the second thread the first one's `memory`. */
  constructor(memory: SharedArrayBuffer | number = DEFAULT_CAPACITY) {
    this.memory =
      typeof memory === 'number' ? new SharedArrayBuffer(HEADER_BYTES + memory * RECORD_SIZE * 8) : memory;
    this.#head = new Int32Array(this.memory, 0, 1);
    this.#records = new Float64Array(this.memory, HEADER_BYTES);
    this.capacity = this.#records.length / RECORD_SIZE;
  }

  /** Touches every page, so that no tick pays for a page fault. Call it before the first `stage`. */
  commitMemory(): void {
    this.#records.fill(0);
  }

  /** Fills the next record, which `publish` then makes visible. */
  stage(attitude: Attitude, sample: Sample): void {
    const records = this.#records;
    const at = (this.#head[HEAD] & (this.capacity - 1)) * RECORD_SIZE;
    records[at + TIME] = attitude.timeS;
    records[at + SEQUENCE] = this.#sequence++;
    records[at + FLAGS] = attitude.flags;
    records[at + TILT_SIGMA] = attitude.tiltSigmaRad;
    records[at + HEADING_SIGMA] = attitude.headingSigmaRad;
    records[at + HAS_MAG] = sample.hasMag ? 1 : 0;
    records[at + ARRIVAL] = sample.arrivalS;
    for (let i = 0; i < 4; i++) records[at + QUATERNION + i] = attitude.quaternion[i];
    for (let i = 0; i < 3; i++) {
      if (sample.hasAccel) this.#accel[i] = sample.accel[i];
      if (sample.hasMag) this.#mag[i] = sample.mag[i];
      records[at + BIAS + i] = attitude.gyroBias[i];
      records[at + RATE + i] = attitude.rate[i];
      records[at + FORCE + i] = attitude.specificForce[i];
      records[at + GYRO + i] = sample.gyro[i];
      records[at + ACCEL + i] = this.#accel[i];
      records[at + MAG + i] = this.#mag[i];
    }
    records[at + AIDS_USED] = attitude.aidsUsed;
    for (let aid = 0; aid < AID_COUNT; aid++) {
      records[at + INNOVATIONS + aid] = attitude.innovations[aid];
      records[at + INNOVATION_SIGMAS + aid] = attitude.innovationSigmas[aid];
    }
  }

  publish(timing: TickTiming): void {
    const at = (this.#head[HEAD] & (this.capacity - 1)) * RECORD_SIZE;
    this.#records[at + PUBLISHED] = timing.endS;
    this.#records[at + TICK] = (timing.endS - timing.startS) * 1e6;
    Atomics.add(this.#head, HEAD, 1);
  }

  /** Ends a `whenPublished`. It costs a system call, so the loop does it once for each read, not for each tick. */
  wakeReader(): void {
    Atomics.notify(this.#head, HEAD);
  }

  /** How many records have been published. It wraps as a 32-bit integer. */
  get position(): number {
    return Atomics.load(this.#head, HEAD);
  }

  /** The position of the next record to read. */
  get cursor(): number {
    return this.#cursor;
  }

  /** Makes this reader go on from a position. */
  seek(position: number): void {
    this.#cursor = position;
  }

  /** How many records wait to be read. */
  get backlog(): number {
    return (Atomics.load(this.#head, HEAD) - this.#cursor) | 0;
  }

  /** A promise of the next record or `wakeReader`, or undefined if a record is waiting already. */
  whenPublished(): Promise<unknown> | undefined {
    const wait = Atomics.waitAsync(this.#head, HEAD, this.#cursor);
    return wait.async ? wait.value : undefined;
  }

  /** Copies out the oldest unread record. False if there is none. */
  read(out: LiveAttitude): boolean {
    while (this.backlog > 0) {
      this.#copy(out, (this.#cursor & (this.capacity - 1)) * RECORD_SIZE);
      // Checked after the copy, as the writer may have come round to this record meanwhile.
      const overwritten = Math.max(0, this.backlog - this.capacity + 1);
      this.#cursor = (this.#cursor + Math.max(overwritten, 1)) | 0;
      this.lost += overwritten;
      if (overwritten === 0) return true;
    }
    return false;
  }

  #copy(out: LiveAttitude, at: number): void {
    const records = this.#records;
    out.timeS = records[at + TIME];
    out.sequence = records[at + SEQUENCE];
    out.flags = records[at + FLAGS] | 0;
    out.tiltSigmaRad = records[at + TILT_SIGMA];
    out.headingSigmaRad = records[at + HEADING_SIGMA];
    out.hasMag = records[at + HAS_MAG] === 1;
    out.arrivalS = records[at + ARRIVAL];
    out.publishedS = records[at + PUBLISHED];
    out.tickUs = records[at + TICK];
    for (let i = 0; i < 4; i++) out.quaternion[i] = records[at + QUATERNION + i];
    for (let i = 0; i < 3; i++) {
      out.gyroBias[i] = records[at + BIAS + i];
      out.rate[i] = records[at + RATE + i];
      out.specificForce[i] = records[at + FORCE + i];
      out.gyro[i] = records[at + GYRO + i];
      out.accel[i] = records[at + ACCEL + i];
      out.mag[i] = records[at + MAG + i];
    }
    out.aidsUsed = records[at + AIDS_USED] | 0;
    for (let aid = 0; aid < AID_COUNT; aid++) {
      out.innovations[aid] = records[at + INNOVATIONS + aid];
      out.innovationSigmas[aid] = records[at + INNOVATION_SIGMAS + aid];
    }
  }
}

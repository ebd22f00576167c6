import { rotationVectorFromQuaternion } from '../../math/axis-angle.js';
import { FRAME_FROM_ENU, type WorldFrame } from '../../math/frames.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  type Quaternion,
} from '../../math/quaternion.js';
import { quantileBy } from '../../math/statistics.js';
import { scaleVector, type Numbers, type Vector3 } from '../../math/vector.js';
import { slerp } from '../../motion/slerp.js';
import { GAP_STEPS, intervalAt } from '../../motion/times.js';

/** Stamps that were taken on arrival come in bursts, with pauses of up to this long in which nothing is lost. */
const LONGEST_BURST_PAUSE_S = 0.04;
/** Times this near to a row's are that row's, however they were rounded. */
const SAME_TIME_S = 1e-6;

const [earlier, later] = [createQuaternion(), createQuaternion()];

/** Attitudes at rising times, which can be read at any time in between, but not across a dropout. */
export class Track {
  readonly timesS: Float64Array;
  /** Of unit length, body to ENU: w, x, y, z for each time. */
  readonly quaternions: Float64Array;
  readonly firstS: number;
  readonly lastS: number;
  /** The usual step. */
  readonly stepS: number;

  readonly #longestStepS: number;
  readonly #next = createQuaternion();
  #row = 0;

  /** It needs two rows or more. */
  constructor(timesS: Float64Array, quaternions: Float64Array) {
    this.timesS = timesS;
    this.quaternions = quaternions;
    this.firstS = timesS[0];
    this.lastS = timesS[timesS.length - 1];
    this.stepS = quantileBy(timesS.length - 1, (row) => timesS[row + 1] - timesS[row], 0.5);
    this.#longestStepS = Math.max(GAP_STEPS * this.stepS, LONGEST_BURST_PAUSE_S);
  }

  row(out: Quaternion, row: number): Quaternion {
    for (let i = 0; i < 4; i++) out[i] = this.quaternions[4 * row + i];
    return out;
  }

  /** False, with `out` unusable, where the track has no attitude. */
  attitudeAt(out: Quaternion, timeS: number): boolean {
    const row = this.#intervalAt(timeS);
    const sinceS = timeS - this.timesS[row];
    const untilS = this.timesS[row + 1] - timeS;
    if (Math.abs(sinceS) <= SAME_TIME_S) this.row(out, row);
    else if (Math.abs(untilS) <= SAME_TIME_S) this.row(out, row + 1);
    else if (sinceS > 0 && untilS > 0 && sinceS + untilS <= this.#longestStepS)
      slerp(out, this.row(out, row), this.row(this.#next, row + 1), sinceS / (sinceS + untilS));
    else return false;
    return true;
  }

  /** The turn over a window about `timeS`, divided by `perS`: a rate in body axes, which no world frame changes. */
  rateAt(out: Vector3, timeS: number, windowS: number, perS: number = windowS): boolean {
    if (!this.attitudeAt(earlier, timeS - windowS / 2) || !this.attitudeAt(later, timeS + windowS / 2))
      return false;
    multiplyQuaternions(later, conjugateQuaternion(earlier, earlier), later);
    scaleVector(out, rotationVectorFromQuaternion(out, later), 1 / perS);
    return true;
  }

  /** A copy with each attitude changed in place by `change`. */
  map(change: (attitude: Quaternion) => void): Track {
    const quaternions = new Float64Array(this.quaternions.length);
    const attitude = createQuaternion();
    for (let row = 0; row < this.timesS.length; row++) {
      change(this.row(attitude, row));
      quaternions.set(attitude, 4 * row);
    }
    return new Track(this.timesS, quaternions);
  }

  /** Readers stay near the row before, where the usual step leads to the next one without a search. */
  #intervalAt(timeS: number): number {
    const { timesS } = this;
    const guess = this.#row + Math.floor((timeS - timesS[this.#row]) / this.stepS);
    const isRight =
      guess >= 0 && guess < timesS.length - 1 && timesS[guess] <= timeS && timeS <= timesS[guess + 1];
    return (this.#row = isRight ? guess | 0 : intervalAt(timesS, timeS));
  }
}

/** The same attitudes against ENU, for a track that holds them against another world frame. */
export function restatedInEnu(track: Track, frame: WorldFrame = 'enu'): Track {
  const enuFromFrame = conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU[frame]);
  return frame === 'enu' ? track : track.map((q) => multiplyQuaternions(q, enuFromFrame, q));
}

export function inverted(track: Track): Track {
  return track.map((q) => conjugateQuaternion(q, q));
}

/** A clock that jumps ahead by more than this was set, and was not merely silent. */
const LONGEST_SILENCE_S = 86_400;

/** Gathers a track. Where the clock starts anew, it keeps the longest stretch, as no one offset fits both. */
export class TrackBuilder {
  #timesS: Float64Array = new Float64Array(1024);
  #quaternions: Float64Array = new Float64Array(4 * 1024);
  #count = 0;
  #stretchStart = 0;
  #longest = { start: 0, end: 0 };

  /** The rows outside the longest stretch. */
  get leftOut(): number {
    return this.#count - (this.#longest.end - this.#longest.start);
  }

  /** A row that repeats the time before is passed over. */
  add(timeS: number, quaternion: Numbers): void {
    const stepS = timeS - this.#timesS[this.#count - 1];
    if (stepS === 0) return;
    if (stepS < 0 || stepS > LONGEST_SILENCE_S) this.#stretchStart = this.#count;
    if (this.#count === this.#timesS.length)
      [this.#timesS, this.#quaternions] = [doubled(this.#timesS), doubled(this.#quaternions)];
    const length = Math.sqrt(
      quaternion[0] ** 2 + quaternion[1] ** 2 + quaternion[2] ** 2 + quaternion[3] ** 2,
    );
    for (let i = 0; i < 4; i++) this.#quaternions[4 * this.#count + i] = quaternion[i] / length;
    this.#timesS[this.#count++] = timeS;
    const longest = this.#longest;
    if (this.#count - this.#stretchStart > longest.end - longest.start)
      [longest.start, longest.end] = [this.#stretchStart, this.#count];
  }

  /** Undefined if there are fewer than two rows. */
  build(): Track | undefined {
    const { start, end } = this.#longest;
    if (end - start < 2) return undefined;
    return new Track(this.#timesS.subarray(start, end), this.#quaternions.subarray(4 * start, 4 * end));
  }
}

function doubled(values: Float64Array): Float64Array {
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}

/** How B's clock reads against A's: at A's time `atS` it is behind by `offsetS`, and it loses `drift` each second. */
export interface ClockRelation {
  atS: number;
  offsetS: number;
  drift: number;
}

/** A's clock minus B's, at A's time `timeS`. */
export function offsetAt({ atS, offsetS, drift }: ClockRelation, timeS: number): number {
  return offsetS + drift * (timeS - atS);
}

/** A's time at the moment when B's clock reads `timeS`. */
export function timeOnA({ atS, offsetS, drift }: ClockRelation, timeS: number): number {
  return atS + (timeS + offsetS - atS) / (1 - drift);
}

/** When both tracks run, on A's clock. If they never do, it ends before it starts. */
export function overlapOf(a: Track, b: Track, clock: ClockRelation): [fromS: number, toS: number] {
  return [Math.max(a.firstS, timeOnA(clock, b.firstS)), Math.min(a.lastS, timeOnA(clock, b.lastS))];
}

import type { Attitude } from '../../estimator/attitude.js';
import { BRIEF_FLAGS, Flag } from '../../estimator/flags.js';
import { rounded } from '../../math/rounding.js';
import type { Numbers } from '../../math/vector.js';
import type { Snapshot } from './messages.js';

const SNAPSHOTS_A_SECOND = 60;
/** A gap is shown at its true length up to this, and so is a rewind. */
const LONGEST_GAP_S = 1;

/** The calibrated sample behind an attitude. */
export interface Readings {
  gyro: Numbers;
  accel: Numbers;
  mag: Numbers;
  hasAccel?: boolean;
  hasMag: boolean;
}

/** Thins samples at any rate to what a screen can show, keeping each sensor's peaks. */
export class SnapshotMaker {
  readonly #sink: (snapshot: Snapshot) => void;
  readonly #values = new Float64Array(9);
  #channels = 6;
  #previousTimeS: number | undefined;
  #elapsedS = 0;
  #dueS = 0;
  #open: Pick<Snapshot, 'fromS' | 'flags' | 'extremes'> | undefined;

  constructor(sink: (snapshot: Snapshot) => void) {
    this.#sink = sink;
  }

  push(attitude: Attitude, readings: Readings): void {
    this.#advance(attitude);
    this.#values.set(readings.gyro);
    if (readings.hasAccel !== false) this.#values.set(readings.accel, 3);
    if (readings.hasMag) {
      this.#values.set(readings.mag, 6);
      this.#channels = 9;
    }
    const open = (this.#open ??= { fromS: this.#elapsedS, flags: 0, extremes: [] });
    open.flags |= attitude.flags & BRIEF_FLAGS;
    for (let channel = 0; channel < this.#channels; channel++) {
      const value = this.#values[channel];
      widen((open.extremes[channel] ??= [value, value]), value);
    }
    if (this.#elapsedS >= this.#dueS) this.finish(attitude);
  }

  /** Sends the samples that still wait for their snapshot. `attitude` is the last one pushed. */
  finish(attitude: Attitude): void {
    if (!this.#open) return;
    const { fromS, flags, extremes } = this.#open;
    this.#open = undefined;
    this.#dueS = (Math.floor(this.#elapsedS * SNAPSHOTS_A_SECOND) + 1) / SNAPSHOTS_A_SECOND;
    this.#sink({
      timeS: attitude.timeS,
      fromS: rounded(fromS, 6),
      toS: rounded(this.#elapsedS, 6),
      quaternion: Array.from(attitude.quaternion, (value) => rounded(value, 7)),
      flags: flags | attitude.flags,
      tiltSigmaRad: rounded(attitude.tiltSigmaRad, 6),
      headingSigmaRad: rounded(attitude.headingSigmaRad, 6),
      gyroBias: Array.from(attitude.gyroBias, (value) => rounded(value, 7)),
      extremes: extremes.map(([first, second]) => [rounded(first, 5), rounded(second, 5)]),
    });
  }

  #advance({ timeS, flags }: Attitude): void {
    const stepS = timeS - (this.#previousTimeS ?? timeS);
    this.#elapsedS += flags & Flag.gap ? Math.min(Math.abs(stepS), LONGEST_GAP_S) : Math.max(stepS, 0);
    this.#previousTimeS = timeS;
  }
}

/** Takes a value into a pair of extremes, of which the later stands second. */
function widen(pair: [number, number], value: number): void {
  const low = Math.min(pair[0], pair[1]);
  const high = Math.max(pair[0], pair[1]);
  if (value >= low && value <= high) return;
  pair[0] = value < low ? high : low;
  pair[1] = value;
}

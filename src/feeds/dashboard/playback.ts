import { Attitude } from '../../estimator/attitude.js';
import { intervalAt } from '../../motion/times.js';
import type { InputCounts } from '../../pipeline/sample-stream.js';
import type { NoticeSink } from '../../sensors/notice.js';
import { WINDOW_S, type PageCommand, type Setup, type Status } from './messages.js';
import type { Dashboard, Subject } from './server.js';
import { SnapshotMaker, type Readings } from './snapshots.js';

const FRAME_MS = 16;
/** Two hours of a fast sensor, in about 200 MB. */
const MOST_SNAPSHOTS = 2 * 3600 * 60;

/** Runs over a whole recording, and gives `sink` each attitude in order. */
export type AttitudeReader = (sink: (attitude: Attitude, readings: Readings) => void) => Promise<InputCounts>;

/** A whole recording, as snapshots in JSON and the time of each. */
export interface Timeline {
  setup: Setup;
  counts: InputCounts;
  timesS: number[];
  snapshots: string[];
}

/** The estimate at any moment depends on all that came before, so it is made once, and seeking only looks it up. */
export async function readTimeline(
  name: string,
  read: AttitudeReader,
  onNotice: NoticeSink,
): Promise<Timeline> {
  const timesS: number[] = [];
  const snapshots: string[] = [];
  const last = new Attitude();
  const maker = new SnapshotMaker((snapshot) => {
    timesS.push(snapshot.toS);
    snapshots.push(JSON.stringify(snapshot));
  });
  let cut = false;
  const counts = await read((attitude, readings) => {
    cut = snapshots.length >= MOST_SNAPSHOTS;
    if (!cut) maker.push(last.copyFrom(attitude), readings);
  });
  maker.finish(last);
  if (cut) {
    const message = `The dashboard holds only the first ${Math.round(timesS[timesS.length - 1] / 60)} minutes of ${name}. Split the file to see the rest.`;
    onNotice({ code: 'playback-cut', level: 'warning', message });
  }
  return { setup: { source: name, frame: last.frame, mode: 'replay' }, counts, timesS, snapshots };
}

/** Plays a timeline on a dashboard. It starts when the first page opens, and all pages share one position. */
export class Playback implements Subject {
  readonly setup: Setup;

  readonly #dashboard: Dashboard;
  readonly #timeline: Timeline;
  readonly #durationS: number;
  #positionS = 0;
  #speed = 1;
  #timer: NodeJS.Timeout | undefined;
  #watched = false;

  constructor(dashboard: Dashboard, timeline: Timeline) {
    this.setup = timeline.setup;
    this.#dashboard = dashboard;
    this.#timeline = timeline;
    this.#durationS = timeline.timesS.at(-1) ?? 0;
  }

  status(): Status {
    const playback = {
      positionS: this.#positionS,
      durationS: this.#durationS,
      playing: this.#timer !== undefined,
      speed: this.#speed,
    };
    return { ...this.#timeline.counts, link: 'connected', dropped: 0, playback };
  }

  window(): string[] {
    return this.#between(this.#positionS - WINDOW_S, this.#positionS);
  }

  onViewer(): void {
    if (!this.#watched) this.#play();
    this.#watched = true;
  }

  obey(command: PageCommand): void {
    if (command.type === 'play') this.#play();
    else if (command.type === 'pause') this.#pause();
    else if (command.type === 'seek') this.#seek(command.positionS);
    else if (command.type === 'speed') this.#speed = command.speed;
    else throw new Error('A recording can only play, pause and seek.');
  }

  close(): void {
    this.#pause();
  }

  #play(): void {
    if (this.#timer) return;
    if (this.#positionS > 0 && this.#positionS >= this.#durationS) this.#seek(0);
    let lastMs = performance.now();
    this.#timer = setInterval(() => {
      const nowMs = performance.now();
      this.#advance(((nowMs - lastMs) / 1000) * this.#speed);
      lastMs = nowMs;
    }, FRAME_MS);
  }

  #pause(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #seek(positionS: number): void {
    this.#positionS = Math.min(Math.max(positionS, 0), this.#durationS);
    this.#dashboard.refresh();
  }

  #advance(stepS: number): void {
    const fromS = this.#positionS;
    this.#positionS = Math.min(fromS + stepS, this.#durationS);
    this.#dashboard.append(this.#between(fromS, this.#positionS));
    if (this.#positionS === this.#durationS) this.#pause();
  }

  /** The snapshots after `fromS`, up to and including `toS`. */
  #between(fromS: number, toS: number): string[] {
    const { timesS, snapshots } = this.#timeline;
    const countUpTo = (timeS: number): number =>
      timeS < 0 ? 0 : timeS >= this.#durationS ? timesS.length : intervalAt(timesS, timeS) + 1;
    return snapshots.slice(countUpTo(fromS), countUpTo(toS));
  }
}

// What the dashboard's server and its page say to each other. The two always ship together, so none of it is a
// promise to users. The page imports this file, so it uses no Node API.
import type { WorldFrame } from '../../math/frames.js';
import type { LatencySummary } from '../../live/latency-histogram.js';
import type { CalibrationProgress } from '../../reports/calibration-progress.js';
import type { Notice } from '../../sensors/notice.js';

/** How much of the past the plots show. */
export const WINDOW_S = 10;
export const PLAYBACK_SPEEDS = [0.25, 0.5, 1, 2, 4, 16] as const;

/** What a page is built for. A page that reconnects to a different one loads afresh. */
export interface Setup {
  source: string;
  frame: WorldFrame;
  mode: 'live' | 'replay';
}

/** A sixtieth of a second, or one sample if that is longer. The attitude is that of its last sample. */
export interface Snapshot {
  /** The sensor's own time. */
  timeS: number;
  /** The times of its first and last sample, on a clock that starts at 0 and never jumps. */
  fromS: number;
  toS: number;
  quaternion: number[];
  flags: number;
  tiltSigmaRad: number;
  headingSigmaRad: number;
  gyroBias: number[];
  /** For x, y and z of gyro, accelerometer and magnetometer if any: its two extremes, in the order they came. */
  extremes: [number, number][];
}

export interface RecorderState {
  recording: boolean;
  /** The file being written, or the last one. */
  file?: string;
}

export interface Status {
  link: 'starting' | 'connected' | 'silent' | 'lost' | 'closed';
  samples: number;
  rateHz: number;
  skipped: number;
  missing: number;
  gaps: number;
  /** By the output ring and by the feeds. */
  dropped: number;
  latency?: LatencySummary & { bins: { upToUs: number; count: number }[] };
  recorder?: RecorderState;
  calibration?: CalibrationProgress;
  playback?: { positionS: number; durationS: number; playing: boolean; speed: number };
}

export type ServerMessage =
  | { type: 'hello'; setup: Setup; mayCommand: boolean }
  /** With `replace`, these are the whole window. */
  | { type: 'snapshots'; replace: boolean; snapshots: Snapshot[] }
  | { type: 'status'; status: Status }
  | { type: 'notice'; notice: Notice }
  | { type: 'refusal'; message: string };

export type PageCommand =
  | { type: 'tare' | 'reset' | 'start-recording' | 'stop-recording' | 'play' | 'pause' }
  | { type: 'seek'; positionS: number }
  | { type: 'speed'; speed: number };

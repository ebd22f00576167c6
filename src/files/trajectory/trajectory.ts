import { InputError } from '../../errors.js';
import type { Poses } from '../../motion/pose/track.js';
import type { SeriesSource } from '../../motion/times.js';
import type { NoticeSink } from '../../sensors/notice.js';
import type { Input } from '../file-bytes.js';

/** The kinds of file that `readTrajectory` reads. */
export type TrajectoryFormat = 'csv' | 'tum' | 'kitti' | 'euroc' | 'ros';

/** Attitudes or poses as a file holds them: on its own clock, in its own frames, and with times that rise. */
export interface Trajectory extends Poses {
  format: TrajectoryFormat;
  source: SeriesSource;
  /** Body rates in rad/s: x, y, z for each time. */
  rates?: Float64Array;
  /** How many rows were dropped because they repeat the time before. */
  repeatedTimes: number;
}

/** The options of `readTrajectory`. */
export interface TrajectoryOptions {
  /** What each field holds, as in "time_s,pos_x,pos_y,pos_z,qx,qy,qz,qw", or fields by name, as in "qw=Rot W". */
  columns?: string | readonly string[];
  /** s, ms, us or ns. By default the header says, or else the size of the stamps. */
  timeUnit?: string;
  /** Which topic of a ROS log. */
  topic?: string;
  /** For rows without times: a file with one time a line, or their rate. By default such a file is looked for. */
  times?: Input;
  inputRateHz?: number;
  encoding?: string;
  /** Refuses a file without positions, and drops the rows that lack one. */
  needsPositions?: boolean;
  /** Passes over the body rates. */
  ignoreRates?: boolean;
  onNotice?: NoticeSink;
}

/** The input could be opened, and holds no attitudes. It may still be a log of samples. */
export class NoTrajectoryError extends InputError {}

/** The rows as they were read. NaN marks a value that is absent. */
export type RawTrajectory = Omit<Trajectory, 'repeatedTimes'>;

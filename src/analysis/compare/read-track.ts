import { InputError } from '../../errors.js';
import { nameOf, type Input } from '../../files/file-bytes.js';
import { readTrajectory } from '../../files/trajectory/read.js';
import { NoTrajectoryError } from '../../files/trajectory/trajectory.js';
import type { WorldFrame } from '../../math/frames.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import type { AttitudeSink } from '../../pipeline/pipeline.js';
import type { NoticeSink } from '../../sensors/notice.js';
import { counted } from '../../wording.js';
import { estimateFile } from '../estimate-file.js';
import { inverted, restatedInEnu, Track, TrackBuilder } from './track.js';

export const ATTITUDE_USES = ['own', 'reference', 'estimate', 'smooth'] as const;

/**
 * Which attitude of an input: the one that it holds (`own`), the one that `score` would judge by (`reference`), or
 * Plumbline's from its samples, as in real time (`estimate`) or with hindsight (`smooth`).
 */
export type AttitudeUse = (typeof ATTITUDE_USES)[number];

/** How to read one input of a comparison. */
export interface TrackOptions extends PipelineOptions {
  /** By default `own`, or `estimate` for an input that holds no attitude. */
  use?: AttitudeUse;
  /** The world frame of the attitudes that the input holds. */
  frame?: WorldFrame;
  /** Its attitudes turn world vectors into the body, not body vectors into the world. */
  inverse?: boolean;
  /** A file with one time a line, for poses without times, as KITTI's are. */
  times?: string;
}

export interface ReadTrack {
  track: Track;
  use: AttitudeUse;
}

function namesQuaternion(columns: readonly string[]): boolean {
  return columns.some((column) => /^(q[wxyz]|r\d\d)\b/i.test(column.trim()));
}

/** For an input that may be a log of samples, it gives the reason why it is no such table. */
export async function readAttitudeTable(
  input: Input,
  { columns, timeUnit, topic, times, rateHz, encoding }: TrackOptions,
  onNotice?: NoticeSink,
): Promise<Track | NoTrajectoryError> {
  if (columns && !namesQuaternion(columns) && !columns.join().includes('='))
    return new NoTrajectoryError('--columns names no qw, qx, qy and qz.');
  // What is said of an input that turns out to be a log would be said again, or be wrong.
  const notices: Parameters<NoticeSink>[0][] = [];
  try {
    const { timesS, quaternions } = await readTrajectory(input, {
      ...{ columns: columns?.join(), timeUnit, topic, times, inputRateHz: rateHz, encoding },
      ignoreRates: true,
      onNotice: (notice) => notices.push(notice),
    });
    for (const notice of notices) onNotice?.(notice);
    return new Track(timesS, quaternions);
  } catch (error) {
    if (error instanceof NoTrajectoryError) return error;
    throw error;
  }
}

async function readLog(input: Input, given: TrackOptions, onNotice?: NoticeSink): Promise<ReadTrack> {
  const { use } = given;
  const [logged, estimated] = [new TrackBuilder(), new TrackBuilder()];
  let wantsEstimate = use !== 'own' && use !== 'reference';
  const wantsLogged = use !== 'estimate' && use !== 'smooth';
  const take: AttitudeSink = ({ quaternion }, { timeS, hasReference, reference }) => {
    // Some systems write zeros where they lost track.
    if (wantsLogged && hasReference && reference.some(Boolean)) {
      logged.add(timeS, reference);
      wantsEstimate = false;
    }
    if (wantsEstimate) estimated.add(timeS, quaternion);
  };
  const options = { ...given, frame: 'enu' as const, smooth: use === 'smooth' };
  const { skipped, firstSkipped } = await estimateFile(input, options, take, { onNotice });
  const builder = wantsEstimate ? estimated : logged;
  const track = builder.build();
  if (!track)
    throw new InputError(
      wantsEstimate
        ? 'It has too few samples to compare.'
        : 'It holds no attitude of its own. Compare the estimate from its samples instead.',
    );
  const warn = (code: string, message: string): void => onNotice?.({ code, level: 'warning', message });
  if (skipped > 0) warn('rows-skipped', `${skipped} skipped, the first at ${firstSkipped}.`);
  if (builder.leftOut > 0)
    warn(
      'clock-restarts',
      `Its clock starts anew, and no one offset fits both sides of that. The longest stretch is compared, and ${counted(builder.leftOut, 'row')} left out.`,
    );
  return { track, use: use ?? (wantsEstimate ? 'estimate' : 'own') };
}

async function readEither(input: Input, options: TrackOptions, onNotice?: NoticeSink): Promise<ReadTrack> {
  if (options.use !== undefined && options.use !== 'own') return readLog(input, options, onNotice);
  const table = await readAttitudeTable(input, options, onNotice);
  if (table instanceof Track) return { track: table, use: 'own' };
  if (input === '-')
    throw new InputError(`${table.message} For samples on standard input, give --use-a or --use-b estimate.`);
  try {
    return await readLog(input, options, onNotice);
  } catch (error) {
    if (!(error instanceof InputError) || options.use === 'own') throw error;
    throw new InputError(`${table.message}\nNor can it be read as IMU samples: ${error.message}`);
  }
}

/** Reads an attitude file, a log or a recording, as attitudes against ENU. Messages name the input. It may be read twice. */
export async function readTrack(
  input: Input,
  options: TrackOptions,
  onNotice?: NoticeSink,
  name: string = nameOf(input),
): Promise<ReadTrack> {
  const named = (message: string): string => (message.includes(name) ? message : `${name}: ${message}`);
  try {
    const { track, use } = await readEither(input, options, (notice) =>
      onNotice?.({ ...notice, message: named(notice.message) }),
    );
    if (use === 'estimate' || use === 'smooth') return { track, use };
    return { track: restatedInEnu(options.inverse ? inverted(track) : track, options.frame), use };
  } catch (error) {
    throw error instanceof InputError ? new InputError(named(error.message), { cause: error }) : error;
  }
}

// Pose CSV and twist CSV, in and out.
import { InputError } from '../src/errors.js';
import { Flag } from '../src/estimator/flags.js';
import { DEGREES_PER_RADIAN } from '../src/math/angles.js';
import { angleBetween, createQuaternion } from '../src/math/quaternion.js';
import { rollPitchYawDeg } from '../src/math/readable.js';
import { createVector } from '../src/math/vector.js';
import type { TwistTrack } from '../src/motion/pose/propagate.js';
import type { Poses, PoseTrack } from '../src/motion/pose/track.js';
import { interleave, readRow } from '../src/motion/series.js';
import {
  optionalSeries,
  QUATERNION_COLUMNS,
  RATE_COLUMNS,
  readAttitudeFile,
  readTimedTable,
} from './attitude-file.js';
import { printNotice } from './messages.js';
import { writeRows } from './write-rows.js';

const POSITION_COLUMNS = ['pos_x', 'pos_y', 'pos_z'];
const TWIST_COLUMNS = [...RATE_COLUMNS, 'body_vel_x', 'body_vel_y', 'body_vel_z'];
const ANGLE_COLUMNS = ['roll_deg', 'pitch_deg', 'yaw_deg', 'angle_deg'];
const NO_TURN = createQuaternion();

export async function readPoseFile(path: string): Promise<PoseTrack> {
  const table = await readAttitudeFile(path, { required: POSITION_COLUMNS });
  return { ...table, positionsM: interleave(POSITION_COLUMNS.map((name) => table.columns[name])) };
}

/** Pose CSV or attitude CSV, for a comparison with another body. */
export async function readBodyFile(path: string): Promise<PoseTrack> {
  const table = await readAttitudeFile(path, {
    optional: [...POSITION_COLUMNS, 'flags', 'heading_sigma_deg'],
  });
  const { flags, heading_sigma_deg: isFromEstimator } = table.columns;
  if (isFromEstimator && flags?.every((bits) => bits & Flag.headingUnaided)) {
    printNotice({
      code: 'heading-unaided',
      level: 'warning',
      message: `${table.source.name}: no magnetometer held the heading, so it began at 0 and drifts. The relative attitude is right only as far as both bodies began with the same heading.`,
    });
  }
  return { ...table, positionsM: optionalSeries(table, POSITION_COLUMNS) };
}

export async function readTwistFile(path: string): Promise<TwistTrack> {
  const table = await readTimedTable(path, { required: TWIST_COLUMNS });
  return { ...table, twists: interleave(TWIST_COLUMNS.map((name) => table.columns[name])) };
}

/** With `withAngles`, roll, pitch, yaw and the whole angle follow. False if the reader went away first. */
export function writePoses(path: string | undefined, poses: Poses, withAngles: boolean): Promise<boolean> {
  const { timesS, quaternions, positionsM } = poses;
  if (positionsM?.some((value) => !Number.isFinite(value)) || quaternions.some(Number.isNaN)) {
    throw new InputError('The numbers in the input are too large to work with. Check their units.');
  }
  const header = [
    'time_s',
    ...QUATERNION_COLUMNS,
    ...(positionsM ? POSITION_COLUMNS : []),
    ...(withAngles ? ANGLE_COLUMNS : []),
  ];
  const attitude = createQuaternion();
  const angles = createVector();
  return writeRows(path, header, timesS.length, (rows, row) => {
    rows.time(timesS[row]);
    for (const element of readRow(attitude, quaternions, row)) rows.fixed(element, 12);
    if (positionsM) for (let i = 0; i < 3; i++) rows.fixed(positionsM[3 * row + i], 9);
    if (!withAngles) return;
    rollPitchYawDeg(attitude, angles);
    for (let i = 0; i < 3; i++) rows.fixed(angles[i], 6);
    rows.fixed(angleBetween(attitude, NO_TURN) * DEGREES_PER_RADIAN, 6);
  });
}

import { InputError } from '../errors.js';
import { levelFromForce } from '../estimator/alignment.js';
import { DEGREES_PER_RADIAN } from '../math/angles.js';
import {
  createQuaternion,
  normalizeQuaternion,
  quaternionLength,
  rotateVector,
  type Quaternion,
} from '../math/quaternion.js';
import { createVector, vectorLength, type Numbers, type Vector3 } from '../math/vector.js';
import type { Notices } from '../sensors/notice.js';
import { AccelerometerLayout, type AccelerometerPlace } from './accelerometer-layout.js';

/** How the body starts and where its sensors are. The world is ENU. */
export interface Rig {
  /** At the first sample, body to world. By default the accelerometers give the tilt, and yaw is 0. */
  attitude?: Numbers;
  /** Of the centre of mass at the first sample, in m and m/s. Both are zero by default. */
  position?: Numbers;
  velocity?: Numbers;
  /** In m/s², downwards. The default is standard gravity. */
  gravity?: number;
  /** Single-axis sensors. Without them there is one three-axis sensor, at `imuPosition`. */
  accelerometers?: readonly AccelerometerPlace[];
  /** From the centre of mass, in body axes, in metres. */
  imuPosition?: Numbers;
  /** The body axis whose angle to the path is the coning angle. The default is x. */
  coningAxis?: Numbers;
}

const POOR_LAYOUT_GAIN = 5;
/** Readings within this share of gravity may be those of a body at rest. */
const GRAVITY_TOLERANCE = 0.15;
const TILT_TOLERANCE_DEG = 5;

export function layoutOf({ accelerometers, imuPosition }: Rig, notices: Notices): AccelerometerLayout {
  if (accelerometers && imuPosition)
    throw new InputError('The rig has both accelerometers and imuPosition. Keep one of them.');
  const triad = [0, 1, 2].map((i) => ({
    position: imuPosition ?? [0, 0, 0],
    axis: createVector().fill(1, i, i + 1),
  }));
  const layout = new AccelerometerLayout(accelerometers ?? triad);
  if (layout.errorGain > POOR_LAYOUT_GAIN) {
    notices.warn(
      'poor-layout',
      `The accelerometers' axes lie near one plane, which magnifies their errors ${layout.errorGain.toFixed(0)} times. Set them nearer to right angles.`,
    );
  }
  return layout;
}

/** Whether a specific force could be that of a body at rest, and not of one that falls or is pushed. */
export function isLikeGravity(force: Numbers, gravity: number): boolean {
  return Math.abs(vectorLength(force) - gravity) <= GRAVITY_TOLERANCE * gravity;
}

export function statedAttitude(attitude: Numbers): Quaternion {
  if (attitude.length !== 4 || !Number.isFinite(quaternionLength(attitude)))
    throw new InputError("The rig's attitude must be four numbers: w, x, y, z.");
  if (quaternionLength(attitude) === 0)
    throw new InputError(
      "The rig's attitude is zero, which is no rotation. Level with yaw 0 is [1, 0, 0, 0].",
    );
  return normalizeQuaternion(createQuaternion(), attitude);
}

/** The rig's first attitude, or else the one that `force` shows: the mean over the opening rest, or the first sample. */
export function firstAttitude(
  { attitude }: Rig,
  force: Vector3,
  gravity: number,
  atRest: boolean,
  notices: Notices,
): Quaternion {
  if (attitude) {
    const given = statedAttitude(attitude);
    const [east, north, up] = rotateVector(createVector(), given, force);
    const tiltDeg = Math.atan2(Math.hypot(east, north), up) * DEGREES_PER_RADIAN;
    if (atRest && isLikeGravity(force, gravity) && tiltDeg > TILT_TOLERANCE_DEG) {
      notices.warn(
        'start-tilt',
        `The rig's first attitude is ${tiltDeg.toFixed(1)}° from the tilt that the resting accelerometers show. Check it and their axes, or leave it out.`,
      );
    }
    return given;
  }

  const size = vectorLength(force);
  if (!isLikeGravity(force, gravity)) {
    notices.warn(
      'start-not-at-rest',
      `At the start the accelerometers read ${size.toPrecision(3)} m/s², where a body at rest reads ${gravity}, so the first tilt is a guess. Check --accel-unit, or give the first attitude in a rig file.`,
    );
  } else if (!atRest) {
    notices.warn(
      'no-opening-rest',
      'The recording does not open with a rest, so the first sample gives the tilt and the gyro keeps its bias. Start with a second of rest, or state the start in a rig file.',
    );
  }
  // What a falling accelerometer reads is its own error, and points anywhere.
  const isWeightless = gravity === 0 || size < 0.05 * gravity;
  return isWeightless ? createQuaternion() : levelFromForce(createQuaternion(), force);
}

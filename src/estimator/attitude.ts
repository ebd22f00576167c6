import { quaternionFromRotationVector } from '../math/axis-angle.js';
import { FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import {
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
  rotateVectorInverse,
  type Quaternion,
} from '../math/quaternion.js';
import { rollPitchYawDeg } from '../math/readable.js';
import { addVectors, createVector, scaleVector, type Vector3 } from '../math/vector.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { Flag } from './flags.js';

const GRAVITY_ENU = createVector(0, 0, -STANDARD_GRAVITY);
const scratch = createVector();
const increment = createQuaternion();

/**
 * The aids that correct the gyro's attitude, with the unit of each one's innovation: `velocity` (m/s), `travel` (m/s,
 * or m/s² for a multirotor), `grade` (rad), `bias` (rad/s), `gravity` (m/s²) and `field` (field lengths). Each is an index into
 * `Attitude.innovations` and `Attitude.innovationSigmas`, and a bit's place in `Attitude.aidsUsed`.
 */
export const Aid = { velocity: 0, travel: 1, grade: 2, bias: 3, gravity: 4, field: 5 } as const;
export const AID_COUNT = 6;

/** One estimate. Its producer reuses the object, so `clone` one that you keep. */
export class Attitude {
  /** The time of the sample that it belongs to. */
  timeS = 0;
  /** The world frame of `quaternion`. */
  frame: WorldFrame = 'enu';
  /** Body to world, scalar first. */
  readonly quaternion: Quaternion = createQuaternion();
  /** Bits of `Flag`. */
  flags: number = Flag.aligning | Flag.headingUnaided;
  /** The RMS angle between the estimated and the true vertical. */
  tiltSigmaRad: number = Math.PI;
  /** The RMS error about the vertical: against north, or without a magnetometer against the starting yaw. */
  headingSigmaRad = 0;
  /** In body axes, rad/s. */
  readonly gyroBias: Vector3 = createVector();
  /** The gyro's reading corrected for bias and scale: body axes, rad/s. */
  readonly rate: Vector3 = createVector();
  /** The accelerometer's reading corrected for bias: body axes, m/s². */
  readonly specificForce: Vector3 = createVector();
  /** For each `Aid`, in the last Kalman step: the length of its innovation, and the RMS length that was expected. */
  readonly innovations = new Float64Array(AID_COUNT);
  readonly innovationSigmas = new Float64Array(AID_COUNT);
  /** Bit `1 << Aid.name` is set for each aid that the last Kalman step used. */
  aidsUsed = 0;

  /** Z-Y-X angles in degrees, in the order roll, pitch, yaw. */
  rollPitchYawDeg(out: Vector3 = createVector()): Vector3 {
    return rollPitchYawDeg(this.quaternion, out);
  }

  /** Acceleration without gravity, in body axes, m/s². */
  bodyAcceleration(out: Vector3 = createVector()): Vector3 {
    rotateVector(scratch, FRAME_FROM_ENU[this.frame], GRAVITY_ENU);
    return addVectors(out, this.specificForce, rotateVectorInverse(scratch, this.quaternion, scratch));
  }

  /** Acceleration without gravity, in the world frame, m/s². */
  worldAcceleration(out: Vector3 = createVector()): Vector3 {
    return rotateVector(out, this.quaternion, this.bodyAcceleration(out));
  }

  /** The attitude `aheadS` later, if the rate holds. */
  predict(aheadS: number, out: Quaternion = createQuaternion()): Quaternion {
    quaternionFromRotationVector(increment, scaleVector(scratch, this.rate, aheadS));
    return multiplyQuaternions(out, this.quaternion, increment);
  }

  /** Takes all the values of another attitude. */
  copyFrom(other: Attitude): this {
    this.timeS = other.timeS;
    this.frame = other.frame;
    this.quaternion.set(other.quaternion);
    this.flags = other.flags;
    this.tiltSigmaRad = other.tiltSigmaRad;
    this.headingSigmaRad = other.headingSigmaRad;
    this.gyroBias.set(other.gyroBias);
    this.rate.set(other.rate);
    this.specificForce.set(other.specificForce);
    for (let aid = 0; aid < AID_COUNT; aid++) {
      this.innovations[aid] = other.innovations[aid];
      this.innovationSigmas[aid] = other.innovationSigmas[aid];
    }
    this.aidsUsed = other.aidsUsed;
    return this;
  }

  /** A copy that is safe to keep. */
  clone(): Attitude {
    return new Attitude().copyFrom(this);
  }
}

import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import {
  conjugateQuaternion,
  copyQuaternion,
  createQuaternion,
  multiplyQuaternions,
  rotateVector,
} from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import type { Notices } from './notice.js';
import type { Sample } from './sample.js';
import { STANDARD_GRAVITY } from './units.js';

const ENU_FROM_NED = conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU.ned);
const ENU_FROM_NWU = conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU.nwu);
/** An attitude is carried to a gyro sample over no more than this time. */
const LONGEST_CARRY_S = 0.05;

/** A device's own attitude, on its way to becoming a sample's reference. */
export class DeviceAttitude {
  /** Write w, x, y, z here, then call `takeQuaternion`. */
  readonly quaternion = createQuaternion();
  /** Or write roll, pitch and yaw here, then call `takeRadians` or `takeDegrees`. */
  readonly angles = createVector();
  /** For `carryTo`: when it was true, on the samples' clock. */
  timeS = 0;
  /** Whether one has been taken and not yet given to a sample. */
  fresh = false;

  readonly #turn = createQuaternion();

  takeQuaternion(frame: WorldFrame): void {
    const q = this.quaternion;
    const length = Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    this.fresh = Math.abs(length - 1) < 0.05;
    if (!this.fresh) return;
    for (let i = 0; i < 4; i++) q[i] /= length;
    if (frame !== 'enu') multiplyQuaternions(q, frame === 'ned' ? ENU_FROM_NED : ENU_FROM_NWU, q);
  }

  /** The angles are Z-Y-X. */
  takeRadians(frame: WorldFrame): void {
    const q = this.quaternion,
      turn = this.#turn;
    q[0] = 1;
    q[1] = q[2] = q[3] = 0;
    for (let axis = 2; axis >= 0; axis--) {
      turn[1] = turn[2] = turn[3] = 0;
      turn[0] = Math.cos(this.angles[axis] / 2);
      turn[1 + axis] = Math.sin(this.angles[axis] / 2);
      multiplyQuaternions(q, q, turn);
    }
    this.takeQuaternion(frame);
  }

  takeDegrees(frame: WorldFrame): void {
    for (let axis = 0; axis < 3; axis++) this.angles[axis] *= RADIANS_PER_DEGREE;
    this.takeRadians(frame);
  }

  /** For an attitude that came with the sample. */
  giveTo(sample: Sample): void {
    sample.hasReference = this.fresh;
    if (this.fresh) copyQuaternion(sample.reference, this.quaternion);
    this.fresh = false;
  }

  /**
   * For one with a time of its own: the sample's gyro turns it to the sample's instant, or it would score as lag.
   * It stays fresh, as the sample may yet be passed over.
   */
  carryTo(sample: Sample): void {
    const stepS = sample.timeS - this.timeS;
    sample.hasReference = this.fresh && sample.hasGyro && Math.abs(stepS) <= LONGEST_CARRY_S;
    if (!sample.hasReference) return;
    const turn = this.#turn;
    for (let axis = 0; axis < 3; axis++) turn[1 + axis] = (sample.gyro[axis] * stepS) / 2;
    const squared = turn[1] * turn[1] + turn[2] * turn[2] + turn[3] * turn[3];
    sample.hasReference = squared < 0.1;
    turn[0] = Math.sqrt(1 - squared);
    if (sample.hasReference) multiplyQuaternions(sample.reference, this.quaternion, turn);
  }
}

/** Makes the attitude in a log a sample's reference, also where the log does not state its world frame. */
export class LoggedAttitude {
  readonly #attitude = new DeviceAttitude();
  readonly #notices: Notices;
  readonly #force = createVector();
  #frame: WorldFrame | undefined;

  /** Without a frame, ENU is expected, but the first reading of gravity may show that z is down. */
  constructor(frame: WorldFrame | undefined, notices: Notices) {
    this.#frame = frame;
    this.#notices = notices;
  }

  /** Takes the quaternion in `sample.reference`, and sets `hasReference`. Devices send zeros when they have none. */
  restate(sample: Sample): void {
    if (!this.#frame && sample.hasAccel) this.#findFrame(sample);
    copyQuaternion(this.#attitude.quaternion, sample.reference);
    this.#attitude.takeQuaternion(this.#frame ?? 'enu');
    this.#attitude.giveTo(sample);
  }

  #findFrame({ reference: q, accel }: Sample): void {
    if (!(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3] > 0.25)) return;
    const size = Math.sqrt(accel[0] * accel[0] + accel[1] * accel[1] + accel[2] * accel[2]);
    // The unit may have yet to show.
    const gravity = size > 2 && size < 100 ? STANDARD_GRAVITY : size;
    const up = rotateVector(this.#force, q, accel)[2] / gravity;
    if (!(size > 0.7 && Math.abs(Math.abs(up) - 1) < 0.3)) return;
    this.#frame = up > 0 ? 'enu' : 'ned';
    if (up > 0) return;
    this.#notices.inform(
      'reference-frame',
      "The log's own attitude has its world z axis down, so it is taken as north-east-down and restated in ENU. If its z axis is up, the accelerometer's sign is reversed: add --mount accel=-x,-y,-z.",
    );
  }
}

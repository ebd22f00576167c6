import { FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  quaternionLength,
  rotateVector,
} from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import type { Notices } from '../sensors/notice.js';
import type { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';

/** Restates the attitude that a device logged, which is in its own world frame, in ENU. */
export class DeviceAttitude {
  readonly #enuFromWorld = createQuaternion();
  readonly #notices: Notices;
  #checked: boolean;

  /** Without a frame, ENU is expected, but the first reading of gravity may show that z is down. */
  constructor(frame: WorldFrame | undefined, notices: Notices) {
    conjugateQuaternion(this.#enuFromWorld, FRAME_FROM_ENU[frame ?? 'enu']);
    this.#notices = notices;
    this.#checked = frame !== undefined;
  }

  /** Takes the quaternion in `sample.reference`, and sets `hasReference`. Devices send zeros when they have none. */
  restate(sample: Sample): void {
    const { reference } = sample;
    sample.hasReference = Math.abs(quaternionLength(reference) - 1) < 0.1;
    if (!sample.hasReference) return;
    normalizeQuaternion(reference, reference);
    if (!this.#checked && sample.hasAccel) this.#checkUp(sample);
    multiplyQuaternions(reference, this.#enuFromWorld, reference);
  }

  #checkUp({ reference, accel }: Sample): void {
    const up = rotateVector(createVector(), reference, accel)[2] / STANDARD_GRAVITY;
    this.#checked = Math.abs(Math.abs(up) - 1) < 0.3;
    if (!this.#checked || up > 0) return;
    conjugateQuaternion(this.#enuFromWorld, FRAME_FROM_ENU.ned);
    this.#notices.inform(
      'reference-frame',
      "The log's own attitude has its world z axis down, so it is taken as north-east-down and restated in ENU.",
    );
  }
}

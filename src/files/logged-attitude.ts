import type { WorldFrame } from '../math/frames.js';
import { quaternionLength, rotateVector } from '../math/quaternion.js';
import { createVector } from '../math/vector.js';
import { DeviceAttitude } from '../sensors/device-attitude.js';
import type { Notices } from '../sensors/notice.js';
import type { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';

/** Makes the attitude in a log a sample's reference, also where the log does not state its world frame. */
export class LoggedAttitude {
  readonly #attitude = new DeviceAttitude();
  readonly #notices: Notices;
  #frame: WorldFrame | undefined;

  /** Without a frame, ENU is expected, but the first reading of gravity may show that z is down. */
  constructor(frame: WorldFrame | undefined, notices: Notices) {
    this.#frame = frame;
    this.#notices = notices;
  }

  /** Takes the quaternion in `sample.reference`, and sets `hasReference`. Devices send zeros when they have none. */
  restate(sample: Sample): void {
    if (!this.#frame && sample.hasAccel) this.#findFrame(sample);
    this.#attitude.quaternion.set(sample.reference);
    this.#attitude.takeQuaternion(this.#frame ?? 'enu');
    this.#attitude.giveTo(sample);
  }

  #findFrame({ reference, accel }: Sample): void {
    const up = rotateVector(createVector(), reference, accel)[2] / STANDARD_GRAVITY;
    if (!(quaternionLength(reference) > 0.5 && Math.abs(Math.abs(up) - 1) < 0.3)) return;
    this.#frame = up > 0 ? 'enu' : 'ned';
    if (up > 0) return;
    this.#notices.inform(
      'reference-frame',
      "The log's own attitude has its world z axis down, so it is taken as north-east-down and restated in ENU.",
    );
  }
}

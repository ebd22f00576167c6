import { Attitude } from '../estimator/attitude.js';
import { attitudeInFrame, type WorldFrame } from '../math/frames.js';

/** Restates the estimator's ENU attitudes in the output frame, and leaves the estimator's own object alone. */
export class FrameConverter {
  readonly frame: WorldFrame;

  readonly #converted = new Attitude();

  constructor(frame: WorldFrame = 'enu') {
    this.frame = frame;
  }

  convert(attitude: Attitude): Attitude {
    if (this.frame === 'enu') return attitude;
    const converted = this.#converted.copyFrom(attitude);
    attitudeInFrame(converted.quaternion, attitude.quaternion, this.frame);
    converted.frame = this.frame;
    return converted;
  }
}

import { createQuaternion, type Quaternion } from '../src/math/quaternion.js';
import { createVector, type Vector3 } from '../src/math/vector.js';

/** The exact state of the simulated body at one instant. */
export class Truth {
  /** Body to ENU. */
  readonly attitude: Quaternion = createQuaternion();
  /** Body axes, rad/s. */
  readonly rate: Vector3 = createVector();
  /** ENU, m/s², without gravity. */
  readonly acceleration: Vector3 = createVector();
  /** A field fixed in the room, on top of the earth's: ENU, µT. */
  readonly roomField: Vector3 = createVector();
  /** A field that moves with the body: body axes, µT. */
  readonly bodyField: Vector3 = createVector();
}

/** Writes the truth at a time. Times never decrease, and a field that it never writes stays zero. */
export type Motion = (timeS: number, truth: Truth) => void;

// The messages of the Foxglove feed. Those named foxglove.* must keep that project's field names.
import { FRAME_FROM_ENU, type WorldFrame } from '../math/frames.js';
import { conjugateQuaternion, createQuaternion } from '../math/quaternion.js';
import type { Numbers } from '../math/vector.js';
import type { LiveAttitude } from '../live/output-ring.js';

const BODY = 'body';
const NO_TURN = createQuaternion();

/** The protocol has no times before 0. */
export function nanoseconds(timeS: number): bigint {
  const seconds = Math.floor(Math.max(0, timeS));
  return BigInt.asUintN(
    64,
    BigInt(seconds) * 1_000_000_000n + BigInt(Math.round((Math.max(0, timeS) - seconds) * 1e9)),
  );
}

function timestamp(timeS: number): object {
  const total = nanoseconds(timeS);
  return { sec: Number(total / 1_000_000_000n), nsec: Number(total % 1_000_000_000n) };
}

function vector(values: Numbers): object {
  return { x: values[0], y: values[1], z: values[2] };
}

function rotation(q: Numbers): object {
  return { x: q[1], y: q[2], z: q[3], w: q[0] };
}

function transform(timeS: number, parent: string, child: string, parentFromChild: Numbers): object {
  return {
    timestamp: timestamp(timeS),
    parent_frame_id: parent,
    child_frame_id: child,
    translation: vector([0, 0, 0]),
    rotation: rotation(parentFromChild),
  };
}

export function bodyTransform({ timeS, frame, quaternion }: LiveAttitude): object {
  return transform(timeS, frame, BODY, quaternion);
}

/** A viewer's scene has z up, so every other world frame hangs from ENU. */
export function worldTransform(timeS: number, frame: WorldFrame): object {
  return transform(timeS, 'enu', frame, conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU[frame]));
}

export function sampleMessage({ timeS, sequence, gyro, accel, mag, hasMag }: LiveAttitude): object {
  return {
    timestamp: timestamp(timeS),
    frame_id: BODY,
    sequence,
    gyr: vector(gyro),
    acc: vector(accel),
    mag: vector(mag),
    has_mag: hasMag,
  };
}

/** A board, with a red block at its +x end, that the viewer moves with the body's frame. */
export function boardScene(timeS: number): object {
  const cube = (position: Numbers, size: Numbers, [r, g, b]: number[]): object => ({
    pose: { position: vector(position), orientation: rotation(NO_TURN) },
    size: vector(size),
    color: { r, g, b, a: 1 },
  });
  const unused = ['metadata', 'arrows', 'spheres', 'cylinders', 'lines', 'triangles', 'texts', 'models'];
  const board = {
    timestamp: timestamp(timeS),
    frame_id: BODY,
    id: 'board',
    lifetime: timestamp(0),
    frame_locked: true,
    cubes: [
      cube([0, 0, 0], [1.2, 0.76, 0.04], [0.1, 0.45, 0.4]),
      cube([0.48, 0, 0.05], [0.2, 0.2, 0.06], [1, 0.3, 0.3]),
    ],
    ...Object.fromEntries(unused.map((name) => [name, []])),
  };
  return { deletions: [], entities: [board] };
}

/** The JSON Schema of messages shaped like `example`, so that a schema cannot drift from its messages. */
export function schemaOf(example: unknown): object {
  if (Array.isArray(example)) return { type: 'array', items: schemaOf(example[0] ?? {}) };
  if (typeof example !== 'object' || example === null) return { type: typeof example };
  const properties = Object.entries(example).map(([name, value]) => [name, schemaOf(value)]);
  return { type: 'object', properties: Object.fromEntries(properties) };
}

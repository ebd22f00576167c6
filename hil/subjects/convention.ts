// The ways in which four numbers can stand for an attitude, and the search for the one that a subject really uses.
import { parseBodyTurn } from '../../src/analysis/compare/alignment.js';
import { FRAME_FROM_ENU, WORLD_FRAMES, type WorldFrame } from '../../src/math/frames.js';
import {
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  setQuaternion,
} from '../../src/math/quaternion.js';
import { quaternionOf } from '../script.js';

/** How a subject states its attitude. By default it is Plumbline's way: scalar first, body to ENU. */
export interface Convention {
  frame?: WorldFrame;
  order?: 'wxyz' | 'xyzw';
  /** Its quaternion turns world vectors into the body. */
  inverse?: boolean;
  /** How its body sits on the samples' axes, written as for `mount`. */
  mounting?: string;
}

/** A convention, with what else might be wrong that no convention describes. */
export interface Reading extends Convention {
  /** The parts of the quaternion that have the wrong sign, as in "xz". */
  negated?: string;
  /** Its yaw starts from anywhere. */
  freeHeading?: boolean;
}

const PLAIN = { frame: 'enu', order: 'wxyz', inverse: false, mounting: 'x,y,z' } as const;
const KEYS = ['frame', 'order', 'inverse', 'mounting'] as const;

/** Makes a subject's four numbers into a unit quaternion from the samples' axes to ENU. */
export function converterOf(reading: Reading): (values: ArrayLike<number>) => number[] {
  const { frame = 'enu', order, inverse, mounting = PLAIN.mounting, negated = '' } = reading;
  const enuFromWorld = conjugateQuaternion(createQuaternion(), FRAME_FROM_ENU[frame]);
  const unmount = conjugateQuaternion(createQuaternion(), parseBodyTurn(mounting));
  const [x, y, z] = [...'xyz'].map((axis) => (negated.includes(axis) ? -1 : 1) * (inverse ? -1 : 1));
  const [scalar, vector] = order === 'xyzw' ? [3, 0] : [0, 1];
  const q = createQuaternion();
  return (values) => {
    setQuaternion(q, values[scalar], x * values[vector], y * values[vector + 1], z * values[vector + 2]);
    multiplyQuaternions(q, multiplyQuaternions(q, enuFromWorld, q), unmount);
    return quaternionOf(normalizeQuaternion(q, q));
  };
}

/** The 24 ways to lay one set of axes along another. */
function squareMountings(): string[] {
  const signs = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => [1, 2, 4].map((bit) => (bits & bit ? '-' : '')));
  return ['xyz', 'yzx', 'zxy', 'xzy', 'yxz', 'zyx'].flatMap((axes, index) =>
    signs
      .filter((three) => three.join('').length % 2 === (index < 3 ? 0 : 1))
      .map((three) => three.map((sign, axis) => sign + axes[axis]).join()),
  );
}

/** Every other way to read a subject. Where its errors are `aligned`, mounting and heading are no longer in question. */
export function otherReadings(current: Convention, aligned: boolean): Reading[] {
  const basic = (['wxyz', 'xyzw'] as const).flatMap((order) =>
    [false, true].flatMap((inverse) =>
      WORLD_FRAMES.map((frame): Reading => ({ ...current, order, inverse, frame })),
    ),
  );
  const others = aligned
    ? basic.filter(({ frame }) => frame !== 'nwu')
    : [
        ...basic.flatMap((reading) => squareMountings().map((mounting) => ({ ...reading, mounting }))),
        ...basic.map((reading) => ({ ...reading, freeHeading: true })),
        ...basic
          .filter(({ inverse }) => inverse === (current.inverse ?? false))
          .flatMap((reading) =>
            ['x', 'y', 'z', 'xy', 'xz', 'yz'].map((negated) => ({ ...reading, negated })),
          ),
      ];
  return others.filter((reading) => distanceBetween(current, reading) > 0);
}

function changedKeys(current: Convention, reading: Reading): (keyof Convention)[] {
  return KEYS.filter((key) => (reading[key] ?? PLAIN[key]) !== (current[key] ?? PLAIN[key]));
}

/** How much would have to change. What a suite can state counts for less than what it cannot. */
export function distanceBetween(current: Convention, reading: Reading): number {
  const keys = changedKeys(current, reading);
  const unusual =
    (keys.includes('mounting') ? 0.2 : 0) + (reading.negated ? 1.4 : 0) + (reading.freeHeading ? 1.3 : 0);
  return keys.length + unusual;
}

/** As in "with { frame: ned } in its subject". */
export function changeText(current: Convention, reading: Reading): string {
  const keys = changedKeys(current, reading).map((key) =>
    key === 'mounting' ? `mounting: "${reading.mounting}"` : `${key}: ${reading[key]}`,
  );
  const negated = Array.from(reading.negated ?? '', (axis) => `q${axis}`).join(' and ');
  const changes = [
    keys.length > 0 && `with { ${keys.join(', ')} } in the case's subject`,
    negated && `if the subject gave ${negated} the other sign`,
    reading.freeHeading && 'with its heading offset taken out, by align: { offsetS: 0, mounting: "x,y,z" }',
  ];
  return changes.filter(Boolean).join(' and ');
}

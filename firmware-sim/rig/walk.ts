// A sensor on a foot that walks once round a closed course.
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { quaternionFromEuler } from '../../src/math/euler.js';
import { createQuaternion, multiplyQuaternions, rotateVector } from '../../src/math/quaternion.js';
import { createVector, setVector } from '../../src/math/vector.js';
import { Random } from '../random.js';
import type { RigMotion } from './motion.js';

export interface WalkOptions {
  strides?: number;
  /** The means for one foot. Each stride differs from them by up to a tenth. */
  strideM?: number;
  strideS?: number;
  /** The share of a stride in which the foot is down. */
  stanceShare?: number;
  /** How far the foot pitches in the swing, and how far it rolls forward while it is down. */
  pitchDeg?: number;
  rollDeg?: number;
  /** Each stride of the first half climbs this much, and each of the second comes down again. */
  climbM?: number;
  /** Before the first stride and after the last. */
  standS?: number;
  seed?: number;
}

/** From the point of the sole about which the foot rolls. */
const SENSOR_PLACE = [0.03, 0, 0.06];
const MOUNTING = quaternionFromEuler(createQuaternion(), [0.3, 0.5, 0.25]);
const LIFT_M = 0.12;

/** From 0 to 1, with no jump in its first two derivatives. */
function eased(share: number): number {
  const held = Math.max(0, Math.min(1, share));
  return held ** 3 * (10 - 15 * held + 6 * held * held);
}

/** The walk ends where it began. */
export function walkingFoot({
  strides = 20,
  strideM = 1.4,
  strideS = 1.1,
  stanceShare = 0.3,
  pitchDeg = 60,
  rollDeg = 3,
  climbM = 0,
  standS = 3,
  seed = 1,
}: WalkOptions = {}): { motion: RigMotion; durationS: number; lengthM: number } {
  const random = new Random(seed, 99);
  const radiusM = (strides * strideM) / (2 * Math.PI);
  let timeS = standS;
  const prints = Array.from({ length: strides + 1 }, (_, index) => {
    const heading =
      (2 * Math.PI * (index + (index % strides === 0 ? 0 : random.between(-0.05, 0.05)))) / strides;
    const place = [
      radiusM * Math.sin(heading),
      radiusM * (1 - Math.cos(heading)),
      climbM * Math.min(index, strides - index),
    ];
    const leavesS = timeS;
    timeS += strideS * random.between(0.9, 1.1);
    return { heading, place, leavesS };
  });
  const [foot, angles, arm] = [createQuaternion(), createVector(), createVector()];
  const motion: RigMotion = (atS, attitude, position) => {
    const index = Math.min(
      strides - 1,
      Math.max(
        0,
        prints.findLastIndex(({ leavesS }) => leavesS <= atS),
      ),
    );
    const [from, to] = [prints[index], prints[index + 1]];
    const phase = Math.max(0, Math.min(1, (atS - from.leavesS) / (to.leavesS - from.leavesS)));
    const swing = Math.min(1, phase / (1 - stanceShare));
    const [travel, arch] = [eased(swing), Math.sin(Math.PI * swing) ** 3];
    const rolled = eased((phase - 1 + stanceShare) / stanceShare) - travel;
    const pitchRad =
      (1.9 * pitchDeg * arch * (Math.cos(Math.PI * swing) + 0.2) + rollDeg * rolled) * RADIANS_PER_DEGREE;
    quaternionFromEuler(
      foot,
      setVector(angles, from.heading + travel * (to.heading - from.heading), pitchRad, 0.2 * arch),
    );
    multiplyQuaternions(attitude, foot, MOUNTING);
    rotateVector(arm, foot, SENSOR_PLACE);
    for (let axis = 0; axis < 3; axis++)
      position[axis] =
        from.place[axis] + travel * (to.place[axis] - from.place[axis]) + arm[axis] - SENSOR_PLACE[axis];
    position[2] += LIFT_M * arch;
  };
  return { motion, durationS: prints[strides].leavesS + standS, lengthM: strides * strideM };
}

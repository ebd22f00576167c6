// Time to interpolate long tracks, beside three.js's keyframe interpolants, and the curves' errors on a swing.
import { join } from 'node:path';
import { CubicInterpolant, QuaternionLinearInterpolant } from 'three';
import { tableText } from '../cli/messages.js';
import { writeTrajectory } from '../src/files/trajectory/write.js';
import { quaternionFromRotationVector } from '../src/math/axis-angle.js';
import {
  createDualQuaternion,
  dualQuaternionFromPose,
  transformPoint,
  type DualQuaternion,
} from '../src/math/dual-quaternion.js';
import { createQuaternion, rotateVector } from '../src/math/quaternion.js';
import { createVector, subtractVectors, vectorLength } from '../src/math/vector.js';
import { POSE_METHODS, PoseCurve } from '../src/motion/pose/curve.js';
import { collectPoses, type Poses } from '../src/motion/pose/track.js';
import { evenTimes } from '../src/motion/times.js';
import { machineText } from './machine.js';
import { MAIN, measureProcess, scratchFolder } from './processes.js';

const SIZES = [25_000, 100_000, 400_000];
const KEY_RATE_HZ = 10;
const OUTPUT_RATE_HZ = 20;
const RUNS = 3;

function wander(timeS: number): DualQuaternion {
  const attitude = quaternionFromRotationVector(createQuaternion(), [
    Math.sin(timeS),
    Math.cos(0.7 * timeS),
    2 * Math.sin(0.3 * timeS),
  ]);
  return dualQuaternionFromPose(createDualQuaternion(), attitude, [
    timeS,
    Math.sin(timeS),
    Math.cos(2 * timeS),
  ]);
}

function bestSeconds(work: () => unknown): string {
  const seconds = Array.from({ length: RUNS }, () => {
    const startMs = performance.now();
    work();
    return (performance.now() - startMs) / 1000;
  });
  return Math.min(...seconds).toFixed(3);
}

function peer({ timesS, quaternions, positionsM = new Float64Array() }: Poses, queriesS: Float64Array): void {
  const attitude = new QuaternionLinearInterpolant(timesS, quaternions, 4);
  const position = new CubicInterpolant(timesS, positionsM, 3);
  const results = new Float64Array(7 * queriesS.length);
  queriesS.forEach((timeS, row) => {
    results.set(attitude.evaluate(timeS), 7 * row);
    results.set(position.evaluate(timeS), 7 * row + 4);
  });
}

async function speedTable(folder: string): Promise<string[][]> {
  const tracks = SIZES.map((size) =>
    collectPoses(evenTimes(0, (size - 1) / KEY_RATE_HZ, KEY_RATE_HZ), true, wander),
  );
  const queriesOf = ({ timesS }: Poses): Float64Array =>
    evenTimes(0, timesS[timesS.length - 1], OUTPUT_RATE_HZ);
  const path = join(folder, 'keys.csv');
  await writeTrajectory(path, tracks[1]);
  const command = (method: string): void => {
    const flags = ['--rate-hz', String(OUTPUT_RATE_HZ), '--method', method, '--out', join(folder, 'out.csv')];
    measureProcess(folder, [MAIN, 'pose', 'interpolate', path, ...flags]);
  };
  return [
    [
      `seconds, best of ${RUNS}, two poses a key`,
      ...SIZES.map((size) => `${size} keys`),
      `command, ${SIZES[1]} keys`,
    ],
    ...POSE_METHODS.map((method) => [
      method,
      ...tracks.map((keys) => bestSeconds(() => new PoseCurve(keys, { method }).sample(queriesOf(keys)))),
      bestSeconds(() => command(method)),
    ]),
    ['three.js slerp + cubic', ...tracks.map((keys) => bestSeconds(() => peer(keys, queriesOf(keys)))), '-'],
  ];
}

/** A body that swings by ±1 rad at 1 rad/s, with its origin `armM` below the pivot. */
function swing(timeS: number, armM: number): DualQuaternion {
  const attitude = quaternionFromRotationVector(createQuaternion(), [0, Math.cos(timeS), 0]);
  return dualQuaternionFromPose(
    createDualQuaternion(),
    attitude,
    rotateVector(createVector(), attitude, [0, 0, -armM]),
  );
}

/** Follows the point 10 m below the pivot, from keys 1 s apart that put the body's origin there or 3 m higher. */
function swingTable(): string[][] {
  const timesS = Array.from(evenTimes(0, 8, 100));
  const rows = POSE_METHODS.map((method) => {
    const [low, high] = [10, 7].map((armM) => {
      const curve = new PoseCurve(
        collectPoses(evenTimes(0, 8, 1), true, (timeS) => swing(timeS, armM)),
        { method },
      );
      return timesS.map((timeS) =>
        transformPoint(createVector(), curve.poseAt(createDualQuaternion(), timeS), [0, 0, armM - 10]),
      );
    });
    const changesM = low.map((point, i) => vectorLength(subtractVectors(createVector(), point, high[i])));
    const offArcM = low.map((point) => Math.abs(vectorLength(point) - 10));
    return [method, ...[changesM, offArcM].map((values) => Math.max(...values).toExponential(1))];
  });
  return [
    ['swing on 10 m, worst in m', 'change when the origin moves 3 m', 'distance from the arc'],
    ...rows,
  ];
}

const folder = scratchFolder();
console.log(`${machineText()}\n${tableText(await speedTable(folder))}\n${tableText(swingTable())}`);

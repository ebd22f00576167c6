// The independent route for poses: row-major 4×4 matrices, multiplied by definition.
import { createDualQuaternion, dualQuaternionFromPose } from '../../src/math/dual-quaternion.js';
import { createMatrix, matrixFromQuaternion, quaternionFromMatrix } from '../../src/math/matrix.js';
import { createQuaternion } from '../../src/math/quaternion.js';
import type { Poses } from '../../src/motion/pose/track.js';

export type Matrix4 = number[];
export type Motion = (timeS: number) => Matrix4;

export const IDENTITY = Array.from({ length: 16 }, (_, i) => (i % 5 === 0 ? 1 : 0));

export const product = (...factors: Matrix4[]) =>
  factors.reduce((a, b) =>
    a.map((_, i) => [0, 1, 2, 3].reduce((sum, k) => sum + a[i - (i % 4) + k] * b[4 * k + (i % 4)], 0)),
  );

/** The matrix exponential of a screw vector, by its power series and repeated squaring. */
export function exponential(screw: ArrayLike<number>) {
  const [x, y, z, u, v, w] = Array.from(screw, (value) => value / 16);
  const generator = [0, -z, y, u, z, 0, -x, v, -y, x, 0, w, 0, 0, 0, 0];
  let sum: Matrix4 = IDENTITY;
  for (let order = 16; order > 0; order--) {
    sum = product(generator, sum).map((value, i) => IDENTITY[i] + value / order);
  }
  for (let round = 0; round < 4; round++) sum = product(sum, sum);
  return sum;
}

export const slide = (x: number, y: number, z: number) => [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z, 0, 0, 0, 1];
export const turn = (x: number, y: number, z: number) => exponential([x, y, z, 0, 0, 0]);
export const positionOf = (m: Matrix4) => [m[3], m[7], m[11]];
export const attitudeOf = (m: Matrix4) =>
  Array.from(
    quaternionFromMatrix(
      createQuaternion(),
      [0, 1, 2, 4, 5, 6, 8, 9, 10].map((i) => m[i]),
    ),
  );
export const poseOf = (m: Matrix4) =>
  dualQuaternionFromPose(createDualQuaternion(), attitudeOf(m), positionOf(m));

export function matrixOf(attitude: ArrayLike<number>, position: ArrayLike<number>) {
  const r = matrixFromQuaternion(createMatrix(), attitude);
  return [0, 1, 2].flatMap((row) => [...r.subarray(3 * row, 3 * row + 3), position[row]]).concat(0, 0, 0, 1);
}

/** Spelt out from q + ε ½ r q. */
export function matrixOfPose(pose: ArrayLike<number>) {
  const [w, x, y, z, s, a, b, c] = Array.from(pose);
  const half = [w * a - s * x + y * c - z * b, w * b - s * y + z * a - x * c, w * c - s * z + x * b - y * a];
  return matrixOf(
    pose,
    half.map((value) => 2 * value),
  );
}

export function inverse(m: Matrix4) {
  const back = IDENTITY.map((one, i) => (i % 4 < 3 && i < 12 ? m[4 * (i % 4) + (i >> 2)] : one));
  return product(back, slide(-m[3], -m[7], -m[11]));
}

export const rowOf = ({ quaternions, positionsM }: Poses, row: number) =>
  matrixOf(quaternions.subarray(4 * row), positionsM?.subarray(3 * row) ?? [0, 0, 0]);

export const steps = (count: number, stepS: number, firstS = 0) =>
  Array.from({ length: count }, (_, i) => firstS + i * stepS);

export function trackOf(motion: Motion, timesS: number[]) {
  const matrices = timesS.map(motion);
  return { timesS, quaternions: matrices.flatMap(attitudeOf), positionsM: matrices.flatMap(positionOf) };
}

/** The largest difference of any matrix element, in metres or about radians. */
export const worstError = (poses: Poses, motion: Motion) =>
  Math.max(
    ...Array.from(poses.timesS).flatMap((timeS, row) => {
      const expected = motion(timeS);
      return rowOf(poses, row).map((value, i) => Math.abs(value - expected[i]));
    }),
  );

/** Two unrelated smooth motions that use all six degrees of freedom. */
export const wander: Motion = (t) =>
  product(slide(Math.sin(t), 0.2 * t * t, Math.cos(2 * t)), turn(0, 0, 2 * t), turn(0.5 * Math.sin(t), 0, 0));
export const tumble: Motion = (t) =>
  product(slide(3 - t, Math.cos(t), 0.5 * t), turn(0, -t, 0), turn(0.3, 0, Math.cos(1.5 * t)));

/** The twist in body axes, from M⁻¹ Ṁ by a fourth-order difference. */
export function twistOf(motion: Motion, timeS: number) {
  const [a, b, c, d] = [-2e-3, -1e-3, 1e-3, 2e-3].map((offset) => motion(timeS + offset));
  const m = product(
    inverse(motion(timeS)),
    a.map((_, i) => (a[i] - 8 * b[i] + 8 * c[i] - d[i]) / 12e-3),
  );
  return [m[9], m[2], m[4], m[3], m[7], m[11]];
}

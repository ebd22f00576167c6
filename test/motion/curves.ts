// Attitude curves in closed form, and their derivatives by finite differences.
import {
  conjugateQuaternion,
  createQuaternion,
  createVector,
  multiplyQuaternions,
  quaternionFromEuler,
  rotationVectorFromQuaternion,
} from '../../src/math/index.js';

export type Curve = (timeS: number) => Float64Array;

/** A body that spins about its x axis while that axis circles. */
export function coning(spinRadPerS: number): Curve {
  return (t) => quaternionFromEuler(createQuaternion(), [2 * t, 0.3, spinRadPerS * t], 'XZX');
}

export function rateOf(curve: Curve, timeS: number): Float64Array {
  const stepS = 1e-6;
  const before = conjugateQuaternion(createQuaternion(), curve(timeS - stepS));
  const turn = multiplyQuaternions(before, before, curve(timeS + stepS));
  return rotationVectorFromQuaternion(createVector(), turn).map((value) => value / (2 * stepS));
}

export function accelerationOf(curve: Curve, timeS: number): Float64Array {
  const stepS = 1e-4;
  const before = rateOf(curve, timeS - stepS);
  return rateOf(curve, timeS + stepS).map((value, i) => (value - before[i]) / (2 * stepS));
}

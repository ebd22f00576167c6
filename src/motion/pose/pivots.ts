// The two translations of a TRT curve. Each key needs p₁ + R p₂ = position, which leaves p₂ free: it is chosen so that
// both paths bend least. Moving the body's origin adds a constant to p₂ and so changes neither bend, nor the motion.
import { createMatrix, matrixFromQuaternion } from '../../math/matrix.js';
import { createQuaternion, rotateVector } from '../../math/quaternion.js';
import { createVector, subtractVectors, type Numbers } from '../../math/vector.js';
import { readRow, writeRow } from '../series.js';
import { BandedFit } from './banded-fit.js';

/**
 * The weight of the paths' speed beside their bend, with time in mean key intervals. It decides between paths that
 * bend alike, as all do through two keys, and keeps a far-off pivot from sweeping about to save a little bend.
 */
const TENSION = 0.03;
/** Settles p₂ along an axis that never moves, where it has no effect on the motion. */
const RIDGE = 1e-7;
/** An equation reaches p₂ at three keys. */
const BAND = 9;

export interface PivotPaths {
  /** p₁ at each key: where the pivot is, in the world. */
  worldM: Float64Array;
  /** p₂ at each key: from the pivot to the body's origin, in body axes. */
  bodyM: Float64Array;
}

export function leastBentPivots(timesS: Numbers, quaternions: Numbers, positionsM: Numbers): PivotPaths {
  const keys = timesS.length;
  const meanStepS = (timesS[keys - 1] - timesS[0]) / (keys - 1);
  const fit = new BandedFit(3 * keys, BAND, RIDGE);
  const attitude = createQuaternion();
  const rotations = [createMatrix(), createMatrix(), createMatrix()];
  const equation = new Float64Array(BAND + 1);
  const weights = new Float64Array(3);

  /** Asks that the weighted sum over `count` keys from `first` be zero, for p₂ and for p₁ = position − R p₂. */
  const penalise = (first: number, count: number): void => {
    for (let axis = 0; axis < 3; axis++) {
      equation.fill(0);
      for (let k = 0; k < count; k++) equation[3 * k + axis] = weights[k];
      fit.add(3 * first, equation);
      equation.fill(0);
      for (let k = 0; k < count; k++) {
        for (let i = 0; i < 3; i++) equation[3 * k + i] = weights[k] * rotations[k][3 * axis + i];
        // The weights sum to zero, so positions far from the world's origin can be made small first.
        equation[BAND] += weights[k] * (positionsM[3 * (first + k) + axis] - positionsM[3 * first + axis]);
      }
      fit.add(3 * first, equation);
    }
  };

  for (let key = 0; key < keys - 1; key++) {
    for (let k = 0; k < 3 && key + k < keys; k++) {
      matrixFromQuaternion(rotations[k], readRow(attitude, quaternions, key + k));
    }
    const step = (timesS[key + 1] - timesS[key]) / meanStepS;
    weights[1] = TENSION / Math.sqrt(step);
    weights[0] = -weights[1];
    penalise(key, 2);
    if (key + 2 === keys) break;

    // The change of slope over the root of the time that it takes: the squares sum to ∫ |p″|² dt.
    const nextStep = (timesS[key + 2] - timesS[key + 1]) / meanStepS;
    const scale = Math.sqrt(2 / (step + nextStep));
    weights[0] = scale / step;
    weights[2] = scale / nextStep;
    weights[1] = -weights[0] - weights[2];
    penalise(key, 3);
  }
  const bodyM = fit.solve();
  return { worldM: worldPath(quaternions, positionsM, bodyM), bodyM };
}

function worldPath(quaternions: Numbers, positionsM: Numbers, bodyM: Float64Array): Float64Array {
  const worldM = new Float64Array(bodyM.length);
  const attitude = createQuaternion();
  const arm = createVector();
  const position = createVector();
  for (let key = 0; key < bodyM.length / 3; key++) {
    rotateVector(arm, readRow(attitude, quaternions, key), readRow(arm, bodyM, key));
    writeRow(worldM, key, subtractVectors(position, readRow(position, positionsM, key), arm));
  }
  return worldM;
}

import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { createDualQuaternion, normalizeDualQuaternion, PoseCurve } from '../../../api/pose.js';
import { InputError } from '../../../src/errors.js';
import { BandedFit } from '../../../src/motion/pose/banded-fit.js';
import { POSE_METHODS } from '../../../src/motion/pose/curve.js';
import { BernsteinSpline } from '../../../src/motion/pose/spline.js';
import { between, expectClose, unitQuaternions, vectors } from '../../support/numbers.js';
import {
  matrixOf,
  matrixOfPose,
  positionOf,
  product,
  rowOf,
  slide,
  steps,
  trackOf,
  turn,
  wander,
  worstError,
} from '../../support/poses.js';

const SMOOTH = ['tr', 'trt'] as const;
const check = (...parts) =>
  fc.assert((fc.property as (...all) => fc.IProperty<unknown>)(...parts), { numRuns: 60 });
const at = (curve, timeS) => matrixOfPose(curve.poseAt(createDualQuaternion(), timeS));

/** Unrelated poses at uneven times. Each quaternion has its own sign and length. */
const tracks = fc
  .array(fc.tuple(between(0.5, 2), unitQuaternions, fc.constantFrom(1, -1, 3, -0.2), vectors()), {
    minLength: 2,
    maxLength: 9,
  })
  .map((keys) => {
    let timeS = -3;
    return {
      timesS: keys.map(([stepS]) => (timeS += stepS)),
      quaternions: keys.flatMap(([, attitude, factor]) => attitude.map((value) => value * factor)),
      positionsM: keys.flatMap((key) => key[3]),
      matrices: keys.map(([, attitude, , position]) => matrixOf(attitude, position)),
    };
  });

describe.for(POSE_METHODS)('%s', (method) => {
  test('passes through its keys, whatever their signs and lengths', () =>
    check(tracks, (track) => {
      const poses = new PoseCurve(track, { method }).sample(track.timesS);
      track.matrices.forEach((matrix, key) => expectClose(rowOf(poses, key), matrix, 1e-11));
    }));

  test('is the same between keys when their signs change', () => {
    const track = trackOf(wander, steps(12, 0.5));
    const flipped = track.quaternions.map((value, i) => ((i >> 2) % 3 === 0 ? -value : value));
    const curve = new PoseCurve(track, { method });
    const poses = new PoseCurve({ ...track, quaternions: flipped }, { method }).sample(steps(55, 0.1));
    expect(worstError(poses, (timeS) => at(curve, timeS))).toBeLessThan(1e-12);
  });

  test('does not depend on the world frame or the clock', () => {
    const world = product(slide(5e5, -4e6, 100), turn(1, -2, 0.5));
    const track = trackOf(wander, steps(12, 0.5));
    const moved = {
      ...trackOf((t) => product(world, wander(t)), track.timesS),
      timesS: steps(12, 32, 2 ** 30),
    };
    const curve = new PoseCurve(track, { method });
    const poses = new PoseCurve(moved, { method }).sample(steps(44, 8, 2 ** 30));
    expect(worstError(poses, (timeS) => product(world, at(curve, (timeS - 2 ** 30) / 64)))).toBeLessThan(
      1e-7,
    );
  });

  test.for([
    ['still', () => slide(1, 2, 3)],
    ['sliding', (t) => product(slide(t, -2 * t, 0), turn(1, 1, 0))],
  ] as const)('keeps a %s body so over a long track', ([, motion]) => {
    const poses = new PoseCurve(trackOf(motion, steps(400, 0.01)), { method }).sample(steps(50, 0.0797));
    expect(worstError(poses, motion)).toBeLessThan(1e-9);
  });
});

test('sclerp reproduces a helix', () => {
  const helix = (t) =>
    matrixOf([Math.cos(t), 0, 0, Math.sin(t)], [4 + 3 * Math.cos(2 * t), 3 * Math.sin(2 * t), 0.7 * t]);
  const curve = new PoseCurve(trackOf(helix, [0, 1, 1.2, 2.7, 4, 5.5]), { method: 'sclerp' });
  expect(worstError(curve.sample(steps(111, 0.05)), helix)).toBeLessThan(1e-13);
});

/** The largest change of any element's rate across a key, as a share of the rate. */
function velocityJump(track, method) {
  const curve = new PoseCurve(track, { method });
  const jumps = track.timesS.slice(1, -1).map((timeS) => {
    const [before, after] = [-1e-6, 1e-6].map((stepS) => {
      const [a, b, c] = [0, 1, 2].map((count) => at(curve, timeS + count * stepS));
      return a.map((_, i) => (4 * b[i] - 3 * a[i] - c[i]) / (2 * stepS));
    });
    return Math.hypot(...before.map((value, i) => value - after[i])) / (1 + Math.hypot(...before));
  });
  return Math.max(0, ...jumps);
}

test('sclerp jumps in velocity at its keys', () => {
  expect(velocityJump(trackOf(wander, steps(6, 0.5)), 'sclerp')).toBeGreaterThan(0.1);
});

describe.for(SMOOTH)('%s', (method) => {
  test('has no jump in velocity between pieces', () =>
    check(tracks, (track) => expectClose([velocityJump(track, method)], [0], 1e-6)));

  test('is one Bernstein polynomial in each piece', () =>
    check(tracks, between(0, 1), (track, share) => {
      const curve = new PoseCurve(track, { method });
      const piece = track.timesS.length - 2;
      let points = curve.bernsteinCoefficients(piece);
      expect(points).toHaveLength(method === 'tr' ? 7 : 10);
      while (points.length > 1) {
        points = points
          .slice(1)
          .map((next, k) => next.map((value, i) => share * value + (1 - share) * points[k][i]));
      }
      const timeS = (1 - share) * track.timesS[piece] + share * track.timesS[piece + 1];
      expectClose(matrixOfPose(normalizeDualQuaternion(points[0], points[0])), at(curve, timeS), 1e-9);
    }));

  test('nears a smooth motion with the fourth power of the step', () => {
    const [coarse, fine] = [0.1, 0.05].map((stepS) => {
      const curve = new PoseCurve(trackOf(wander, steps(3 / stepS + 1, stepS)), { method });
      return worstError(curve.sample(steps(151, 0.02)), wander);
    });
    expect(fine).toBeLessThan(2e-5);
    expect(coarse / fine).toBeGreaterThan(12);
  });
});

describe("moving the body's origin", () => {
  /** How far the same point of the body moves when the keys describe it from another origin. */
  function change(track, offset: number[], method) {
    const shift = slide(offset[0], offset[1], offset[2]);
    const positionsM = track.matrices.flatMap((matrix) => positionOf(product(matrix, shift)));
    const [firstS, lastS] = [track.timesS[0], track.timesS.at(-1)];
    const poses = new PoseCurve({ ...track, positionsM }, { method }).sample(
      steps(24, (lastS - firstS) / 23, firstS),
    );
    const curve = new PoseCurve(track, { method });
    return worstError(poses, (timeS) => product(at(curve, timeS), shift));
  }

  test('leaves any TRT motion as it was', () =>
    check(tracks, vectors(10), (track, offset) => expectClose([change(track, offset, 'trt')], [0], 1e-7)));

  test.for([2, 3, 4, 9])('on a swing with %i keys changes TR, while TRT stays on the arc', (keys) => {
    const swing = (t) => product(slide(1, 2, 12), turn(0, Math.cos(t), 0), slide(0, 0, -10));
    const timesS = steps(keys, 1);
    const track = { ...trackOf(swing, timesS), matrices: timesS.map(swing) };
    expect(change(track, [1, 0.5, 3], 'tr')).toBeGreaterThan(0.02);
    expect(change(track, [1, 0.5, 3], 'trt')).toBeLessThan(1e-8);
    const [x, y, z] = positionOf(at(new PoseCurve(track, { method: 'trt' }), 0.4));
    expect(Math.hypot(x - 1, y - 2, z - 12)).toBeCloseTo(10, 7);
  });
});

describe('the parts', () => {
  test.for([2, 3, 4, 5, 8])('a spline through %i uneven keys reproduces a polynomial', (keys) => {
    const timesS = [0, 0.3, 1.4, 1.5, 3, 3.7, 5, 5.2].slice(0, keys);
    const polynomial = (t) =>
      [2, -1, 0.7, -0.3].slice(0, keys).reduce((sum, factor, power) => sum + factor * t ** power, 0);
    const spline = new BernsteinSpline(timesS, timesS.map(polynomial), 1);
    timesS.slice(1).forEach((endS, piece) => {
      expectClose(spline.inPiece(new Float64Array(1), piece, 0.25), [
        polynomial(0.75 * timesS[piece] + 0.25 * endS),
      ]);
    });
  });

  test('the banded fit agrees with a dense one', () => {
    const fit = new BandedFit(12, 4, 0);
    const dense = Matrix.zeros(27, 12);
    const targets = steps(27, 1).map(Math.cos);
    targets.forEach((target, row) => {
      const first = Math.floor(row / 3);
      const factors = steps(4, 1).map((i) => Math.sin((row + 1) * (i + 2) ** 2));
      factors.forEach((factor, i) => dense.set(row, first + i, factor));
      fit.add(first, Float64Array.of(...factors, target));
    });
    expectClose(fit.solve(), solve(dense, Matrix.columnVector(targets)).to1DArray());
  });
});

describe('awkward keys', () => {
  const good = trackOf(wander, steps(4, 0.5));
  function fit(track, method?) {
    const codes: string[] = [];
    return { curve: new PoseCurve(track, { method, onNotice: ({ code }) => codes.push(code) }), codes };
  }

  test.for([
    [trackOf(wander, [0]), 'too few keys'],
    [{ ...good, timesS: [0, 1, 1, 2] }, 'index 2: the time 1 s is repeated'],
    [{ ...good, timesS: [0, 2, 1, 3] }, 'not sorted'],
    [
      { ...good, quaternions: good.quaternions.toSpliced(4, 4, 0, 0, 0, 0) },
      'index 1: the quaternion is zero',
    ],
    [{ ...good, positionsM: good.positionsM.with(7, NaN) }, 'index 2: the position is missing'],
    [{ ...good, positionsM: [1, 2, 3] }, '4 times need 12 numbers'],
  ] as const)('are refused by name: case %#', ([track, message]) => {
    expect(() => new PoseCurve(track)).toThrow(InputError);
    expect(() => new PoseCurve(track)).toThrow(message);
  });

  test('a curve is not extrapolated, and a mistyped method is named', () => {
    expect(() => at(new PoseCurve(good), 1.6)).toThrow('outside the data');
    expect(() => new PoseCurve(good).sample([0, NaN])).toThrow('not a number');
    expect(() => fit(good, 'slerp')).toThrow('Did you mean "sclerp"?');
  });

  test('good keys get no notice, and near half a turn gets a warning', () => {
    expect(fit(good)).toMatchObject({ curve: { method: 'tr' }, codes: [] });
    expect(fit(trackOf((t) => turn(0, 0, 3 * t), [0, 1])).codes).toEqual(['ambiguous-turn']);
  });

  test('keys stamped in bursts change the default to sclerp, and a chosen curve warns but still meets them', () => {
    const track = { ...trackOf(wander, steps(8, 0.1)), timesS: [0, 0.1, 0.2, 0.399999, 0.4, 0.5, 0.6, 0.7] };
    expect(fit(track)).toMatchObject({ curve: { method: 'sclerp' }, codes: ['uneven-keys'] });
    for (const method of SMOOTH) {
      const { curve, codes } = fit(track, method);
      expect(codes).toEqual(['curve-overshoots']);
      expectClose(at(curve, 0.399999), wander(0.3), 1e-9);
    }
  });
});

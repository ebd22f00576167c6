import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as dual from '../../api/pose.js';
import { measureAllocation, MEASUREMENT_BYTES } from '../support/allocation.js';
import { between, expectClose, unitQuaternions, vectors } from '../support/numbers.js';
import {
  exponential,
  IDENTITY,
  inverse,
  matrixOf,
  matrixOfPose,
  poseOf,
  positionOf,
  product,
  slide,
  turn,
  twistOf,
  wander,
} from '../support/poses.js';

const d = dual.createDualQuaternion;
const check = (...parts) => fc.assert((fc.property as (...all) => fc.IProperty<unknown>)(...parts));
const poses = fc.tuple(unitQuaternions, vectors()).map(([attitude, position]) => ({
  pose: dual.dualQuaternionFromPose(d(), attitude, position),
  matrix: matrixOf(attitude, position),
}));
/** Turns below π, of every size down to none, so that both the series and the exact forms are met. */
const screws = fc
  .tuple(vectors(1.8), fc.constantFrom(1, 0.04, 0.02, 1e-4, 1e-9, 0), vectors())
  .map(([axis, size, travel]) => [...axis.map((value) => value * size), ...travel]);
const anyDual = fc.array(between(-1, 1), { minLength: 8, maxLength: 8 });

describe('dual quaternions, against 4×4 matrices', () => {
  test('a pose holds its attitude and position', () =>
    check(poses, ({ pose, matrix }) => {
      expectClose(matrixOfPose(pose), matrix);
      expectClose(dual.positionFromDualQuaternion(new Float64Array(3), pose), positionOf(matrix));
    }));

  test('product, inverse and relative pose', () =>
    check(poses, poses, (a, b) => {
      expectClose(
        matrixOfPose(dual.multiplyDualQuaternions(d(), a.pose, b.pose)),
        product(a.matrix, b.matrix),
      );
      expectClose(product(matrixOfPose(dual.conjugateDualQuaternion(d(), a.pose)), a.matrix), IDENTITY);
      expectClose(matrixOfPose(dual.relativePose(d(), a.pose, b.pose)), product(inverse(a.matrix), b.matrix));
    }));

  test('a point moves alike by transformPoint and by the combined conjugate', () =>
    check(poses, vectors(), ({ pose, matrix }, [x, y, z]) => {
      const expected = positionOf(product(matrix, slide(x, y, z)));
      const point = Float64Array.of(x, y, z);
      expectClose(dual.transformPoint(point, pose, point), expected);
      const moved = dual.multiplyDualQuaternions(d(), pose, [1, 0, 0, 0, 0, x, y, z]);
      dual.multiplyDualQuaternions(moved, moved, dual.combinedConjugate(d(), pose));
      expectClose(moved, [1, 0, 0, 0, 0, ...expected]);
    }));

  test('the dual conjugate reverses the position', () =>
    check(poses, ({ pose, matrix }) =>
      expectClose(
        matrixOfPose(dual.dualConjugate(d(), pose)),
        matrixOf(
          pose,
          positionOf(matrix).map((value) => -value),
        ),
      ),
    ));

  test('normalising undoes a product with any positive dual number', () =>
    check(poses, between(0.1, 9), between(-3, 3), ({ pose }, real, part) => {
      const scaled = dual.multiplyDualQuaternions(d(), [real, 0, 0, 0, part, 0, 0, 0], pose);
      expectClose(dual.normalizeDualQuaternion(scaled, scaled), pose);
    }));

  test('the output may be either input', () =>
    check(poses, poses, ({ pose: a }, { pose: b }) => {
      const between = (out, from, to) => dual.sclerp(out, from, to, 0.3);
      for (const operation of [dual.multiplyDualQuaternions, dual.relativePose, between, dual.advancePose]) {
        const [first, second] = [a.slice(), b.slice()];
        expectClose(operation(first, first, b), operation(d(), a, b), 0);
        expectClose(operation(second, a, second), operation(d(), a, b), 0);
      }
      for (const operation of [
        dual.combinedConjugate,
        dual.dualQuaternionExp,
        dual.dualQuaternionLog,
        dual.dualQuaternionFromScrewVector,
      ]) {
        const only = a.slice();
        expectClose(operation(only, only), operation(d(), a), 0);
      }
    }));

  test('what has no answer is refused', () => {
    const zero = [0, 0, 0, 0, 1, 2, 3, 4];
    expect(() => dual.normalizeDualQuaternion(d(), zero)).toThrow('zero real part');
    expect(() => dual.dualQuaternionLog(d(), zero)).toThrow('zero real part');
    expect(() =>
      dual.dualQuaternionFromScrew(d(), { ...dual.createScrew(), axis: new Float64Array(3) }),
    ).toThrow('zero vector');
  });
});

describe('screws', () => {
  test('a screw vector gives the matrix exponential, and comes back from either sign', () =>
    check(screws, (screw) => {
      const pose = dual.dualQuaternionFromScrewVector(d(), screw);
      expectClose(matrixOfPose(pose), exponential(screw));
      for (const sign of [1, -1]) {
        expectClose(
          dual.screwVectorFromDualQuaternion(
            new Float64Array(6),
            pose.map((value) => sign * value),
          ),
          screw,
        );
      }
    }));

  test('exp is its power series, and log undoes it', () =>
    check(anyDual, (a) => {
      const sum = d();
      for (let order = 30; order > 0; order--) {
        dual.multiplyDualQuaternions(
          sum,
          a.map((value) => value / order),
          sum,
        )[0] += 1;
      }
      expectClose(dual.dualQuaternionExp(d(), a), sum);
      expectClose(dual.dualQuaternionLog(d(), sum), a);
    }));

  test.for([
    [-1, 0, 0, 0, 0, 0, 0, 0],
    [-2, 0, 0, 0, 0.5, 1, -2, 3],
    [0, 0, 1, 0, 1, 2, 0, 3],
  ])('exp undoes log at a half and a whole turn: %j', (a) => {
    expectClose(dual.dualQuaternionExp(d(), dual.dualQuaternionLog(d(), a)), a);
  });

  test('the parameters are a turn about a line and a slide along it', () =>
    check(poses, ({ pose, matrix }) => {
      const screw = dual.screwFromDualQuaternion(dual.createScrew(), pose);
      const along = (size) => Array.from(screw.axis, (value) => value * size) as [number, number, number];
      const toLine = slide(screw.pointM[0], screw.pointM[1], screw.pointM[2]);
      const rebuilt = product(
        toLine,
        slide(...along(screw.slideM)),
        turn(...along(screw.angleRad)),
        inverse(toLine),
      );
      expectClose(rebuilt, matrix, 1e-13 * (100 + Math.hypot(...screw.pointM)));
      expectClose(matrixOfPose(dual.dualQuaternionFromScrew(d(), screw)), matrix);
    }));

  test.for([
    ['a door', product(slide(2, 1, 0.5), turn(0, 0, 1), slide(-2, -1, 0)), [0, 0, 1, 2, 1, 0, 1, 0.5]],
    ['a pure translation', slide(0, 3, 4), [0, 0.6, 0.8, 0, 0, 0, 0, 5]],
    ['the identity', IDENTITY, [1, 0, 0, 0, 0, 0, 0, 0]],
  ] as const)('the parameters of %s', ([, matrix, expected]) => {
    const { axis, pointM, angleRad, slideM } = dual.screwFromDualQuaternion(
      dual.createScrew(),
      poseOf([...matrix]),
    );
    expectClose([...axis, ...pointM, angleRad, slideM], expected);
  });

  test('sclerp moves at a steady twist', () =>
    check(poses, screws, between(0, 1), ({ pose, matrix }, screw, share) => {
      const between = dual.sclerp(d(), pose, poseOf(product(matrix, exponential(screw))), share);
      expectClose(matrixOfPose(between), product(matrix, exponential(screw.map((value) => value * share))));
    }));

  test('the screw-vector update is of fourth order', () => {
    const [coarse, fine] = [20, 40].map((count) => {
      const pose = poseOf(wander(0));
      const stepS = 2 / count;
      for (let step = 0; step < count; step++) {
        const [start, middle, end] = [0, 0.5, 1].map((share) => twistOf(wander, (step + share) * stepS));
        dual.advancePose(
          pose,
          pose,
          dual.screwVectorFromTwists(new Float64Array(6), start, middle, end, stepS),
        );
      }
      const expected = wander(2);
      return Math.max(...matrixOfPose(pose).map((value, i) => Math.abs(value - expected[i])));
    });
    expect(fine).toBeLessThan(1e-5);
    expect(Math.log2(coarse / fine)).toBeCloseTo(4, 1);
  });
});

test('a million updates allocate nothing, and both unit constraints hold to 1e-12', async () => {
  const { bytes, collections, result } = await measureAllocation(`
    import * as dual from '$dist/api/pose.js';
    const [pose, other] = [dual.createDualQuaternion(), dual.createDualQuaternion()];
    const [screw, point, parameters] = [new Float64Array(6), new Float64Array(3), dual.createScrew()];
    const twists = Array.from({ length: 1009 }, (_, k) => screw.map((_, i) => (1 + (k % 9)) * Math.sin(k * k + i * k + i)));
    const worst = new Float64Array(2);
    function update(step) {
      dual.screwVectorFromTwists(screw, twists[step % 1009], twists[step % 997], twists[step % 991], 0.01);
      dual.advancePose(pose, pose, screw);
      worst[0] = Math.max(worst[0], Math.abs(Math.sqrt(pose[0] ** 2 + pose[1] ** 2 + pose[2] ** 2 + pose[3] ** 2) - 1));
      worst[1] = Math.max(worst[1], Math.abs(pose[0] * pose[4] + pose[1] * pose[5] + pose[2] * pose[6] + pose[3] * pose[7]));
      if (step % 10 > 0) return;
      dual.dualQuaternionExp(other, dual.dualQuaternionLog(other, pose));
      dual.dualQuaternionFromScrew(other, dual.screwFromDualQuaternion(parameters, other));
      dual.dualQuaternionFromPose(other, other, dual.transformPoint(point, other, screw));
      dual.sclerp(other, dual.combinedConjugate(other, other), pose, 0.25);
    }
    function work(warming) {
      for (let step = 0; step < (warming ? 1e5 : 1e6); step++) update(step);
      return [worst[0], worst[1]];
    }`);
  expect(collections).toBe(0);
  expect(bytes).toBeLessThan(MEASUREMENT_BYTES);
  expectClose(result as number[], [0, 0], 1e-12);
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as math from '../../src/math/index.js';
import { between, expectClose, unitQuaternions, vectors } from '../support/numbers.js';

const q = () => math.createQuaternion();
const v = () => math.createVector();
const m = () => math.createMatrix();

// The independent route: plain matrices, built by Rodrigues' formula and multiplied by definition.
function times(a, b, size = 3) {
  const columns = b.length / size;
  return Array.from({ length: size * columns }, (_, index) => {
    let sum = 0;
    for (let k = 0; k < size; k++)
      sum += a[size * Math.floor(index / columns) + k] * b[columns * k + (index % columns)];
    return sum;
  });
}
function turnMatrix(rotation) {
  const angle = Math.hypot(...rotation);
  const [x, y, z] = Array.from(rotation, (value: number) => value / (angle || 1));
  const skew = [0, -z, y, z, 0, -x, -y, x, 0];
  const square = times(skew, skew);
  return skew.map(
    (value, i) => (i % 4 === 0 ? 1 : 0) + Math.sin(angle) * value + (1 - Math.cos(angle)) * square[i],
  );
}
const matrixOf = (quaternion) => math.matrixFromQuaternion(m(), quaternion);
const turned = (quaternion, rate, step) =>
  math.multiplyQuaternions(
    q(),
    quaternion,
    math.quaternionFromRotationVector(
      q(),
      rate.map((value) => value * step),
    ),
  );
function slope(at, step = 1e-5) {
  const before = at(-step);
  return Array.from(at(step), (value: number, i) => (value - before[i]) / (2 * step));
}
const check = (...parts) => fc.assert((fc.property as (...all) => fc.IProperty<unknown>)(...parts));

describe('quaternions', () => {
  test('follow Hamilton: i j = k', () => {
    expectClose(math.multiplyQuaternions(q(), [0, 1, 0, 0], [0, 0, 1, 0]), [0, 0, 0, 1], 0);
  });

  test('a rotation vector gives the matrix of Rodrigues, on both sides of the series limit', () =>
    check(vectors(), fc.constantFrom(1, 0.02, 0.01, 1e-9, 0), (rotation, size) => {
      const scaled = rotation.map((value) => value * size);
      expectClose(matrixOf(math.quaternionFromRotationVector(q(), scaled)), turnMatrix(scaled), 1e-14);
    }));

  test('products and vector rotation agree with matrices', () =>
    check(unitQuaternions, unitQuaternions, vectors(), (a, b, vector) => {
      const product = math.multiplyQuaternions(q(), a, b);
      expectClose(matrixOf(product), times(matrixOf(a), matrixOf(b)));
      expectClose(math.multiplyMatrices(m(), matrixOf(a), matrixOf(b)), matrixOf(product));
      expectClose(times(math.leftProductMatrix(new Float64Array(16), a), b, 4), product);
      expectClose(times(math.rightProductMatrix(new Float64Array(16), b), a, 4), product);
      expectClose(math.rotateVector(v(), a, vector), times(matrixOf(a), vector));
      expectClose(times(matrixOf(a), math.rotateVectorInverse(v(), a, vector)), vector);
    }));

  test('inverse, exp and log hold for any length', () =>
    check(unitQuaternions, between(0.1, 5), (unit, length) => {
      const a = unit.map((value) => value * length);
      expectClose(math.multiplyQuaternions(q(), a, math.invertQuaternion(q(), a)), [1, 0, 0, 0]);
      expectClose(math.quaternionExp(q(), math.quaternionLog(q(), a)), a);
      let term = [1, 0, 0, 0];
      let series = term;
      for (let n = 1; n < 25; n++) {
        term = Array.from(math.multiplyQuaternions(q(), term, unit), (value) => value / n);
        series = series.map((value, i) => value + term[i]);
      }
      expectClose(math.quaternionExp(q(), unit), series);
    }));

  test('a negative real number has a logarithm', () => {
    expectClose(math.quaternionExp(q(), math.quaternionLog(q(), [-2, 0, 0, 0])), [-2, 0, 0, 0]);
  });

  test('matrices convert back, also at 180°', () =>
    check(unitQuaternions, fc.constantFrom(1, 1e-9, 0), ([w, ...rest], share) => {
      fc.pre(Math.hypot(...rest) > 0.01);
      const a = math.normalizeQuaternion(q(), [w * share, ...rest]);
      expect(math.angleBetween(math.quaternionFromMatrix(q(), matrixOf(a)), a)).toBeLessThan(1e-14);
    }));

  test('axis-angle and rotation vectors take the short way round', () =>
    check(unitQuaternions, (a) => {
      const axis = v();
      const angle = math.axisAngleFromQuaternion(axis, a);
      expect(angle).toBeLessThanOrEqual(Math.PI + 1e-15);
      expect(angle).toBeCloseTo(math.angleBetween(a, [1, 0, 0, 0]), 12);
      expectClose(matrixOf(math.quaternionFromAxisAngle(q(), axis, angle)), matrixOf(a));
      expectClose(turnMatrix(math.rotationVectorFromQuaternion(v(), a)), matrixOf(a));
    }));

  test('scalar-last goes in and out', () => {
    expectClose(math.quaternionToScalarLast(q(), [1, 2, 3, 4]), [2, 3, 4, 1], 0);
    expectClose(math.quaternionFromScalarLast(q(), [2, 3, 4, 1]), [1, 2, 3, 4], 0);
  });

  test('north and up land where each world frame has them', () => {
    const inFrame = (frame, vector) => math.rotateVector(v(), math.attitudeInFrame(q(), q(), frame), vector);
    expectClose(inFrame('ned', [1, 2, 3]), [2, 1, -3]);
    expectClose(inFrame('nwu', [1, 2, 3]), [2, -1, 3]);
  });
});

describe('an output may be one of the inputs', () => {
  const a = [0.5, -0.1, 0.7, 0.5],
    b = [0.1, 0.7, -0.5, 0.5],
    x = [0.3, -0.2, 0.9],
    y = [-0.4, 0.1, 0.6];
  const matrix = [1, 2, 3, 0, 1, 4, 5, 6, 0];
  const cases = {
    multiplyQuaternions: [a, b],
    conjugateQuaternion: [a],
    invertQuaternion: [a],
    normalizeQuaternion: [a],
    quaternionExp: [a],
    quaternionLog: [a],
    quaternionFromScalarLast: [a],
    quaternionToScalarLast: [a],
    quaternionDerivative: [a, x],
    cross: [x, y],
    composeGibbs: [x, y],
    gibbsDerivative: [x, y],
    composeModifiedRodrigues: [x, y],
    modifiedRodriguesDerivative: [x, y],
    modifiedRodriguesShadow: [x],
    multiplyMatrices: [matrix, matrix],
    invertMatrix: [matrix],
    transposeMatrix: [matrix],
    matrixDerivative: [matrix, x],
  };
  const withVectorOutput = {
    rotateVector: [a, x],
    rotateVectorInverse: [a, x],
    transformVector: [matrix, x],
  };
  test.for(Object.entries({ ...cases, ...withVectorOutput }))('%s', ([name, inputs]) => {
    const size = name in withVectorOutput ? 3 : inputs[0].length;
    const expected = math[name](new Float64Array(size), ...inputs);
    for (const index of inputs.keys()) {
      const copies = inputs.map((input) => Float64Array.from(input));
      if (copies[index].length === size) expectClose(math[name](copies[index], ...copies), expected, 0);
    }
  });
});

describe.for(math.EULER_SEQUENCES)('Euler sequence %s', (sequence) => {
  const byMatrices = (angles) =>
    [...sequence]
      .map((axis, i) => turnMatrix([...'XYZ'].map((name) => (name === axis ? angles[i] : 0))))
      .reduce((a, b) => times(a, b));
  const locks = sequence[0] === sequence[2] ? [0, Math.PI] : [-Math.PI / 2, Math.PI / 2];
  const anglesClearOfLock = fc.tuple(
    between(-3.1, 3.1),
    between(locks[0] + 0.05, locks[1] - 0.05),
    between(-3.1, 3.1),
  );

  test('converts both ways', () =>
    check(anglesClearOfLock, (angles) => {
      const attitude = math.quaternionFromEuler(q(), angles, sequence);
      expectClose(matrixOf(attitude), byMatrices(angles));
      expectClose(math.eulerFromQuaternion(v(), attitude, sequence), angles);
      expectClose(
        math.eulerFromQuaternion(
          v(),
          attitude.map((value) => -value),
          sequence,
        ),
        angles,
      );
    }));

  test('keeps the rotation at and near gimbal lock', () =>
    check(
      vectors(),
      fc.constantFrom(...locks),
      fc.constantFrom(0, 1e-12, -1e-7, 1e-4),
      ([first, , third], lock, offset) => {
        const angles = [first, lock + offset, third];
        const found = math.eulerFromQuaternion(
          v(),
          math.quaternionFromEuler(q(), angles, sequence),
          sequence,
        );
        expectClose(byMatrices(found), byMatrices(angles), 1e-10);
        if (offset === 0) expect(found[2]).toBeCloseTo(0, 12);
      },
    ));

  test('has the Jacobian that finite differences give', () =>
    check(anglesClearOfLock, vectors(), (angles, rates) => {
      const change = slope((step) => byMatrices(angles.map((angle, i) => angle + rates[i] * step)));
      const bodyRate = math.rateFromMatrixDerivative(v(), byMatrices(angles), change);
      expectClose(times(math.eulerRatesToBodyRateMatrix(m(), angles, sequence), rates), bodyRate, 1e-7);
      expectClose(times(math.bodyRateToEulerRatesMatrix(m(), angles, sequence), bodyRate), rates, 1e-5);
    }));

  test('refuses Euler rates at gimbal lock', () => {
    expect(() => math.bodyRateToEulerRatesMatrix(m(), [0, locks[1], 0], sequence)).toThrow(/gimbal lock/);
  });
});

test('rate equations match finite differences, in body and world axes', () =>
  check(unitQuaternions, vectors(), (a, body) => {
    const change = slope((step) => turned(a, body, step));
    const matrixChange = slope((step) => matrixOf(turned(a, body, step)));
    for (const [axes, rate] of [
      ['body', body],
      ['world', times(matrixOf(a), body)],
    ] as const) {
      expectClose(math.quaternionDerivative(q(), a, rate, axes), change, 1e-8);
      expectClose(math.rateFromQuaternionDerivative(v(), a, change, axes), rate, 1e-8);
      expectClose(math.matrixDerivative(m(), matrixOf(a), rate, axes), matrixChange, 1e-7);
      expectClose(math.rateFromMatrixDerivative(v(), matrixOf(a), matrixChange, axes), rate, 1e-7);
    }
  }));

describe.for([
  {
    name: 'Gibbs',
    from: math.gibbsFromQuaternion,
    matrix: math.matrixFromGibbs,
    compose: math.composeGibbs,
    derivative: math.gibbsDerivative,
    divisor: 2,
  },
  {
    name: 'modified Rodrigues',
    from: math.modifiedRodriguesFromQuaternion,
    matrix: math.matrixFromModifiedRodrigues,
    compose: math.composeModifiedRodrigues,
    derivative: math.modifiedRodriguesDerivative,
    divisor: 4,
  },
])('$name', ({ from, matrix, compose, derivative, divisor }) => {
  const clearOfHalfTurn = unitQuaternions.filter(([w]) => Math.abs(w) > 0.2);

  test('is the axis times a tangent', () => {
    expectClose(from(v(), math.quaternionFromAxisAngle(q(), [0, 0, 2], 1)), [0, 0, Math.tan(1 / divisor)]);
  });

  test('converts, composes and changes as matrices do', () =>
    check(clearOfHalfTurn, clearOfHalfTurn, vectors(), (a, b, rate) => {
      fc.pre(Math.abs(math.multiplyQuaternions(q(), a, b)[0]) > 1e-3);
      expectClose(matrix(m(), from(v(), a)), matrixOf(a));
      expectClose(
        matrix(m(), compose(v(), from(v(), a), from(v(), b))),
        times(matrixOf(a), matrixOf(b)),
        1e-11,
      );
      expectClose(
        derivative(v(), from(v(), a), rate),
        slope((step) => from(v(), turned(a, rate, step))),
        1e-5,
      );
    }));
});

test('the shadow set is the same rotation', () => {
  const parameters = [0.2, -0.3, 0.1];
  const shadow = math.modifiedRodriguesShadow(v(), parameters);
  expect(math.vectorLength(shadow)).toBeGreaterThan(1);
  expectClose(
    math.matrixFromModifiedRodrigues(m(), shadow),
    math.matrixFromModifiedRodrigues(m(), parameters),
  );
});

test('singular inputs are named', () => {
  expect(() => math.gibbsFromQuaternion(v(), [0, 1, 0, 0])).toThrow(/180°/);
  expect(() => math.composeGibbs(v(), [1, 0, 0], [1, 0, 0])).toThrow(/180°/);
  expect(() => math.modifiedRodriguesShadow(v(), [0, 0, 0])).toThrow(/zero rotation/);
  expect(() => math.normalizeQuaternion(q(), [0, 0, 0, 0])).toThrow(/zero quaternion/);
  expect(() => math.invertMatrix(m(), [1, 2, 3, 2, 4, 6, 0, 0, 1])).toThrow(/singular/);
  expect(() => math.quaternionFromAxisAngle(q(), [0, 0, 0], 1)).toThrow(/zero vector/);
  expect(() => math.quaternionFromEuler(q(), [0, 0, 0], 'XXY' as never)).toThrow(/not an Euler sequence/);
  expect(() => new math.RigidBody({ inertia: [1, 0, 0, 0, -1, 0, 0, 0, 1] })).toThrow(/positive definite/);
});

describe('rigid body', () => {
  test('keeps energy and world angular momentum to 1e-9 over 100 s', () => {
    const inertia = [1, 0.1, -0.2, 0.1, 2, 0.3, -0.2, 0.3, 2.7];
    const body = new math.RigidBody({ inertia, rate: [0.4, 3, -0.7] });
    const momentum = () => times(matrixOf(body.attitude), times(inertia, body.rate));
    const [firstEnergy, firstMomentum] = [body.kineticEnergy(), momentum()];
    for (let step = 0; step < 1000; step++) body.advance(0.1);
    expect(Math.abs(body.kineticEnergy() - firstEnergy)).toBeLessThan(1e-9);
    expectClose(momentum(), firstMomentum, 1e-9);
  });

  test('a symmetric top precesses at the closed-form rate', () => {
    const body = new math.RigidBody({ inertia: math.createMatrix([1, 1, 1.5]), rate: [0.3, 0, 2] });
    body.advance(4);
    expectClose(body.rate, [0.3 * Math.cos(4), 0.3 * Math.sin(4), 2], 1e-10);
  });

  test('a torque spins it up', () => {
    const body = new math.RigidBody({ inertia: math.createMatrix([1, 1, 2]) });
    body.advance(2, [0, 0, 1]);
    expectClose(body.attitude, [Math.cos(0.5), 0, 0, Math.sin(0.5)], 1e-10);
  });
});

// The sparse, sequential filter and its smoother against the textbook equations in a matrix library.
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { Random } from '../../firmware-sim/random.js';
import { ChainRecorder, smoothChain } from '../../src/estimator/backward-pass.js';
import { ErrorFilter, Measurement } from '../../src/estimator/error-filter.js';
import { LAYOUT } from '../../src/estimator/state.js';
import { Tracker } from '../../src/estimator/tracker.js';
import { DEFAULT_TUNING } from '../../src/estimator/tuning.js';

const { VELOCITY, GYRO_MATRIX, GYRO_BIAS, HEADING, STATE_SIZE } = LAYOUT;

const build = (rows, columns, cell) =>
  new Matrix(
    Array.from({ length: rows }, (_, row) =>
      Array.from({ length: columns }, (_, column) => cell(row, column)),
    ),
  );
const dense = (cells, size) => build(size, size, (row, column) => cells[row * STATE_SIZE + column]);
const columnOf = (values, size) => Matrix.columnVector(Array.from(values).slice(0, size));
const sandwich = (outer, inner) => outer.mmul(inner).mmul(outer.transpose());

function rowOf({ states, jacobian }, size) {
  const row = new Array(size).fill(0);
  states.forEach((state, term) => (row[state] += jacobian[term]));
  return row;
}

function transitionOf(prediction, size) {
  const columns = Array.from({ length: size }, (_, index) =>
    new Float64Array(STATE_SIZE).fill(1, index, index + 1),
  );
  for (const column of columns) prediction.apply(column, 0);
  return build(size, size, (row, column) => columns[column][row]);
}

/** All measurements at once, in Joseph's form, which holds for any gain. `restrict` may change the optimal one. */
function update(covariance, measurements, restrict = Matrix.eye(covariance.rows)) {
  const h = new Matrix(measurements.map(({ row }) => row));
  const noise = Matrix.diag(measurements.map(({ noiseVariance }) => noiseVariance));
  const gain = restrict
    .mmul(covariance)
    .mmul(h.transpose())
    .mmul(inverse(sandwich(h, covariance).add(noise)));
  return {
    errors: gain.mmul(Matrix.columnVector(measurements.map(({ residual }) => residual))),
    covariance: sandwich(Matrix.eye(covariance.rows).sub(gain.mmul(h)), covariance).add(
      sandwich(gain, noise),
    ),
  };
}

/** Each difference is judged against the standard deviations of its own states. */
function expectSame(actual, expected, covariance, tolerance) {
  const sigmas = covariance.diag().map((variance) => Math.sqrt(variance) + 1e-9);
  const scaled = build(actual.rows, actual.columns, (row, column) => {
    const scale = sigmas[row] * (actual.columns > 1 ? sigmas[column] : 1);
    return Math.abs(actual.get(row, column) - expected.get(row, column)) / scale;
  });
  expect(scaled.max()).toBeLessThan(tolerance);
}

test.for([
  ['all states', 27, 7, 0, 0],
  ['all of an even number of states', 30, 5, 0, 0],
  ['only the later states', 27, 3, GYRO_MATRIX, 0],
  ['only the later states, from an even row', 30, 3, GYRO_MATRIX + 1, 0],
  ['all but a direction of bias and the heading', 20, 2, 0, 0.8],
])(
  'sequential measurements that correct %s equal one dense update',
  ([, size, count, firstCorrected, heldShare]) => {
    const random = new Random(size + count);
    const root = build(size, size, () => random.normal());
    const covariance = root.mmul(root.transpose());
    const filter = Object.assign(new ErrorFilter(), { size, firstCorrected, heldShare });
    const direction = [0.6, 0, -0.8];
    filter.load(covariance.to1DArray(), size);
    filter.heldDirection.set(direction);
    const measurements = Array.from({ length: count }, (_, index) => {
      const measurement = new Measurement(
        Array.from({ length: index + 1 }, (_, term) => (5 * term + index) % size),
      );
      measurement.jacobian.set(measurement.jacobian.map(() => random.normal()));
      Object.assign(measurement, { residual: 5 * random.normal(), noiseVariance: random.between(1, 9) });
      filter.project(measurement);
      filter.accept(measurement);
      return { ...measurement, row: rowOf(measurement, size) };
    });
    filter.commit();

    const restrict = build(size, size, (row, column) => {
      const held =
        row === HEADING && column === HEADING
          ? 1
          : (direction[row - GYRO_BIAS] ?? 0) * (direction[column - GYRO_BIAS] ?? 0);
      return +(row === column && row >= firstCorrected) - heldShare * held;
    });
    const expected = update(covariance, measurements, restrict);
    expectSame(columnOf(filter.errors, size), expected.errors, covariance, 1e-10);
    expectSame(dense(filter.covariance, size), expected.covariance, covariance, 1e-10);
  },
);

/** Runs a tracker, and notes what a dense filter needs of each step of the hypothesis that leads in the end. */
function recordSteps(device, preset, durationS) {
  const imu = new SimulatedImu({ rateHz: 50, magnetometer: false, ...device });
  const tracker = new Tracker({ preset }, DEFAULT_TUNING);
  const recorder = new ChainRecorder();
  const steps = new Map();
  tracker.observer = {
    began: (hypothesis) => recorder.began(hypothesis),
    branched: (child, parent) => [recorder.branched(child, parent), steps.delete(child)],
    predicted(hypothesis) {
      const { filter, prediction } = hypothesis;
      const step = {
        transition: transitionOf(prediction, filter.size),
        before: dense(filter.covariance, filter.size),
        measurements: [],
      };
      steps.set(hypothesis, [...(steps.get(hypothesis) ?? []), step]);
      hypothesis.accept = (measurement, aid) => {
        // The gain is left whole here. The test above covers what is withheld.
        filter.heldShare = 0;
        step.measurements.push({ ...measurement, row: rowOf(measurement, filter.size) });
        Object.getPrototypeOf(hypothesis).accept.call(hypothesis, measurement, aid);
      };
      recorder.predicted(hypothesis);
    },
    corrected(hypothesis) {
      const { filter, state } = hypothesis;
      Object.assign(steps.get(hypothesis).at(-1), {
        after: dense(filter.covariance, filter.size),
        correction: columnOf(filter.errors, filter.size),
        values: columnOf(state.values, filter.size),
      });
      recorder.corrected(hypothesis);
    },
  };
  while (imu.nextTimeS < durationS) {
    tracker.tick(imu.next());
    if (tracker.stepIsDue) tracker.correct();
  }
  return { steps: steps.get(tracker.bank.leader), chain: recorder.takeChain(tracker.bank.leader) };
}

test.for([
  ['a rest and a hand', { scenario: 'handheld' }, 'handheld'],
  ['a car', { scenario: 'car', set: { restS: -40 } }, 'vehicle'],
  ['a multirotor', { scenario: 'multirotor', set: { restS: -40 } }, 'multirotor'],
])('over %s, filter and smoother equal dense ones', ([, device, preset]) => {
  const { steps, chain } = recordSteps(device, preset, 8);
  expect(steps.length).toBeGreaterThan(35);
  for (const [index, { transition, before, measurements, after, correction }] of steps.entries()) {
    const expected = update(before, measurements);
    expectSame(correction, expected.errors, before, 1e-6);
    expectSame(after, expected.covariance, before, 1e-6);
    if (index === 0) continue;
    // What the prediction adds to F P Fᵀ is a noise: no variance is negative, and the constant states get none.
    const noise = before.clone().sub(sandwich(transition, steps[index - 1].after));
    expect(Math.min(...noise.diag())).toBeGreaterThan(-1e-10);
    expect(
      noise
        .subMatrix(GYRO_MATRIX, GYRO_BIAS - 1, 0, noise.columns - 1)
        .abs()
        .max(),
    ).toBeLessThan(1e-15);
  }

  const knots = [];
  const size = steps[0].after.rows;
  smoothChain(chain, ({ state }, covariance) =>
    knots.push({ values: columnOf(state.values, size), covariance: dense(covariance, size) }),
  );
  let [error, covariance] = [Matrix.zeros(size, 1), steps.at(-1).after];
  for (let back = 1; back < steps.length; back++) {
    const [step, next] = [steps.at(-back - 1), steps.at(-back)];
    // A state that is not in use has no variance, and must not make the inverse fail.
    const padded = next.before
      .clone()
      .add(Matrix.diag(next.before.diag().map((variance) => +(variance === 0))));
    const gain = step.after.mmul(next.transition.transpose()).mmul(inverse(padded));
    error = gain.mmul(error.add(next.correction));
    covariance = step.after.clone().add(sandwich(gain, covariance.clone().sub(next.before)));
    const values = step.values.clone().add(error);
    for (let tilt = 0; tilt < VELOCITY; tilt++) values.set(tilt, 0, 0);
    // The smoother keeps its gains in 32 bits.
    expectSame(knots[back].values, values, covariance, 0.01);
    expectSame(knots[back].covariance, covariance, covariance, 0.01);
  }
});

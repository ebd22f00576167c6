// F and each H against finite differences, with the error convention of docs/filter.md written out afresh.
import { describe, expect, test } from 'vitest';
import { Hypothesis } from '../../src/estimator/hypothesis.js';
import { Interval } from '../../src/estimator/interval.js';
import { LAYOUT, State } from '../../src/estimator/state.js';
import { Stillness } from '../../src/estimator/stillness.js';
import { Strapdown } from '../../src/estimator/strapdown.js';
import { TRAVEL_MODELS } from '../../src/estimator/travel/models.js';
import { DEFAULT_TUNING } from '../../src/estimator/tuning.js';
import { quaternionFromRotationVector, rotationVectorFromQuaternion } from '../../src/math/axis-angle.js';
import {
  conjugateQuaternion,
  multiplyQuaternions,
  rotateVector,
  rotateVectorInverse,
} from '../../src/math/quaternion.js';
import { Sample } from '../../src/sensors/sample.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';
import { expectClose } from '../support/numbers.js';

const { TILT, VELOCITY, ACCEL_BIAS, GYRO_BIAS, HEADING, EARTH_FIELD, HARD_IRON, MAG_DELAY, DISTURBANCE } =
  LAYOUT;
const { CLIMB, TRAVEL, STATE_SIZE, MAGNETIC_SIZE } = LAYOUT;
const NUDGE = 1e-6;
const vector = () => new Float64Array(3);
const turnBy = (angles) => quaternionFromRotationVector(new Float64Array(4), angles);
const times = (a, b) => multiplyQuaternions(new Float64Array(4), a, b);
const velocityOf = ({ values }) => [values[VELOCITY], values[VELOCITY + 1], values[CLIMB]];

function nominal(travels) {
  const state = new State();
  state.levelFromBody.set(turnBy([0.3, -0.2, 0.9]));
  if (travels) [state.values[VELOCITY], state.values[VELOCITY + 1], state.values[CLIMB]] = [9, 12, -2];
  state.values.set([0.02, -0.03, 0.01], ACCEL_BIAS);
  state.values.set([0.01, 0.02, -0.015, 0.7], GYRO_BIAS);
  state.values.set([0.45, -0.9, 0.05, -0.1, 0.02, 0, 0], EARTH_FIELD);
  state.values.set([0.3, -0.04], TRAVEL);
  state.fieldLength = 50;
  return state;
}

/** The true state, when the nominal one has a small error in one place. */
function nudged(index, travels) {
  const state = nominal(travels);
  if (index >= VELOCITY) {
    state.values[index] += NUDGE;
    return state;
  }
  const turn = turnBy([0, 1, 2].map((axis) => (axis === index - TILT ? NUDGE : 0)));
  state.levelFromBody.set(times(turn, state.levelFromBody));
  [state.values[VELOCITY], state.values[VELOCITY + 1], state.values[CLIMB]] = rotateVector(
    vector(),
    turn,
    velocityOf(state),
  );
  return state;
}

function errorBetween(truth, estimate) {
  const turn = times(truth.levelFromBody, conjugateQuaternion(new Float64Array(4), estimate.levelFromBody));
  const angles = rotationVectorFromQuaternion(vector(), turn);
  const errors = truth.values.map((value, index) => value - estimate.values[index]);
  [errors[TILT], errors[TILT + 1]] = angles;
  errors[HEADING] += angles[2];
  [errors[VELOCITY], errors[VELOCITY + 1], errors[CLIMB]] = rotateVectorInverse(
    vector(),
    turn,
    velocityOf(truth),
  ).map((value, axis) => value - velocityOf(estimate)[axis]);
  return errors;
}

/** A hypothesis that has gone from `start` over an interval of steady readings, which `summed` was the strapdown's state for. */
function advanced(start, model, durationS, summed = start) {
  const [state, interval] = [new State().copyFrom(summed), new Interval()];
  const stillness = new Stillness(interval, state, DEFAULT_TUNING);
  const strapdown = new Strapdown(state, interval, false);
  const hypothesis = new Hypothesis(
    { state, interval, stillness, observer: undefined },
    DEFAULT_TUNING,
    model,
  );
  const { levelFromBody, values } = nominal(false);
  const earth = rotateVector(vector(), turnBy([0, 0, -values[HEADING]]), [
    0,
    values[EARTH_FIELD],
    values[EARTH_FIELD + 1],
  ]);
  const sample = Object.assign(new Sample(), { stepS: durationS / 50, hasAccel: true });
  sample.gyro.set([0.1, -0.15, 0.2]);
  rotateVectorInverse(sample.accel, levelFromBody, model ? [1.5, -2, 10.5] : [0, 0, STANDARD_GRAVITY]);
  sample.mag.set(
    rotateVectorInverse(vector(), levelFromBody, earth).map(
      (value, axis) => 50 * (value + values[HARD_IRON + axis]),
    ),
  );
  hypothesis.state.copyFrom(start);
  interval.open(state.levelFromBody);
  for (let step = 0; step < 50; step++) {
    strapdown.correct(sample);
    strapdown.integrate(sample);
    strapdown.accumulate(sample, true);
  }
  interval.close();
  stillness.observe();
  stillness.directions.forEach((direction, axis) =>
    rotateVector(
      direction,
      turnBy([0.4, 0.1, -0.7]),
      [0, 1, 2].map((i) => +(i === axis)),
    ),
  );
  hypothesis.prediction.advance(state);
  hypothesis.travel?.resolveVelocity();
  hypothesis.magnetic.compare();
  return hypothesis;
}

describe.for([
  ['a body of no known kind', undefined, MAGNETIC_SIZE],
  ['a travelling body', TRAVEL_MODELS.vehicle, STATE_SIZE],
])('%s', ([, model, size]) => {
  test('F carries each error over an interval as the strapdown does', () => {
    const estimate = advanced(nominal(model), model, 0.25);
    for (let index = 0; index < size; index++) {
      const truth = advanced(nudged(index, model), model, 0.25);
      const column = new Float64Array(STATE_SIZE).fill(1, index, index + 1);
      estimate.prediction.apply(column, 0);
      const differences = errorBetween(truth.state, estimate.state).map((error) => error / NUDGE);
      for (let row = 0; row < size; row++)
        expect(Math.abs(column[row] - differences[row]), `row ${row}, column ${index}`).toBeLessThan(
          0.03 * Math.max(...column.map(Math.abs).fill(0.1, index, index + 1)),
        );
    }
  });

  test("another state's sums serve as well as its own", () => {
    const other = nominal(model);
    other.levelFromBody.set(times(turnBy([0.2, -0.1, 0.5]), other.levelFromBody));
    other.values.set([0.1, 0.1, -0.1], ACCEL_BIAS);
    other.values.set([0.04, -0.02, 0.03], GYRO_BIAS);
    const [own, borrowed] = [nominal(model), other].map((summed) =>
      advanced(nominal(model), model, 0.25, summed),
    );
    expectClose(errorBetween(borrowed.state, own.state), new Float64Array(STATE_SIZE), 5e-4);
  });
});

// Over so short an interval its middle and its end are one, as H takes them to be.
test.for([
  ['velocity', undefined, [0, 1], (hypothesis, axis) => hypothesis.velocity.describe(axis)],
  ['bias at rest', undefined, [0, 1, 2], (hypothesis, axis) => hypothesis.rest.describeBias(axis)],
  ['gravity at rest', undefined, [0, 1], (hypothesis, axis) => hypothesis.rest.describeGravity(axis)],
  ['field', undefined, [0, 1, 2], (hypothesis, axis) => hypothesis.magnetic.describe(axis)],
  ['slip', TRAVEL_MODELS.vehicle, [1, 2], (hypothesis, axis) => hypothesis.travel.describeSlip(axis)],
  ['speed', TRAVEL_MODELS.vehicle, [0, 1, 2], (hypothesis, axis) => hypothesis.travel.describeSpeed(axis)],
  ['grade', TRAVEL_MODELS.vehicle, [0], (hypothesis) => hypothesis.travel.describeGrade()],
  ['drag', TRAVEL_MODELS.multirotor, [0, 1], (hypothesis, axis) => hypothesis.travel.describeDrag(axis)],
])('H of the %s is the slope of its residual', ([, model, axes, describeAid]) => {
  const measure = (state, axis) => describeAid(advanced(state, model, 1e-4), axis);
  for (const axis of axes) {
    const { states, jacobian, residual } = measure(nominal(model), axis);
    const row = new Float64Array(STATE_SIZE);
    states.forEach((state, term) => (row[state] += jacobian[term]));
    const slopes = row.map((_, index) => (residual - measure(nudged(index, model), axis).residual) / NUDGE);
    expectClose(row, slopes, 0.02);
  }
});

test('the field is sensitive to its delay and its lean, so the check above is no empty one', () => {
  const { states, jacobian } = advanced(nominal(false), undefined, 1e-4).magnetic.describe(0);
  for (const state of [MAG_DELAY, DISTURBANCE])
    expect(Math.abs(jacobian[states.indexOf(state)])).toBeGreaterThan(0.05);
});

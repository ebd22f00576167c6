import { createMatrix, matrixFromQuaternion } from '../../math/matrix.js';
import { createVector } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { Aid } from '../attitude.js';
import { diagonal, Measurement } from '../error-filter.js';
import { VELOCITIES } from '../prediction.js';
import { LAYOUT } from '../state.js';
import type { TravelModel } from '../travel/models.js';
import type { AidContext } from './aid.js';

const { TILT, VELOCITY, ACCEL_BIAS, GYRO_BIAS, CLIMB, TRAVEL, STATE_SIZE } = LAYOUT;

/** The vehicle's own axes, as indices into `TravelAid.axes`. */
export const FORWARD = 0,
  LEFT = 1,
  UP = 2;
/** A drag of zero would cut the velocity off from its measurement, 1/s. */
const LEAST_DRAG = 0.05;
/** A speed counts as more than none when it is this far from zero beyond 2σ, m/s. */
const CREEP_SPEED = 1;
/** A parameter beyond this many of its first standard deviations is not believed. */
const PLAUSIBLE_SIGMAS = 3.5;
/** A stop has this many times less variance of force than the ride before it, for this long. */
const STOP_RATIO = 10;
const STOP_S = 2;
/** The ride is judged over the first time, once it has been rough for the second. */
const RIDE_MEMORY_S = 30;
const SHORTEST_RIDE_S = 10;
/** No road or air is so smooth that a ride passes for rest for this long. */
const LONGEST_CRUISE_S = 120;

/** The tilt aid of a car, a plane or a multirotor: what its build allows its velocity to do. */
export class TravelAid {
  readonly model: TravelModel;
  /** The body axes that lie along the vehicle's forward, left and up. Their signs do not matter. */
  readonly axes = Int32Array.of(0, 1, 2);
  /** Of all its innovations so far, up to a constant that its siblings share. */
  logLikelihood = 0;
  /** Along the nose, m/s. */
  speed = 0;
  speedSigma = 0;
  /** Whether the body is known to be going somewhere. */
  underWay = false;

  readonly #context: AidContext;
  /** Body to level, at the end of the interval. */
  readonly #rotation = createMatrix();
  /** Along forward, left and up. */
  readonly #velocity = createVector();
  readonly #sigmas = createVector();
  /** The usual variance of the force within an interval, the time that it is from, and for how long it has been far less. */
  #rideLogVariance = 0;
  #rideS = 0;
  #quietS = 0;
  readonly #slip = new Measurement([VELOCITY, VELOCITY + 1, CLIMB, TRAVEL]);
  readonly #speed = new Measurement([VELOCITY, VELOCITY + 1, CLIMB]);
  readonly #grade = new Measurement([TILT, TILT + 1, TRAVEL + 1]);
  readonly #drag = new Measurement([VELOCITY, VELOCITY + 1, CLIMB, TRAVEL, ACCEL_BIAS]);

  constructor(context: AidContext, model: TravelModel) {
    this.#context = context;
    this.model = model;
  }

  /** Starts the model's own states, and the velocity from what is assumed of the speed. */
  begin(speed: 'known' | 'cruising' | 'unknown'): void {
    const { state, filter } = this.#context;
    const { parameters, parameterSigmas, usualSpeed, speedSigma, velocitySigma } = this.model;
    const rotation = matrixFromQuaternion(this.#rotation, state.levelFromBody);
    filter.forget(CLIMB, STATE_SIZE - CLIMB);
    state.values[CLIMB] = 0;
    for (let index = 0; index < 2; index++) {
      state.values[TRAVEL + index] = parameters[index];
      filter.noise[TRAVEL + index] = parameterSigmas[index] ** 2;
    }
    this.speedSigma = speed === 'known' ? 0 : speedSigma;
    for (let axis = 0; axis < 3; axis++) {
      const forward = rotation[3 * axis + this.axes[FORWARD]];
      if (speed === 'cruising') state.values[VELOCITIES[axis]] += usualSpeed * forward;
      this.#sigmas[axis] = this.speedSigma * forward;
      filter.noise[VELOCITIES[axis]] += velocitySigma ** 2;
    }
    filter.addJointNoise(VELOCITIES, this.#sigmas);
    filter.addNoise();
    this.underWay = false;
    this.#rideS = this.#quietS = 0;
  }

  /** A model that does not fit bends its parameters far beyond what they can be. */
  isPlausible(): boolean {
    const { values } = this.#context.state;
    const { parameters, parameterSigmas, constraint } = this.model;
    for (let index = 0; index < 2 && constraint === 'nose'; index++) {
      if (Math.abs(values[TRAVEL + index] - parameters[index]) > PLAUSIBLE_SIGMAS * parameterSigmas[index])
        return false;
    }
    return true;
  }

  prepare(): void {
    const { values } = this.#context.state;
    if (this.model.constraint === 'drag') values[TRAVEL] = Math.max(values[TRAVEL], LEAST_DRAG);
    this.resolveVelocity();
    if (this.model.constraint === 'drag') return;
    this.#gaugeSpeed();
    this.#watchForStop();
    this.#allowForSecondOrder();
  }

  /** Restates the velocity in the vehicle's axes, as the measurements need it. */
  resolveVelocity(): void {
    const { values, levelFromBody } = this.#context.state;
    const rotation = matrixFromQuaternion(this.#rotation, levelFromBody);
    for (let axis = 0; axis < 3; axis++) {
      const column = this.axes[axis];
      this.#velocity[axis] =
        rotation[column] * values[VELOCITY] +
        rotation[3 + column] * values[VELOCITY + 1] +
        rotation[6 + column] * values[CLIMB];
    }
  }

  #gaugeSpeed(): void {
    const { covariance } = this.#context.filter;
    const rotation = this.#rotation,
      forward = this.axes[FORWARD];
    let variance = 0;
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) {
        const cell = covariance[VELOCITIES[row] * STATE_SIZE + VELOCITIES[column]];
        variance += rotation[3 * row + forward] * rotation[3 * column + forward] * cell;
      }
    }
    this.speed = Math.abs(this.#velocity[FORWARD]);
    this.speedSigma = Math.sqrt(Math.max(variance, 0));
    this.underWay = this.speed > CREEP_SPEED + 2 * this.speedSigma;
  }

  /** On a straight the speed is only dead reckoning. A ride that has become far smoother has ended, whatever that says. */
  #watchForStop(): void {
    const { settled, block, detector } = this.#context.stillness;
    const logVariance = Math.log(Math.max(block.forceVariance, Number.EPSILON));
    if (!settled) {
      // A mean of logarithms, as a few jolts must not make a smooth ride look rough.
      this.#rideS = Math.min(this.#rideS, RIDE_MEMORY_S) + block.durationS;
      this.#rideLogVariance += (block.durationS / this.#rideS) * (logVariance - this.#rideLogVariance);
      this.#quietS = 0;
      return;
    }
    this.#quietS =
      this.#rideS > SHORTEST_RIDE_S && logVariance + Math.log(STOP_RATIO) < this.#rideLogVariance
        ? this.#quietS + block.durationS
        : 0;
    if (!this.underWay || (this.#quietS < STOP_S && detector.steadyS < LONGEST_CRUISE_S)) return;
    this.#context.forgetVelocity();
    this.resolveVelocity();
    this.#gaugeSpeed();
  }

  /** While both the speed and the bias are unknown, a sideways force says less than the linear model thinks. */
  #allowForSecondOrder(): void {
    const { filter, interval } = this.#context;
    const biasVariance = filter.covariance[diagonal(GYRO_BIAS + this.axes[UP])];
    const sigma = this.speedSigma * Math.sqrt(biasVariance * this.model.secondOrderS * interval.durationS);
    for (let axis = 0; axis < 3; axis++)
      this.#sigmas[axis] = sigma * this.#rotation[3 * axis + this.axes[LEFT]];
    filter.addJointNoise(VELOCITIES, this.#sigmas);
  }

  measure(): void {
    if (this.#context.interval.forceS === 0) return;
    if (this.model.constraint === 'drag') {
      this.#use(this.describeDrag(FORWARD), Aid.travel);
      this.#use(this.describeDrag(LEFT), Aid.travel);
      for (let axis = FORWARD; axis <= UP; axis++) this.#use(this.describeSpeed(axis), Aid.velocity);
    } else {
      this.#use(this.describeSlip(LEFT), Aid.travel);
      this.#use(this.describeSlip(UP), Aid.travel);
      this.#use(this.describeSpeed(FORWARD), Aid.velocity);
      if (this.model.gradeNoise > 0) this.#use(this.describeGrade(), Aid.grade);
    }
    this.#context.filter.commit();
  }

  #use(measurement: Measurement, aid: number): void {
    this.#context.filter.project(measurement);
    const variance = measurement.stateVariance + measurement.noiseVariance;
    // That the speed is near zero is no reading, and must not count for whichever sibling is slowest.
    if (aid !== Aid.velocity)
      this.logLikelihood -= (measurement.innovation ** 2 / variance + Math.log(variance)) / 2;
    this.#context.accept(measurement, aid);
  }

  /** The non-holonomic constraint: the velocity to the left, or upwards, is a fixed small share of that forwards. */
  describeSlip(axis: number): Measurement {
    const { state, interval, stillness } = this.#context;
    const { sideNoise, upNoise, noisePerLoad } = this.model;
    const measurement = this.#slip,
      rotation = this.#rotation,
      velocity = this.#velocity;
    const slope = state.values[(measurement.states[3] = TRAVEL + axis - LEFT)];
    for (let i = 0; i < 3; i++)
      measurement.jacobian[i] =
        rotation[3 * i + this.axes[axis]] - slope * rotation[3 * i + this.axes[FORWARD]];
    measurement.jacobian[3] = -velocity[FORWARD];
    measurement.residual = slope * velocity[FORWARD] - velocity[axis];
    const load = Math.abs(stillness.block.meanForce[this.axes[axis]]) - (axis === UP ? STANDARD_GRAVITY : 0);
    measurement.noiseVariance =
      ((axis === UP ? upNoise : sideNoise) ** 2 + (noisePerLoad * load) ** 2) / interval.durationS;
    return measurement;
  }

  /** The velocity along one of the vehicle's axes is zero, very roughly. */
  describeSpeed(axis: number): Measurement {
    const measurement = this.#speed;
    for (let i = 0; i < 3; i++) measurement.jacobian[i] = this.#rotation[3 * i + this.axes[axis]];
    measurement.residual = -this.#velocity[axis];
    measurement.noiseVariance = this.model.speedNoise ** 2 / this.#context.interval.durationS;
    return measurement;
  }

  /** The direction in which the vehicle moves is level. */
  describeGrade(): Measurement {
    const { state, interval } = this.#context;
    const measurement = this.#grade,
      rotation = this.#rotation;
    const forward = this.axes[FORWARD],
      up = this.axes[UP],
      slope = state.values[TRAVEL + 1];
    measurement.jacobian[0] = rotation[3 + forward] + slope * rotation[3 + up];
    measurement.jacobian[1] = -(rotation[forward] + slope * rotation[up]);
    measurement.jacobian[2] = rotation[6 + up];
    measurement.residual = -(rotation[6 + forward] + slope * rotation[6 + up]);
    measurement.noiseVariance = this.model.gradeNoise ** 2 / interval.durationS;
    return measurement;
  }

  /** Across the thrust, an accelerometer reads its bias less the drag coefficient times the velocity. */
  describeDrag(axis: number): Measurement {
    const { state, interval, prediction, stillness } = this.#context;
    const { rotation, velocityGain } = prediction;
    const { values } = state;
    const measurement = this.#drag,
      column = this.axes[axis];
    let meanSpeed = 0;
    for (let i = 0; i < 3; i++) {
      const along = rotation[3 * i + column] / interval.durationS;
      meanSpeed += along * (values[VELOCITIES[i]] - velocityGain[i] / 2);
      measurement.jacobian[i] = -values[TRAVEL] * along;
    }
    measurement.jacobian[3] = -meanSpeed;
    measurement.states[4] = ACCEL_BIAS + column;
    measurement.residual =
      stillness.block.meanForce[column] + values[TRAVEL] * meanSpeed - values[ACCEL_BIAS + column];
    measurement.noiseVariance = this.model.sideNoise ** 2 / interval.durationS;
    return measurement;
  }
}

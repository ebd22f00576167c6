import { InputError } from '../src/errors.js';
import { RADIANS_PER_DEGREE } from '../src/math/angles.js';
import { rotateVectorInverse } from '../src/math/quaternion.js';
import { addVectors, createVector, type Vector3 } from '../src/math/vector.js';
import { isUsableReading, Sample } from '../src/sensors/sample.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';
import { Random } from './random.js';
import { choose, DEFAULT_SCENARIO, SCENARIOS, type Parameters } from './scenarios.js';
import { SENSOR_GRADES, type SensorErrors } from './sensor-errors.js';
import { Triad } from './triad.js';
import { Truth, type Motion } from './truth.js';

export interface ImuOptions {
  /** A name from SCENARIOS, or a motion of your own. */
  scenario?: string | Motion;
  /** A name from SENSOR_GRADES. */
  grade?: string;
  /** Changes to the scenario's parameters and to the grade's errors, by name. */
  set?: Parameters;
  rateHz?: number;
  seed?: number;
  magnetometer?: boolean;
}

export const DEFAULT_RATE_HZ = 200;
/** ENU, µT: a middle latitude in the north, with no declination. */
export const EARTH_FIELD_UT: Vector3 = createVector(0, 20, -44);
const UP = createVector(0, 0, STANDARD_GRAVITY);

function applyChanges(changes: Parameters, ...targets: Record<string, number>[]): void {
  for (const [name, value] of Object.entries(changes)) {
    choose(Object.assign({}, ...targets), name, 'setting');
    if (!Number.isFinite(value)) throw new InputError(`The simulator's setting ${name} must be a number.`);
    for (const target of targets) if (Object.hasOwn(target, name)) target[name] = value;
  }
}

/** A moving body with imperfect sensors on it. The same options give the same samples. */
export class SimulatedImu {
  readonly rateHz: number;
  /** The state behind the last sample. */
  readonly truth = new Truth();
  /** The errors that were drawn, for tests that try to recover them. */
  readonly gyro: Triad;
  readonly accel: Triad;
  readonly mag: Triad;

  readonly #motion: Motion;
  readonly #errors: SensorErrors;
  readonly #magnetometer: boolean;
  readonly #sample = new Sample();
  #index = 0;
  #fieldReadings = 0;

  constructor({
    scenario = DEFAULT_SCENARIO,
    grade = 'typical',
    set = {},
    rateHz = DEFAULT_RATE_HZ,
    seed = 1,
    magnetometer = true,
  }: ImuOptions = {}) {
    if (!(rateHz > 0 && rateHz <= 1e6))
      throw new InputError(`The simulator's rate must be above 0 and at most 1 MHz, not ${rateHz}.`);
    const { create, parameters: defaults } =
      typeof scenario === 'string'
        ? choose(SCENARIOS, scenario, 'scenario')
        : { create: () => scenario, parameters: {} };
    const parameters = { ...defaults };
    const errors = { ...choose(SENSOR_GRADES, grade, 'sensor grade') };
    applyChanges(set, parameters, errors);
    this.rateHz = rateHz;
    this.#errors = errors;
    this.#magnetometer = magnetometer;
    this.#motion = create(parameters, new Random(seed, 0));

    const degree = RADIANS_PER_DEGREE,
      g = STANDARD_GRAVITY,
      rootRate = Math.sqrt(rateHz);
    this.gyro = new Triad(
      {
        noise: errors.gyroNoiseDps * degree * rootRate,
        bias: errors.gyroBiasDps * degree,
        biasWalk: (errors.gyroBiasWalkDps * degree) / rootRate,
        scale: errors.gyroScale,
        crossAxis: errors.gyroMisalignmentDeg * degree,
        symmetric: false,
        range: errors.gyroRangeDps * degree,
        step: errors.gyroStepDps * degree,
      },
      new Random(seed, 1),
    );
    this.accel = new Triad(
      {
        noise: errors.accelNoiseG * g * rootRate,
        bias: errors.accelBiasG * g,
        biasWalk: (errors.accelBiasWalkG * g) / rootRate,
        scale: errors.accelScale,
        crossAxis: errors.accelMisalignmentDeg * degree,
        symmetric: false,
        range: errors.accelRangeG * g,
        step: errors.accelStepG * g,
      },
      new Random(seed, 2),
    );
    const { magNoiseUt: noise, hardIronUt: bias, softIron, magStepUt: step } = errors;
    this.mag = new Triad(
      { noise, bias, biasWalk: 0, scale: softIron, crossAxis: softIron / 2, symmetric: true, range: 0, step },
      new Random(seed, 3),
    );
  }

  /** The true time of the next sample. The device counts its period on its own drifting clock. */
  get nextTimeS(): number {
    return this.#index / this.rateHz / (1 + this.#errors.clockDriftPpm / 1e6);
  }

  /** The next sample, with the truth as its reference and the true step. The object is reused. */
  next(): Sample {
    const sample = this.#sample,
      truth = this.truth;
    const timeS = this.nextTimeS;
    this.#motion(timeS, truth);
    sample.hasTime = sample.hasGyro = sample.hasAccel = sample.hasReference = true;
    sample.timeS = this.#index / this.rateHz;
    sample.stepS = this.#index > 0 ? timeS / this.#index : 0;
    sample.counter = this.#index++;
    sample.reference.set(truth.attitude);

    sample.gyro.set(truth.rate);
    sample.gyroClipped = this.gyro.measure(sample.gyro);
    rotateVectorInverse(sample.accel, truth.attitude, addVectors(sample.accel, truth.acceleration, UP));
    sample.accelClipped = this.accel.measure(sample.accel);

    const { magRateHz } = this.#errors;
    sample.hasMag =
      this.#magnetometer && (magRateHz === 0 || sample.timeS * magRateHz >= this.#fieldReadings - 1e-9);
    if (sample.hasMag) {
      this.#fieldReadings++;
      rotateVectorInverse(
        sample.mag,
        truth.attitude,
        addVectors(sample.mag, EARTH_FIELD_UT, truth.roomField),
      );
      this.mag.measure(addVectors(sample.mag, sample.mag, truth.bodyField));
    }
    if (!(timeS >= 0 && timeS < Infinity && [sample.gyro, sample.accel, sample.mag].every(isUsableReading)))
      throw new InputError(
        "The simulator's settings give readings or times that are no numbers. Bring them nearer to their defaults.",
      );
    return sample;
  }
}

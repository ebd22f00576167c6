import { InputError } from '../errors.js';
import { createMatrix, invertMatrix, transformVector } from '../math/matrix.js';
import { createVector, cross, dot, vectorLength, type Numbers, type Vector3 } from '../math/vector.js';
import { checkedVector, unitVector } from './checks.js';
import { readRow } from './series.js';

/** A single-axis accelerometer on the body. A three-axis one is three of these. */
export interface AccelerometerPlace {
  /** From the centre of mass, in body axes, in metres. */
  position: Numbers;
  /** The direction in which it reads positive, in body axes, of any length. */
  axis: Numbers;
}

/** Axes that magnify errors more than this lie within about a degree of one plane. */
const DEGENERATE_GAIN = 50;
/** Keeps the normal matrix invertible, so that its inverse can show which direction is not measured. */
const RIDGE = 1e-6;

/** A sensor at d along n reads n · (a + ω×(ω×d) + α×d). This solves a set of them for a, by least squares. */
export class AccelerometerLayout {
  /** How much the layout magnifies its sensors' errors in the worst direction: 1 for three at right angles. */
  readonly errorGain: number;
  readonly axes: readonly Vector3[];

  readonly #positions: Vector3[];
  /** What one m/s² from each sensor adds to the solution. */
  readonly #shares: Vector3[];

  constructor(places: readonly AccelerometerPlace[]) {
    if (places.length < 3) {
      throw new InputError(
        `The accelerometer layout is degenerate: three directions need at least 3 single-axis sensors, and the rig has ${places.length}.`,
      );
    }
    this.axes = places.map(({ axis }, i) => unitVector(axis, `axis of accelerometer ${i + 1}`));
    this.#positions = places.map(({ position }, i) =>
      checkedVector(position, `position of accelerometer ${i + 1}`),
    );
    const normal = createMatrix().map((_, at) =>
      this.axes.reduce((sum, axis) => sum + axis[Math.floor(at / 3)] * axis[at % 3], 0),
    );
    const { direction, gain } = weakestDirection(normal);
    if (gain > DEGENERATE_GAIN) {
      const named = Array.from(direction, (value) => Number(value.toFixed(2))).join(', ');
      throw new InputError(
        `The accelerometer layout is degenerate: the axes lie in or near one plane, so nothing measures along [${named}]. Check each "axis" in the rig, or add a sensor along that direction.`,
      );
    }
    this.errorGain = gain;
    const inverse = invertMatrix(normal, normal);
    this.#shares = this.axes.map((axis) => transformVector(createVector(), inverse, axis));
  }

  /**
   * The specific force at the centre of mass in body axes, from one array of readings for each sensor, and body rates
   * and angular accelerations as x, y, z for each sample. `misfit` is the RMS of what the solution leaves unexplained,
   * in m/s²; it is zero for three sensors.
   */
  solve(
    readings: readonly Numbers[],
    rates: Numbers,
    angularAccelerations: Numbers,
  ): { forces: Float64Array; misfit: number } {
    const sensors = this.axes.length;
    if (readings.length !== sensors)
      throw new InputError(
        `The rig has ${sensors} accelerometers, but there are readings from ${readings.length}.`,
      );
    const forces = new Float64Array(rates.length);
    const atCentre = new Float64Array(sensors);
    const [rate, acceleration, force, inward, tangential] = Array.from({ length: 5 }, () => createVector());
    let squares = 0;
    for (let row = 0; 3 * row < rates.length; row++) {
      readRow(rate, rates, row);
      readRow(acceleration, angularAccelerations, row);
      force[0] = force[1] = force[2] = 0;
      for (let sensor = 0; sensor < sensors; sensor++) {
        const axis = this.axes[sensor];
        cross(inward, rate, cross(inward, rate, this.#positions[sensor]));
        cross(tangential, acceleration, this.#positions[sensor]);
        atCentre[sensor] = readings[sensor][row] - dot(axis, inward) - dot(axis, tangential);
        for (let i = 0; i < 3; i++) force[i] += this.#shares[sensor][i] * atCentre[sensor];
      }
      for (let i = 0; i < 3; i++) forces[3 * row + i] = force[i];
      for (let sensor = 0; sensor < sensors; sensor++)
        squares += (atCentre[sensor] - dot(this.axes[sensor], force)) ** 2;
    }
    return { forces, misfit: Math.sqrt(squares / (readings[0].length * sensors)) };
  }
}

/** By power iteration on the inverse. */
function weakestDirection(normal: Float64Array): { direction: Vector3; gain: number } {
  const inverse = invertMatrix(
    createMatrix(),
    normal.map((value, at) => (at % 4 === 0 ? value + RIDGE : value)),
  );
  const largest = [0, 1, 2].reduce((best, i) => (inverse[4 * i] > inverse[4 * best] ? i : best));
  let direction: Vector3 = createVector().fill(1, largest, largest + 1);
  let length = 1;
  for (let pass = 0; pass < 30; pass++) {
    length = vectorLength(transformVector(direction, inverse, direction));
    direction = unitVector(direction, 'direction');
  }
  return { direction, gain: Math.sqrt(length) };
}

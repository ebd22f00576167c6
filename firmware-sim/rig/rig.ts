// A rigid body with a gyro and single-axis accelerometers away from its centre of mass.
import { RowBuffer } from '../../src/files/row-buffer.js';
import { RADIANS_PER_DEGREE } from '../../src/math/angles.js';
import { createQuaternion, rotateVector, type Quaternion } from '../../src/math/quaternion.js';
import { createVector, dot, vectorLength, type Numbers, type Vector3 } from '../../src/math/vector.js';
import type { AccelerometerPlace } from '../../src/motion/accelerometer-layout.js';
import type { MotionReadings } from '../../src/motion/conditioning.js';
import type { Rig } from '../../src/motion/rig.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';
import { Random } from '../random.js';
import { coningBody, type RigMotion } from './motion.js';

export interface SimulatedAccelerometer extends AccelerometerPlace {
  /** In m/s². */
  range?: number;
}

export interface RigSimulation {
  motion?: RigMotion;
  accelerometers?: readonly SimulatedAccelerometer[];
  rateHz?: number;
  durationS?: number;
  /** White noise per √Hz, and the size of each channel's bias. All are zero by default. */
  gyroNoiseDps?: number;
  gyroBiasDps?: number;
  accelNoiseG?: number;
  accelBiasG?: number;
  /** The most by which a channel's scale is off, and by which it reads the next channel too, as a share. */
  scaleError?: number;
  seed?: number;
}

export interface SimulatedRig {
  recording: MotionReadings;
  /** The sensors' places and the true start. */
  rig: Rig;
  /** One row for each sample. */
  truth: { quaternions: Float64Array; positions: Float64Array; velocities: Float64Array };
}

/** Three sensors at three places, none at the centre and none square to another. */
export const OFFSET_ACCELEROMETERS: readonly AccelerometerPlace[] = [
  { position: [0.12, 0.02, -0.01], axis: [1, 0.1, 0] },
  { position: [-0.08, 0.04, 0.02], axis: [0, 1, 0.2] },
  { position: [0.03, -0.03, 0.05], axis: [0.1, 0, 1] },
];

/** One three-axis sensor at the centre of mass. */
export const CENTRED_ACCELEROMETERS: readonly AccelerometerPlace[] = [0, 1, 2].map((axis) => ({
  position: [0, 0, 0],
  axis: createVector().fill(1, axis, axis + 1),
}));

/** With this step, rounding and truncation both leave about 1e-7 m/s² in a five-point second difference. */
const DIFFERENCE_S = 2 ** -11;
const SECOND_DIFFERENCE = [-1 / 12, 4 / 3, -5 / 2, 4 / 3, -1 / 12];
const FIRST_DIFFERENCE = [1 / 12, -2 / 3, 0, 2 / 3, -1 / 12];

/** Five poses about one instant. Readings come from their differences, and share no formula with the reconstruction. */
class Neighbourhood {
  readonly attitudes: Quaternion[] = SECOND_DIFFERENCE.map(() => createQuaternion());
  readonly positions: Vector3[] = SECOND_DIFFERENCE.map(() => createVector());
  readonly #arm = createVector();
  readonly #sum = createVector();

  moveTo(motion: RigMotion, timeS: number): void {
    for (let i = 0; i < 5; i++) motion(timeS + (i - 2) * DIFFERENCE_S, this.attitudes[i], this.positions[i]);
  }

  /** The velocity or the acceleration of a point of the body, in the world. The array is reused. */
  derivativeAt(point: Numbers, derivative: 1 | 2, aboutCentre = false): Vector3 {
    const weights = derivative === 1 ? FIRST_DIFFERENCE : SECOND_DIFFERENCE;
    const scale = derivative === 1 ? DIFFERENCE_S : DIFFERENCE_S * DIFFERENCE_S;
    this.#sum.fill(0);
    for (let i = 0; i < 5; i++) {
      rotateVector(this.#arm, this.attitudes[i], point);
      for (let axis = 0; axis < 3; axis++) {
        const travel = aboutCentre ? 0 : this.positions[i][axis] - this.positions[2][axis];
        this.#sum[axis] += (weights[i] * (travel + this.#arm[axis])) / scale;
      }
    }
    return this.#sum;
  }

  /** A world vector's part along a body direction. */
  along(direction: Numbers, vector: Numbers): number {
    return dot(rotateVector(this.#arm, this.attitudes[2], direction), vector) / vectorLength(direction);
  }
}

const UNIT = [createVector(1, 0, 0), createVector(0, 1, 0), createVector(0, 0, 1)];
const CENTRE = createVector();

function mix(channels: readonly { values: Float64Array }[], most: number, random: Random): void {
  const exact = channels.map(({ values }) => values.slice());
  channels.forEach(({ values }, index) => {
    const [own, next] = [random.between(-most, most), random.between(-most, most)];
    const neighbour = exact[(index + 1) % exact.length];
    for (let row = 0; row < values.length; row++) values[row] += own * values[row] + next * neighbour[row];
  });
}

/** The same options give the same recording. */
export function simulateRig(options: RigSimulation = {}): SimulatedRig {
  const { motion = coningBody(), rateHz = 1000, durationS = 10, seed = 1 } = options;
  const { gyroNoiseDps = 0, gyroBiasDps = 0, accelNoiseG = 0, accelBiasG = 0 } = options;
  const sensors: readonly SimulatedAccelerometer[] = options.accelerometers ?? OFFSET_ACCELEROMETERS;
  const rows = Math.round(durationS * rateHz) + 1;
  const timesS = new Float64Array(rows).map((_, row) => row / rateHz);
  const gyro = [...'xyz'].map((axis) => ({ name: `gyr_${axis}`, timesS, values: new Float64Array(rows) }));
  const accelerometers = sensors.map(({ range }, i) => ({
    name: `acc_${i + 1}`,
    timesS,
    values: new Float64Array(rows),
    range,
  }));
  const [quaternions, positions, velocities] = [4, 3, 3].map((width) => new Float64Array(width * rows));

  const around = new Neighbourhood();
  for (let row = 0; row < rows; row++) {
    around.moveTo(motion, timesS[row]);
    quaternions.set(around.attitudes[2], 4 * row);
    positions.set(around.positions[2], 3 * row);
    velocities.set(around.derivativeAt(CENTRE, 1), 3 * row);
    // The rate about x is the speed at which the tip of y moves towards z, and so on round.
    for (let axis = 0; axis < 3; axis++)
      gyro[axis].values[row] = around.along(
        UNIT[(axis + 2) % 3],
        around.derivativeAt(UNIT[(axis + 1) % 3], 1, true),
      );
    sensors.forEach(({ position, axis }, i) => {
      const force = around.derivativeAt(position, 2);
      force[2] += STANDARD_GRAVITY;
      accelerometers[i].values[row] = around.along(axis, force);
    });
  }

  if (options.scaleError)
    for (const [stream, channels] of [gyro, accelerometers].entries())
      mix(channels, options.scaleError, new Random(seed, 50 + stream));
  const spoil = (
    values: Float64Array,
    stream: number,
    noise: number,
    bias: number,
    range = Infinity,
  ): void => {
    const random = new Random(seed, stream);
    const offset = random.uniform() < 0.5 ? -bias : bias;
    const deviation = noise * Math.sqrt(rateHz);
    for (let row = 0; row < rows; row++)
      values[row] = Math.max(-range, Math.min(range, values[row] + offset + deviation * random.normal()));
  };
  gyro.forEach(({ values }, i) =>
    spoil(values, i, gyroNoiseDps * RADIANS_PER_DEGREE, gyroBiasDps * RADIANS_PER_DEGREE),
  );
  accelerometers.forEach(({ values, range }, i) =>
    spoil(values, 3 + i, accelNoiseG * STANDARD_GRAVITY, accelBiasG * STANDARD_GRAVITY, range),
  );
  return {
    recording: { gyro, accelerometers },
    rig: {
      attitude: Array.from(quaternions.subarray(0, 4)),
      position: Array.from(positions.subarray(0, 3)),
      velocity: Array.from(velocities.subarray(0, 3)),
      accelerometers: sensors.map(({ position, axis }) => ({ position, axis })),
    },
    truth: { quaternions, positions, velocities },
  };
}

/** The recording as CSV, in pieces: time_s, then each channel under its name. */
export function* rigCsv({ gyro, accelerometers }: MotionReadings): Generator<Uint8Array> {
  const channels = [...gyro, ...accelerometers];
  const rows = new RowBuffer();
  rows.header(['time_s', ...channels.map(({ name }) => name)]);
  for (let row = 0; row < gyro[0].timesS.length; row++) {
    rows.time(gyro[0].timesS[row]);
    for (const { values } of channels) rows.fixed(values[row], 9);
    rows.endRow();
    if (rows.byteLength > 1 << 20) yield rows.take();
  }
  yield rows.take();
}

import { InputError } from '../errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { quaternionFromEuler } from '../math/euler.js';
import {
  createMatrix,
  determinant,
  matrixFromQuaternion,
  multiplyMatrices,
  type Matrix3,
} from '../math/matrix.js';
import { createQuaternion } from '../math/quaternion.js';
import { printable } from '../wording.js';

export const SENSOR_NAMES = ['gyro', 'accel', 'mag'] as const;
export type SensorName = (typeof SENSOR_NAMES)[number];

/** For each sensor, the matrix that takes its readings into body axes. */
export type Mounting = Record<SensorName, Matrix3>;

/**
 * Reads `--mount` values. "y,-x,z" names the device axes that lie along body x, y and z. "rpy:0,0,90" is the
 * device's roll, pitch and yaw on the body in degrees. A prefix such as "mag=" lines one sensor up with the
 * others, before the device as a whole is turned.
 */
export function parseMounting(specifications: readonly string[] = []): Mounting {
  const device = createMatrix();
  const mounting: Mounting = { gyro: createMatrix(), accel: createMatrix(), mag: createMatrix() };
  for (const specification of specifications.flatMap((text) => text.split(';'))) {
    const [, sensor, body] = /^(?:(gyro|accel|mag)=)?(.*)$/s.exec(specification.trim().toLowerCase()) ?? [];
    const matrix = parseRotation(body) ?? parseAxes(body);
    if (!matrix) {
      throw new InputError(
        `--mount "${printable(specification)}" is not understood. Name each device axis once, as in y,-x,z, ` +
          'or give angles, as in rpy:0,0,90. Put gyro=, accel= or mag= in front for one sensor.',
      );
    }
    if (!sensor && determinant(matrix) < 0) {
      throw new InputError(
        `--mount "${printable(specification)}" is a mirror image, which no mounting can be. Flip one sign, ` +
          `or apply it to one sensor, as in mag=${body}.`,
      );
    }
    const target = sensor ? mounting[sensor as SensorName] : device;
    multiplyMatrices(target, matrix, target);
  }
  for (const name of SENSOR_NAMES) multiplyMatrices(mounting[name], device, mounting[name]);
  return mounting;
}

function parseAxes(text: string): Matrix3 | undefined {
  const match = /^([+-]?)([xyz])[, ]*([+-]?)([xyz])[, ]*([+-]?)([xyz])$/.exec(text);
  if (!match) return undefined;
  const matrix = createMatrix([0, 0, 0]);
  for (let row = 0; row < 3; row++) {
    matrix[3 * row + 'xyz'.indexOf(match[2 * row + 2])] = match[2 * row + 1] === '-' ? -1 : 1;
  }
  return determinant(matrix) === 0 ? undefined : matrix;
}

function parseRotation(text: string): Matrix3 | undefined {
  if (!text.startsWith('rpy:')) return undefined;
  const angles = text
    .slice(4)
    .split(',')
    .map((part) => (part.trim() ? Number(part) * RADIANS_PER_DEGREE : NaN));
  if (angles.length !== 3 || !angles.every(Number.isFinite)) return undefined;
  return matrixFromQuaternion(createMatrix(), quaternionFromEuler(createQuaternion(), angles.reverse()));
}

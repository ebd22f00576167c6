import { yawOf } from '../estimator/alignment.js';
import { pickSettings, type EstimatorSettings } from '../estimator/settings.js';
import { Smoother } from '../estimator/smoother.js';
import { quaternionFromAxisAngle } from '../math/axis-angle.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../math/quaternion.js';
import type { Numbers } from '../math/vector.js';
import { Sample } from '../sensors/sample.js';
import type { Readings } from './conditioning.js';
import { continuousQuaternions, readRow, writeRow } from './series.js';

/**
 * Attitudes from the smoother, as if an IMU at the centre of mass had read `forces`. They are turned about the vertical
 * to start at the heading of `start`, or at yaw 0.
 */
export function smoothedAttitudes(
  { timesS, stepS, gyro, magnetometer }: Readings,
  forces: Float64Array,
  start: Numbers | undefined,
  settings: EstimatorSettings,
): Float64Array {
  // The rates are already instant and less their bias, and each attitude has to belong to the force of its own row.
  const smoother = new Smoother({
    ...pickSettings(settings),
    gyroSampling: 'instant',
    sensorDelayMs: 0,
    initialState: undefined,
  });
  const sample = new Sample();
  sample.hasTime = sample.hasGyro = sample.hasAccel = true;
  sample.hasMag = magnetometer !== undefined;
  for (let row = 0; row < timesS.length; row++) {
    sample.timeS = timesS[row];
    sample.stepS = row === 0 ? 0 : stepS;
    readRow(sample.accel, forces, row);
    for (let axis = 0; axis < 3; axis++) {
      sample.gyro[axis] = gyro[axis][row];
      if (magnetometer) sample.mag[axis] = magnetometer[axis][row];
    }
    smoother.push(sample);
  }

  const quaternions = new Float64Array(4 * timesS.length);
  const [turn, turned] = [createQuaternion(), createQuaternion()];
  let row = 0;
  smoother.finish(({ quaternion }) => {
    if (row === 0)
      quaternionFromAxisAngle(
        turn,
        [0, 0, 1],
        start ? headingBetween(quaternion, start) : -yawOf(quaternion),
      );
    writeRow(quaternions, row++, multiplyQuaternions(turned, turn, quaternion));
  });
  return continuousQuaternions(quaternions, { name: 'The smoothed attitudes' });
}

/** The turn about the vertical that brings one attitude nearest to another. Unlike yaw, it exists at any pitch. */
function headingBetween(from: Numbers, to: Numbers): number {
  const turn = conjugateQuaternion(createQuaternion(), from);
  multiplyQuaternions(turn, to, turn);
  return 2 * Math.atan2(turn[3], turn[0]);
}

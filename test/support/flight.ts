import { SimulatedImu, type ImuOptions } from '../../firmware-sim/imu.js';
import { attitudeError } from '../../src/analysis/score.js';
import type { Attitude } from '../../src/estimator/attitude.js';
import { Estimator } from '../../src/estimator/estimator.js';
import { Smoother } from '../../src/estimator/smoother.js';
import { rollPitchYawDeg } from '../../src/math/readable.js';
import type { Sample } from '../../src/sensors/sample.js';
import { DEGREE } from './numbers.js';

export type Row = ReturnType<typeof rowOf>;

function rowOf(attitude: Attitude, sample: Sample) {
  const error = attitudeError(
    { totalRad: 0, headingRad: 0, inclinationRad: 0 },
    attitude.quaternion,
    sample.reference,
  );
  return {
    timeS: sample.timeS,
    tilt: error.inclinationRad / DEGREE,
    heading: error.headingRad / DEGREE,
    yawError: attitude.rollPitchYawDeg()[2] - rollPitchYawDeg(sample.reference, new Float64Array(3))[2],
    total: error.totalRad / DEGREE,
    attitude: attitude.clone(),
  };
}

/** Runs the estimator on the simulator, and gives the errors in degrees. `change` may spoil each sample first. */
export function fly(
  device: ImuOptions,
  durationS: number,
  {
    settings = {},
    change = (sample: Sample): unknown => sample,
    smooth = false,
    estimator = undefined as Estimator | undefined,
  } = {},
) {
  const imu = new SimulatedImu({ rateHz: 100, ...device });
  const [smoother, filter] = [new Smoother(settings), estimator ?? new Estimator(settings)];
  const rows: Row[] = [];
  for (let index = 0; index < durationS * imu.rateHz; index++) {
    const sample = imu.next();
    sample.gap = false;
    change(sample);
    if (smooth) smoother.push(sample);
    else rows.push(rowOf(filter.tick(sample), sample));
  }
  smoother.finish((attitude, sample) => rows.push(rowOf(attitude, sample)));
  const between = (fromS: number, toS: number) => rows.filter(({ timeS }) => timeS >= fromS && timeS < toS);
  return {
    imu,
    rows,
    estimator: filter,
    smoother,
    last: rows.at(-1)!,
    at: (timeS: number) => between(timeS, Infinity)[0],
    worst: (key: 'tilt' | 'heading' | 'total', fromS = 0, toS = Infinity) =>
      between(fromS, toS).reduce((worst, row) => Math.max(worst, row[key]), -Infinity),
    rms: (key: 'tilt' | 'heading' | 'total', fromS = 0) =>
      Math.sqrt(between(fromS, Infinity).reduce((sum, row, _, all) => sum + row[key] ** 2 / all.length, 0)),
    within3Sigma: (key: 'tilt' | 'heading') =>
      rows.filter((row) => row[key] * DEGREE < 3 * row.attitude[`${key}SigmaRad`]).length / rows.length,
    /** How far the yaw error has moved since the first row. */
    driftDeg: Math.abs(rows.at(-1)!.yawError - rows[0].yawError),
    biasErrorDps:
      Math.hypot(...rows.at(-1)!.attitude.gyroBias.map((value, axis) => value - imu.gyro.bias[axis])) /
      DEGREE,
  };
}

export const yawOf = (row: Row) => row.attitude.rollPitchYawDeg()[2];

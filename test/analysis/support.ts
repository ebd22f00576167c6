import { csvOf, type Row } from '../../bench/spoils.js';
import { SimulatedImu, type ImuOptions } from '../../firmware-sim/imu.js';
import { ramp } from '../../firmware-sim/signals.js';
import type { Motion } from '../../firmware-sim/truth.js';
import { CaptureBuilder } from '../../src/analysis/capture.js';
import { quaternionFromRotationVector } from '../../src/math/axis-angle.js';
import { createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import { SENSOR_COLUMNS } from '../../src/text/columns.js';
import { temporary } from '../support/cli.js';

export function simulated(durationS: number, options: ImuOptions = {}) {
  const imu = new SimulatedImu({ rateHz: 100, ...options });
  const truths: number[][] = [];
  let field: number[] = [];
  const rows: Row[] = Array.from({ length: Math.round(durationS * imu.rateHz) }, () => {
    const { timeS, gyro, accel, hasMag, mag, reference } = imu.next();
    if (hasMag) field = [...mag];
    truths.push([...reference]);
    return [timeS, ...gyro, ...accel, ...field];
  });
  return { imu, rows, truths };
}

export const fileOf = (rows: Row[], header = true) => temporary('log.csv', csvOf(rows, header));

export function recordingOf(rows: Row[]) {
  const builder = new CaptureBuilder();
  for (const row of rows)
    builder.add(row[0], row.slice(1, 4), row.slice(4, 7), row.length > 7 ? row.slice(7) : undefined);
  const columns = SENSOR_COLUMNS.slice(0, rows[0]?.length);
  return { ...builder.build(), layout: { columns, timeUnit: 's', gyroUnit: 'rad/s', accelUnit: 'm/s2' } };
}

/** Rests for 2.5 s before each of these turns about body axes, in quarter turns, and after the last. */
export function posing(quarterTurns: number[][]): Motion {
  const turns = quarterTurns.map((turn) => turn.map((quarters) => (quarters * Math.PI) / 2));
  const turned = (from: Float64Array, turn: number[], share: number) =>
    multiplyQuaternions(
      createQuaternion(),
      from,
      quaternionFromRotationVector(
        createQuaternion(),
        turn.map((angle) => angle * share),
      ),
    );
  const poses = [createQuaternion()];
  for (const turn of turns) poses.push(turned(poses.at(-1)!, turn, 1));
  return (timeS, truth) => {
    const index = Math.min(Math.floor(timeS / 4), turns.length - 1);
    const [share, slope] = ramp(4 * index + 2.5, 1.5)(timeS);
    truth.attitude.set(turned(poses[index], turns[index], share));
    truth.rate.set(turns[index].map((angle) => angle * slope));
  };
}

const [X, Y] = [
  [1, 0, 0],
  [0, 1, 0],
];
export const SIX_FACES = [X, X, X, [0, 0, 1], [0, 0, 2]];
export const MANY_POSES = [
  ...SIX_FACES,
  ...Array.from({ length: 16 }, (_, i) => [
    1.5 * Math.sin(2.4 * i + 1),
    1.5 * Math.cos(1.7 * i),
    Y[i % 2] + 0.5,
  ]),
];

// Thins each recording's reference attitude to 10 Hz, and scores every method on the rows that were left out.
//   npm run bench:resample -- RECORDING...
import { basename } from 'node:path';
import { Quaternion as PeerQuaternion } from 'three';
import { tableText } from '../cli/messages.js';
import { readInput } from '../src/files/input.js';
import { DEGREES_PER_RADIAN } from '../src/math/angles.js';
import { angleBetween } from '../src/math/quaternion.js';
import { medianStep } from '../src/math/statistics.js';
import { resample, type AttitudeSeries, type ResampleOptions } from '../src/motion/resample.js';
import { intervalAt, shareOf } from '../src/motion/times.js';
import { SampleStream } from '../src/pipeline/sample-stream.js';

interface Row {
  timeS: number;
  attitude: number[];
  rate: number[];
  scored: boolean;
}

type Method = (knots: AttitudeSeries, timesS: number[]) => ArrayLike<number>;

const KNOT_RATE_HZ = 10;

function ours(options: ResampleOptions, withRates = false): Method {
  return (knots, timesS) =>
    resample({ ...knots, rates: withRates ? knots.rates : undefined }, timesS, options);
}

const peerSlerp: Method = ({ timesS: knotsS, quaternions: q }, timesS) =>
  timesS.flatMap((timeS) => {
    const row = intervalAt(knotsS, timeS);
    const [from, to] = [4 * row, 4 * row + 4].map(
      (at) => new PeerQuaternion(q[at + 1], q[at + 2], q[at + 3], q[at]),
    );
    const { w, x, y, z } = from.slerp(to, shareOf(knotsS, row, timeS));
    return [w, x, y, z];
  });

const METHODS: Record<string, Method> = {
  'three.js slerp': peerSlerp,
  linear: ours({ method: 'linear' }),
  slerp: ours({ method: 'slerp' }),
  'slerp, cosine easing': ours({ method: 'slerp', easing: 'cosine' }),
  'hermite, gyro rates': ours({ method: 'hermite' }, true),
  'hermite, estimated rates': ours({ method: 'hermite' }),
  'quintic, gyro rates': ours({ method: 'quintic' }, true),
  'quintic, estimated rates': ours({ method: 'quintic' }),
  'polynomial, order 3': ours({ method: 'polynomial' }),
  'polynomial, order 7': ours({ method: 'polynomial', order: 7 }),
  'polynomial, order 3, 7 knots': ours({ method: 'polynomial', order: 3, knots: 7 }),
};

/** The stretches in which the reference has no gap. */
async function readStretches(path: string): Promise<Row[][]> {
  const stretches: Row[][] = [[]];
  const stream = new SampleStream({}, ({ timeS, reference, gyro, scored, hasReference, gap }) => {
    if (gap || !hasReference) stretches.push([]);
    if (hasReference) stretches.at(-1)?.push({ timeS, attitude: [...reference], rate: [...gyro], scored });
  });
  await readInput(path, stream);
  return stretches.filter((rows) => rows.length > 1 && rows[rows.length - 1].timeS - rows[0].timeS > 1);
}

function rmsErrorDeg(stretches: Row[][], method: Method): number {
  const errors = stretches.flatMap((rows) => {
    const every = Math.round(1 / KNOT_RATE_HZ / medianStep(rows.map((row) => row.timeS)));
    const kept = rows.filter((_, index) => index % every === 0);
    const leftOut = rows
      .slice(0, (kept.length - 1) * every)
      .filter((row, index) => index % every > 0 && row.scored);
    const knots = {
      timesS: kept.map((row) => row.timeS),
      quaternions: kept.flatMap((row) => row.attitude),
      rates: kept.flatMap((row) => row.rate),
    };
    const result = Float64Array.from(
      method(
        knots,
        leftOut.map((row) => row.timeS),
      ),
    );
    return leftOut.map((row, index) => angleBetween(row.attitude, result.subarray(4 * index)));
  });
  return (
    Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length) * DEGREES_PER_RADIAN
  );
}

const paths = process.argv.slice(2);
if (paths.length === 0) {
  console.error('Name one or more recordings that have a reference attitude.');
  process.exit(2);
}
const recordings = await Promise.all(paths.map(readStretches));
console.log(
  tableText([
    ['RMS error in degrees', ...paths.map((path) => basename(path).split('.')[0])],
    ...Object.entries(METHODS).map(([name, method]) => [
      name,
      ...recordings.map((stretches) => rmsErrorDeg(stretches, method).toFixed(3)),
    ]),
  ]),
);

// The cost of one 9-axis update with the quaternion read out, Kalman steps included, beside npm `ahrs`.
import { tableText } from '../cli/messages.js';
import { Estimator } from '../src/estimator/estimator.js';
import { Sample } from '../src/sensors/sample.js';
import { readTrials } from './accuracy/recordings.js';
import { machineText } from './machine.js';
import { createMadgwick } from './madgwick.js';

const PASSES = 30;
const WIDTH = 10;

const [{ name, samples }] = await readTrials('broad_21');
const count = samples.length;
const rows = new Float64Array(count * WIDTH);
const sample = new Sample();
for (let index = 0; index < count; index++) {
  const { stepS, gyro, accel, mag } = samples.read(sample, index);
  rows.set([stepS, ...gyro, ...accel, ...mag], index * WIDTH);
}
/** Every result is added here, so that the compiler can drop none of the work. */
const checksum = new Float64Array(1);

function load(at: number): Sample {
  const { gyro, accel, mag } = sample;
  sample.stepS = rows[at];
  for (let axis = 0; axis < 3; axis++) {
    gyro[axis] = rows[at + 1 + axis];
    accel[axis] = rows[at + 4 + axis];
    mag[axis] = rows[at + 7 + axis];
  }
  return sample;
}

function plumbline(): void {
  const estimator = new Estimator();
  for (let at = 0; at < rows.length; at += WIDTH) {
    const { quaternion } = estimator.tick(load(at));
    checksum[0] += quaternion[0] + quaternion[1] + quaternion[2] + quaternion[3];
  }
}

function madgwick(): void {
  const filter = createMadgwick(1 / rows[WIDTH]);
  for (let at = 0; at < rows.length; at += WIDTH) {
    filter.update(
      rows[at + 1],
      rows[at + 2],
      rows[at + 3],
      rows[at + 4],
      rows[at + 5],
      rows[at + 6],
      rows[at + 7],
      rows[at + 8],
      rows[at + 9],
    );
    const { w, x, y, z } = filter.getQuaternion();
    checksum[0] += w + x + y + z;
  }
}

function nanosecondsEach(pass: () => void): number {
  const startMs = performance.now();
  pass();
  return ((performance.now() - startMs) * 1e6) / count;
}

/** The dearest tick. Each is taken at its best over the passes, which leaves out the machine's interruptions. */
function worstTickUs(): number {
  const bestMs = new Float64Array(count).fill(Infinity);
  for (let pass = 0; pass < PASSES; pass++) {
    const estimator = new Estimator();
    for (let index = 0; index < count; index++) {
      load(index * WIDTH);
      const startMs = performance.now();
      estimator.tick(sample);
      bestMs[index] = Math.min(bestMs[index], performance.now() - startMs);
    }
  }
  return 1000 * bestMs.reduce((worst, value) => Math.max(worst, value));
}

const passes = Array.from({ length: PASSES }, () => [nanosecondsEach(plumbline), nanosecondsEach(madgwick)]);
const [ours, peer] = [0, 1].map((column) => Math.min(...passes.map((pass) => pass[column])));
console.log(`${machineText()}\n${name}, best of ${PASSES} passes`);
console.log(
  tableText([
    ['', 'ns an update', 'against the peer'],
    ['Plumbline', ours.toFixed(0), (ours / peer).toFixed(2)],
    ['npm ahrs (Madgwick)', peer.toFixed(0), '1.00'],
  ]),
);
console.log(`Worst single tick: ${worstTickUs().toFixed(1)} µs`);

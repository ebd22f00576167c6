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
/** In the first half the body starts to move, and the models of travel are tried and ruled out. */
const settledAt = WIDTH * (count >> 1);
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

/** A pass over the recording. It calls `settle` on the way, and a second timing starts there. */
type Pass = (settle: () => void) => void;

const plumbline: Pass = (settle) => {
  const estimator = new Estimator();
  for (let at = 0; at < rows.length; at += WIDTH) {
    if (at === settledAt) settle();
    const { quaternion } = estimator.tick(load(at));
    checksum[0] += quaternion[0] + quaternion[1] + quaternion[2] + quaternion[3];
  }
};

const madgwick: Pass = (settle) => {
  const filter = createMadgwick(1 / rows[WIDTH]);
  for (let at = 0; at < rows.length; at += WIDTH) {
    if (at === settledAt) settle();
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
};

/** For an update: over the whole recording, and over its second half. */
function nanosecondsEach(pass: Pass): number[] {
  const startMs = performance.now();
  let settledMs = 0;
  pass(() => (settledMs = performance.now()));
  const endMs = performance.now();
  return [(endMs - startMs) / count, (endMs - settledMs) / (count - settledAt / WIDTH)].map((ms) => ms * 1e6);
}

/** The dearest tick and Kalman step. Each is taken at its best over the passes, which leaves out the machine's interruptions. */
function worstUs(): number[] {
  const [ticksMs, stepsMs] = [0, 1].map(() => new Float64Array(count).fill(Infinity));
  for (let pass = 0; pass < PASSES; pass++) {
    const estimator = new Estimator();
    for (let index = 0; index < count; index++) {
      load(index * WIDTH);
      const startMs = performance.now();
      estimator.tick(sample);
      const publishedMs = performance.now();
      estimator.correct();
      stepsMs[index] = Math.min(stepsMs[index], performance.now() - publishedMs);
      ticksMs[index] = Math.min(ticksMs[index], publishedMs - startMs);
    }
  }
  return [ticksMs, stepsMs].map((bestMs) => 1000 * bestMs.reduce((worst, value) => Math.max(worst, value)));
}

const passes = Array.from({ length: PASSES }, () => [plumbline, madgwick].map(nanosecondsEach));
const table = ['whole recording', 'settled'].map((span, column) => {
  const [ours, peer] = [0, 1].map((filter) => Math.min(...passes.map((pass) => pass[filter][column])));
  return [span, ours.toFixed(0), peer.toFixed(0), (ours / peer).toFixed(2)];
});
const [tickUs, stepUs] = worstUs();
console.log(`${machineText()}\n${name}, best of ${PASSES} passes`);
console.log(tableText([['ns an update', 'Plumbline', 'npm ahrs (Madgwick)', 'ratio'], ...table]));
console.log(
  `Worst tick: ${tickUs.toFixed(1)} µs. Worst Kalman step, after its attitude is out: ${stepUs.toFixed(1)} µs.`,
);

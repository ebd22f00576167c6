// Faults of single channels, which show in readings that have not been calibrated or turned.
import { significant } from '../../math/rounding.js';
import { quantileBy } from '../../math/statistics.js';
import { findClipping, quantumOf } from '../../sensors/clipping.js';
import { SENSOR_NAMES, type SensorName } from '../../sensors/mounting.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { counted } from '../../wording.js';
import { blockOf, type Triples } from '../triples.js';
import type { Stretch } from '../../motion/still-stretches.js';
import { percent, SENSOR_WORDS, vectorText } from '../wording.js';
import type { Examination } from './examination.js';
import { mendWith } from './finding.js';

/** Clipping in a smaller share of the samples is a remark: a knock does that to any sensor. */
const FAULTY_SHARE = 0.002;
const FROZEN_S = { gyro: 1, accel: 1, mag: 3 };
const FEWEST_FROZEN = 25;
const SIXTH_DIFFERENCE = [1, -6, 15, -20, 15, -6, 1];

/** Returns the rows that are clipped. */
function checkClipping(examination: Examination, sensor: 'gyro' | 'accel'): Set<number> {
  const triples = examination.usable(sensor);
  if (!triples) return new Set();
  const { ends, repeated } = findClipping(triples);
  if (repeated.length > 0) {
    examination.add({
      code: `${sensor}-corrupt`,
      level: (3 * repeated.length) / triples.length > FAULTY_SHARE ? 'fault' : 'remark',
      evidence: `The ${SENSOR_WORDS[sensor]} gives the very same extreme reading, ${vectorText(triples.subarray(3 * repeated[0], 3 * repeated[0] + 3))} in SI, in ${repeated.length} scattered samples, the first being sample ${repeated[0] + 1}. No motion does that.`,
      fix: 'Check the frames where they are read from the sensor, and drop those that fail their checksum.',
    });
  }
  const clipped = new Set(ends.flatMap(({ rows }) => rows));
  if (clipped.size === 0) return clipped;
  const share = (3 * clipped.size) / triples.length;
  const axes = [...new Set(ends.map(({ axis }) => 'xyz'[axis]))].join(', ');
  const limit = Math.abs(triples[3 * ends[0].rows[0] + ends[0].axis]);
  const limitText =
    sensor === 'accel' ? `${significant(limit / STANDARD_GRAVITY)} g` : `${significant(limit)} rad/s as read`;
  examination.add({
    code: `${sensor}-clipped`,
    level: share > (sensor === 'gyro' ? FAULTY_SHARE / 2 : FAULTY_SHARE) ? 'fault' : 'remark',
    evidence: `The ${SENSOR_WORDS[sensor]} clips at ${limitText} on ${axes}, in ${counted(clipped.size, 'sample')} (${percent(share)}), the first being sample ${Math.min(...ends.map(({ rows }) => rows[0])) + 1}.`,
    fix: `Set the ${SENSOR_WORDS[sensor]} to a wider range.`,
  });
  return clipped;
}

function flatRuns(triples: Triples, axis: number, fewest: number): Stretch[] {
  const runs: Stretch[] = [];
  for (let start = 0, end = 1; 3 * end <= triples.length; end++) {
    if (triples[3 * end + axis] === triples[3 * start + axis]) continue;
    if (end - start >= fewest) runs.push({ start, end });
    start = end;
  }
  return runs;
}

/** Whether the readings are smoother than a real sensor's, as a simulation's may be. */
function isNoiseless(triples: Triples): boolean {
  const roughness = (at: number): number =>
    Math.abs(SIXTH_DIFFERENCE.reduce((sum, weight, row) => sum + weight * triples[at + 3 * row], 0));
  return quantileBy(triples.length - 18, roughness, 0.95) < 1e-3;
}

/** A coarse or muted sensor at rest also repeats itself, so a flat run needs evidence that it should have changed. */
function shouldHaveChanged(
  { readings }: Examination,
  sensor: SensorName,
  run: Stretch,
  axis: number,
  quantum: number,
): boolean {
  const triples = readings[sensor] as Triples;
  const spreadOf = (other: Triples | undefined, { start, end } = run): number =>
    other && end > start ? blockOf(other, start, end).spread : 0;
  const isMuted = sensor === 'gyro' && triples[3 * run.start + axis] === 0;
  const own = spreadOf(triples);
  if (own > 0) return own > Math.max(4 * quantum, isMuted ? 0.05 : 0);
  const accelSpread = spreadOf(readings.accel);
  const isMoving =
    sensor === 'gyro'
      ? accelSpread > 1.5
      : spreadOf(readings.gyro) > 0.1 && (sensor === 'accel' || accelSpread > 0.3);
  const before = { start: Math.max(0, run.start - FEWEST_FROZEN), end: run.start };
  // A reading that was noisy until it stopped dead.
  const stoppedDead = !isMuted && sensor !== 'mag' && spreadOf(triples, before) > 2 * quantum;
  return isMoving || stoppedDead || (sensor === 'mag' && quantum === Infinity);
}

function checkFrozen(
  examination: Examination,
  sensor: SensorName,
  rateHz: number,
  clipped: Set<number>,
): void {
  const { readings } = examination;
  const triples = readings[sensor];
  if (!triples) return;
  const quantum = quantumOf(triples);
  const fewest = Math.max(FEWEST_FROZEN, FROZEN_S[sensor] * rateHz);
  const isIdeal = (): boolean =>
    [readings.gyro, readings.accel].every((other) => other && isNoiseless(other));
  // Without noise, an axis stays flat whenever the motion leaves it alone.
  const isPlanned = ({ start, end }: Stretch): boolean =>
    start === 0 || blockOf(triples, start, end).spread === 0;
  const runs = [0, 1, 2].flatMap((axis) =>
    flatRuns(triples, axis, fewest)
      .filter((run) => !clipped.has(run.start + 1))
      .filter((run) => shouldHaveChanged(examination, sensor, run, axis, quantum))
      .map((run) => ({ ...run, axis })),
  );
  if (runs.length === 0 || (runs.every(isPlanned) && isIdeal())) return;
  const { start, end } = runs.reduce((a, b) => (b.end - b.start > a.end - a.start ? b : a));
  const axes = [...new Set(runs.map(({ axis }) => 'xyz'[axis]))].join(', ');
  const advice = "Check the sensor's wiring and its driver.";
  examination.unusable.add(sensor);
  examination.add({
    code: `${sensor}-frozen`,
    level: 'fault',
    evidence: `The ${SENSOR_WORDS[sensor]} is frozen on ${axes}: one value for ${end - start} samples (${significant((end - start) / rateHz)} s) from sample ${start + 1}, where it should have changed.`,
    ...(sensor === 'mag' ? mendWith({ useMagnetometer: false }, advice) : { fix: advice }),
  });
}

/** Whether the readings are a converter's counts about the middle of its range, from which no unit makes a rate. */
export function checkOffsetCounts(examination: Examination): boolean {
  const { gyro } = examination.readings;
  const levels = [0, 1, 2].map((axis) => quantileBy(gyro.length / 3, (row) => gyro[3 * row + axis], 0.5));
  const middle = 2 ** Math.round(Math.log2(levels[0]));
  const isOffset =
    middle >= 512 &&
    levels.every((level) => Math.abs(level / middle - 1) < 0.1) &&
    gyro.every((count) => count >= 0);
  if (!isOffset) return false;
  examination.unusable.add('gyro').add('accel');
  examination.add({
    code: 'counts-offset',
    level: 'fault',
    evidence: `The gyro reads about ${middle} on every axis. These are a converter's counts, with zero at the middle of its range.`,
    fix: `Take ${middle} off where the data is written, and give the size of a count with --gyro-unit and --accel-unit.`,
  });
  return true;
}

/** Returns whether the gyro clips, which makes it read too little. */
export function checkChannels(examination: Examination, rateHz: number): boolean {
  const clipped = {
    gyro: checkClipping(examination, 'gyro'),
    accel: checkClipping(examination, 'accel'),
    mag: new Set<number>(),
  };
  for (const sensor of SENSOR_NAMES) checkFrozen(examination, sensor, rateHz, clipped[sensor]);
  return clipped.gyro.size > 0;
}

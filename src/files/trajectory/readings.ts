// Readings in SI and the sensors' own axes. Mounting and calibration wait until clipped stretches are filled.
import { InputError } from '../../errors.js';
import { readInput } from '../input.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import type { MotionReadings } from '../../motion/conditioning.js';
import type { Channel } from '../../motion/time-base.js';
import { uncorrected, type PipelineOptions } from '../../pipeline/options.js';
import { SampleStream } from '../../pipeline/sample-stream.js';
import type { Notices, NoticeSink } from '../../sensors/notice.js';
import type { Sample } from '../../sensors/sample.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { nameOf, type Input } from '../file-bytes.js';
import { counted } from '../../wording.js';

/** Rounding alone puts a sum of steps this far from the stamps. */
const ROUNDING_S = 1e-6;
/** When more than this share of the stamps repeat, the clock is coarse. Fewer are rows that were written twice. */
const COARSE_SHARE = 0.02;

export interface ReadingsOptions extends PipelineOptions {
  /** The part of the input to keep, on its own clock. */
  fromS?: number;
  toS?: number;
  onNotice?: NoticeSink;
  signal?: AbortSignal;
}

export function isKept(timeS: number, { fromS = -Infinity, toS = Infinity }: ReadingsOptions): boolean {
  return timeS >= fromS && timeS <= toS;
}

export function rangesOf({ gyroRangeDps, accelRangeG }: ReadingsOptions): { gyro?: number; accel?: number } {
  return {
    gyro: gyroRangeDps && gyroRangeDps * RADIANS_PER_DEGREE,
    accel: accelRangeG && accelRangeG * STANDARD_GRAVITY,
  };
}

export function nothingKept(name: string, firstS: number, lastS: number): InputError {
  return new InputError(
    `--from-s and --to-s leave nothing of ${name}, which runs from ${firstS} s to ${lastS} s.`,
  );
}

/** The readings of a three-axis sensor, each with the number of its sample. */
class TriadLog {
  #count = 0;
  #values = new Float64Array(4096);

  add(sample: number, reading: Float64Array): void {
    const at = 4 * this.#count++;
    if (at === this.#values.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[at] = sample;
    for (let axis = 0; axis < 3; axis++) this.#values[at + 1 + axis] = reading[axis];
  }

  /** Leaves out a reading whose time is no later than the one before. */
  channels(stem: string, sampleTimesS: readonly number[], range?: number): Channel[] {
    const [timesS, ...axes] = [0, 1, 2, 3].map(() => new Float64Array(this.#count));
    let rows = 0;
    for (let at = 0; at < 4 * this.#count; at += 4) {
      timesS[rows] = sampleTimesS[this.#values[at]];
      for (let axis = 0; axis < 3; axis++) axes[axis][rows] = this.#values[at + 1 + axis];
      if (rows === 0 || timesS[rows] > timesS[rows - 1]) rows++;
    }
    const shared = { timesS: timesS.subarray(0, rows), range };
    return axes.map((values, axis) => ({
      name: `${stem}_${'xyz'[axis]}`,
      values: values.subarray(0, rows),
      ...shared,
    }));
  }
}

/** From an input of any format. */
export async function readReadings(input: Input, options: ReadingsOptions): Promise<MotionReadings> {
  const name = nameOf(input);
  const [gyro, accel, mag] = [new TriadLog(), new TriadLog(), new TriadLog()];
  const stampsS: number[] = [];
  const stepsS: number[] = [];
  let firstS: number | undefined;
  let lastS = 0;
  const take = (sample: Sample): void => {
    const previousS = lastS;
    lastS = sample.timeS;
    firstS ??= lastS;
    if (!isKept(lastS, options)) return;
    const index = stampsS.length;
    if (index > 0 && (sample.gap || lastS < previousS)) throw brokenClock(name, previousS, lastS);
    stampsS.push(lastS);
    stepsS.push(sample.stepS);
    gyro.add(index, sample.gyro);
    if (sample.hasAccel) accel.add(index, sample.accel);
    if (sample.hasMag && options.useMagnetometer !== false) mag.add(index, sample.mag);
  };
  const stream = new SampleStream(uncorrected(options), take, {
    // These two speak of realigning, which only the live estimator can do.
    onNotice: (notice) => /^clock-(gap|rewind)$/.test(notice.code) || options.onNotice?.(notice),
  });
  const { skipped, firstSkipped } = await readInput(input, stream, async () =>
    options.signal?.throwIfAborted(),
  );
  if (skipped > 0)
    stream.notices.warn('rows-skipped', `${name}: ${skipped} skipped, the first at ${firstSkipped}.`);
  if (stampsS.length === 0) throw nothingKept(name, firstS ?? 0, lastS);

  if (stampsS.length === 1)
    throw new InputError(
      `${name} gives one sample, and a motion needs more. Check the file, --from-s and --to-s.`,
    );
  const timesS = sampleTimes(name, stampsS, stepsS, stream.notices);
  const ranges = rangesOf(options);
  const accelerometers = accel.channels('acc', timesS, ranges.accel);
  if (accelerometers[0].values.length === 0)
    throw new InputError(
      `${name} holds no accelerometer readings. Name their columns with --columns, or in a rig file.`,
    );
  const magnetometer = mag.channels('mag', timesS);
  return {
    gyro: gyro.channels('gyr', timesS, ranges.gyro),
    accelerometers,
    magnetometer: magnetometer[0].values.length > 1 ? magnetometer : undefined,
  };
}

/** The clock's steps are better than coarse or bunched stamps, and the same as good ones. */
function sampleTimes(name: string, stampsS: number[], stepsS: number[], notices: Notices): number[] {
  const repeatsS = stampsS.filter((stampS, index) => index > 0 && stampS === stampsS[index - 1]);
  if (repeatsS.length > 0) {
    const isCoarse = repeatsS.length > Math.max(1, COARSE_SHARE * stampsS.length);
    const remedy = isCoarse
      ? 'The samples are spaced by their mean rate'
      : 'Only the first row of each is used';
    notices.warn(
      'times-repeated',
      `${name} has ${counted(repeatsS.length, 'repeated time')}, the first at ${repeatsS[0]} s. ${remedy}; check how the logger stamps them.`,
    );
    if (!isCoarse) return stampsS;
  }
  let timeS = stampsS[0] - stepsS[0];
  return stampsS.map((stampS, index) => {
    timeS += stepsS[index];
    if (Math.abs(timeS - stampS) <= ROUNDING_S) timeS = stampS;
    return timeS;
  });
}

function brokenClock(name: string, beforeS: number, afterS: number): InputError {
  return new InputError(
    afterS < beforeS
      ? `${name}: the times are not sorted: ${afterS} s comes after ${beforeS} s. Sort the rows by time, or split the file where its clock restarts.`
      : `${name} has a gap from ${beforeS} s to ${afterS} s, and motion cannot be integrated across it. Choose one side with --from-s or --to-s, or check --time-unit.`,
  );
}

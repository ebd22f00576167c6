import { fileOnDisk, isFolder } from '../files/bundle.js';
import type { Input } from '../files/file-bytes.js';
import { readInput } from '../files/input.js';
import { meanStep } from '../math/statistics.js';
import type { InputLayout } from '../protocols/protocol.js';
import { uncorrected } from '../pipeline/options.js';
import { SampleStream, type InputCounts, type StreamOptions } from '../pipeline/sample-stream.js';
import type { Numbers } from '../math/vector.js';
import type { NoticeSink } from '../sensors/notice.js';
import type { Triples } from './triples.js';

const STUCK_REPEATS = 64;

/** One row for each gyro sample. A slower sensor holds its value between readings. */
export interface Readings {
  gyro: Triples;
  accel?: Triples;
  mag?: Triples;
}

/** A whole input in memory: in the device's own axes, and without calibration. */
export interface Capture extends Readings {
  /** NaN where a sample has no time. */
  timesS: Float64Array;
  /** On the host's clock, for a live source. */
  arrivalsS?: Float64Array;
  counts?: InputCounts;
  layout?: InputLayout;
  /** The files of a folder that were read. */
  files?: string[];
  /** It is neither a pipe nor a stream. */
  isRereadable?: boolean;
}

/** A list of numbers that grows. */
class Column<Values extends Float32Array | Float64Array> {
  length = 0;

  readonly #create: new (length: number) => Values;
  #values: Values;

  constructor(create: new (length: number) => Values) {
    this.#create = create;
    this.#values = new create(3 * 1024);
  }

  add(value: number): void {
    if (this.length === this.#values.length) {
      const longer = new this.#create(2 * this.length);
      longer.set(this.#values);
      this.#values = longer;
    }
    this.#values[this.length++] = value;
  }

  /** Brings a column of triples up to `rows` with `reading`, or without one with its last row. */
  fillTo(rows: number, reading: Numbers | undefined): void {
    if (!reading && this.length === 0) return;
    while (this.length < 3 * rows)
      this.add(reading ? reading[this.length % 3] : this.#values[this.length - 3]);
  }

  view(): Values {
    return this.#values.subarray(0, this.length) as Values;
  }
}

export class CaptureBuilder {
  readonly #timesS = new Column<Float64Array>(Float64Array);
  readonly #arrivalsS = new Column<Float64Array>(Float64Array);
  readonly #gyro = new Column<Triples>(Float32Array);
  readonly #accel = new Column<Triples>(Float32Array);
  readonly #mag = new Column<Triples>(Float32Array);

  add(timeS: number, gyro: Numbers, accel?: Numbers, mag?: Numbers, arrivalS?: number): void {
    this.#timesS.add(timeS);
    if (arrivalS !== undefined) this.#arrivalsS.add(arrivalS);
    const rows = this.#timesS.length;
    this.#gyro.fillTo(rows, gyro);
    this.#accel.fillTo(rows, accel);
    this.#mag.fillTo(rows, mag);
  }

  /** What has come so far. A sensor that gave nothing but zeros is not there. */
  build(): Capture {
    const present = (values: Triples): Triples | undefined =>
      values.some((value) => value !== 0) ? values : undefined;
    return {
      timesS: this.#timesS.view(),
      arrivalsS: this.#arrivalsS.length > 0 ? this.#arrivalsS.view() : undefined,
      gyro: this.#gyro.view(),
      accel: present(this.#accel.view()),
      mag: present(this.#mag.view()),
    };
  }
}

export async function captureFile(
  input: Input,
  options: StreamOptions,
  onNotice?: NoticeSink,
): Promise<Capture> {
  const builder = new CaptureBuilder();
  const stream = new SampleStream(
    uncorrected(options),
    ({ timeS, gyro, hasAccel, accel, hasMag, mag }) =>
      builder.add(timeS, gyro, hasAccel ? accel : undefined, hasMag ? mag : undefined),
    { onNotice },
  );
  const counts = await readInput(input, stream);
  const isRereadable = isFolder(input) || fileOnDisk(input, stream.notices).size > 0;
  return { ...builder.build(), counts, layout: stream.layout, files: stream.files, isRereadable };
}

/** The period by the stamps, leaving out where the clock stood still. NaN if they never rise. */
export function stampedPeriodS({ timesS }: Capture): number {
  return meanStep(timesS, STUCK_REPEATS);
}

/** By the stamps, or else as the reader found it. 0 if nothing tells. */
export function rateOf(recording: Capture): number {
  return 1 / stampedPeriodS(recording) || recording.counts?.rateHz || 0;
}

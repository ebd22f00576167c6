// The decoder for a sketch that prints each sample as one or more lines of a fixed shape.
import { Sample } from '../../sensors/sample.js';
import { fromText, hasText, isZero, readValues } from '../bytes.js';
import { ColumnLayout, withUnits } from '../../text/columns.js';
import { DeviceAttitude } from '../../sensors/device-attitude.js';
import { GyroWatch } from '../../sensors/gyro-watch.js';
import { LineDecoder } from '../line-decoder.js';
import type { DecoderContext, Probe, Protocol, Units } from '../protocol.js';
import { NumberList } from './number-list.js';

export interface Shape {
  name: string;
  description: string;
  recognises(probe: Probe): boolean;
  /** The lines of one sample, in order: how each starts, and how many numbers it holds. */
  lines: readonly { start: string; count: number }[];
  /** What those numbers are. Four more after them are the device's quaternion, against north-west-up. */
  columns: string;
  /** As the sketch is published. The unit flags override them. */
  units: Units;
  /** The starts of other lines that the sketch prints, which are no damage. */
  others?: readonly string[];
  /** The accelerometer is printed as gravity, the opposite of specific force. */
  printsGravity?: boolean;
  timeWrapS?: number;
  /** What to do when only the other lines come. */
  advice?: string;
  /** A command that makes the sketch print its readings until it restarts. */
  request?: string;
  example: string;
}

class ShapeDecoder extends LineDecoder {
  readonly #parts: Shape['lines'];
  readonly #others: readonly string[];
  readonly #printsGravity: boolean;
  readonly #layout: ColumnLayout;
  readonly #watch: GyroWatch;
  readonly #numbers = new NumberList();
  readonly #row = new Float64Array(16);
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  #next = 0;
  #filled = 0;
  /** The other lines since the last sample. */
  #idle = 0;

  constructor(shape: Shape, context: DecoderContext) {
    super(context);
    const options = withUnits(context.options, shape.units);
    this.#parts = shape.lines;
    this.#others = shape.others ?? [];
    this.#printsGravity = shape.printsGravity ?? false;
    this.#layout = new ColumnLayout(shape.columns.split(','), options);
    context.onLayout?.(this.#layout.units);
    this.#watch = new GyroWatch(context.notices, shape.advice ?? 'Check the sketch and --format.');
    this.#sample.timeWrapS = shape.timeWrapS ?? 0;
    context.notices.inform(
      'units-assumed',
      `Reading ${shape.description}, in ${options.accelUnit ?? 'm/s2'} and ${options.gyroUnit ?? 'rad/s'}. If the sketch was changed, give --accel-unit and --gyro-unit, or --columns.`,
    );
  }

  override end(): void {
    super.end();
    this.#watch.end();
  }

  override interrupt(): void {
    super.interrupt();
    this.#next = this.#filled = this.#idle = 0;
  }

  protected readLine(line: Uint8Array): void {
    const parts = this.#parts,
      numbers = this.#numbers;
    let part = 0;
    while (part < parts.length && !hasText(line, 0, parts[part].start)) part++;
    if (part === parts.length) return this.#readOther(line);
    if (part === 0) {
      if (this.#next > 0) this.skipLine('the sample before it is incomplete');
      this.#next = this.#filled = 0;
    }
    numbers.read(line, parts[part].start.length);
    if (part !== this.#next || numbers.count !== parts[part].count) {
      this.#watch.note(false);
      this.skipLine('a number or a line of the sample is missing');
      this.#next = this.#filled = 0;
      return;
    }
    for (let i = 0; i < numbers.count; i++) this.#row[this.#filled++] = numbers.values[i];
    if (++this.#next === parts.length) this.#emit();
  }

  #readOther(line: Uint8Array): void {
    let known = false;
    for (let i = 0; i < this.#others.length; i++) known ||= hasText(line, 0, this.#others[i]);
    if (!known) return this.skipLine('it is not a line of readings');
    this.#watch.note(false);
    // A sketch that keeps printing something else has to be asked for its readings.
    if (this.#idle < 5 && ++this.#idle === 5) this.context.onPeer?.({});
  }

  #emit(): void {
    const sample = this.#sample;
    const width = this.#layout.width;
    const hasQuaternion = this.#filled > width;
    this.#next = this.#filled = this.#idle = 0;
    if (!this.#layout.fill(sample, this.#row, width)) return this.skipLine('a value is not a number');
    if (this.#printsGravity) for (let axis = 0; axis < 3; axis++) sample.accel[axis] = 0 - sample.accel[axis];
    if (hasQuaternion) {
      readValues(this.#attitude.quaternion, this.#row, width);
      this.#attitude.takeQuaternion('nwu');
      this.#attitude.giveTo(sample);
    }
    sample.hasMag &&= !isZero(sample.mag);
    this.#watch.note(true);
    this.context.sink(sample);
  }
}

export function shapeProtocol(shape: Shape): Protocol {
  const { name, description, example, request } = shape;
  return {
    name,
    description,
    example,
    // Someone who names the columns knows the sketch better.
    recognises: (probe) => !probe.options.columns && shape.recognises(probe),
    createDecoder: (context) => new ShapeDecoder(shape, context),
    speak: ({ peer, turn }) => (request && peer && turn < 2 ? fromText(request) : undefined),
  };
}

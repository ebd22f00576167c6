// ArduPilot's DataFlash logs. FMT records describe the others. Axes are forward, right, down.
import { InputError } from '../../errors.js';
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import type { SampleStream } from '../../pipeline/sample-stream.js';
import { Framer, NEEDS_MORE, NOT_A_FRAME } from '../../protocols/framer.js';
import { DeviceAttitude } from '../../sensors/device-attitude.js';
import { Sample } from '../../sensors/sample.js';
import { topicLayout, unknownTopic, warnOfOtherTopics } from '../../sensors/topics.js';
import { unitFactors } from '../../sensors/units.js';
import { Aligner } from '../aligner.js';
import type { OpenLog, ReadJob } from '../reader.js';

const SYNC = [0xa3, 0x95];
const FORMAT_TYPE = 0x80;
const FORMAT_BYTES = 89;
const HEADER_BYTES = 3;
const LONGEST_RECORD = 255;

type FieldReader = (view: DataView, at: number) => number;

/** By format character: the size of a field, and for numbers that are used here how to read it. */
const FIELD_TYPES: Record<string, [number, FieldReader?]> = {
  B: [1, (view, at) => view.getUint8(at)],
  h: [2, (view, at) => view.getInt16(at, true)],
  c: [2, (view, at) => view.getInt16(at, true) / 100],
  C: [2, (view, at) => view.getUint16(at, true) / 100],
  i: [4, (view, at) => view.getInt32(at, true)],
  I: [4, (view, at) => view.getUint32(at, true)],
  e: [4, (view, at) => view.getInt32(at, true) / 100],
  E: [4, (view, at) => view.getUint32(at, true) / 100],
  f: [4, (view, at) => view.getFloat32(at, true)],
  d: [8, (view, at) => view.getFloat64(at, true)],
  Q: [8, (view, at) => Number(view.getBigUint64(at, true))],
  ...{ b: [1], M: [1], H: [2], g: [2], L: [4], n: [4], q: [8], N: [16], Z: [64], a: [64] },
};

interface RecordFormat {
  name: string;
  length: number;
  fields: Map<string, { offset: number; read: FieldReader }>;
}

class DataFlashReader extends Framer {
  /** The IMUs that have been seen, by the names of older logs: IMU, IMU2, IMU3. */
  readonly imus = new Set<string>();
  readonly aligner: Aligner;

  readonly #formats = new Map<number, RecordFormat>();
  readonly #chosen: string;
  readonly #factors: ReturnType<typeof unitFactors>;
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();

  constructor(stream: SampleStream, chosen: string) {
    super(stream.damage, LONGEST_RECORD + 2);
    this.aligner = new Aligner(stream);
    this.#chosen = chosen;
    this.#factors = unitFactors(stream.layout);
  }

  protected readFrame(start: number, available: number): number {
    const { bytes } = this;
    if (bytes[start] !== SYNC[0]) return NOT_A_FRAME;
    if (available < HEADER_BYTES) return NEEDS_MORE;
    const format = this.#formats.get(bytes[start + 2]);
    const length = bytes[start + 2] === FORMAT_TYPE ? FORMAT_BYTES : format?.length;
    if (bytes[start + 1] !== SYNC[1] || length === undefined) return NOT_A_FRAME;
    if (available < length + (this.ending ? 0 : 1)) return NEEDS_MORE;
    // Records have no checksum. One that was cut is not followed by the next, but has the start of that within it.
    for (
      let at = start + 1;
      available > length && bytes[start + length] !== SYNC[0] && at < start + length;
      at++
    )
      if (bytes[at] === SYNC[0] && bytes[at + 1] === SYNC[1]) return NOT_A_FRAME;
    if (bytes[start + 2] === FORMAT_TYPE) this.#readFormat(start);
    else if (format && format.fields.size > 0) this.#readRecord(format, start);
    return length;
  }

  #readFormat(start: number): void {
    const text = (at: number, size: number): string =>
      String.fromCharCode(...this.bytes.subarray(start + at, start + at + size)).split('\0')[0];
    const format: RecordFormat = { name: text(5, 4), length: this.bytes[start + 4], fields: new Map() };
    const names = text(25, 64).split(',');
    let offset = HEADER_BYTES;
    for (const [place, character] of [...text(9, 16)].entries()) {
      const [size = NaN, read] = FIELD_TYPES[character] ?? [];
      if (read && offset + size <= format.length && /^(IMU\d?|MAG|ATT)$/.test(format.name))
        format.fields.set(names[place], { offset, read });
      offset += size;
    }
    if (format.length >= HEADER_BYTES) this.#formats.set(this.bytes[start + 3], format);
  }

  #readRecord({ name, fields }: RecordFormat, start: number): void {
    const value = (field: string): number => {
      const found = fields.get(field);
      return found ? found.read(this.view, start + found.offset) : NaN;
    };
    const triple = (stem: string, factor: number): number[] =>
      ['X', 'Y', 'Z'].map((axis) => value(stem + axis) * factor);
    const timeS = fields.has('TimeUS') ? value('TimeUS') / 1e6 : value('TimeMS') / 1e3;
    // Newer firmware numbers its sensors in a field, from 0.
    const instance = value('I') || 0;
    if (Number.isNaN(timeS)) return;
    if (name === 'MAG') {
      if (instance === 0) this.aligner.add('mag', timeS, triple('Mag', this.#factors.mag));
    } else if (name === 'ATT') {
      this.#attitude.angles.set(['Roll', 'Pitch', 'Yaw'].map((angle) => value(angle) * RADIANS_PER_DEGREE));
      this.#attitude.takeRadians('ned');
      if (this.#attitude.fresh) this.aligner.add('reference', timeS, this.#attitude.quaternion);
    } else {
      const imu = instance > 0 ? `IMU${instance + 1}` : name;
      this.imus.add(imu);
      if (imu !== this.#chosen) return;
      const sample = this.#sample;
      sample.hasTime = sample.hasGyro = sample.hasAccel = true;
      sample.timeS = timeS;
      sample.gyro.set(triple('Gyr', this.#factors.gyro));
      sample.accel.set(triple('Acc', this.#factors.accel));
      this.aligner.addGyro(sample);
    }
  }
}

export async function readDataFlash({ file, chunks }: OpenLog, { stream, pause }: ReadJob): Promise<boolean> {
  const { options, notices } = stream;
  const chosen = options.topic?.toUpperCase().replace(/^IMU1$/, 'IMU') ?? 'IMU';
  stream.format = 'ardupilot-dataflash';
  Object.assign(stream.layout, topicLayout(options, 'mgauss'));
  const reader = new DataFlashReader(stream, chosen);
  for await (const chunk of chunks) {
    reader.push(chunk, chunk.length);
    await pause();
  }
  reader.end();
  reader.aligner.end();
  const imus = [...reader.imus];
  if (imus.length === 0)
    throw new InputError(`${file.name} holds no IMU records. Log them too; LOG_BITMASK chooses.`);
  if (!imus.includes(chosen)) throw unknownTopic(options.topic ?? chosen, imus);
  if (options.topic === undefined) warnOfOtherTopics(chosen, imus, notices);
  return true;
}

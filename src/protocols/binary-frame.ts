// Plumbline's own frame. docs/protocols.md has the layout and a sender in C.
import type { Vector3 } from '../math/vector.js';
import { isUsableReading, Sample } from '../sensors/sample.js';
import { fromHex } from './bytes.js';
import { crc16 } from './crc.js';
import { Framer, NEEDS_MORE, NOT_A_FRAME } from './framer.js';
import type { DecoderContext, Protocol } from './protocol.js';
import { countSamples } from './trial.js';

const SYNC_FIRST = 0xa5;
const SYNC_SECOND = 0x50;
const HAS_GYRO = 0x01,
  HAS_ACCEL = 0x02,
  HAS_MAG = 0x04,
  GYRO_CLIPPED = 0x08,
  ACCEL_CLIPPED = 0x10,
  RESERVED = 0xe0;
const HEADER_BYTES = 9;
const VECTOR_BYTES = 12;
const CHECK_BYTES = 2;

class BinaryFrameDecoder extends Framer {
  readonly #context: DecoderContext;
  readonly #sample = new Sample();

  constructor(context: DecoderContext) {
    super(context.damage, HEADER_BYTES + 3 * VECTOR_BYTES + CHECK_BYTES);
    this.#context = context;
  }

  protected readFrame(start: number, available: number): number {
    const bytes = this.bytes;
    if (bytes[start] !== SYNC_FIRST) return NOT_A_FRAME;
    if (available < 3) return NEEDS_MORE;
    const content = bytes[start + 2];
    const vectors = (content & 1) + ((content >> 1) & 1) + ((content >> 2) & 1);
    if (bytes[start + 1] !== SYNC_SECOND || content & RESERVED || vectors === 0) return NOT_A_FRAME;
    const size = HEADER_BYTES + vectors * VECTOR_BYTES + CHECK_BYTES;
    if (available < size) return NEEDS_MORE;
    const checkAt = start + size - CHECK_BYTES;
    if (crc16(bytes, start + 2, checkAt, 0xffff) !== this.view.getUint16(checkAt, true)) return NOT_A_FRAME;
    this.#emit(start, content);
    return size;
  }

  #emit(start: number, content: number): void {
    const sample = this.#sample;
    sample.counter = this.view.getUint16(start + 3, true);
    sample.counterWrap = 2 ** 16;
    sample.hasTime = true;
    sample.timeS = this.view.getUint32(start + 5, true) / 1e6;
    sample.timeWrapS = 2 ** 32 / 1e6;
    sample.hasGyro = (content & HAS_GYRO) !== 0;
    sample.hasAccel = (content & HAS_ACCEL) !== 0;
    sample.hasMag = (content & HAS_MAG) !== 0;
    sample.gyroClipped = (content & GYRO_CLIPPED) !== 0;
    sample.accelClipped = (content & ACCEL_CLIPPED) !== 0;
    let at = start + HEADER_BYTES;
    if (sample.hasGyro) at = this.#readVector(sample.gyro, at);
    if (sample.hasAccel) at = this.#readVector(sample.accel, at);
    if (sample.hasMag) this.#readVector(sample.mag, at);
    sample.hasMag &&= isUsableReading(sample.mag);
    const usable =
      (!sample.hasGyro || isUsableReading(sample.gyro)) &&
      (!sample.hasAccel || isUsableReading(sample.accel));
    if (usable) this.#context.sink(sample);
    else this.skipFrame('a value is not a number', start);
  }

  #readVector(out: Vector3, at: number): number {
    for (let axis = 0; axis < 3; axis++) out[axis] = this.view.getFloat32(at + 4 * axis, true);
    return at + VECTOR_BYTES;
  }
}

export const binaryFrameProtocol: Protocol = {
  name: 'binary',
  description: "Plumbline's own binary frame",
  recognises: (probe) => countSamples(binaryFrameProtocol, probe) >= (probe.ended ? 1 : 2),
  createDecoder: (context) => new BinaryFrameDecoder(context),
  example: fromHex(
    'a55007e903c85e4c009f12fdbda0370b4079fc3fbe094b09bec695d93f717519410000403fcdcc38419a993ac20c02',
  ),
};

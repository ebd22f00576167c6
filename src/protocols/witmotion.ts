// WitMotion: bursts of 11-byte frames with a checksum, or one frame of 20 or 28 bytes with none.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { fromHex, isZero, readCounts, sameFactor, scaleAxes } from './bytes.js';
import { DeviceAttitude } from '../sensors/device-attitude.js';
import { Framer, NEEDS_MORE, NOT_A_FRAME } from './framer.js';
import { GyroWatch } from '../sensors/gyro-watch.js';
import type { DecoderContext, Protocol } from './protocol.js';
import { countSamples } from './trial.js';

const START = 0x55;
const CLOCK = 0x50,
  ACCEL = 0x51,
  GYRO = 0x52,
  ANGLES = 0x53,
  MAG = 0x54,
  QUATERNION = 0x59,
  LAST_OF_BURST = 0x5a,
  REGISTERS = 0x5f,
  COMBINED = 0x61,
  COMBINED_REGISTERS = 0x71;
const MAG_REGISTER = 0x3a;
const STANDARD_BYTES = 11,
  SHORT_BYTES = 20,
  LONG_BYTES = 28;
const ACCEL_FACTORS = sameFactor((16 * STANDARD_GRAVITY) / 32768);
const GYRO_FACTORS = sameFactor((2000 * RADIANS_PER_DEGREE) / 32768);
const ANGLE_FACTORS = sameFactor(Math.PI / 32768);
/** 5.6°. Bytes that have slipped give angles that are all this near the last ones once in 30,000 frames. */
const NEAR_COUNTS = 1024;

class WitMotionDecoder extends Framer {
  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  readonly #watch: GyroWatch;
  /** The latest type in the open burst, or 0 if none is open. */
  #type = 0;
  /** The type that ends a burst, once one has been seen whole. Knowing it saves waiting for the next. */
  #lastType = 0;
  #combinedBytes = 0;
  readonly #angleCounts = new Int16Array(3);

  constructor(context: DecoderContext) {
    super(context.damage, 2 * LONG_BYTES + 2);
    this.#context = context;
    this.#watch = new GyroWatch(
      context.notices,
      "Tick angular velocity under Content in WitMotion's program.",
    );
  }

  override end(): void {
    this.interrupt();
    this.#watch.end();
  }

  override interrupt(): void {
    super.interrupt();
    if (this.#type !== 0) this.#emit();
  }

  protected readFrame(start: number, available: number): number {
    if (this.bytes[start] !== START) return NOT_A_FRAME;
    if (available < 2) return NEEDS_MORE;
    const type = this.bytes[start + 1];
    if (type >= CLOCK && type <= REGISTERS) return this.#readStandard(start, available, type);
    if (type === COMBINED) return this.#readCombined(start, available);
    if (type !== COMBINED_REGISTERS || !this.inStep) return NOT_A_FRAME;
    if (available < SHORT_BYTES) return NEEDS_MORE;
    if (this.bytes[start + 2] === MAG_REGISTER) this.#readMag(start + 4);
    return SHORT_BYTES;
  }

  #readStandard(start: number, available: number, type: number): number {
    const bytes = this.bytes;
    if (available < STANDARD_BYTES) return NEEDS_MORE;
    let sum = 0;
    for (let i = 0; i < 10; i++) sum += bytes[start + i];
    if ((sum & 0xff) !== bytes[start + 10]) return NOT_A_FRAME;
    // One byte of checksum is too little to lock on, so a second frame must start after the first.
    if (!this.inStep && available === STANDARD_BYTES && !this.ending) return NEEDS_MORE;
    if (!this.inStep && available > STANDARD_BYTES && bytes[start + 11] !== START) return NOT_A_FRAME;
    if (type > LAST_OF_BURST) return STANDARD_BYTES;

    if (type <= this.#type) this.#closeBurst(type);
    this.#type = type;
    if (type === CLOCK) this.#readClock(start + 2);
    else if (type === ACCEL) this.#readAccel(start + 2);
    else if (type === GYRO) this.#readGyro(start + 2);
    else if (type === ANGLES) this.#readAngles(start + 2);
    else if (type === MAG) this.#readMag(start + 2);
    else if (type === QUATERNION) this.#readQuaternion(start + 2);
    if (this.#lastType !== 0 && type >= this.#lastType) {
      this.#lastType = type;
      this.#emit();
    }
    return STANDARD_BYTES;
  }

  #closeBurst(nextType: number): void {
    // A first burst that was joined after its clock frame would make the whole stream look unstamped.
    if (this.#lastType === 0 && nextType === CLOCK && !this.#sample.hasTime) this.#sample.hasGyro = false;
    this.#lastType = Math.max(this.#lastType, this.#type);
    this.#emit();
  }

  #readCombined(start: number, available: number): number {
    const size = this.#measureCombined(start, available);
    if (size <= 0) return size;
    this.#combinedBytes = size;
    for (let axis = 0; axis < 3; axis++)
      this.#angleCounts[axis] = this.view.getInt16(start + 14 + 2 * axis, true);
    this.#readAccel(start + 2);
    this.#readGyro(start + 8);
    this.#readAngles(start + 14);
    if (size === LONG_BYTES) this.#readClock(start + 20);
    this.#emit();
    return size;
  }

  /** With no checksum, a frame is whole if its angles follow on from the last, or else if a header follows it. */
  #measureCombined(start: number, available: number): number {
    const known = this.#combinedBytes;
    if (known > 0) {
      if (available < known) return NEEDS_MORE;
      if (this.inStep && this.#followsOn(start, known)) return known;
      const size = this.#repeats(start, available, known, 1);
      if (size !== NOT_A_FRAME) return size;
    }
    const size = this.#repeats(start, available, SHORT_BYTES, 2);
    return size === NOT_A_FRAME ? this.#repeats(start, available, LONG_BYTES, 2) : size;
  }

  #followsOn(start: number, size: number): boolean {
    for (let axis = 0; axis < 3; axis++) {
      const change =
        ((this.view.getInt16(start + 14 + 2 * axis, true) - this.#angleCounts[axis]) << 16) >> 16;
      if (Math.abs(change) > NEAR_COUNTS) return false;
    }
    // A frame that has lost bytes ends with the start of the next.
    for (let i = start + 2; i < start + size - 1; i++) if (this.#isHeader(i)) return false;
    return this.bytes[start + size - 1] !== START && (size === SHORT_BYTES || this.#isClock(start + 20));
  }

  /** `size` if a header comes that far on, `times` times or up to the very end of the input. */
  #repeats(start: number, available: number, size: number, times: number): number {
    for (let offset = size; offset <= times * size; offset += size) {
      if (this.ending && available >= offset && available < offset + 2) break;
      if (available < offset + 2) return this.ending && offset > size ? size : NEEDS_MORE;
      if (!this.#isHeader(start + offset)) return NOT_A_FRAME;
    }
    return size;
  }

  #isHeader(at: number): boolean {
    const type = this.bytes[at + 1];
    return this.bytes[at] === START && (type === COMBINED || type === COMBINED_REGISTERS);
  }

  #isClock(at: number): boolean {
    const bytes = this.bytes;
    return bytes[at + 3] < 24 && bytes[at + 4] < 60 && bytes[at + 5] < 60 && bytes[at + 7] < 4;
  }

  /** The date is often unset, so the time of day serves as a clock that wraps. */
  #readClock(at: number): void {
    const bytes = this.bytes,
      sample = this.#sample;
    sample.hasTime = this.#isClock(at);
    const seconds = bytes[at + 3] * 3600 + bytes[at + 4] * 60 + bytes[at + 5];
    sample.timeS = seconds + this.view.getUint16(at + 6, true) / 1000;
    sample.timeWrapS = 86_400;
  }

  #readAccel(at: number): void {
    const sample = this.#sample;
    sample.hasAccel = true;
    sample.accelClipped = readCounts(sample.accel, this.view, at);
    scaleAxes(sample.accel, ACCEL_FACTORS);
  }

  #readGyro(at: number): void {
    const sample = this.#sample;
    sample.hasGyro = true;
    sample.gyroClipped = readCounts(sample.gyro, this.view, at);
    scaleAxes(sample.gyro, GYRO_FACTORS);
  }

  /** The size of a count depends on a chip that the stream does not name, so the field stays in counts. */
  #readMag(at: number): void {
    readCounts(this.#sample.mag, this.view, at);
    this.#sample.hasMag = !isZero(this.#sample.mag);
  }

  #readAngles(at: number): void {
    readCounts(this.#attitude.angles, this.view, at);
    scaleAxes(this.#attitude.angles, ANGLE_FACTORS);
    this.#attitude.takeRadians('enu');
  }

  #readQuaternion(at: number): void {
    for (let i = 0; i < 4; i++) this.#attitude.quaternion[i] = this.view.getInt16(at + 2 * i, true) / 32768;
    this.#attitude.takeQuaternion('enu');
  }

  #emit(): void {
    const sample = this.#sample;
    this.#attitude.giveTo(sample);
    this.#watch.note(sample.hasGyro);
    if (sample.hasGyro || sample.hasAccel || sample.hasMag || sample.hasReference) this.#context.sink(sample);
    sample.hasTime = sample.hasGyro = sample.hasAccel = sample.hasMag = false;
    sample.gyroClipped = sample.accelClipped = false;
    this.#type = 0;
  }
}

export const witMotionProtocol: Protocol = {
  name: 'witmotion',
  description: 'WitMotion frames of 11, 20 or 28 bytes',
  recognises: (probe) =>
    countSamples(witMotionProtocol, probe) >= (probe.ended && probe.bytes[0] === START ? 1 : 2),
  createDecoder: (context) => new WitMotionDecoder(context),
  example: fromHex(
    '5551e4ff6301d307c4099455528cfffa0750ffc4094f555319076e000a0000004055543a007803fcf1c40918',
  ),
};

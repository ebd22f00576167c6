// Xsens Xbus frames with MTData2 packets, from a port or an .mtb file. Everything is big-endian.
import type { WorldFrame } from '../math/frames.js';
import { Sample } from '../sensors/sample.js';
import { fromHex } from './bytes.js';
import { DeviceAttitude } from '../sensors/device-attitude.js';
import { Framer, NEEDS_MORE, NOT_A_FRAME } from './framer.js';
import { GyroWatch } from '../sensors/gyro-watch.js';
import type { DecoderContext, Protocol } from './protocol.js';
import { tryDecoder } from './trial.js';

const PREAMBLE = 0xfa,
  MASTER = 0xff,
  EXTENDED = 0xff;
const OLD_DATA = 0x32,
  DATA = 0x36;
const LONGEST_PAYLOAD = 2048;
const COUNTER = 0x1020,
  TIME = 0x1060,
  QUATERNION = 0x2010,
  ANGLES = 0x2030,
  ACCEL = 0x4020,
  FAST_ACCEL = 0x4040,
  GYRO = 0x8020,
  FAST_GYRO = 0x8040,
  MAG = 0xc020,
  STATUS = 0xe020;
const ACCEL_CLIP_BITS = 7 << 8,
  GYRO_CLIP_BITS = 7 << 11;
/** By the two lowest bits of an item's id: float, fixed 12.20, fixed 16.32, double. */
const NUMBER_BYTES = [4, 4, 6, 8];
/** By the next two. */
const FRAMES: readonly WorldFrame[] = ['enu', 'ned', 'nwu', 'enu'];

class XsensDecoder extends Framer {
  /** Packets of readings whose checksum was good, up to a few. */
  packets = 0;

  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  readonly #watch: GyroWatch;
  /** A unit may send the usual and the high-rate form side by side. The first to come is kept to. */
  #gyroItem = 0;
  #accelItem = 0;
  #packetCounter = -1;
  #gyroCounter = 0;

  constructor(context: DecoderContext) {
    super(context.damage, LONGEST_PAYLOAD + 7);
    this.#context = context;
    this.#watch = new GyroWatch(
      context.notices,
      'In MT Manager, choose MTData2 output with Rate of Turn, Acceleration and Sample Time Fine.',
    );
  }

  override end(): void {
    super.end();
    this.#watch.end();
  }

  protected readFrame(start: number, available: number): number {
    const bytes = this.bytes;
    if (bytes[start] !== PREAMBLE) return NOT_A_FRAME;
    if (available < 5) return NEEDS_MORE;
    if (bytes[start + 1] !== MASTER) return NOT_A_FRAME;
    const extended = bytes[start + 3] === EXTENDED;
    if (extended && available < 6) return NEEDS_MORE;
    const length = extended ? this.view.getUint16(start + 4) : bytes[start + 3];
    if (length > LONGEST_PAYLOAD) return NOT_A_FRAME;
    const payload = start + (extended ? 6 : 4);
    const end = payload + length;
    if (start + available <= end) return NEEDS_MORE;
    let sum = 0;
    for (let i = start + 1; i <= end; i++) sum += bytes[i];
    if ((sum & 0xff) !== 0) return NOT_A_FRAME;

    const message = bytes[start + 2];
    if (message === DATA) {
      // The items must fill the payload exactly, which adds much to one byte of checksum.
      let at = payload;
      while (at + 3 <= end) at += 3 + bytes[at + 2];
      if (at !== end) return NOT_A_FRAME;
      this.#readPacket(payload, end);
    } else if (message === OLD_DATA) this.#watch.note(false);
    if ((message === DATA || message === OLD_DATA) && this.packets < 8) this.packets++;
    return end + 1 - start;
  }

  #readPacket(start: number, end: number): void {
    const sample = this.#sample;
    sample.hasTime = sample.hasGyro = sample.hasAccel = sample.hasMag = false;
    sample.gyroClipped = sample.accelClipped = false;
    for (let at = start; at < end; at += 3 + this.bytes[at + 2])
      this.#readItem(this.view.getUint16(at), at + 3, this.bytes[at + 2]);
    if (sample.hasGyro) this.#gyroCounter = (this.#gyroCounter + 1) & 0xffff;
    // Packets without a gyro reading are counted too, so stamps tell better than the counter what was lost.
    sample.counter = this.#gyroCounter;
    sample.counterWrap = this.#packetCounter >= 0 && !sample.hasTime ? 2 ** 16 : 0;
    this.#attitude.giveTo(sample);
    this.#watch.note(sample.hasGyro);
    if (sample.hasGyro || sample.hasAccel || sample.hasMag || sample.hasReference) this.#context.sink(sample);
  }

  #readItem(id: number, at: number, size: number): void {
    const sample = this.#sample,
      attitude = this.#attitude;
    const item = id & 0xfff0;
    if (item === GYRO || item === FAST_GYRO) {
      this.#gyroItem ||= item;
      if (item === this.#gyroItem) sample.hasGyro = this.#readNumbers(sample.gyro, id, at, size);
    } else if (item === ACCEL || item === FAST_ACCEL) {
      this.#accelItem ||= item;
      if (item === this.#accelItem) sample.hasAccel = this.#readNumbers(sample.accel, id, at, size);
    } else if (item === MAG) {
      sample.hasMag = this.#readNumbers(sample.mag, id, at, size);
    } else if (item === QUATERNION) {
      if (this.#readNumbers(attitude.quaternion, id, at, size))
        attitude.takeQuaternion(FRAMES[(id >> 2) & 3]);
    } else if (item === ANGLES && !attitude.fresh) {
      if (this.#readNumbers(attitude.angles, id, at, size)) attitude.takeDegrees(FRAMES[(id >> 2) & 3]);
    } else if (item === TIME && size === 4) {
      sample.hasTime = true;
      sample.timeS = this.view.getUint32(at) / 1e4;
      sample.timeWrapS = 2 ** 32 / 1e4;
    } else if (item === COUNTER && size === 2) {
      const counter = this.view.getUint16(at);
      if (this.#packetCounter >= 0) this.#gyroCounter += counter - this.#packetCounter - 1;
      this.#gyroCounter &= 0xffff;
      this.#packetCounter = counter;
    } else if (item === STATUS && size === 4) {
      sample.accelClipped = (this.view.getInt32(at) & ACCEL_CLIP_BITS) !== 0;
      sample.gyroClipped = (this.view.getInt32(at) & GYRO_CLIP_BITS) !== 0;
    }
  }

  #readNumbers(out: Float64Array, id: number, start: number, size: number): boolean {
    const view = this.view;
    const format = id & 3;
    if (size !== out.length * NUMBER_BYTES[format]) return false;
    for (let i = 0, at = start; i < out.length; i++, at += NUMBER_BYTES[format]) {
      if (format === 0) out[i] = view.getFloat32(at);
      else if (format === 1) out[i] = view.getInt32(at) / 2 ** 20;
      else if (format === 2) out[i] = view.getInt16(at + 4) + view.getUint32(at) / 2 ** 32;
      else out[i] = view.getFloat64(at);
    }
    return true;
  }
}

export const xsensProtocol: Protocol = {
  name: 'xsens',
  description: 'Xsens MTData2, and .mtb files',
  recognises: (probe) =>
    tryDecoder((context) => new XsensDecoder(context), probe).packets >= (probe.ended ? 1 : 2),
  createDecoder: (context) => new XsensDecoder(context),
  example: fromHex(
    'faff365310200203e91060040000c3822018103f34549c3d85ab08bd6c9625bf34549c40200cbe094b093fd995c64119' +
      '757180200cbdfd129f400b37a0be3ffc79c0200c3c8000003e766666bf78cccde0200400000003d6',
  ),
};

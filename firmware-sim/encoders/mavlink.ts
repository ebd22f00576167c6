import { createHash } from 'node:crypto';
import type { Sample } from '../../src/sensors/sample.js';
import type { Encoder, EncoderOptions, SimulatedFormat } from './encoder.js';
import { anglesOf, attitudeOf, inUnits, ONE_G, pack, packCounts, packMicroseconds } from './packing.js';

/** Each message's id, and the byte that its definition adds to the checksum. */
const MESSAGES = {
  heartbeat: [0, 50],
  systemTime: [2, 137],
  scaledImu: [26, 170],
  rawImu: [27, 144],
  attitude: [30, 39],
  attitudeQuaternion: [31, 246],
  commandLong: [76, 152],
  commandAck: [77, 143],
  highresImu: [105, 93],
  scaledImu2: [116, 76],
} as const;
type Message = keyof typeof MESSAGES;

const LOG_START_S = 1.7e9;

/** X.25, in the form that needs no table. */
function checksum(bytes: readonly number[]): number[] {
  let crc = 0xffff;
  for (const byte of bytes) {
    let mixed = (byte ^ crc) & 0xff;
    mixed = (mixed ^ (mixed << 4)) & 0xff;
    crc = (crc >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4);
  }
  return pack('Uint16', [crc]);
}

/** PX4 over USB says nothing until it hears a heartbeat. ArduPilot beats by itself. Both wait to be asked for readings. */
class Autopilot implements Encoder {
  readonly wrapS: number | undefined;

  readonly #options: EncoderOptions;
  readonly #ardupilot: boolean;
  #awake: boolean;
  /** The least time between readings. Infinite until they are asked for. */
  #periodS: number;
  #readingAtS = -Infinity;
  #beatAtS = -Infinity;
  #timeS = 0;
  #sequence = 0;
  #incoming: number[] = [];
  #outgoing: number[] = [];

  constructor(options: EncoderOptions) {
    this.#options = options;
    this.#ardupilot = options.variant === 'ardupilot' || options.variant === 'v1';
    this.wrapS = this.#ardupilot ? 2 ** 32 / 1e6 : undefined;
    this.#awake = !options.handshake || this.#ardupilot;
    this.#periodS = options.handshake ? Infinity : 0;
  }

  encode(sample: Sample): Uint8Array {
    this.#timeS = sample.timeS % (this.wrapS ?? Infinity);
    if (this.#awake && sample.timeS >= this.#beatAtS) {
      this.#beatAtS = sample.timeS + 1;
      this.#send('heartbeat', [0, 0, 0, 0, 2, this.#ardupilot ? 3 : 12, 0, 3, 3]);
      this.#send('systemTime', [...packMicroseconds(LOG_START_S + sample.timeS), ...this.#milliseconds()]);
    }
    if (this.#periodS < Infinity && sample.timeS >= this.#readingAtS) {
      this.#readingAtS = sample.timeS + this.#periodS - 1e-6;
      this.#sendReadings(sample);
    }
    return Uint8Array.from(this.#outgoing.splice(0));
  }

  receive(bytes: Uint8Array): void {
    const incoming = (this.#incoming = [...this.#incoming, ...bytes]);
    while (incoming.length > 0) {
      const header = { 0xfd: 10, 0xfe: 6 }[incoming[0]];
      if (header && !(incoming.length >= header + incoming[1] + 2)) return;
      const frame = incoming.splice(0, header ? header + incoming[1] + 2 : 1);
      const is = (message: Message): boolean =>
        frame[header === 10 ? 7 : 5] === MESSAGES[message][0] &&
        checksum([...frame.slice(1, -2), MESSAGES[message][1]]).join() === frame.slice(-2).join();
      if (header && is('heartbeat')) this.#awake = true;
      if (header && is('commandLong') && this.#awake) this.#obey(frame.slice(header, -2));
    }
  }

  #obey(payload: number[]): void {
    const command = new DataView(Uint8Array.from({ length: 33 }, (_, index) => payload[index] ?? 0).buffer);
    const [id] = MESSAGES[this.#ardupilot ? 'rawImu' : 'highresImu'];
    if (command.getUint8(30) !== 1) return;
    const accepted = command.getUint16(28, true) === 511 && command.getFloat32(0, true) === id;
    const periodUs = command.getFloat32(4, true);
    if (accepted) this.#periodS = periodUs < 0 ? Infinity : periodUs / 1e6;
    this.#send('commandAck', [...payload.slice(28, 30), accepted ? 0 : 3]);
  }

  #milliseconds(): number[] {
    return pack('Uint32', [Math.floor(this.#timeS * 1000 + 1e-6)]);
  }

  #sendReadings(sample: Sample): void {
    const { truth } = this.#options;
    const rates = pack('Float32', sample.gyro);
    const scaled = [
      ...packCounts(sample.accel, ONE_G / 1000),
      ...packCounts(sample.gyro, 0.001),
      ...packCounts(sample.mag, 0.1),
    ];
    if (this.#ardupilot) {
      if (truth)
        this.#send('attitude', [
          ...this.#milliseconds(),
          ...pack('Float32', anglesOf(sample, 'ned')),
          ...rates,
        ]);
      this.#send('scaledImu2', [...this.#milliseconds(), ...scaled]);
      this.#send('rawImu', [...packMicroseconds(this.#timeS), ...scaled]);
      return;
    }
    if (sample.counter % 2 === 0) this.#send('scaledImu', [...this.#milliseconds(), ...scaled]);
    if (truth)
      this.#send('attitudeQuaternion', [
        ...this.#milliseconds(),
        ...pack('Float32', attitudeOf(sample, 'ned')),
        ...rates,
      ]);
    this.#send('highresImu', [
      ...packMicroseconds(this.#timeS),
      ...pack('Float32', [...sample.accel, ...sample.gyro, ...inUnits(sample.mag, 100), 1013, 0, 0, 25]),
      ...pack('Uint16', [sample.hasMag ? 0x1ff : 0x3f]),
    ]);
  }

  #send(message: Message, whole: number[]): void {
    const { variant } = this.#options;
    const [id, extra] = MESSAGES[message];
    const sequence = this.#sequence++ & 0xff;
    const payload = whole.slice(0, Math.max(1, whole.findLastIndex((byte) => byte !== 0) + 1));
    const frame =
      variant === 'v1'
        ? [0xfe, whole.length, sequence, 1, 1, id, ...whole]
        : [0xfd, payload.length, variant === 'signed' ? 1 : 0, 0, sequence, 1, 1, id, 0, 0, ...payload];
    frame.push(...checksum([...frame.slice(1), extra]));
    if (variant === 'signed') {
      frame.push(0, ...packMicroseconds(this.#timeS / 10).slice(0, 6));
      const key = new Uint8Array(32).fill(7);
      frame.push(...createHash('sha256').update(key).update(Uint8Array.from(frame)).digest().subarray(0, 6));
    }
    if (variant === 'tlog') this.#outgoing.push(...packMicroseconds(LOG_START_S + this.#timeS).reverse());
    this.#outgoing.push(...frame);
  }
}

export const mavlink: SimulatedFormat = {
  variants: ['px4', 'ardupilot', 'v1', 'signed', 'tlog'],
  create: (options) => new Autopilot(options),
};

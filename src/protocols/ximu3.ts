// x-io x-IMU3. Messages end with a line feed and are JSON, ASCII or escaped binary, by their first byte.
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import { Sample } from '../sensors/sample.js';
import { STANDARD_GRAVITY } from '../sensors/units.js';
import { fromHex, readValues, sameFactor, scaleAxes } from './bytes.js';
import { DeviceAttitude } from '../sensors/device-attitude.js';
import { Fields } from './fields.js';
import { GyroWatch } from '../sensors/gyro-watch.js';
import type { Decoder, DecoderContext, Protocol } from './protocol.js';
import { tryDecoder } from './trial.js';

const END = 0x0a,
  ESCAPE = 0xdb,
  ESCAPED_END = 0xdc,
  ESCAPED_ESCAPE = 0xdd;
const CARRIAGE_RETURN = 0x0d,
  COMMA = 0x2c,
  BRACE = 0x7b,
  BINARY = 0x80;
const ANGLES = 0x41,
  INERTIAL = 0x49,
  MAG = 0x4d,
  QUATERNION = 0x51,
  LAST_LETTER = 0x5a;
const LONGEST_MESSAGE = 1024;
const GYRO_FACTORS = sameFactor(RADIANS_PER_DEGREE);
const ACCEL_FACTORS = sameFactor(STANDARD_GRAVITY);
/** Nine years in µs. Beyond it, and beyond the next, a message is chance bytes of the right length. */
const LATEST_US = 2 ** 48;
const LARGEST_VALUE = 1e5;

function valuesIn(letter: number): number {
  if (letter === INERTIAL) return 6;
  if (letter === QUATERNION) return 4;
  return letter === MAG || letter === ANGLES ? 3 : 0;
}

class Ximu3Decoder implements Decoder {
  /** Well-formed messages of readings, up to a few. */
  messages = 0;

  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  readonly #watch: GyroWatch;
  /** Its values are the time in µs and then the readings, whichever form they came in. */
  readonly #fields = new Fields();
  readonly #message = new Uint8Array(LONGEST_MESSAGE + 1);
  readonly #view = new DataView(this.#message.buffer);
  #length = 0;
  #number = 1;

  constructor(context: DecoderContext) {
    this.#context = context;
    this.#watch = new GyroWatch(context.notices, 'Set its inertial message rate divisor to 1 or more.');
  }

  push(bytes: Uint8Array, count: number): void {
    const message = this.#message;
    let length = this.#length;
    for (let i = 0; i < count; i++) {
      if (bytes[i] === END) {
        if (length > 0) this.#read(length);
        length = 0;
      } else if (length < LONGEST_MESSAGE) message[length++] = bytes[i];
    }
    this.#length = length;
  }

  end(): void {
    this.interrupt();
    this.#watch.end();
  }

  interrupt(): void {
    if (this.#length > 0) this.#context.damage.add('the message was cut off', 'line', this.#number);
    this.#length = 0;
  }

  #read(length: number): void {
    const first = this.#message[0];
    const letter = first & ~BINARY;
    const count = valuesIn(letter);
    let good: boolean;
    if (count === 0) {
      const isData = letter >= ANGLES && letter <= LAST_LETTER;
      good = first === BRACE || (isData && (first >= BINARY ? length > 8 : this.#message[1] === COMMA));
    } else {
      good = first >= BINARY ? this.#readBinary(length, count) : this.#readAscii(length, count);
      good &&= this.#isPlausible(count);
      if (good) this.#emit(letter);
    }
    if (!good) this.#context.damage.add('it is no x-IMU3 message', 'line', this.#number);
    if (this.#context.damage.skipped === 0 && this.#number < 2 ** 30) this.#number++;
  }

  #readBinary(length: number, count: number): boolean {
    const message = this.#message,
      view = this.#view,
      values = this.#fields.values;
    let size = 0;
    for (let i = 0; i < length; i++) {
      let byte = message[i];
      if (byte === ESCAPE) {
        const next = ++i < length ? message[i] : 0;
        if (next !== ESCAPED_END && next !== ESCAPED_ESCAPE) return false;
        byte = next === ESCAPED_END ? END : ESCAPE;
      }
      message[size++] = byte;
    }
    if (size !== 9 + 4 * count) return false;
    values[0] = view.getUint32(1, true) + view.getUint32(5, true) * 2 ** 32;
    for (let i = 0; i < count; i++) values[1 + i] = view.getFloat32(9 + 4 * i, true);
    return true;
  }

  #readAscii(length: number, count: number): boolean {
    const message = this.#message;
    if (length < 3 || message[1] !== COMMA) return false;
    message[message[length - 1] === CARRIAGE_RETURN ? length - 1 : length] = END;
    this.#fields.read(message, 2);
    return this.#fields.count === 1 + count;
  }

  #isPlausible(count: number): boolean {
    const values = this.#fields.values;
    for (let i = 1; i <= count; i++) if (!(Math.abs(values[i]) < LARGEST_VALUE)) return false;
    return values[0] >= 0 && values[0] < LATEST_US && Math.floor(values[0]) === values[0];
  }

  #emit(letter: number): void {
    const sample = this.#sample,
      attitude = this.#attitude,
      values = this.#fields.values;
    if (this.messages < 8) this.messages++;
    this.#watch.note(letter === INERTIAL);
    if (letter === QUATERNION || letter === ANGLES) {
      attitude.timeS = values[0] / 1e6;
      readValues(letter === ANGLES ? attitude.angles : attitude.quaternion, values, 1);
      if (letter === ANGLES) attitude.takeDegrees('nwu');
      else attitude.takeQuaternion('nwu');
      return;
    }
    sample.hasTime = true;
    sample.timeS = values[0] / 1e6;
    sample.hasGyro = sample.hasAccel = letter === INERTIAL;
    sample.hasMag = letter === MAG;
    sample.hasReference = sample.gyroClipped = sample.accelClipped = false;
    if (letter === MAG) readValues(sample.mag, values, 1);
    else {
      readValues(sample.gyro, values, 1);
      scaleAxes(sample.gyro, GYRO_FACTORS);
      readValues(sample.accel, values, 4);
      scaleAxes(sample.accel, ACCEL_FACTORS);
      attitude.carryTo(sample);
      attitude.fresh = false;
    }
    this.#context.sink(sample);
  }
}

export const ximu3Protocol: Protocol = {
  name: 'ximu3',
  description: 'x-IMU3 messages, ASCII or binary',
  recognises: (probe) =>
    !probe.options.columns &&
    tryDecoder((context) => new Ximu3Decoder(context), probe).messages >= (probe.ended ? 1 : 2),
  createDecoder: (context) => new Ximu3Decoder(context),
  example: fromHex(
    'cdc85e4c00000000008fc2753c448b6c3e17d96ebf0ac9c85e4c00000000000090e2c08044f94200e02bc1000060bc00' +
      '80313e00607a3f0ad1c85e4c00000000009c54343f08ab853d25966cbd9c5434bf0a',
  ),
};

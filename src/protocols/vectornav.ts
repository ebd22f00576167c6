// VectorNav's ASCII sentences, with either of their checksums.
import { Sample } from '../sensors/sample.js';
import { MAG_UNITS } from '../sensors/units.js';
import { hasText, HEX_DIGITS, isZero, readValues, sameFactor, scaleAxes } from './bytes.js';
import { crc16 } from './crc.js';
import { DeviceAttitude } from '../sensors/device-attitude.js';
import { Fields } from './fields.js';
import { GyroWatch } from '../sensors/gyro-watch.js';
import { LineDecoder } from './line-decoder.js';
import type { Protocol } from './protocol.js';
import { NOT_A_NUMBER } from '../text/record.js';
import { hasLines } from './trial.js';

const DOLLAR = 0x24,
  STAR = 0x2a,
  LINE_FEED = 0x0a;
const GAUSS = sameFactor(MAG_UNITS.gauss);

/** Whether the two or four digits after the star fit the body, `line[start .. star)`. */
function checksOut(line: Uint8Array, start: number, star: number, length: number): boolean {
  const digits = length - star - 1;
  if (digits !== 2 && digits !== 4) return false;
  let stated = 0;
  for (let i = star + 1; i < length; i++) stated = (stated << 4) | HEX_DIGITS[line[i]];
  if (digits === 4) return stated === crc16(line, start, star, 0);
  for (let i = start; i < star; i++) stated ^= line[i];
  return stated === 0;
}

/** Where the checked body of the sentence starts, or 0. */
function findBody(line: Uint8Array, star: number, length: number): number {
  // Binary packets, a logger's own stamp or a sentence that was cut off may come before it.
  for (let start = 1; start + 5 <= star; start++)
    if (line[start - 1] === DOLLAR && hasText(line, start, 'VN') && checksOut(line, start, star, length))
      return start;
  return 0;
}

class VectorNavDecoder extends LineDecoder {
  readonly #fields = new Fields();
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  readonly #watch = new GyroWatch(
    this.context.notices,
    'Send it the line $VNWRG,06,14*59 to choose the VNYMR sentence, and $VNWNV*57 to keep that.',
  );

  override end(): void {
    super.end();
    this.#watch.end();
  }

  protected readLine(line: Uint8Array, length: number): void {
    const star = length > 5 && line[length - 5] === STAR ? length - 5 : length - 3;
    const start = star > 0 && line[star] === STAR ? findBody(line, star, length) : 0;
    if (start === 0) {
      this.skipLine('a bad checksum, or it is no VectorNav sentence');
      return;
    }
    // How many fields of attitude come before the magnetometer, accelerometer and gyro.
    let first = -1;
    if (hasText(line, start, 'VNYMR,')) first = 3;
    else if (hasText(line, start, 'VNQMR,')) first = 4;
    else if (hasText(line, start, 'VNIMU,')) first = 0;
    this.#watch.note(first >= 0);
    if (first < 0) return;
    line[star] = LINE_FEED;
    this.#fields.read(line, start + 6);
    let whole = this.#fields.count >= first + 9;
    for (let i = 0; i < first + 9; i++) whole &&= Number.isFinite(this.#fields.values[i]);
    if (whole) this.#emit(first);
    else this.skipLine(NOT_A_NUMBER);
  }

  #emit(first: number): void {
    const sample = this.#sample,
      attitude = this.#attitude,
      values = this.#fields.values;
    if (first === 3) {
      for (let axis = 0; axis < 3; axis++) attitude.angles[axis] = values[2 - axis];
      attitude.takeDegrees('ned');
    } else if (first === 4) {
      for (let i = 0; i < 4; i++) attitude.quaternion[(i + 1) & 3] = values[i];
      attitude.takeQuaternion('ned');
    }
    attitude.giveTo(sample);
    readValues(sample.mag, values, first);
    scaleAxes(sample.mag, GAUSS);
    readValues(sample.accel, values, first + 3);
    readValues(sample.gyro, values, first + 6);
    sample.hasGyro = sample.hasAccel = true;
    sample.hasMag = !isZero(sample.mag);
    sample.gyroClipped = sample.accelClipped = false;
    this.context.sink(sample);
  }
}

export const vectorNavProtocol: Protocol = {
  name: 'vectornav',
  description: 'VectorNav ASCII: VNYMR, VNQMR and VNIMU',
  recognises: (probe) => hasLines(probe, /\$VN[A-Z]{3},[^*]*\*([\dA-F]{2}){1,2}$/i, 1),
  createDecoder: (context) => new VectorNavDecoder(context),
  example:
    '$VNYMR,+089.947,-000.606,-170.018,+00.0075,+00.1155,-00.4665,-00.134,+01.700,+09.591,-00.123571,+02.175270,-00.187487*6F\r\n',
};

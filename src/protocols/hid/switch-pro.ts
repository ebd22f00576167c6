// Nintendo's Switch Pro Controller. x is towards the triggers, y to the left, and z out of the buttons.
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { Sample } from '../../sensors/sample.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import type { DecoderContext } from '../protocol.js';
import { BAD_CALIBRATION, isBlank, PadScale } from './pad-scale.js';
import type { Gamepad, Report, ReportReader, StartUpStep } from './report-reader.js';
import { ShortClock } from './short-clock.js';

const ANSWER = 0x21,
  FULL_REPORT = 0x30;
const SET_REPORT_MODE = 0x03,
  READ_FLASH = 0x10,
  ENABLE_IMU = 0x40;
const FACTORY_CALIBRATION = 0x6020,
  USER_MARK = 0x8026,
  USER_CALIBRATION = 0x8028;
const CALIBRATION_BYTES = 24;
const READINGS_AT = 13,
  READING_BYTES = 12;
const TICK_S = 0.005;
/** A longer time between reports means that some were lost. */
const LONGEST_PERIOD_S = 5.5 * TICK_S;

class SwitchProReader implements ReportReader {
  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #gyro = new PadScale((936 * RADIANS_PER_DEGREE) / 13371);
  readonly #accel = new PadScale(STANDARD_GRAVITY / 4096);
  readonly #clock = new ShortClock(TICK_S, 256);
  #lastTimeS = -1;
  #userCalibrated = false;

  constructor(context: DecoderContext) {
    this.#context = context;
  }

  readInput(report: Report): boolean {
    if (report.bytes[0] === ANSWER && report.length > 20 && report.bytes[14] === READ_FLASH)
      this.#readFlash(report);
    if (report.bytes[0] !== FULL_REPORT) return true;
    if (report.length < READINGS_AT + 3 * READING_BYTES) return false;
    if (isBlank(report, READINGS_AT, 3 * READING_BYTES)) return true;
    const sample = this.#sample,
      clock = this.#clock;
    clock.advance(report.bytes[1], report);
    // Reports come one to five ticks apart, and an early one repeats readings. So its three share the time since the last.
    const sinceS = clock.timeS - this.#lastTimeS;
    const stepS = sinceS < LONGEST_PERIOD_S ? sinceS / 3 : TICK_S;
    this.#lastTimeS = clock.timeS;
    // The newest reading comes first.
    for (let slot = 2; slot >= 0; slot--) {
      const at = READINGS_AT + slot * READING_BYTES;
      sample.accelClipped = this.#accel.read(sample.accel, report, at);
      sample.gyroClipped = this.#gyro.read(sample.gyro, report, at + 6);
      sample.hasTime = sample.hasGyro = sample.hasAccel = true;
      // Two ticks are added, so that the first report starts no earlier than zero.
      sample.timeS = clock.timeS + 2 * TICK_S - slot * stepS;
      this.#context.sink(sample);
    }
    return true;
  }

  #readFlash({ bytes, view, length }: Report): void {
    const address = view.getUint32(15, true);
    const size = Math.min(bytes[19], length - 20);
    const find = (wanted: number, count: number): number | undefined =>
      wanted >= address && wanted + count <= address + size ? 20 + wanted - address : undefined;
    const mark = find(USER_MARK, 2);
    if (mark !== undefined) this.#userCalibrated = bytes[mark] === 0xb2 && bytes[mark + 1] === 0xa1;
    const at = find(this.#userCalibrated ? USER_CALIBRATION : FACTORY_CALIBRATION, CALIBRATION_BYTES);
    if (at === undefined) return;
    const word = (index: number): number => view.getInt16(at + 2 * index, true);
    // The accelerometer's origin sets its scale, but is not an offset to take away.
    const accelIsGood = this.#accel.calibrate((axis) => ({
      offset: 0,
      factor: (4 * STANDARD_GRAVITY) / (word(3 + axis) - word(axis)),
    }));
    const gyroIsGood = this.#gyro.calibrate((axis) => ({
      offset: word(6 + axis),
      factor: (936 * RADIANS_PER_DEGREE) / (word(9 + axis) - word(6 + axis)),
    }));
    if (!gyroIsGood || !accelIsGood) this.#context.notices.inform('pad-calibration', BAD_CALIBRATION);
  }
}

function usbCommand(command: number): StartUpStep {
  return { write: [0x80, command], isAnswer: (report) => report[0] === 0x81 && report[1] === command };
}

function subcommand([command, ...values]: number[], counter: number): StartUpStep {
  const noRumble = [0x00, 0x01, 0x40, 0x40];
  return {
    write: [0x01, counter, ...noRumble, ...noRumble, command, ...values],
    isAnswer: (report) =>
      report[0] === ANSWER && report[14] === command && (command !== READ_FLASH || report[15] === values[0]),
  };
}

const USB_STEPS = [usbCommand(0x02), usbCommand(0x03), usbCommand(0x02), { write: [0x80, 0x04] }];
const COMMON_STEPS = [
  [READ_FLASH, FACTORY_CALIBRATION & 0xff, FACTORY_CALIBRATION >> 8, 0, 0, CALIBRATION_BYTES],
  [READ_FLASH, USER_MARK & 0xff, USER_MARK >> 8, 0, 0, 2 + CALIBRATION_BYTES],
  [SET_REPORT_MODE, FULL_REPORT],
  [ENABLE_IMU, 0x01],
].map(subcommand);

export const switchPro: Gamepad = {
  name: 'switch-pro',
  description: 'Switch Pro Controller',
  vendorId: 0x057e,
  productIds: [0x2009],
  startUp: (bluetooth) =>
    bluetooth ? { steps: COMMON_STEPS } : { steps: [...USB_STEPS, ...COMMON_STEPS], farewell: [0x80, 0x05] },
  createReader: (context) => new SwitchProReader(context),
  example: `30039000000000088000088000${'3200d0fff00f0300fcff0100'.repeat(3)}`,
};

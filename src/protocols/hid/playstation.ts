// Sony's DualShock 4 and DualSense. x is to the right, y out of the buttons, and z towards the player.
import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { Sample } from '../../sensors/sample.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import type { DecoderContext } from '../protocol.js';
import { BAD_CALIBRATION, isBlank, PadScale } from './pad-scale.js';
import type { Gamepad, Report, ReportReader } from './report-reader.js';
import { ShortClock } from './short-clock.js';

const SONY = 0x054c;
const USB_REPORT = 0x01;
/** Over Bluetooth, report 1 is this short and has no readings. Reading the calibration ends that. */
const BASIC_REPORT_BYTES = 10;
const CALIBRATION_BYTES = 35;

interface Model {
  /** Offsets in the USB report. The accelerometer follows the gyro. */
  gyroAt: number;
  timeAt: number;
  hasShortClock: boolean;
  bluetoothReport: number;
  bluetoothShift: number;
}

class PlayStationReader implements ReportReader {
  readonly #model: Model;
  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #gyro = new PadScale((2000 * RADIANS_PER_DEGREE) / 32768);
  readonly #accel = new PadScale(STANDARD_GRAVITY / 8192);
  readonly #clock = new ShortClock(16e-6 / 3, 2 ** 16);

  constructor(model: Model, context: DecoderContext) {
    this.#model = model;
    this.#context = context;
  }

  readInput(report: Report): boolean {
    const model = this.#model,
      sample = this.#sample;
    const id = report.bytes[0];
    if (id === USB_REPORT ? report.length === BASIC_REPORT_BYTES : id !== model.bluetoothReport) return true;
    const shift = id === USB_REPORT ? 0 : model.bluetoothShift;
    if (report.length < 32 + shift) return false;
    const at = model.gyroAt + shift;
    if (isBlank(report, at, 12)) return true;
    sample.gyroClipped = this.#gyro.read(sample.gyro, report, at);
    sample.accelClipped = this.#accel.read(sample.accel, report, at + 6);
    // The stamps show what was lost. The report counter cannot: some clones step it by two.
    if (model.hasShortClock) {
      this.#clock.advance(report.view.getUint16(model.timeAt + shift, true), report);
      sample.timeS = this.#clock.timeS;
    } else {
      sample.timeS = report.view.getUint32(model.timeAt + shift, true) / 3e6;
      sample.timeWrapS = 2 ** 32 / 3e6;
    }
    sample.hasTime = sample.hasGyro = sample.hasAccel = true;
    this.#context.sink(sample);
    return true;
  }

  readFeature({ bytes, view, length }: Report): void {
    if ((bytes[0] !== 0x02 && bytes[0] !== 0x05) || length < CALIBRATION_BYTES) return;
    const word = (index: number): number => view.getInt16(1 + 2 * index, true);
    // Plus and minus readings alternate over USB. A DualShock 4 on Bluetooth or a dongle gives the plus ones first.
    const grouped = word(4) > 0;
    const span = (axis: number): number =>
      grouped ? word(3 + axis) - word(6 + axis) : word(3 + 2 * axis) - word(4 + 2 * axis);
    const gyroIsGood = this.#gyro.calibrate((axis) => ({
      offset: word(axis),
      factor: ((word(9) + word(10)) * RADIANS_PER_DEGREE) / span(axis),
    }));
    const accelIsGood = this.#accel.calibrate((axis) => {
      const [plus, minus] = [word(11 + 2 * axis), word(12 + 2 * axis)];
      return { offset: (plus + minus) / 2, factor: (2 * STANDARD_GRAVITY) / (plus - minus) };
    });
    if (!gyroIsGood || !accelIsGood) this.#context.notices.inform('pad-calibration', BAD_CALIBRATION);
  }
}

export const dualShock4: Gamepad = {
  name: 'dualshock4',
  description: 'DualShock 4',
  vendorId: SONY,
  productIds: [0x05c4, 0x09cc, 0x0ba0],
  startUp: (bluetooth) => ({ features: [bluetooth ? { id: 0x05, length: 41 } : { id: 0x02, length: 37 }] }),
  createReader: (context) =>
    new PlayStationReader(
      { gyroAt: 13, timeAt: 10, hasShortClock: true, bluetoothReport: 0x11, bluetoothShift: 2 },
      context,
    ),
  example: '01808080800800000000ee02000300fcff01006400e01f2c01'.padEnd(128, '0'),
};

export const dualSense: Gamepad = {
  name: 'dualsense',
  description: 'DualSense',
  vendorId: SONY,
  productIds: [0x0ce6, 0x0df2],
  startUp: () => ({ features: [{ id: 0x05, length: 41 }] }),
  createReader: (context) =>
    new PlayStationReader(
      { gyroAt: 16, timeAt: 28, hasShortClock: false, bluetoothReport: 0x31, bluetoothShift: 1 },
      context,
    ),
  example: '018080808000000008000000000000000300fcff01006400e01f2c01e12e00f0'.padEnd(128, '0'),
};

import { fromText } from '../protocols/bytes.js';
import { FEATURE_MARK, GAMEPADS, identityText } from '../protocols/hid/hid.js';
import type { StartUp } from '../protocols/hid/report-reader.js';
import type { HidAddress, HidDevice } from './hid-module.js';
import { monotonicS } from './monotonic.js';
import { HUNG_UP, TIMED_OUT, type ByteSource } from './transport.js';

const WAIT_MS = 100;
const ANSWER_WAIT_S = 0.2;
const MOST_ATTEMPTS = 3;
const LONGEST_REPORT = 1024;
const HEX = fromText('0123456789abcdef');
const EVENT_START = fromText('E: ');
const SPACE = 0x20,
  POINT = 0x2e,
  LINE_FEED = 0x0a;
/** Linux's numbers for the buses. */
const USB = 3,
  BLUETOOTH = 5;

function writeDigits(out: Uint8Array, at: number, value: number, leastDigits: number): number {
  let digits = leastDigits;
  while (value >= 10 ** digits) digits++;
  for (let i = digits - 1, rest = value; i >= 0; i--, rest = (rest / 10) | 0) out[at + i] = HEX[rest % 10];
  return at + digits;
}

/** Writes the report's length and bytes, and ends the line. */
function writeReport(out: Uint8Array, start: number, report: readonly number[]): number {
  const length = Math.min(report.length, LONGEST_REPORT);
  let at = writeDigits(out, start, length, 1);
  for (let i = 0; i < length; i++) {
    out[at++] = SPACE;
    out[at++] = HEX[report[i] >> 4];
    out[at++] = HEX[report[i] & 15];
  }
  out[at] = LINE_FEED;
  return at + 1;
}

/** Reads a HID device by blocking calls, starts it up, and gives all that it learns as hid-recorder lines. */
export class HidSource implements ByteSource {
  arrivalS = monotonicS();

  readonly #device: HidDevice;
  readonly #address: HidAddress;
  readonly #startUp: StartUp;
  readonly #openedS = this.arrivalS;
  #introduced = false;
  #step = 0;
  #attempts = 0;
  #writeAtS = 0;

  constructor(device: HidDevice, address: HidAddress) {
    this.#device = device;
    this.#address = address;
    this.#startUp = GAMEPADS.find((pad) => pad.name === address.gamepad)?.startUp(address.bluetooth) ?? {};
  }

  read(buffer: Uint8Array): number {
    if (!this.#introduced) return this.#introduce(buffer);
    let report: number[];
    try {
      const starting = this.#step < (this.#startUp.steps?.length ?? 0);
      if (starting) this.#writeStep();
      report = this.#device.readTimeout(WAIT_MS);
      if (starting && this.#startUp.steps?.[this.#step]?.isAnswer?.(report)) this.#nextStep();
    } catch {
      return HUNG_UP;
    }
    if (report.length === 0) return TIMED_OUT;
    this.arrivalS = monotonicS();
    const timeS = this.arrivalS - this.#openedS;
    for (let i = 0; i < EVENT_START.length; i++) buffer[i] = EVENT_START[i];
    let at = writeDigits(buffer, EVENT_START.length, timeS | 0, 6);
    buffer[at++] = POINT;
    at = writeDigits(buffer, at, ((timeS - (timeS | 0)) * 1e6) | 0, 6);
    buffer[at++] = SPACE;
    return writeReport(buffer, at, report);
  }

  close(): void {
    try {
      if (this.#startUp.farewell) this.#device.write([...this.#startUp.farewell]);
    } catch {
      // It has gone already.
    }
    this.#device.close();
  }

  #introduce(buffer: Uint8Array): number {
    const address = this.#address;
    const put = (text: string, at: number): number =>
      at + new TextEncoder().encodeInto(text, buffer.subarray(at)).written;
    this.#introduced = true;
    let at = put(`I: ${address.bluetooth ? BLUETOOTH : USB} ${identityText(address).replace(':', ' ')}\n`, 0);
    for (const { id, length } of this.#startUp.features ?? []) {
      let report: number[] = [];
      try {
        report = this.#device.getFeatureReport(id, length);
      } catch {
        // A clone may not answer, and the nominal scales serve.
      }
      if (report.length > 0) at = writeReport(buffer, put(FEATURE_MARK, at), report);
    }
    return at;
  }

  /** A step that is never answered is passed over: clones leave some out, and the readings may come all the same. */
  #writeStep(): void {
    if (monotonicS() < this.#writeAtS) return;
    if (this.#attempts === MOST_ATTEMPTS) this.#nextStep();
    const step = this.#startUp.steps?.[this.#step];
    if (!step) return;
    this.#device.write([...step.write]);
    this.#attempts++;
    this.#writeAtS = monotonicS() + ANSWER_WAIT_S;
    if (!step.isAnswer) this.#nextStep();
  }

  #nextStep(): void {
    this.#step++;
    this.#attempts = this.#writeAtS = 0;
  }
}

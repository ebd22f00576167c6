// HID reports as lines of hid-recorder text. A live device is turned into the same lines, so that its identity,
// its calibration and the bounds of its reports are all in the byte stream.
import { InputError } from '../../errors.js';
import { hasText, HEX_DIGITS } from '../bytes.js';
import { LineDecoder } from '../line-decoder.js';
import { NumberScanner } from '../../text/number-scanner.js';
import type { DecoderContext, Protocol } from '../protocol.js';
import { hasLines } from '../trial.js';
import { LayoutReader } from './layout.js';
import { dualSense, dualShock4 } from './playstation.js';
import { Report, type Gamepad, type HidIdentity, type ReportReader } from './report-reader.js';
import { switchPro } from './switch-pro.js';

export const GAMEPADS: readonly Gamepad[] = [dualShock4, dualSense, switchPro];
/** hid-recorder has no line for a feature report, so one travels as a comment that other readers pass over. */
export const FEATURE_MARK = '# F: ';

const SPACE = 0x20,
  HASH = 0x23,
  COLON = 0x3a;

export function findGamepad({ vendorId, productId }: HidIdentity): Gamepad | undefined {
  return GAMEPADS.find((pad) => pad.vendorId === vendorId && pad.productIds.includes(productId));
}

/** As in 054c:0ce6. */
export function identityText({ vendorId, productId }: HidIdentity): string {
  return [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
}

export function needsLayout(device: string): InputError {
  const names = GAMEPADS.map((pad) => pad.name).join(', ');
  return new InputError(
    `${device} is not a known pad. Describe its report under hidLayout in a --config file (see docs/devices.md), or give --format if it imitates one of: ${names}.`,
  );
}

function identityIn(line: string): HidIdentity | undefined {
  const [, vendor, product] = /^I: [\da-f]+ ([\da-f]{1,8}) ([\da-f]{1,8})\s*$/i.exec(line) ?? [];
  return vendor ? { vendorId: parseInt(vendor, 16), productId: parseInt(product, 16) } : undefined;
}

class HidDecoder extends LineDecoder {
  readonly #pad: Gamepad | undefined;
  readonly #report = new Report();
  readonly #scanner = new NumberScanner();
  #reader: ReportReader | undefined;
  #identity: HidIdentity | undefined;
  /** A recording of several devices numbers them. */
  #device = 0;
  #chosenDevice = 0;
  #chosenIsKnown = false;

  constructor(context: DecoderContext, pad?: Gamepad) {
    super(context);
    this.#pad = pad;
    this.#reader = this.#createReader(pad);
  }

  protected readLine(line: Uint8Array, length: number): void {
    if (hasText(line, 0, 'E: ')) {
      if (this.#device === this.#chosenDevice) this.#readEvent(line, length);
    } else if (hasText(line, 0, FEATURE_MARK)) {
      if (this.#readReport(line, FEATURE_MARK.length, length)) this.#reader?.readFeature?.(this.#report);
      else this.skipLine('the feature report is damaged');
    } else if (hasText(line, 0, 'D:')) {
      this.#scanner.scan(line, line[2] === SPACE ? 3 : 2);
      this.#device = this.#scanner.value | 0;
    } else if (hasText(line, 0, 'I: ')) this.#readIdentity();
    else if (line[0] !== HASH && line[1] !== COLON) this.skipLine('it is no line of a HID recording');
  }

  #createReader(pad: Gamepad | undefined): ReportReader | undefined {
    const { hidLayout } = this.context.options;
    if (hidLayout && !this.#pad) return new LayoutReader(hidLayout, this.context);
    return pad?.createReader(this.context);
  }

  /** The device has been opened, for the first time or again. */
  #readIdentity(): void {
    const identity = identityIn(this.lines.text());
    if (!identity) return this.skipLine('the identity is damaged');
    const pad = findGamepad(identity);
    if (this.#identity && this.#device !== this.#chosenDevice && (this.#chosenIsKnown || !pad)) return;
    this.#identity = identity;
    this.#chosenDevice = this.#device;
    this.#chosenIsKnown = pad !== undefined;
    this.#reader = this.#createReader(this.#pad ?? pad);
  }

  #readEvent(line: Uint8Array, length: number): void {
    const end = this.#scanner.scan(line, 3);
    this.#report.hostTimeS = this.#scanner.value;
    const timed = end > 3 && line[end] === SPACE && this.#report.hostTimeS < 1e12;
    if (!timed || !this.#readReport(line, end + 1, length)) return this.skipLine('the report is damaged');
    if (!this.#reader)
      throw needsLayout(`The HID device${this.#identity ? ` ${identityText(this.#identity)}` : ''}`);
    if (!this.#reader.readInput(this.#report)) this.skipLine('the report is too short for its readings');
  }

  /** Reads a count, and that many bytes in hexadecimal. */
  #readReport(line: Uint8Array, start: number, length: number): boolean {
    const bytes = this.#report.bytes;
    let at = this.#scanner.scan(line, start);
    const count = this.#scanner.value | 0;
    const end = line[length - 1] === SPACE ? length - 1 : length;
    if (at === start || count < 1 || count > bytes.length || at + 3 * count !== end) return false;
    let faults = 0;
    for (let i = 0; i < count; i++, at += 3) {
      const byte = (HEX_DIGITS[line[at + 1]] << 4) | HEX_DIGITS[line[at + 2]];
      faults |= byte;
      bytes[i] = byte;
    }
    this.#report.length = count;
    return faults >= 0;
  }
}

function gamepadProtocol(pad: Gamepad): Protocol {
  const isThisPad = (line: string): boolean => {
    const identity = identityIn(line);
    return identity !== undefined && findGamepad(identity) === pad;
  };
  return {
    name: pad.name,
    description: `${pad.description}, live or in a hid-recorder file`,
    recognises: (probe) => !probe.options.hidLayout && probe.lines.some(isThisPad),
    createDecoder: (context) => new HidDecoder(context, pad),
    example: `E: 000000.004000 ${pad.example.length / 2}${pad.example.replace(/../g, ' $&')}\n`,
  };
}

export const HID_PROTOCOLS: readonly Protocol[] = [
  ...GAMEPADS.map(gamepadProtocol),
  {
    name: 'hid',
    description: 'any HID board, by the hidLayout in the config file',
    recognises: (probe) => hasLines(probe, /^E: \d+\.\d+ \d+( [\da-f]{2})+ ?$/i, 1),
    createDecoder: (context) => new HidDecoder(context),
  },
];

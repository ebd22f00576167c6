import type { DecoderContext } from '../protocol.js';

export interface HidIdentity {
  vendorId: number;
  productId: number;
}

/** One report. The object is reused. */
export class Report {
  /** The report's id comes first, if the device numbers its reports. */
  readonly bytes = new Uint8Array(1024);
  readonly view = new DataView(this.bytes.buffer);
  length = 0;
  /** When the host read it, from the start of the recording. */
  hostTimeS = 0;
}

/** Turns one device's reports into samples. A new one is made each time the device is opened. */
export interface ReportReader {
  /** False if the report should have held readings, and cannot be read. */
  readInput(report: Report): boolean;
  readFeature?(report: Report): void;
}

/** A report to write, which is repeated a few times until an input report answers it. */
export interface StartUpStep {
  write: readonly number[];
  isAnswer?(report: ArrayLike<number>): boolean;
}

/** How to get a device going. None of it changes what the device stores. */
export interface StartUp {
  features?: readonly { id: number; length: number }[];
  steps?: readonly StartUpStep[];
  /** Written before closing. */
  farewell?: readonly number[];
}

/** A kind of HID device that needs no layout. */
export interface Gamepad {
  /** The value of `--format`. */
  name: string;
  description: string;
  vendorId: number;
  productIds: readonly number[];
  startUp(bluetooth: boolean): StartUp;
  createReader(context: DecoderContext): ReportReader;
  /** An input report, in hexadecimal. */
  example: string;
}

import { InputError } from '../errors.js';
import type { HidLayout } from '../protocols/hid/layout.js';
import type { HidAddress } from './hid-module.js';

/** The device is not there, as opposed to there and refusing. */
export class AbsentError extends InputError {}

/** What the loop's thread needs to read a device by itself. It crosses threads, so it is plain data. */
export type DeviceAddress = { kind: 'serial'; path: string } | HidAddress;

/** What every link has. */
export interface LinkBase {
  /** Sends bytes to the device, where the link can. */
  write?(bytes: Uint8Array): void;
  /** Present when the baud rate has to be found. The link starts at the rate that it last had. */
  baud?: BaudControl;
  /** Something that the user should put right, although the link works. */
  warning?: { code: string; message: string };
  close(): Promise<void>;
}

export interface BaudControl {
  readonly rate: number;
  /** Rejects if the port does not take the rate. */
  change(rate: number): Promise<void>;
}

/** A device that the loop reads by blocking calls. */
export interface DirectLink extends LinkBase {
  address: DeviceAddress;
}

/** Bytes that the main thread receives and passes on through the byte ring. */
export interface StreamLink extends LinkBase {
  /** Read from when the loop is ready. It must end or throw once the link is closed. */
  chunks: AsyncIterable<Uint8Array>;
}

export type Link = DirectLink | StreamLink;

/** A way to reach a device. It lives on the main thread. */
export interface Transport {
  /** As the user would write it, such as serial:/dev/ttyUSB0. */
  name: string;
  /** Whether the end of a link is a fault to recover from, rather than the end of the input. */
  reopens: boolean;
  /** The pause between attempts to reopen. */
  reopenIntervalMs?: number;
  /** Throws an InputError that names the fix. */
  open(): Promise<Link>;
}

export interface TransportOptions {
  /** Without it, the usual rates are tried. */
  baud?: number;
  format?: string;
  hidLayout?: HidLayout;
}

export const TIMED_OUT = 0;
export const HUNG_UP = -1;

/** The loop's end of a link. */
export interface ByteSource {
  /** When the bytes last read came, on the monotonic clock. */
  readonly arrivalS: number;
  /** Blocks for about 100 ms at most. Returns the number of bytes, TIMED_OUT or HUNG_UP. */
  read(buffer: Uint8Array): number;
  close(): void;
}

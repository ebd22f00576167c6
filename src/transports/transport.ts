/** What the loop's thread needs to read a device by itself. It crosses threads, so it is plain data. */
export interface DeviceAddress {
  kind: 'serial';
  path: string;
}

interface LinkBase {
  /** Sends bytes to the device, where the link can. */
  write?(bytes: Uint8Array): void;
  close(): Promise<void>;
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
  /** Throws an InputError that names the fix. */
  open(): Promise<Link>;
}

export interface TransportOptions {
  baud?: number;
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

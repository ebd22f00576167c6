import { Framer, NEEDS_MORE, NOT_A_FRAME } from '../framer.js';
import type { Damage } from '../protocol.js';
import { checksum, CRC_EXTRA, START_V1, START_V2 } from './messages.js';

const SIGNED = 0x01;
const SIGNATURE_BYTES = 13;
const LOG_STAMP_BYTES = 8;
/** No known message is longer, with room for extensions to come. */
const LONGEST_PAYLOAD = 96;

/**
 * Finds MAVLink 1 and 2 frames, on a link or in a .tlog. A frame of an unknown kind cannot be checked, so its
 * length is not trusted: it is searched like any other bytes, and only excused from being counted as damage.
 */
export abstract class MavlinkFramer extends Framer {
  /** The payload, with the zeros that a version 2 sender leaves off put back. */
  protected readonly payload = new DataView(new ArrayBuffer(LONGEST_PAYLOAD));
  protected system = 0;
  protected component = 0;
  protected version = 2;

  readonly #payloadBytes = new Uint8Array(this.payload.buffer);
  #excused = 0;

  constructor(damage: Damage) {
    super(damage, 10 + LONGEST_PAYLOAD + 2);
  }

  protected abstract readMessage(id: number): void;

  override interrupt(): void {
    super.interrupt();
    this.#excused = 0;
  }

  protected readFrame(start: number, available: number): number {
    const bytes = this.bytes;
    if (bytes[start] === START_V1 || bytes[start] === START_V2) {
      const size = this.#readChecked(start, available);
      if (size > 0 || (size === NEEDS_MORE && !this.ending)) return size;
    } else if (this.#excused === 0 && bytes[start] === 0) {
      // A .tlog puts the Unix time in µs before each frame, most significant byte first.
      if (available <= LOG_STAMP_BYTES) return NEEDS_MORE;
      const next = bytes[start + LOG_STAMP_BYTES];
      if (bytes[start + 1] < 16 && (next === START_V1 || next === START_V2)) this.#excused = LOG_STAMP_BYTES;
    }
    if (this.#excused === 0) return NOT_A_FRAME;
    const most = Math.min(this.#excused, available);
    let passed = 1;
    while (passed < most && bytes[start + passed] !== START_V1 && bytes[start + passed] !== START_V2)
      passed++;
    this.#excused -= passed;
    return passed;
  }

  #readChecked(start: number, available: number): number {
    const bytes = this.bytes;
    const second = bytes[start] === START_V2;
    const header = second ? 10 : 6;
    if (available < header) return NEEDS_MORE;
    const length = bytes[start + 1];
    const flags = second ? bytes[start + 2] : 0;
    if (flags & ~SIGNED) return NOT_A_FRAME;
    const signature = flags & SIGNED ? SIGNATURE_BYTES : 0;
    const id = bytes[start + (second ? 7 : 5)];
    if (CRC_EXTRA[id] < 0 || (second && (bytes[start + 8] | bytes[start + 9]) !== 0)) {
      this.#excused ||= header + length + 2 + signature;
      return NOT_A_FRAME;
    }
    if (length === 0 || length > LONGEST_PAYLOAD) return NOT_A_FRAME;
    if (available < header + length + 2) return NEEDS_MORE;
    const from = start + header;
    if (checksum(bytes, start + 1, from + length, id) !== this.view.getUint16(from + length, true))
      return NOT_A_FRAME;

    const payload = this.#payloadBytes;
    for (let i = 0; i < length; i++) payload[i] = bytes[from + i];
    for (let i = length; i < 64; i++) payload[i] = 0;
    this.version = second ? 2 : 1;
    this.system = bytes[start + (second ? 5 : 3)];
    this.component = bytes[start + (second ? 6 : 4)];
    this.#excused = signature;
    this.readMessage(id);
    return header + length + 2;
  }
}

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** The rate that a host has set on a pseudo-terminal, which by itself carries bytes at any. */
export async function hostBaud(path: string): Promise<number> {
  const flag = process.platform === 'linux' ? '-F' : '-f';
  const { stdout } = await promisify(execFile)('stty', [flag, path, 'speed']).catch(() => ({ stdout: '' }));
  return Number(stdout);
}

/** What a receiver at `readBaud` makes of bytes that were sent back to back at `sentBaud`. */
export function misread(bytes: Uint8Array, sentBaud: number, readBaud: number): Uint8Array {
  // Time is in the sender's bits: a low start bit, eight of data from the lowest, a high stop bit.
  const levelAt = (time: number): number => {
    const index = Math.floor(time / 10);
    return index < bytes.length ? ((0x200 | (bytes[index] << 1)) >> Math.floor(time % 10)) & 1 : 1;
  };
  const bit = sentBaud / readBaud;
  const received: number[] = [];
  for (let time = 0; time < 10 * bytes.length; time++) {
    if (levelAt(time) === 1 || (time > 0 && levelAt(time - 1) === 0)) continue;
    let byte = 0;
    for (let place = 0; place < 8; place++) byte |= levelAt(time + (place + 1.5) * bit) << place;
    received.push(byte);
    time = Math.floor(time + 9.5 * bit);
  }
  return Uint8Array.from(received);
}

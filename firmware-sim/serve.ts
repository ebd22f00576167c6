import { setTimeout as delay } from 'node:timers/promises';
import { InputError } from '../src/errors.js';
import { simulate, SimulatedDevice, type DeviceOptions } from './device.js';
import { BITS_PER_BYTE, paced } from './pacing.js';
import type { PseudoTerminal } from './pseudo-terminal.js';

/** Closing the port discards what the host has not read, so the device stays plugged in this long after its last byte. */
const LINGER_MS = 500;

/** Refuses a stream that the wire is too slow for, which would fall ever further behind. */
export function checkBaud(options: DeviceOptions, baud: number): void {
  const trialS = 8;
  const needed = Math.ceil(
    (simulate({ ...options, durationS: trialS, rateHz: 25, header: false }).length / (trialS * 25)) *
      new SimulatedDevice(options).imu.rateHz *
      BITS_PER_BYTE,
  );
  if (needed > baud) {
    throw new InputError(
      `This stream needs about ${needed} baud, and the port has ${baud}. Raise --baud, lower --rate-hz or use --format binary.`,
    );
  }
}

/** Plays a device on a pseudo-terminal at the baud rate, from when a host opens it. */
export async function serve(
  device: SimulatedDevice,
  terminal: PseudoTerminal,
  baud: number,
  signal?: AbortSignal,
): Promise<void> {
  await terminal.waitForHost(signal);
  terminal.onReceive = (bytes) => device.receive(bytes);
  for await (const bytes of paced(device.packets(), { baud, signal })) {
    terminal.poll();
    await terminal.write(bytes, signal);
  }
  if (!signal?.aborted) await delay(LINGER_MS);
}

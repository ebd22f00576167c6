import { setTimeout as delay } from 'node:timers/promises';
import { InputError } from '../src/errors.js';
import { simulate, SimulatedDevice, type DeviceOptions } from './device.js';
import { BITS_PER_BYTE, paced } from './pacing.js';
import type { PseudoTerminal } from './pseudo-terminal.js';
import { SimulatedPort } from './simulated-port.js';
import { hostBaud, misread } from './wrong-baud.js';

/** Closing the port discards what the host has not read, so the device stays plugged in this long after its last byte. */
const LINGER_MS = 500;
const BAUD_POLL_MS = 40;

/** Refuses a stream that the wire is too slow for, which would fall ever further behind. */
export function checkBaud(options: DeviceOptions, baud: number): void {
  const trialS = 8;
  const needed = Math.ceil(
    (simulate({ ...options, durationS: trialS, rateHz: 25, header: false, handshake: false, faults: {} })
      .length /
      (trialS * 25)) *
      new SimulatedDevice(options).imu.rateHz *
      BITS_PER_BYTE,
  );
  if (needed > baud) {
    throw new InputError(
      `This stream needs about ${needed} baud, and the port has ${baud}. Raise --baud or lower --rate-hz.`,
    );
  }
}

export interface ServeOptions {
  baud: number;
  /** Garble the bytes, as a real wire would, until the host has set its port to `baud`. */
  strictBaud?: boolean;
  signal?: AbortSignal;
}

/** Follows the rate that the host has set, until that is the right one. */
function watchHostBaud(terminal: PseudoTerminal, baud: number, signal: AbortSignal): { rate: number } {
  const host = { rate: 0 };
  void (async () => {
    while (host.rate !== baud && !signal.aborted) {
      host.rate = await hostBaud(terminal.path);
      await delay(BAUD_POLL_MS);
    }
  })();
  return host;
}

async function serveUntilUnplugged(
  device: SimulatedDevice,
  terminal: PseudoTerminal,
  { baud, strictBaud, signal }: ServeOptions,
): Promise<void> {
  await terminal.waitForHost(signal);
  const done = new AbortController();
  const host = strictBaud ? watchHostBaud(terminal, baud, done.signal) : { rate: baud };
  terminal.onReceive = (bytes) => void (host.rate === baud && device.receive(bytes));
  for await (const bytes of paced(device.packetsUntilUnplugged(), {
    baud,
    signal,
    fromS: device.nextTimeS,
  })) {
    terminal.poll();
    // A rate that stty cannot name is some wrong one.
    await terminal.write(host.rate === baud ? bytes : misread(bytes, baud, host.rate || 2 * baud), signal);
  }
  done.abort();
}

/**
 * Plays a device on a port at the baud rate, from when a host opens it. When the link faults unplug the device, a
 * `SimulatedPort` goes away and comes back, and a plain terminal falls silent.
 */
export async function serve(
  device: SimulatedDevice,
  port: SimulatedPort | PseudoTerminal,
  options: ServeOptions,
): Promise<void> {
  const pluggable = port instanceof SimulatedPort ? port : undefined;
  const wait = (ms: number): Promise<void> =>
    delay(ms, undefined, { signal: options.signal }).catch(() => {});
  while (device.nextTimeS !== undefined && !options.signal?.aborted) {
    pluggable?.plug();
    await serveUntilUnplugged(device, port instanceof SimulatedPort ? port.terminal : port, options);
    if (!device.unplugged) break;
    pluggable?.unplug();
    await wait(device.skipUnplugged() * 1000);
  }
  await wait(LINGER_MS);
}

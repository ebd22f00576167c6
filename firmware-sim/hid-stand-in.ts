// A stand-in for node-hid, with one device: a simulated one, or a recording. The loop's thread loads this file.
import { InputError } from '../src/errors.js';
import type { HidDevice, HidDeviceInfo, HidModule } from '../src/transports/hid-module.js';
import { hidTransport } from '../src/transports/hid.js';
import { monotonicS } from '../src/transports/monotonic.js';
import type { Transport, TransportOptions } from '../src/transports/transport.js';
import { SimulatedDevice, type DeviceOptions } from './device.js';

/** What is plugged in: a simulated device of a HID format, or the text of a hid-recorder file. */
export type HidPlayer = DeviceOptions | { recording: string };

interface Setup {
  player: HidPlayer;
  info: HidDeviceInfo;
  /** Shared by the threads: when the device is plugged in, on the monotonic clock. */
  pluggedAtS: Float64Array;
}

/** The part of `SimulatedDevice` that a recording can do too. */
type Player = Pick<
  SimulatedDevice,
  'nextTimeS' | 'next' | 'receive' | 'unplugged' | 'skipUnplugged' | 'reboot'
>;

function playRecording(text: string): Player {
  const lines = text.split(/\r?\n/).filter((line) => /^([EI]|# F): /.test(line));
  let next = 0;
  const timeOf = (line: string): number => (line.startsWith('E') ? Number(line.split(' ')[1]) : 0);
  return {
    get nextTimeS() {
      return next < lines.length ? timeOf(lines[next]) : undefined;
    },
    next() {
      // The identity and the features come with the first report, as they do from a simulated device.
      const end = lines.findIndex((line, index) => index >= next && line.startsWith('E')) + 1 || lines.length;
      const taken = lines.slice(next, (next = end));
      return { timeS: timeOf(taken[taken.length - 1]), bytes: Buffer.from(taken.join('\n')) };
    },
    receive() {},
    unplugged: false,
    skipUnplugged: () => 0,
    reboot() {},
  };
}

function createPlayer(player: HidPlayer): Player {
  return 'recording' in player
    ? playRecording(player.recording)
    : new SimulatedDevice({ handshake: true, ...player });
}

function reportsIn(bytes: Uint8Array, start: RegExp): number[][] {
  const lines = Buffer.from(bytes).toString('latin1').split('\n');
  return lines
    .filter((line) => start.test(line))
    .map((line) => [...Buffer.from(line.replace(start, '').replaceAll(' ', ''), 'hex')]);
}

function sleepUntil(timeS: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(0, timeS - monotonicS()) * 1000);
}

export function createHidModule({ player: given, info, pluggedAtS }: Setup): HidModule {
  const player = createPlayer(given);
  const features = reportsIn(createPlayer(given).next().bytes, /^# F: \d+/);
  const isPlugged = (): boolean => monotonicS() >= pluggedAtS[0];

  class Device implements HidDevice {
    readonly #pluggedAtS = pluggedAtS[0];
    readonly #startS = monotonicS() - (player.nextTimeS ?? 0);
    #waiting: number[][] = [];
    #dueS = 0;

    constructor() {
      this.#check();
    }

    readTimeout(timeoutMs: number): number[] {
      const deadlineS = monotonicS() + timeoutMs / 1000;
      this.#check();
      while (this.#waiting.length === 0 && player.nextTimeS !== undefined && this.#dueS <= deadlineS) {
        sleepUntil(this.#dueS);
        if (player.unplugged) pluggedAtS[0] = monotonicS() + player.skipUnplugged();
        this.#check();
        const { timeS, bytes } = player.next();
        this.#dueS = this.#startS + timeS;
        this.#waiting = reportsIn(bytes, /^E: \S+ \d+/);
      }
      const ready = this.#waiting.length > 0 && this.#dueS <= deadlineS;
      sleepUntil(ready ? this.#dueS : deadlineS);
      return (ready && this.#waiting.shift()) || [];
    }

    getFeatureReport(id: number, length: number): number[] {
      const feature = features.find((report) => report[0] === id);
      if (!feature) throw new Error('could not get feature report from device');
      return feature.slice(0, length);
    }

    write(report: number[]): number {
      this.#check();
      player.receive(Uint8Array.from(report));
      return report.length;
    }

    close(): void {
      if (pluggedAtS[0] !== this.#pluggedAtS) player.reboot();
    }

    #check(): void {
      if (!isPlugged() || pluggedAtS[0] !== this.#pluggedAtS)
        throw new Error('could not read from HID device');
    }
  }
  return { devicesAsync: async () => (isPlugged() ? [info] : []), HID: Device };
}

export interface SimulatedHid {
  /** For `openSource`. It is the real HID transport, with only node-hid replaced. */
  transport: Transport;
  unplug(): void;
  plug(): void;
}

/** `options` are those of the run. When its stream has ended, the device stays plugged in and silent. */
export function simulatedHid(player: HidPlayer, options: TransportOptions = {}): SimulatedHid {
  const first = createPlayer(player);
  const opening = first.nextTimeS === undefined ? '' : Buffer.from(first.next().bytes).toString('latin1');
  const [, bus, vendor, product] = /^I: (\w+) (\w+) (\w+)/m.exec(opening) ?? [];
  if (!vendor)
    throw new InputError('A simulated HID device needs a HID format, or a recording with its I: line.');
  const identity = { vendorId: parseInt(vendor, 16), productId: parseInt(product, 16) };
  const pluggedAtS = new Float64Array(new SharedArrayBuffer(8));
  const setup: Setup = {
    player,
    info: { ...identity, path: 'simulated', interface: bus === '5' ? -1 : 0 },
    pluggedAtS,
  };
  return {
    transport: hidTransport(`${vendor}:${product}`, options, { url: import.meta.url, setup }),
    unplug: () => void (pluggedAtS[0] = Infinity),
    plug: () => void (pluggedAtS[0] = Math.min(pluggedAtS[0], monotonicS())),
  };
}

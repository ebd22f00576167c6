import { CappedLines } from '../src/transports/capped-lines.js';
import type { Encoder } from './encoders/encoder.js';
import { ENCODERS } from './encoders/registry.js';
import { SimulatedImu, type ImuOptions } from './imu.js';
import { choose } from './scenarios.js';

export interface DeviceOptions extends ImuOptions {
  /** A name from ENCODERS. */
  format?: string;
  /** Without it, the stream never ends. */
  durationS?: number;
  /** Send the true attitude too, where the format has a place for it. */
  truth?: boolean;
  /** Open with a header line, where the format has one. */
  header?: boolean;
}

/** Bytes, and the true time since power-on at which the device starts to send them. */
export interface Packet {
  timeS: number;
  bytes: Uint8Array;
}

/** The whole simulated device: sensors, firmware and command channel. The same seed gives the same bytes. */
export class SimulatedDevice {
  readonly imu: SimulatedImu;

  readonly #options: DeviceOptions;
  readonly #commands = new CappedLines((line) => this.#obey(line.trim().toLowerCase()));
  #encoder: Encoder;
  #remaining: number;
  #sending = true;
  #rebooting = false;
  #boot = { timeS: 0, counter: 0 };

  constructor(options: DeviceOptions = {}) {
    this.#options = options;
    this.imu = new SimulatedImu(options);
    this.#encoder = this.#createEncoder();
    this.#remaining = Math.round((options.durationS ?? Infinity) * this.imu.rateHz);
  }

  /** When the next packet is due, or undefined at the end of the stream. */
  get nextTimeS(): number | undefined {
    return this.#remaining > 0 ? this.imu.nextTimeS : undefined;
  }

  /** One sample's bytes. They are empty while the device is stopped: the body moves on regardless. */
  next(): Packet {
    const timeS = this.imu.nextTimeS;
    const sample = this.imu.next();
    this.#remaining--;
    if (this.#rebooting) {
      this.#boot = { timeS: sample.timeS, counter: sample.counter };
      this.#encoder = this.#createEncoder();
      this.#rebooting = false;
    }
    sample.timeS -= this.#boot.timeS;
    sample.counter -= this.#boot.counter;
    return { timeS, bytes: this.#sending ? this.#encoder.encode(sample) : new Uint8Array() };
  }

  *packets(): Generator<Packet> {
    while (this.nextTimeS !== undefined) yield this.next();
  }

  /** Bytes from the host. The lines "stop", "start" and "reboot" are commands, and all else is ignored. */
  receive(bytes: Uint8Array): void {
    this.#commands.push(bytes);
  }

  #obey(command: string): void {
    if (command === 'stop') this.#sending = false;
    if (command === 'start' || command === 'reboot') this.#sending = true;
    if (command === 'reboot') this.#rebooting = true;
  }

  #createEncoder(): Encoder {
    const { format = 'csv', truth = false, header = true } = this.#options;
    return choose(ENCODERS, format, 'format')({ truth, header });
  }
}

/** A whole stream at once. */
export function simulate(options: DeviceOptions & { durationS: number }): Uint8Array {
  return new Uint8Array(
    Buffer.concat(Array.from(new SimulatedDevice(options).packets(), (packet) => packet.bytes)),
  );
}

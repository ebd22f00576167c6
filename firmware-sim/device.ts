import { InputError } from '../src/errors.js';
import { printable } from '../src/wording.js';
import { CappedLines } from '../src/transports/capped-lines.js';
import type { Encoder, SimulatedFormat } from './encoders/encoder.js';
import { ENCODERS } from './encoders/registry.js';
import { SimulatedImu, type ImuOptions } from './imu.js';
import { FaultyLink, type LinkFaults } from './link-faults.js';
import { Random } from './random.js';
import { choose } from './scenarios.js';

export interface DeviceOptions extends ImuOptions {
  /** A name from ENCODERS. */
  format?: string;
  /** One of the format's variants. */
  variant?: string;
  /** Without it, the stream never ends. */
  durationS?: number;
  /** Send the true attitude too, where the format has a place for it. */
  truth?: boolean;
  /** Open with a header line, where the format has one. */
  header?: boolean;
  /** Send no readings until the host has asked for them, where the real device waits for that. */
  handshake?: boolean;
  faults?: LinkFaults;
}

/** Bytes, and the true time since power-on at which the device starts to send them. */
export interface Packet {
  timeS: number;
  bytes: Uint8Array;
}

export function formatOf({ format = 'csv' }: DeviceOptions): SimulatedFormat {
  return choose(ENCODERS, format, 'format');
}

/** The whole simulated device: sensors, firmware and command channel. The same seed gives the same bytes. */
export class SimulatedDevice {
  readonly imu: SimulatedImu;

  readonly #options: DeviceOptions;
  readonly #commands = new CappedLines((line) => this.#obey(line.trim().toLowerCase()));
  readonly #link: FaultyLink;
  #encoder: Encoder;
  #remaining: number;
  #sending = true;
  #rebooting = false;
  #boot = { timeS: 0, counter: 0 };
  #lastTimeS = 0;

  constructor(options: DeviceOptions = {}) {
    this.#options = options;
    this.imu = new SimulatedImu({ ...options, rateHz: options.rateHz ?? formatOf(options).rateHz });
    this.#link = new FaultyLink(options.faults ?? {}, new Random(options.seed ?? 1, 4));
    this.#encoder = this.#createEncoder();
    const { wrapAtS } = this.#link.faults;
    // A clock that wraps every second or so, or never, has nothing to be brought forward.
    if (wrapAtS > 0 && this.#encoder.wrapS) this.#boot.timeS = Math.min(0, wrapAtS - this.#encoder.wrapS);
    this.#remaining = Math.round((options.durationS ?? Infinity) * this.imu.rateHz);
  }

  /** When the next packet is due, or undefined at the end of the stream. */
  get nextTimeS(): number | undefined {
    return this.#remaining > 0 ? this.imu.nextTimeS : undefined;
  }

  /** Whether the link faults have the device unplugged at the next packet. */
  get unplugged(): boolean {
    return this.nextTimeS !== undefined && this.#link.isUnplugged(this.nextTimeS);
  }

  /** One sample's bytes. They are empty while the device is stopped or unplugged: the body moves on regardless. */
  next(): Packet {
    const timeS = this.imu.nextTimeS;
    const unplugged = this.unplugged;
    const sample = this.imu.next();
    this.#remaining--;
    if (unplugged || this.#link.rebootsBetween(this.#lastTimeS, timeS)) this.reboot();
    this.#lastTimeS = timeS;
    if (unplugged) return { timeS, bytes: new Uint8Array() };
    if (this.#rebooting) {
      this.#boot = { timeS: sample.timeS, counter: sample.counter };
      this.#rebooting = false;
    }
    sample.timeS -= this.#boot.timeS;
    sample.counter -= this.#boot.counter;
    const bytes = this.#sending ? this.#encoder.encode(sample) : new Uint8Array();
    return { timeS: this.#link.deliveryTimeS(timeS), bytes: this.#link.damage(bytes) };
  }

  /** Every packet from here to the end of the stream. */
  *packets(): Generator<Packet> {
    while (this.nextTimeS !== undefined) yield this.next();
  }

  /** The same, as far as the next simulated unplugging. */
  *packetsUntilUnplugged(): Generator<Packet> {
    while (this.nextTimeS !== undefined && !this.unplugged) yield this.next();
  }

  /** Moves on to when the device is plugged in again, and returns how many seconds that is. */
  skipUnplugged(): number {
    const fromS = this.imu.nextTimeS;
    while (this.unplugged) this.next();
    return this.imu.nextTimeS - fromS;
  }

  /** Bytes from the host, for the protocol's own handshake. The lines "stop", "start" and "reboot" are commands. */
  receive(bytes: Uint8Array): void {
    this.#encoder.receive?.(bytes);
    this.#commands.push(bytes);
  }

  /** The clock and the counter restart with the next sample, and the handshake is forgotten. */
  reboot(): void {
    this.#encoder = this.#createEncoder();
    this.#sending = this.#rebooting = true;
  }

  #obey(command: string): void {
    if (command === 'stop' || command === 'start') this.#sending = command === 'start';
    if (command === 'reboot') this.reboot();
  }

  #createEncoder(): Encoder {
    const { create, variants = [] } = formatOf(this.#options);
    const { format = 'csv', variant, truth = false, header = true, handshake = false } = this.#options;
    if (variant !== undefined && !variants.includes(variant)) {
      const choices = variants.length > 0 ? `Choose from: ${variants.join(', ')}.` : 'Leave the variant out.';
      throw new InputError(`The format ${format} has no variant "${printable(variant)}". ${choices}`);
    }
    return create({ truth, header, handshake, variant: variant ?? variants[0] ?? '' });
  }
}

/**
 * A whole stream at once.
 *
 * @example
 * const bytes = simulate({ scenario: 'coning', format: 'binary', durationS: 10 });
 */
export function simulate(options: DeviceOptions & { durationS: number }): Uint8Array {
  return new Uint8Array(
    Buffer.concat(Array.from(new SimulatedDevice(options).packets(), (packet) => packet.bytes)),
  );
}

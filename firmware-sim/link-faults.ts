import { InputError } from '../src/errors.js';
import type { Random } from './random.js';
import { choose } from './scenarios.js';

/** A link with no fault. Times count from the start of the stream, and an event at time 0 never happens. */
export const NO_FAULTS = {
  /** The chance for each byte of one flipped bit, of being lost, and of coming twice. */
  flipRate: 0,
  dropRate: 0,
  repeatRate: 0,
  /** Bytes are held back and delivered this often, as by a USB adapter. 16 is FTDI's default. */
  burstMs: 0,
  /** Nothing is delivered for `stallS`, and then the backlog is. */
  stallAtS: 0,
  stallS: 1,
  /** The device's clock starts so near its end that it wraps at this time. */
  wrapAtS: 0,
  /** The clock and the counter restart, and the device forgets its handshake. */
  rebootAtS: 0,
  /** The device is gone for `unplugS`, and reboots when it is back. */
  unplugAtS: 0,
  unplugS: 1,
  /** Stalls, reboots and unplugs come again with this period. */
  everyS: 0,
};

export type LinkFaults = Partial<typeof NO_FAULTS>;

/** Applies link faults to a stream. The same seed does the same damage. */
export class FaultyLink {
  readonly faults: typeof NO_FAULTS;

  readonly #random: Random;

  constructor(faults: LinkFaults, random: Random) {
    for (const [name, value] of Object.entries(faults)) {
      choose(NO_FAULTS, name, 'link fault');
      const most = name.endsWith('Rate') ? 1 : 1e9;
      if (!(value >= 0 && value <= most))
        throw new InputError(`The link fault ${name} must be a number from 0 to ${most}, not ${value}.`);
    }
    this.faults = { ...NO_FAULTS, ...faults };
    this.#random = random;
    const { everyS, unplugAtS, unplugS } = this.faults;
    if (unplugAtS > 0 && everyS > 0 && everyS <= unplugS)
      throw new InputError(
        'The link fault everyS must be longer than unplugS, or the device never comes back.',
      );
  }

  damage(bytes: Uint8Array): Uint8Array {
    const { flipRate, dropRate, repeatRate } = this.faults;
    if (flipRate + dropRate + repeatRate === 0) return bytes;
    const happens = (rate: number): boolean => this.#random.uniform() < rate;
    const damaged = Array.from(bytes).flatMap((sent) => {
      const byte = happens(flipRate) ? sent ^ (1 << Math.floor(this.#random.between(0, 8))) : sent;
      if (happens(dropRate)) return [];
      return happens(repeatRate) ? [byte, byte] : [byte];
    });
    return Uint8Array.from(damaged);
  }

  /** When bytes that are ready at `timeS` go out. */
  deliveryTimeS(timeS: number): number {
    const { burstMs, stallAtS, stallS } = this.faults;
    const freeS = Math.max(timeS, this.#latest(stallAtS, timeS) + stallS);
    return burstMs > 0 ? (Math.ceil((freeS * 1000) / burstMs) * burstMs) / 1000 : freeS;
  }

  isUnplugged(timeS: number): boolean {
    return timeS < this.#latest(this.faults.unplugAtS, timeS) + this.faults.unplugS;
  }

  rebootsBetween(fromS: number, toS: number): boolean {
    return this.#latest(this.faults.rebootAtS, toS) > fromS;
  }

  /** The last start of an event up to `timeS`, or minus infinity. */
  #latest(firstS: number, timeS: number): number {
    const { everyS } = this.faults;
    if (firstS === 0 || timeS < firstS) return -Infinity;
    return everyS > 0 ? firstS + Math.floor((timeS - firstS) / everyS) * everyS : firstS;
  }
}

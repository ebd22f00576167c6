import type { Traffic } from './shared-counts.js';

/** The most common first. */
export const USUAL_BAUDS: readonly number[] = [
  115_200, 9600, 57_600, 921_600, 230_400, 460_800, 38_400, 19_200, 1_000_000, 2_000_000, 250_000, 500_000,
];

/** Long enough for an autopilot's heartbeat, and for the first samples of a 10 Hz sensor. */
const NOISE_S = 1.2;
/** At the right rate nearly any stream is recognised within this many bytes, so the first round waits no longer. */
const ENOUGH_BYTES = 1500;
/** Long enough for a board that restarts when the port opens, and for a greeting to be answered. */
const SILENCE_S = 4;

/** Decides when to give up on a baud rate, and which to try next. It does no I/O and has no clock. */
export class BaudSearch {
  #rate: number;
  #sinceS: number;
  #before: Traffic;
  #heardAny = false;
  #sawText = false;
  #quiet = true;
  #changes = 0;

  constructor(rate: number, traffic: Traffic, nowS: number) {
    this.#rate = rate;
    this.#before = traffic;
    this.#sinceS = nowS;
  }

  /** The rate to change to, if it is time to. */
  next(traffic: Traffic, nowS: number): number | undefined {
    const bytes = traffic.bytes - this.#before.bytes;
    const isNoise = traffic.nonText - this.#before.nonText > 0.1 * bytes;
    // A device may start at any time, and is given its while from then.
    if (bytes > 0 && this.#quiet) this.#sinceS = nowS;
    this.#quiet = bytes === 0;
    const waitedS = nowS - this.#sinceS;
    const enough = bytes >= ENOUGH_BYTES && this.#changes < USUAL_BAUDS.length;
    // A wrong rate can also look like silence, as the driver drops bytes that are badly framed.
    const patienceS = bytes === 0 && !this.#heardAny ? SILENCE_S : NOISE_S;
    if (traffic.understood || (waitedS < patienceS && !enough)) return undefined;
    this.#before = traffic;
    this.#sinceS = nowS;
    this.#quiet = true;
    if (bytes > 0 && !isNoise) {
      // Text shows that the rate is right, whatever it says. A sketch may be slow to follow its banner.
      this.#sawText = true;
      return undefined;
    }
    if (bytes === 0 && this.#sawText) return undefined;
    // A device that was only slow to start has not been heard at the likelier rates yet.
    const startsOver = bytes > 0 && !this.#heardAny && this.#rate !== USUAL_BAUDS[0];
    this.#heardAny ||= bytes > 0;
    this.#sawText = false;
    this.#changes++;
    this.#rate = USUAL_BAUDS[startsOver ? 0 : (USUAL_BAUDS.indexOf(this.#rate) + 1) % USUAL_BAUDS.length];
    return this.#rate;
  }
}

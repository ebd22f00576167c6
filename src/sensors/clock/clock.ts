import { InputError } from '../../errors.js';
import type { Notices } from '../notice.js';
import { Sample, type SampleSink } from '../sample.js';
import { ArrivalClock } from './arrival-clock.js';
import { BRIDGE_PERIODS, BRIDGE_S, HIGHEST_RATE_HZ } from './limits.js';
import { StampClock } from './stamp-clock.js';

export interface ClockOptions {
  /** Used when the samples carry no time, or their clock is stuck. */
  rateHz?: number;
  /** Whether arrival times mean anything. They do not for a file. */
  live?: boolean;
}

/** The most samples that wait at the start while the period is found. */
const MOST_HELD = 8192;
/** This many equal stamps at the start are a stuck clock, not a coarse one. */
const MOST_EQUAL_STAMPS = 256;
/** The stated and the measured rate are compared after this many seconds. */
const COMPARE_AFTER_S = 3;

/** Gives each gyro sample its time and step, and passes it on. The first few wait until the period is known. */
export class Clock {
  /** Samples that never came. */
  missing = 0;
  /** Gaps, jumps and rewinds. */
  gaps = 0;

  readonly #sink: SampleSink;
  readonly #notices: Notices;
  readonly #statedPeriodS: number;
  readonly #live: boolean;
  readonly #stamps = new StampClock();
  readonly #arrivals = new ArrivalClock();
  #source: 'unknown' | 'stamps' | 'count' = 'unknown';
  #held: Sample[] = [];
  #counter = -1;
  #started = false;
  #interrupted = false;
  #timeS = 0;
  #periods = 0;
  #arrivalS = 0;
  #elapsedS = 0;
  #gapsInARow = 0;

  constructor(options: ClockOptions, notices: Notices, sink: SampleSink) {
    this.#sink = sink;
    this.#notices = notices;
    this.#statedPeriodS = options.rateHz ? 1 / options.rateHz : 0;
    this.#live = options.live ?? false;
  }

  /** The sensor's rate as now known, or 0. */
  get rateHz(): number {
    const periodS =
      this.#source === 'stamps' ? this.#stamps.periodS : this.#statedPeriodS || this.#arrivals.periodS;
    return periodS > 0 ? 1 / periodS : 0;
  }

  push(sample: Sample): void {
    this.#countMissing(sample);
    if (this.#live && this.#source !== 'stamps') this.#arrivals.observe(sample);
    if (this.#source === 'unknown') this.#hold(sample);
    else this.#pass(sample);
  }

  /** The link was lost: whatever the next sample says, the time until it is a gap. */
  interrupt(): void {
    this.#interrupted = this.#started;
    this.#counter = -1;
  }

  /** Passes on what still waits at the end of the input. */
  end(): void {
    if (this.#held.length === 0) return;
    if (this.#held.length === 1 && this.#held[0].hasTime) this.#release('stamps');
    else this.#releaseByCount();
  }

  #countMissing(sample: Sample): void {
    const wrap = sample.counterWrap;
    const skipped = wrap > 0 && this.#counter >= 0 ? (sample.counter - this.#counter - 1 + wrap) % wrap : 0;
    // A counter that repeats or runs back has lost nothing that can be counted.
    sample.missing = skipped < wrap / 2 ? skipped | 0 : 0;
    this.#counter = wrap > 0 ? sample.counter : -1;
  }

  #hold(sample: Sample): void {
    const held = this.#held;
    held.push(new Sample().copyFrom(sample));
    if (sample.hasTime && held[0].hasTime && sample.timeS !== held[0].timeS) {
      if (held.length > 2) this.#stamps.prime(Math.abs(sample.timeS - held[0].timeS) / (held.length - 1));
      this.#release('stamps');
      return;
    }
    const stampsMayMove = sample.hasTime && held.length < MOST_EQUAL_STAMPS;
    const measuring = this.#live && this.#statedPeriodS === 0 && this.#arrivals.periodS === 0;
    if (!stampsMayMove && (!measuring || held.length >= MOST_HELD)) this.#releaseByCount();
  }

  #releaseByCount(): void {
    const first = this.#held[0];
    const cause = first.hasTime
      ? `The clock is stuck: every time stamp is ${first.timeS} s.`
      : 'The samples carry no time.';
    const measured = this.#arrivals.periodS > 1 / HIGHEST_RATE_HZ;
    if (this.#statedPeriodS === 0 && !measured) {
      const arrivals = this.#live ? ' They did not arrive at a pace that can be measured.' : '';
      this.#held = [];
      throw new InputError(`${cause}${arrivals} Give the sensor's rate with --rate-hz.`);
    }
    const remedy =
      this.#statedPeriodS > 0 ? 'Using --rate-hz.' : 'Measuring the rate from arrivals; --rate-hz sets it.';
    if (first.hasTime) this.#notices.warn('clock-stuck', `${cause} ${remedy}`);
    else if (this.#statedPeriodS === 0) this.#notices.inform('rate-measured', `${cause} ${remedy}`);
    this.#release('count');
  }

  #release(source: 'stamps' | 'count'): void {
    const held = this.#held;
    this.#held = [];
    this.#source = source;
    for (const sample of held) this.#pass(sample);
  }

  #pass(sample: Sample): void {
    sample.stepS = 0;
    sample.gap = false;
    if (this.#source === 'count') this.#stepByCount(sample);
    else if (sample.hasTime) this.#stepByStamp(sample);
    else this.#stepUnstamped(sample);
    if (this.#interrupted) {
      sample.gap = true;
      this.#interrupted = false;
    }
    if (sample.gap) {
      sample.stepS = 0;
      this.gaps++;
    }
    this.missing += sample.missing;
    this.#timeS = sample.timeS;
    this.#arrivalS = sample.arrivalS;
    this.#started = true;
    if (this.#elapsedS < COMPARE_AFTER_S) {
      this.#elapsedS += sample.stepS;
      if (this.#elapsedS >= COMPARE_AFTER_S) this.#compareRates();
    }
    this.#sink(sample);
    this.#stamps.review();
  }

  #stepByStamp(sample: Sample): void {
    this.#stamps.advance(sample);
    this.#gapsInARow = sample.gap ? this.#gapsInARow + 1 : 0;
    if (sample.gap) this.#reportJump(sample);
    if (this.#stamps.stuck && this.#notices.isNew('clock-stuck')) {
      const rate = this.rateHz.toPrecision(4);
      this.#notices.warn(
        'clock-stuck',
        `The clock is stuck near ${sample.timeS.toFixed(3)} s. Carrying on at ${rate} Hz; check the device's time stamps.`,
      );
    }
  }

  /** One sample without a stamp among stamped ones takes no step: the next stamp covers the time. */
  #stepUnstamped(sample: Sample): void {
    sample.timeS = this.#timeS;
  }

  #stepByCount(sample: Sample): void {
    const periodS = this.#statedPeriodS > 0 ? this.#statedPeriodS : this.#arrivals.periodS;
    if (!this.#started) {
      sample.timeS = 0;
      return;
    }
    // Silence means lost samples only where no counter says otherwise, and the stream came at the sensor's pace.
    const paced = Math.abs(this.#arrivals.periodS / periodS - 1) < 0.2;
    const silent = this.#arrivals.interrupted && paced && (sample.counterWrap === 0 || this.#interrupted);
    const periods = silent ? Math.round((sample.arrivalS - this.#arrivalS) / periodS) : 1 + sample.missing;
    sample.stepS = periods * periodS;
    sample.gap = silent || sample.stepS > Math.max(BRIDGE_S, BRIDGE_PERIODS * periodS);
    this.#periods += periods;
    sample.timeS = this.#statedPeriodS > 0 ? this.#periods * periodS : this.#timeS + sample.stepS;
    if (this.#arrivals.formerPeriodS > 0 && this.#statedPeriodS === 0) this.#reportNewPace();
    if (sample.gap && this.#notices.isNew('clock-gap')) {
      this.#notices.warn(
        'clock-gap',
        `No samples came for ${sample.stepS.toFixed(2)} s before ${sample.timeS.toFixed(3)} s. Realigning; check the link.`,
      );
    }
  }

  #reportNewPace(): void {
    const { periodS, formerPeriodS } = this.#arrivals;
    if (Math.abs(periodS / formerPeriodS - 1) < 0.1 || !this.#notices.isNew('rate-changed')) return;
    this.#notices.warn(
      'rate-changed',
      `The samples came at ${(1 / formerPeriodS).toPrecision(3)} Hz, and by ${this.#timeS.toFixed(1)} s at ${(1 / periodS).toPrecision(3)} Hz. The steps just before then were wrong. Send a time with each sample, or if the sensor's rate is fixed give --rate-hz.`,
    );
  }

  #reportJump(sample: Sample): void {
    const jumpS = this.#stamps.jumpS;
    if (this.#gapsInARow === 8 && this.#stamps.periodS === 0) {
      throw new InputError(
        jumpS < 0
          ? 'The time stamps run backwards. Sort the samples by time, or name the right time column with --columns.'
          : `The time stamps are ${jumpS.toPrecision(3)} s apart, too far to integrate. If they are not in seconds, say so with --time-unit ms, us or ns. plumbline doctor finds all such flags at once.`,
      );
    }
    const code = jumpS < 0 ? 'clock-rewind' : 'clock-gap';
    if (!this.#notices.isNew(code) || this.#stamps.periodS === 0) return;
    const what = jumpS < 0 ? 'went back' : 'jumped ahead';
    const why = jumpS < 0 ? 'a restart or a looped log' : 'lost samples or a corrected clock';
    this.#notices.warn(
      code,
      `The clock ${what} by ${Math.abs(jumpS).toFixed(3)} s, to ${sample.timeS.toFixed(3)} s (${why}). That step is not integrated; the attitude realigns.`,
    );
  }

  #compareRates(): void {
    const stamped = this.#source === 'stamps';
    const measuredS = stamped ? this.#stamps.periodS : this.#arrivals.periodS;
    if (this.#statedPeriodS === 0 || measuredS < 1 / HIGHEST_RATE_HZ) return;
    if (Math.abs(measuredS / this.#statedPeriodS - 1) < 0.05) return;
    const rates = `--rate-hz says ${(1 / this.#statedPeriodS).toPrecision(4)} Hz, but the`;
    const measured = `${(1 / measuredS).toPrecision(4)} Hz`;
    this.#notices.warn(
      'rate-mismatch',
      stamped
        ? `${rates} time stamps give ${measured}, and they are used. To ignore them, skip their column with --columns.`
        : `${rates} samples arrive at ${measured}. Correct --rate-hz, or leave it out to measure the rate.`,
    );
  }
}

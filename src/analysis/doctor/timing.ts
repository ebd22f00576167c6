// The rate and the steps, from the time stamps as they were sent.
import { InputError } from '../../errors.js';
import { significant } from '../../math/rounding.js';
import { likelyTimeUnit } from '../../text/time-names.js';
import { Clock } from '../../sensors/clock/clock.js';
import { HIGHEST_RATE_HZ, LONGEST_PERIOD_S } from '../../sensors/clock/limits.js';
import { Notices } from '../../sensors/notice.js';
import { Sample } from '../../sensors/sample.js';
import { TIME_UNITS } from '../../sensors/units.js';
import { stampedPeriodS } from '../capture.js';
import type { Examination } from './examination.js';
import type { Steps } from './windows.js';

/** Stands in for a rate that nothing tells, until the motion does. */
const TRIAL_RATE_HZ = 100;
/** Two measures of the rate that differ by more than this share contradict one another. */
export const RATE_TOLERANCE = 0.05;

/** What a rate is known from. */
export type RateSource = 'stamps' | 'option' | 'arrivals' | 'motion' | 'nothing';

export interface Timing extends Steps {
  source: RateSource;
  /** What the stamps must be multiplied by, and why. */
  correction?: { factor: number; evidence: string };
  /** The host's clock bears the rate out. */
  confirmed: boolean;
}

/** The slope of arrival time against `values`, after the backlog at the start. NaN for a stream that is poured in. */
function arrivalSlope(arrivalsS: Float64Array | undefined, values: (row: number) => number): number {
  if (!arrivalsS || arrivalsS[arrivalsS.length - 1] - arrivalsS[0] < 1) return NaN;
  const third = Math.floor(arrivalsS.length / 3);
  // The median of many long baselines, so that no stall or jump decides.
  const slopes = Array.from({ length: 31 }, (_, index) => {
    const row = third + Math.floor((index * third) / 31);
    return (arrivalsS[row + third] - arrivalsS[row]) / (values(row + third) - values(row));
  }).sort((a, b) => a - b);
  return slopes[27] < 1.1 * slopes[3] ? slopes[15] : NaN;
}

/** The steps that a run would take with these stamps. */
function stepsByClock(timesS: Float64Array, factor: number, rateHz: number): Float64Array {
  const stepsS = new Float64Array(timesS.length).fill(1 / rateHz);
  let row = 0;
  const clock = new Clock(
    { rateHz },
    new Notices(),
    ({ gap, stepS }) => void (stepsS[row++] = gap ? NaN : stepS),
  );
  const sample = new Sample();
  try {
    for (const timeS of timesS) {
      sample.hasTime = !Number.isNaN(timeS);
      sample.timeS = sample.hasTime ? timeS * factor : 0;
      clock.push(sample);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return stepsS;
}

function unitCorrection({ recording: { timesS }, layout }: Examination, step: number): Timing['correction'] {
  const evidence = `The time stamps are ${significant(step)} s apart as read`;
  if (step < 1 / HIGHEST_RATE_HZ) {
    const factor = step * 1e3 > 1 / HIGHEST_RATE_HZ ? 1e3 : 1e6;
    return { factor, evidence: `${evidence}, closer than any sensor's.` };
  }
  // A slow logger can be integrated, unless its stamps are plainly those of 1000 Hz in ms.
  const isPlainlyMs = (layout.timeUnit ?? 's') === 's' && timesS.length > 1000;
  if (step <= LONGEST_PERIOD_S && !isPlainlyMs) return undefined;
  const factor = TIME_UNITS[likelyTimeUnit([0, step, 2 * step].map((time) => time + (timesS[0] % 1)))];
  return factor === 1 ? undefined : { factor, evidence: `${evidence}, too far to integrate.` };
}

/** Finds the rate and the steps as well as the clocks allow. It reports nothing yet, as the motion may correct it. */
export function findTiming(examination: Examination): Timing {
  const { recording, options } = examination;
  const { timesS, arrivalsS } = recording;
  const step = stampedPeriodS(recording);
  const arrivalHz = 1 / arrivalSlope(arrivalsS, (row) => row);
  if (Number.isNaN(step)) {
    const isStated =
      options.rateHz !== undefined && !(Math.abs(arrivalHz / options.rateHz - 1) > RATE_TOLERANCE);
    const rateHz = (isStated ? options.rateHz : arrivalHz) || TRIAL_RATE_HZ;
    const source = isStated ? 'option' : arrivalHz > 0 ? 'arrivals' : 'nothing';
    return {
      source,
      rateHz,
      stepsS: new Float64Array(timesS.length).fill(1 / rateHz),
      confirmed: arrivalHz > 0,
    };
  }
  let correction = unitCorrection(examination, step);
  const hostFactor = arrivalSlope(arrivalsS, (row) => timesS[row]);
  const confirmed = hostFactor > 0 && hostFactor < Infinity;
  if (confirmed && Math.abs(hostFactor / (correction?.factor ?? 1) - 1) > RATE_TOLERANCE) {
    const evidence = `The time stamps advance ${significant(1 / hostFactor)} s in each second of the host's clock.`;
    correction = { factor: hostFactor, evidence };
  }
  const factor = correction?.factor ?? 1;
  const rateHz = 1 / (step * factor);
  return { source: 'stamps', rateHz, stepsS: stepsByClock(timesS, factor, rateHz), correction, confirmed };
}

/** The same timing, with every step `factor` times as long because of what the motion shows. */
export function stretched(timing: Timing, factor: number, evidence: string): Timing {
  return {
    ...timing,
    source: timing.source === 'stamps' ? 'stamps' : 'motion',
    rateHz: timing.rateHz / factor,
    stepsS: timing.stepsS.map((stepS) => stepS * factor),
    correction: { factor: factor * (timing.correction?.factor ?? 1), evidence },
  };
}

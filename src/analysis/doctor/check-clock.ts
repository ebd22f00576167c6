// The findings about time.
import { significant } from '../../math/rounding.js';
import { quantile } from '../../math/statistics.js';
import { findColumn } from '../../text/columns.js';
import { BRIDGE_PERIODS, BRIDGE_S } from '../../sensors/clock/limits.js';
import { TIME_UNITS, unitFactor } from '../../sensors/units.js';
import { counted } from '../../wording.js';
import { percent } from '../wording.js';
import type { Examination } from './examination.js';
import { mendUnit, mendWith, unitText, type Finding, type Mend } from './finding.js';
import { RATE_TOLERANCE, type RateSource, type Timing } from './timing.js';

const STUCK_S = 0.5;
const FEWEST_STUCK = 20;

export interface TimingFacts {
  /** Null if nothing tells it. */
  rateHz: number | null;
  rateFrom: RateSource;
  durationS: number | null;
  /** The RMS departure of the stamps' steps from the period, without gaps. */
  jitterMs: number | null;
  gaps: number;
  missing: number;
  /** How many samples come together on average: by their arrival for a live source, else by their stamps. */
  burstSize: number | null;
}

function reportUnstamped(examination: Examination, { source, rateHz, correction }: Timing): void {
  const { recording, options } = examination;
  const [first, last] = [recording.timesS[0], recording.timesS[recording.timesS.length - 1]];
  // One stamp cannot be seen to move.
  if (recording.timesS.length === 1 && !Number.isNaN(first)) return;
  const [code, cause] = Number.isNaN(first)
    ? ['time-absent', 'The samples carry no time.']
    : last < first
      ? ['clock-backwards', `The time stamps run backwards, from ${first} s to ${last} s.`]
      : ['clock-stuck', `The clock is stuck: the time stamps stay at ${first} s.`];
  const rate = { rateHz: significant(rateHz, 3) };
  if (code === 'clock-backwards') {
    examination.add({
      code,
      level: 'fault',
      evidence: cause,
      fix: 'Sort the rows by time, or name the right column with --columns.',
    });
  } else if (source === 'nothing') {
    const evidence = `${cause} There is too little motion to tell the rate.`;
    examination.add({ code, level: 'fault', evidence, fix: "Give the sensor's rate with --rate-hz." });
  } else if (source === 'option') {
    if (code === 'clock-stuck')
      examination.add({
        code,
        level: 'remark',
        evidence: cause,
        fix: '--rate-hz takes its place. Stamps would also show lost samples.',
      });
  } else {
    const measured =
      source === 'arrivals'
        ? `They arrive at ${rate.rateHz} Hz.`
        : `${correction?.evidence} That makes it about ${rate.rateHz} Hz.`;
    const besides = source === 'motion' ? "Prefer the sensor's own setting, if you know it." : '';
    const isStated = options.rateHz !== undefined;
    examination.add({
      code: isStated ? 'rate-mismatch' : code,
      level: source === 'arrivals' && code === 'time-absent' && !isStated ? 'remark' : 'fault',
      evidence: `${isStated ? `--rate-hz says ${options.rateHz} Hz.` : cause} ${measured}`,
      ...mendWith(rate, besides),
    });
  }
}

function reportRate(examination: Examination, { correction, rateHz, confirmed }: Timing): void {
  const { layout, options } = examination;
  if (correction) {
    const factor = (unitFactor(layout.timeUnit ?? 's', TIME_UNITS) ?? 1) * correction.factor;
    const timeUnit = unitText(factor, Object.keys(TIME_UNITS), TIME_UNITS, 0.03);
    const isUnit = !timeUnit.includes('/');
    const besides =
      isUnit || confirmed
        ? ''
        : "If the clock is sure, the gyro's scale is off instead: check its range setting.";
    examination.add({
      code: isUnit ? 'time-unit' : 'clock-rate',
      level: 'fault',
      evidence: `${correction.evidence} The true rate is ${isUnit ? '' : 'about '}${significant(rateHz)} Hz.`,
      ...mendUnit(layout.timeUnit, { timeUnit }, besides),
    });
    layout.timeUnit &&= timeUnit;
  }
  if (options.rateHz && Math.abs(rateHz / options.rateHz - 1) > RATE_TOLERANCE) {
    const evidence = `--rate-hz says ${options.rateHz} Hz, but the time stamps give ${significant(rateHz, 4)} Hz.`;
    examination.add({
      code: 'rate-mismatch',
      level: 'fault',
      evidence,
      ...mendWith({ rateHz: significant(rateHz, 4) }, 'Or leave it out.'),
    });
  }
}

function ignoringStamps(
  examination: Examination,
  rateHz: number,
  besides: string,
): Pick<Finding, 'fix' | 'mend'> {
  const renamed: Mend | undefined = examination.renameColumns((name) =>
    findColumn(name) === 0 ? '_' : name,
  );
  if (!renamed) return { fix: besides };
  const { fix, mend } = mendWith({ ...renamed, rateHz: significant(rateHz, 5) });
  return { fix: `${besides} To ignore the stamps: ${fix.replace('Add', 'add')}`, mend };
}

interface StampEvents {
  jumps: { row: number; sizeS: number }[];
  stuck: { row: number; rows: number };
  jitterS: number;
}

function stampEvents(timesS: Float64Array, factor: number, periodS: number): StampEvents {
  const bridgeS = Math.max(BRIDGE_S, BRIDGE_PERIODS * periodS);
  const events: StampEvents = { jumps: [], stuck: { row: 0, rows: 0 }, jitterS: 0 };
  let [repeats, squares, count] = [0, 0, 0];
  for (let row = 1; row < timesS.length; row++) {
    const stepS = (timesS[row] - timesS[row - 1]) * factor;
    // A clock that stood still may catch up with one long step.
    const lateS = stepS - repeats * periodS;
    if (stepS < -Math.max(0.05, periodS) || lateS > bridgeS) {
      events.jumps.push({ row, sizeS: stepS });
    } else if (Math.abs(stepS) <= bridgeS) {
      squares += (stepS - periodS) ** 2;
      count++;
    }
    repeats = stepS === 0 ? repeats + 1 : 0;
    if (repeats > events.stuck.rows) events.stuck = { row: row - repeats, rows: repeats };
  }
  return { ...events, jitterS: Math.sqrt(squares / Math.max(1, count)) };
}

function reportEvents(examination: Examination, { jumps, stuck }: StampEvents, rateHz: number): void {
  if (stuck.rows >= Math.max(FEWEST_STUCK, STUCK_S * rateHz)) {
    examination.add({
      code: 'clock-stuck',
      level: 'fault',
      evidence: `The clock is stuck for ${stuck.rows} samples (${significant(stuck.rows / rateHz)} s) from sample ${stuck.row + 1}.`,
      ...ignoringStamps(examination, rateHz, "Check the device's time stamps."),
    });
  }
  if (jumps.length === 0) return;
  const { row, sizeS } = jumps.reduce((a, b) => (Math.abs(b.sizeS) > Math.abs(a.sizeS) ? b : a));
  const cause =
    sizeS < 0 ? 'A restart or a looped log does that.' : 'Either samples were lost, or the clock was set.';
  examination.add({
    code: 'clock-jump',
    level: 'fault',
    evidence: `The clock jumps ${counted(jumps.length, 'time')}, the furthest ${sizeS < 0 ? 'back' : 'ahead'} by ${significant(Math.abs(sizeS))} s at sample ${row + 1}. ${cause} The attitude realigns at each jump.`,
    ...ignoringStamps(examination, rateHz, 'Stamp with a monotonic clock, and check the link.'),
  });
}

function burstSize(timesS: Float64Array, periodS: number): number {
  let bursts = 1;
  for (let row = 1; row < timesS.length; row++) if (timesS[row] - timesS[row - 1] > 0.25 * periodS) bursts++;
  return timesS.length / bursts;
}

/** Steps of a whole number of periods, where the clock is otherwise steady enough to tell. */
function countMissing({ stepsS }: Timing, periodS: number): number {
  let [missing, odd] = [0, 0];
  for (const stepS of stepsS) {
    const periods = stepS / periodS;
    if (Math.abs(periods - Math.round(periods)) > 0.25) odd++;
    else if (periods > 1.5) missing += Math.round(periods) - 1;
  }
  return odd < 0.05 * stepsS.length ? missing : 0;
}

/** Adds the findings about time, now that the rate is settled. */
export function reportTiming(examination: Examination, timing: Timing): TimingFacts {
  const { timesS, arrivalsS } = examination.recording;
  const { source, rateHz, correction, stepsS } = timing;
  const isKnown = source !== 'nothing';
  const facts: TimingFacts = {
    rateHz: isKnown ? rateHz : null,
    rateFrom: source,
    durationS: isKnown ? timesS.length / rateHz : null,
    jitterMs: null,
    gaps: 0,
    missing: 0,
    burstSize: arrivalsS ? burstSize(arrivalsS, 1 / rateHz) : null,
  };
  if (source !== 'stamps') {
    reportUnstamped(examination, timing);
    return facts;
  }
  const factor = correction?.factor ?? 1;
  // Lost samples lengthen the mean step, but not the usual one.
  const missing = countMissing(timing, quantile(stepsS, 0.5));
  const trueRateHz = rateHz * (1 + missing / timesS.length);
  const events = stampEvents(timesS, factor, 1 / trueRateHz);
  reportRate(examination, { ...timing, rateHz: trueRateHz });
  reportEvents(examination, events, trueRateHz);
  const lostShare = missing / (missing + timesS.length);
  if (lostShare > 0.01) {
    examination.add({
      code: 'samples-missing',
      level: 'remark',
      evidence: `${percent(lostShare)} of the samples are missing. Their steps are bridged.`,
      fix: 'Raise the baud rate, or lower the sample rate.',
    });
  }
  facts.burstSize ??= burstSize(timesS, 1 / (trueRateHz * factor));
  return {
    ...facts,
    // Stamps that the motion has corrected no longer give the rate.
    rateFrom: examination.findings.some(({ code }) => code === 'clock-rate')
      ? timing.confirmed
        ? 'arrivals'
        : 'motion'
      : source,
    rateHz: trueRateHz,
    jitterMs: 1000 * events.jitterS,
    gaps: events.jumps.length,
    missing,
  };
}

import { InputError } from '../errors.js';
import { significant } from '../math/rounding.js';
import type { Numbers } from '../math/vector.js';
import { checkWhole } from './checks.js';
import { continuation } from './continuation.js';
import { PolynomialFit } from './polynomial-fit.js';

/** One second-order section: the coefficients of 1, z⁻¹ and z⁻² above and below the line. */
export interface FilterSection {
  b: [number, number, number];
  a: [1, number, number];
}

export interface HighPassOptions {
  cutoffHz: number;
  rateHz: number;
  /** The default is 4. */
  order?: number;
}

export const DEFAULT_ORDER = 4;
const HIGHEST_ORDER = 20;
/** What lies beyond an end is predicted from this many periods of the cutoff before it. */
const LEARNT_PERIODS = 2;
const PREDICTOR_TERMS = 24;

/** A Butterworth high-pass by the bilinear transform, 3 dB down at the cutoff. */
export function butterworthHighPass({
  cutoffHz,
  rateHz,
  order = DEFAULT_ORDER,
}: HighPassOptions): FilterSection[] {
  checkWhole(order, 'high-pass order', 1, HIGHEST_ORDER);
  if (!(cutoffHz > 0 && cutoffHz < rateHz / 2)) {
    throw new InputError(
      `The high-pass cutoff must lie between 0 and half the sample rate, ${significant(rateHz / 2, 6)} Hz, not at ${cutoffHz} Hz.`,
    );
  }
  const warped = Math.tan((Math.PI * cutoffHz) / rateHz);
  const sections: FilterSection[] = [];
  for (let pair = 0; 2 * pair + 1 < order; pair++) {
    const damping = 2 * warped * Math.sin((Math.PI * (2 * pair + 1)) / (2 * order));
    const gain = 1 / (1 + damping + warped * warped);
    sections.push({
      b: [gain, -2 * gain, gain],
      a: [1, 2 * (warped * warped - 1) * gain, (1 - damping + warped * warped) * gain],
    });
  }
  if (order % 2 === 1) {
    const gain = 1 / (1 + warped);
    sections.push({ b: [gain, -gain, 0], a: [1, (warped - 1) * gain, 0] });
  }
  return sections;
}

/** What a high-pass must do, in one pass. */
export interface FilterBands {
  /** From here up, at most `passLossDb` is lost. */
  passHz: number;
  passLossDb: number;
  /** From here down, at least `stopLossDb` is lost. */
  stopHz: number;
  stopLossDb: number;
  rateHz: number;
}

/** The lowest order of Butterworth high-pass that meets the bands, with the cutoff that just meets the pass band. */
export function butterworthOrder({
  passHz,
  passLossDb,
  stopHz,
  stopLossDb,
  rateHz,
}: FilterBands): Required<HighPassOptions> {
  if (!(stopHz > 0 && stopHz < passHz && passHz < rateHz / 2))
    throw new InputError(
      `--stop-hz must lie above 0 and below --pass-hz, and that below half the sample rate, ${significant(rateHz / 2, 6)} Hz. They are ${stopHz} and ${passHz}.`,
    );
  if (!(passLossDb > 0 && stopLossDb > passLossDb))
    throw new InputError('--pass-loss-db must lie above 0 and below --stop-loss-db.');
  const [pass, stop] = [passHz, stopHz].map((frequencyHz) => Math.tan((Math.PI * frequencyHz) / rateHz));
  const [passExcess, stopExcess] = [passLossDb, stopLossDb].map((lossDb) => 10 ** (lossDb / 10) - 1);
  const order = Math.ceil(Math.log(stopExcess / passExcess) / (2 * Math.log(pass / stop)));
  if (order > HIGHEST_ORDER)
    throw new InputError(
      `These bands need a filter of order ${order}, and the highest is ${HIGHEST_ORDER}. Set --stop-hz further from --pass-hz, or lower --stop-loss-db.`,
    );
  return { order, rateHz, cutoffHz: (Math.atan(pass * passExcess ** (1 / (2 * order))) * rateHz) / Math.PI };
}

/** The share of a sine's amplitude that `highPass` keeps. */
export function highPassGain(
  frequencyHz: number,
  { cutoffHz, rateHz, order = DEFAULT_ORDER }: HighPassOptions,
): number {
  const [cutoff, frequency] = [cutoffHz, frequencyHz].map((value) => Math.tan((Math.PI * value) / rateHz));
  return 1 / (1 + (cutoff / frequency) ** (2 * order));
}

/** Filters in place, as if the first value had stood for ever. A high-pass has no output for that. */
function runSections(values: Float64Array, sections: readonly FilterSection[]): void {
  const level = values[0];
  for (let i = 0; i < values.length; i++) values[i] -= level;
  for (const { b, a } of sections) {
    const [b0, b1, b2] = b;
    const [, a1, a2] = a;
    let first = 0;
    let second = 0;
    for (let i = 0; i < values.length; i++) {
      const input = values[i];
      const output = b0 * input + first;
      first = b1 * input - a1 * output + second;
      second = b2 * input - a2 * output;
      values[i] = output;
    }
  }
}

/**
 * Removes drift with a Butterworth high-pass run forwards and backwards, which delays nothing and halves the
 * amplitude at the cutoff. Within about two periods of the cutoff from either end, the result is less exact.
 */
export function highPass(values: Numbers, options: HighPassOptions): Float64Array {
  const sections = butterworthHighPass(options);
  const { cutoffHz, rateHz, order = DEFAULT_ORDER } = options;
  const count = values.length;
  if (count < 4) throw new InputError(`A high-pass needs at least 4 samples, not ${count}.`);

  // A gyro's bias makes position drift as a cubic. The filter would take that out too, but ring at both ends.
  const indices = new Float64Array(count).map((_, index) => index);
  const level = new PolynomialFit(indices, Math.min(order, 3)).residuals(values);

  // Each end is continued for as long as the slowest pole rings.
  const period = rateHz / cutoffHz;
  const margin = Math.min(count, Math.ceil(order * period));
  const learnt = Math.min(count, Math.ceil(LEARNT_PERIODS * period));
  const stride = Math.max(1, Math.floor(learnt / (3 * PREDICTOR_TERMS)));
  const padded = new Float64Array(count + 2 * margin);
  padded.set(continuation(level.slice(0, learnt).reverse(), margin, stride, PREDICTOR_TERMS).reverse());
  padded.set(level, margin);
  padded.set(continuation(level.subarray(count - learnt), margin, stride, PREDICTOR_TERMS), margin + count);
  runSections(padded, sections);
  runSections(padded.reverse(), sections);
  return padded.reverse().slice(margin, margin + count);
}

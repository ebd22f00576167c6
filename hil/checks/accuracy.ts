import { attitudeError, type AttitudeError } from '../../src/analysis/score.js';
import { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
import { rotationVectorFromQuaternion } from '../../src/math/axis-angle.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import { mean } from '../../src/math/statistics.js';
import { createVector } from '../../src/math/vector.js';
import type { Checks } from '../suite-schema.js';
import type { Trace } from '../unpaced.js';
import { cannotJudge, EMPTY_SPAN, judge, rmsOf, timeChart, within, worstOf } from './judge.js';
import type { Findings, Measurement, Series } from './judge.js';

const PARTS = ['total', 'heading', 'inclination'] as const;
type Part = (typeof PARTS)[number];

export function errorBetween(estimate: number[], reference: number[]): AttitudeError {
  return attitudeError({ totalRad: 0, headingRad: 0, inclinationRad: 0 }, estimate, reference);
}

function errorSeries({ ticks, rows }: Trace, span: object): Record<Part, Series> {
  const errors = within(ticks, span).flatMap(({ timeS, row, quaternion }) => {
    const { reference } = rows[row];
    return reference ? { timeS, ...errorBetween(quaternion, reference) } : [];
  });
  const timesS = errors.map(({ timeS }) => timeS);
  const series = (part: Part): Series => ({
    timesS,
    values: errors.map((error) => error[`${part}Rad`] * DEGREES_PER_RADIAN),
  });
  return { total: series('total'), heading: series('heading'), inclination: series('inclination') };
}

/** The chart is drawn wherever there is a reference, with or without limits. */
export function checkError(trace: Trace, limits: Checks['error'] = {}): Findings {
  const series = errorSeries(trace, limits);
  if (series.total.values.length === 0) {
    const hasReference = trace.rows.some(({ reference }) => reference);
    return cannotJudge(
      'error',
      limits,
      hasReference ? EMPTY_SPAN : 'the source has no reference attitude; a golden check needs none',
    );
  }
  const measured: Record<string, Measurement> = {};
  for (const part of PARTS) {
    measured[`${part}RmsDeg`] = rmsOf(series[part]);
    measured[`${part}MaxDeg`] = worstOf(series[part]);
  }
  const checks = judge('error', limits, measured);
  return { checks, charts: [timeChart('Error', '°', series, checks)] };
}

/** The least-squares line's slope, and what is left about it. */
function detrend(
  timesS: readonly number[],
  values: readonly number[],
): { slope: number; residuals: number[] } {
  const [meanS, meanValue] = [mean(timesS), mean(values)];
  const offsetsS = timesS.map((timeS) => timeS - meanS);
  const slope =
    mean(offsetsS.map((offsetS, i) => offsetS * (values[i] - meanValue))) /
    mean(offsetsS.map((offsetS) => offsetS ** 2));
  return { slope, residuals: values.map((value, i) => value - meanValue - slope * offsetsS[i]) };
}

/** Drift is the slope of a line through the turn since the start of the span, and noise is the RMS about that line. */
export function checkRest(trace: Trace, limits: NonNullable<Checks['rest']>): Findings {
  const ticks = within(trace.ticks, limits);
  const timesS = ticks.map(({ timeS }) => timeS);
  if (ticks.length < 3 || timesS[0] === timesS.at(-1)) return cannotJudge('rest', limits, EMPTY_SPAN);
  const [step, stepVector] = [createQuaternion(), createVector()];
  // The steps are added up, as the angle from the start would wrap in a case that drifts badly.
  let turnDeg = [0, 0, 0];
  const turnsDeg = ticks.map(({ quaternion }, index) => {
    multiplyQuaternions(
      step,
      quaternion,
      conjugateQuaternion(step, ticks[Math.max(0, index - 1)].quaternion),
    );
    rotationVectorFromQuaternion(stepVector, step);
    return (turnDeg = turnDeg.map((value, axis) => value + stepVector[axis] * DEGREES_PER_RADIAN));
  });
  const lines = [0, 1, 2].map((axis) =>
    detrend(
      timesS,
      turnsDeg.map((turn) => turn[axis]),
    ),
  );
  const turn = { timesS, values: turnsDeg.map((values) => Math.hypot(...values)) };
  const noise = {
    timesS,
    values: timesS.map((_, i) => Math.hypot(...lines.map(({ residuals }) => residuals[i]))),
  };
  const checks = judge('rest', limits, {
    driftDegPerMin: { ...worstOf(turn), value: 60 * Math.hypot(...lines.map(({ slope }) => slope)) },
    noiseDeg: rmsOf(noise),
  });
  return { checks, charts: [timeChart('At rest', '°', { turn, noise }, checks)] };
}

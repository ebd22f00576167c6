import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { significant } from '../../math/rounding.js';
import { quantileBy } from '../../math/statistics.js';
import { createVector, cross, vectorLength } from '../../math/vector.js';
import { PLAUSIBLE_ACCEL, PLAUSIBLE_GYRO } from '../../sensors/plausible.js';
import { USUAL_GYRO_UNITS } from '../../sensors/unit-evidence.js';
import { GYRO_UNITS, isCountUnit, unitFactor } from '../../sensors/units.js';
import type { Readings } from '../capture.js';
import { blockOf, scaled, sizeQuantile } from '../triples.js';
import { longestOf, stillStretches } from '../../motion/still-stretches.js';
import type { Examination } from './examination.js';
import { mendUnit, unitText } from './finding.js';

/** Reports the unit that `scale` points to, and returns the factor by which it has mended the readings. */
export function mendScale(
  examination: Examination,
  scale: number,
  tolerance: number,
  evidence: string,
): number {
  const { layout, readings } = examination;
  const before = unitFactor(layout.gyroUnit ?? '', GYRO_UNITS) ?? 1;
  const gyroUnit = unitText(before * scale, USUAL_GYRO_UNITS, GYRO_UNITS, tolerance);
  const applied = (unitFactor(gyroUnit, GYRO_UNITS) ?? 1) / before;
  const cause = USUAL_GYRO_UNITS.includes(gyroUnit)
    ? `It is in ${gyroUnit}.`
    : 'Its scale is wrong, as after a change of range.';
  examination.add({
    code: 'gyro-unit',
    level: 'fault',
    evidence: `${evidence} ${cause}`,
    ...mendUnit(layout.gyroUnit, { gyroUnit }),
  });
  readings.gyro = scaled(readings.gyro, applied);
  layout.gyroUnit &&= gyroUnit;
  return applied;
}

/** Signs of a gyro in degrees that need no motion, or no accelerometer. */
function signOfDegrees({ gyro, accel }: Readings, rateHz: number): string | undefined {
  const peak = sizeQuantile(gyro, 0.99);
  if (peak > PLAUSIBLE_GYRO.fastestUsualRate)
    return `The gyro reads up to ${significant(peak)} rad/s, beyond the range of nearly every gyro.`;
  const rest = accel && longestOf(stillStretches({ gyro, accel }, rateHz, false));
  if (!rest) return undefined;
  const [rate, force] = [gyro, accel].map((triples) => blockOf(triples, rest.start, rest.end));
  const jitter = quantileBy(
    3 * (rest.end - rest.start - 1),
    (at) => Math.abs(gyro[3 * rest.start + at + 3] - gyro[3 * rest.start + at]),
    0.7,
  );
  // Turning about the vertical leaves gravity still too, but it is smooth and has no level part.
  const tilting = vectorLength(cross(createVector(), rate.mean, force.mean)) / vectorLength(force.mean);
  if (
    rate.spread > PLAUSIBLE_GYRO.noisiestRest &&
    jitter > 0.25 * rate.spread &&
    force.spread < PLAUSIBLE_ACCEL.noisiestRest
  )
    return `At rest the gyro's noise is ${significant(rate.spread)} rad/s, far more than any gyro's.`;
  if (
    tilting > PLAUSIBLE_GYRO.largestBias &&
    Math.abs(vectorLength(force.mean) - 9.8) < 0.5 &&
    tilting > 0.3 * vectorLength(rate.mean)
  )
    return `The gyro says that the device tips over at ${significant(tilting)} rad/s while gravity stays still.`;
  return undefined;
}

/** Whether the gyro's numbers were written as whole ones, which a range setting scales and no unit does. */
export function isInCounts({ recording, layout }: Examination): boolean {
  if (isCountUnit(layout.gyroUnit)) return true;
  const opening = recording.gyro.subarray(0, 3000);
  return opening.every(Number.isInteger) && opening.some((count) => Math.abs(count) > 20);
}

export function reportUnknownCounts(examination: Examination, sign: string): void {
  if (examination.findings.some(({ code }) => code === 'gyro-unit')) return;
  examination.add({
    code: 'gyro-unit',
    level: 'fault',
    evidence: `${sign} These are raw counts, and there is too little motion to show their size.`,
    fix: 'Take the counts per °/s from the data sheet, and give them as --gyro-unit deg/s/COUNTS. Or record slow, wide tilts.',
  });
}

/** Mends a gyro that is in degrees by `signOfDegrees`. For raw counts, their commonest size stands in. */
export function mendBySigns(examination: Examination, rateHz: number): boolean {
  const { readings, layout } = examination;
  const sign = signOfDegrees(readings, rateHz);
  if (sign === undefined) return false;
  const gyro = scaled(readings.gyro, RADIANS_PER_DEGREE);
  if (!isInCounts(examination) && signOfDegrees({ ...readings, gyro }, rateHz) === undefined) {
    mendScale(examination, RADIANS_PER_DEGREE, 0.1, sign);
    return true;
  }
  readings.gyro = scaled(gyro, 1 / 131);
  layout.gyroUnit &&= unitText(
    ((unitFactor(layout.gyroUnit, GYRO_UNITS) ?? 1) * RADIANS_PER_DEGREE) / 131,
    USUAL_GYRO_UNITS,
    GYRO_UNITS,
    0.1,
  );
  reportUnknownCounts(examination, sign);
  return true;
}

import { RADIANS_PER_DEGREE } from '../../math/angles.js';
import { significant } from '../../math/rounding.js';
import { quantileBy } from '../../math/statistics.js';
import { createVector, cross, vectorLength } from '../../math/vector.js';
import { GYRO_UNITS, unitFactor } from '../../sensors/units.js';
import type { Readings } from '../capture.js';
import { blockOf, scaled, sizeQuantile } from '../triples.js';
import { longestOf, stillStretches } from '../../motion/still-stretches.js';
import type { Examination } from './examination.js';
import { mendUnit, unitText } from './finding.js';
import { FASTEST_PEAK } from './gyro-search.js';

const USUAL_UNITS = ['rad/s', 'deg/s', 'mdps', 'deg/s/131', 'deg/s/65.5', 'deg/s/32.8', 'deg/s/16.4'];
/** In rad/s, no gyro at rest spreads as much as this, or is off by as much. */
const NOISIEST_REST = 0.06;
const LARGEST_BIAS = 0.6;

/** Reports the unit that `scale` points to, and returns the factor by which it has mended the readings. */
export function mendScale(
  examination: Examination,
  scale: number,
  tolerance: number,
  evidence: string,
): number {
  const { layout, readings } = examination;
  const before = unitFactor(layout.gyroUnit ?? '', GYRO_UNITS) ?? 1;
  const gyroUnit = unitText(before * scale, USUAL_UNITS, GYRO_UNITS, tolerance);
  const applied = (unitFactor(gyroUnit, GYRO_UNITS) ?? 1) / before;
  const cause = USUAL_UNITS.includes(gyroUnit)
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
  if (peak > FASTEST_PEAK)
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
  if (rate.spread > NOISIEST_REST && jitter > 0.25 * rate.spread && force.spread < 0.25)
    return `At rest the gyro's noise is ${significant(rate.spread)} rad/s, far more than any gyro's.`;
  if (
    tilting > LARGEST_BIAS &&
    Math.abs(vectorLength(force.mean) - 9.8) < 0.5 &&
    tilting > 0.3 * vectorLength(rate.mean)
  )
    return `The gyro says that the device tips over at ${significant(tilting)} rad/s while gravity stays still.`;
  return undefined;
}

/** Mends a gyro that is in degrees by `signOfDegrees`, or in raw counts if the signs outlast that. */
export function mendBySigns(examination: Examination, rateHz: number): boolean {
  const sign = signOfDegrees(examination.readings, rateHz);
  if (sign === undefined) return false;
  const gyro = scaled(examination.readings.gyro, RADIANS_PER_DEGREE);
  if (signOfDegrees({ ...examination.readings, gyro }, rateHz) === undefined)
    mendScale(examination, RADIANS_PER_DEGREE, 0.1, sign);
  else
    mendScale(
      examination,
      RADIANS_PER_DEGREE / 131,
      0.1,
      `${sign} These are raw counts, whose size the data sheet gives; the commonest is taken.`,
    );
  return true;
}

// Which sensor holds gravity, and in which unit.
import { significant } from '../../math/rounding.js';
import { quantile, shareWhere } from '../../math/statistics.js';
import { vectorLength } from '../../math/vector.js';
import { COLUMN_NAMES, findColumn } from '../../text/columns.js';
import type { SensorName } from '../../sensors/mounting.js';
import { USUAL_ACCEL_UNITS } from '../../sensors/unit-evidence.js';
import {
  ACCEL_UNITS,
  GYRO_UNITS,
  isCountUnit,
  MAG_UNITS,
  STANDARD_GRAVITY,
  unitFactor,
} from '../../sensors/units.js';
import { blocksOf, scaled, type Triples } from '../triples.js';
import { percent, SENSOR_WORDS } from '../wording.js';
import type { Examination } from './examination.js';
import { mendUnit, mendWith, unitText } from './finding.js';

const UNITS = { gyro: GYRO_UNITS, accel: ACCEL_UNITS, mag: MAG_UNITS };
const STEMS = { gyro: 'gyr', accel: 'acc', mag: 'mag' };
/** A size within this ratio of gravity's is a matter for calibration, not of units. */
const TOLERANCE = Math.log(1.25);

/** How much readings are like a vector of fixed length. */
interface Level {
  /** The usual length of their mean over a quarter of a second. */
  size: number;
  /** The share of the time that it is within a tenth of that. */
  constancy: number;
  /** How much of the readings is left in their mean over two seconds, from 0 to 1. */
  persistence: number;
}

function levelOf(triples: Triples, rateHz: number): Level {
  const sizes = blocksOf(triples, 0.25 * rateHz).map(({ mean }) => vectorLength(mean));
  const size = quantile(sizes, 0.5);
  const kept = blocksOf(triples, Math.max(8, 2 * rateHz)).map(
    ({ mean, spread }) => vectorLength(mean) / (Math.hypot(...mean, spread) || 1),
  );
  return {
    size,
    constancy: shareWhere(sizes, (other) => Math.abs(other / size - 1) < 0.1),
    persistence: quantile(kept, 0.5),
  };
}

function factorOf({ layout }: Examination, sensor: SensorName): number {
  return unitFactor(layout[`${sensor}Unit`] ?? '', UNITS[sensor]) ?? 1;
}

/** The unit in which numbers of this size are 1 g. */
function unitOfGravity(size: number): string {
  return unitText(STANDARD_GRAVITY / size, USUAL_ACCEL_UNITS, ACCEL_UNITS, TOLERANCE);
}

function isFixed({ constancy, persistence }: Level): boolean {
  return constancy > 0.4 || (constancy > 0.22 && persistence > 0.5);
}

function isRight({ size, constancy, persistence }: Level): boolean {
  const ratio = size / STANDARD_GRAVITY;
  // Hard motion changes the usual size, but then it is not constant either.
  return (
    Math.abs(Math.log(ratio)) < TOLERANCE ||
    (constancy < 0.6 && ratio < 5 && ratio > (persistence > 0.4 ? 0.6 : 1))
  );
}

function swap(examination: Examination, first: SensorName, second: SensorName, evidence: string): void {
  const { readings } = examination;
  const ratio = factorOf(examination, first) / factorOf(examination, second);
  const [one, other] = [readings[first], readings[second]] as Triples[];
  [readings[first], readings[second]] = [scaled(other, ratio), scaled(one, 1 / ratio)];
  const mend = examination.renameColumns((name) => {
    const [stem, axis] = (COLUMN_NAMES[findColumn(name)] ?? '').split('_');
    return stem === STEMS[first]
      ? `${STEMS[second]}_${axis}`
      : stem === STEMS[second]
        ? `${STEMS[first]}_${axis}`
        : name;
  });
  examination.add({
    code: 'sensors-swapped',
    level: 'fault',
    evidence: `The ${SENSOR_WORDS[first]} and the ${SENSOR_WORDS[second]} are swapped. ${evidence}`,
    ...(mend ? mendWith(mend) : { fix: 'Exchange them where the data is written.' }),
  });
}

function checkPlaces(examination: Examination, rateHz: number): void {
  const { gyro, accel, mag } = examination.readings;
  // Whoever gave each sensor a scale of its own knew which was which.
  if (!accel || (isCountUnit(examination.layout.gyroUnit) && !examination.layout.assumed?.length)) return;
  const [inGyro, inAccel, inMag] = [gyro, accel, mag].map(
    (triples) => triples && levelOf(triples, rateHz),
  ) as [Level, Level, Level?];
  const asWritten = (sensor: SensorName, { size }: Level): number => size / factorOf(examination, sensor);
  const isGravity = (sensor: SensorName, level: Level): boolean =>
    isFixed(level) && USUAL_ACCEL_UNITS.includes(unitOfGravity(asWritten(sensor, level)));
  const story = (sensor: SensorName, level: Level): string =>
    `The ${SENSOR_WORDS[sensor]}'s fields keep a length near ${significant(asWritten(sensor, level))} for ${percent(level.constancy)} of the time`;

  const holdsGravity = isGravity('accel', inAccel) || (isRight(inAccel) && isFixed(inAccel));
  if (
    isGravity('gyro', inGyro) &&
    (!holdsGravity || (!isRight(inAccel) && inGyro.constancy > inAccel.constancy + 0.2))
  ) {
    swap(examination, 'gyro', 'accel', `${story('gyro', inGyro)}, as gravity does.`);
  } else if (inMag && !holdsGravity && isFixed(inAccel) && isGravity('mag', inMag)) {
    swap(examination, 'accel', 'mag', `${story('mag', inMag)}, as gravity does.`);
  } else if (
    inMag &&
    inGyro.constancy > 0.6 &&
    inGyro.size > 15 * factorOf(examination, 'gyro') &&
    inMag.size < 0.2 * asWritten('gyro', inGyro) &&
    !isFixed(inMag)
  ) {
    swap(examination, 'gyro', 'mag', `${story('gyro', inGyro)}, as the Earth's field does.`);
  }
}

export function checkGravity(examination: Examination, rateHz: number): void {
  checkPlaces(examination, rateHz);
  const { readings, layout } = examination;
  if (!readings.accel) {
    const evidence = 'There are no accelerometer readings, or they are all zero, so tilt cannot be found.';
    examination.add({
      code: 'accel-absent',
      level: 'fault',
      evidence,
      fix: 'Record the accelerometer too, or name its fields with --columns.',
    });
    return;
  }
  const level = levelOf(readings.accel, rateHz);
  const reads = `The accelerometer reads ${significant(level.size)} m/s² where gravity is 9.81`;
  if (isRight(level)) {
    if (level.constancy > 0.6 && Math.abs(level.size / STANDARD_GRAVITY - 1) > 0.05)
      examination.add({
        code: 'accel-uncalibrated',
        level: 'remark',
        evidence: `${reads}.`,
        fix: 'Run plumbline calibrate.',
      });
    return;
  }
  const accelUnit = unitOfGravity(level.size / factorOf(examination, 'accel'));
  // What is left at rest when gravity has been taken out is steady too, but small.
  if (
    !isFixed(level) ||
    !(USUAL_ACCEL_UNITS.includes(accelUnit) || (level.size > 1.5 && level.constancy > 0.6))
  ) {
    examination.unusable.add('accel');
    const isTooLarge = level.size > 5 * STANDARD_GRAVITY && level.persistence > 0.5;
    examination.add({
      code: isTooLarge ? 'accel-scale' : 'gravity-removed',
      level: 'fault',
      evidence: `${reads}, and no unit explains that${isTooLarge ? '' : ': gravity has been removed'}, so tilt cannot be found.`,
      fix: isTooLarge
        ? 'Check its range setting, and record a few seconds of rest.'
        : 'Record the total acceleration, not the linear or user acceleration.',
    });
    return;
  }
  const cause = USUAL_ACCEL_UNITS.includes(accelUnit)
    ? `it is in ${accelUnit}`
    : 'its scale is wrong, as after a change of range';
  examination.add({
    code: 'accel-unit',
    level: 'fault',
    evidence: `${reads}: ${cause}.`,
    ...mendUnit(layout.accelUnit, { accelUnit }),
  });
  readings.accel = scaled(
    readings.accel,
    (unitFactor(accelUnit, ACCEL_UNITS) ?? 1) / factorOf(examination, 'accel'),
  );
  layout.accelUnit &&= accelUnit;
}

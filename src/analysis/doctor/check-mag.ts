// The magnetometer against the gyro: its axes, its iron and its surroundings.
import { transformVector } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { quantile, shareWhere } from '../../math/statistics.js';
import { createVector, dot, subtractVectors, vectorLength, type Vector3 } from '../../math/vector.js';
import { fitMagnetometer } from '../calibration/magnetometer.js';
import { distance, rowOf, sizeAt, type Triples } from '../triples.js';
import { percent, vectorText } from '../wording.js';
import { inverse, reversed, SAME_AXES, type Axes } from '../../sensors/axes.js';
import type { GyroVerdict } from './check-gyro.js';
import type { Examination } from './examination.js';
import { mendWith } from './finding.js';
import { searchMag, type MagGuess, type MagSearch } from './mag-search.js';

/** What a change must gain in score to be believed. */
const CLEAR_GAIN = 0.6;
/** What hard iron must gain before a guess may lean on it. */
const OFFSET_PRICE = 0.4;
/** How many readings stand for the recording. */
const FIELDS = 1000;
const CALIBRATE = 'Run plumbline calibrate, and give its file to --calibration.';
const HEMISPHERE =
  'That takes the field to point down, as in the northern hemisphere; in the southern one, reverse all three signs.';

interface Field {
  reading: Vector3;
  up: Vector3 | undefined;
  speed: number;
}

/** The sine of the angle by which the field points below the horizon, or 0 if up is unknown. */
function dipOf(fields: readonly Field[], { axes, offset }: MagGuess): number {
  const sines = fields.map(({ reading, up }) => {
    const field = subtractVectors(
      createVector(),
      transformVector(createVector(), axes.matrix, reading),
      offset,
    );
    return up ? -dot(field, up) / (vectorLength(field) * vectorLength(up) || 1) : 0;
  });
  return quantile(sines, 0.5);
}

function pricedScore({ score, plainScore }: MagGuess): number {
  return Math.min(plainScore, score + OFFSET_PRICE);
}

/** The axes that the magnetometer clearly has, and whether they were told from all others. */
function chooseGuess(
  { guesses, blindScore }: MagSearch,
  asGiven: MagGuess,
): { guess: MagGuess; isSure: boolean } {
  const [best, second] = guesses.toSorted((a, b) => pricedScore(a) - pricedScore(b));
  const isSeen = blindScore - best.score > CLEAR_GAIN;
  const guess = isSeen && pricedScore(asGiven) - pricedScore(best) > CLEAR_GAIN ? best : asGiven;
  return { guess, isSure: isSeen && guess === best && pricedScore(second) - pricedScore(best) > 0.15 };
}

function checkIron(
  examination: Examination,
  fields: readonly Field[],
  guess: MagGuess,
  search: MagSearch,
): void {
  const centre = transformVector(createVector(), inverse(guess.axes).matrix, guess.offset);
  const gain = search.blindScore - guess.score > 1 ? guess.plainScore - guess.score : 0;
  const lengthsFrom = (origin: Vector3): number[] => fields.map(({ reading }) => distance(reading, origin));
  const [plain, centred] = [lengthsFrom(createVector()), lengthsFrom(centre)];
  // The offset was fitted where the device turns, so that is where it gives the field's strength.
  const usualSpeed = quantile(
    fields.map(({ speed }) => speed),
    0.6,
  );
  const strength = quantile(
    centred.filter((_, index) => fields[index].speed >= usualSpeed),
    0.5,
  );
  const isNear = (length: number, usual: number, share: number): boolean =>
    Math.abs(length / usual - 1) < share;
  const size = vectorLength(centre) / strength;
  const steadyShare = shareWhere(centred, (length) => isNear(length, strength, 0.15));
  const absentShare = shareWhere(
    [...plain.keys()],
    (i) => isNear(plain[i], strength, 0.08) && !isNear(centred[i], strength, 0.15),
  );
  const comesAndGoes = guess.plainShare > 0.08 || absentShare > 0.04;
  const usual = quantile(plain, 0.5);
  // An offset makes the strength change as the sensor turns. Without that, it is the gyro's bias that was misjudged.
  const varies = shareWhere(plain, (length) => !isNear(length, usual, 0.04)) > 0.02;
  const isOffset =
    varies &&
    ((size > 0.2 && gain > 2) ||
      (size > 0.3 && gain > 1 && steadyShare > 0.85) ||
      (size > 0.7 && gain > 1.5));
  const uncalibrated = (evidence: string): void =>
    examination.add({
      code: 'mag-uncalibrated',
      level: 'fault',
      evidence: `The magnetometer is not calibrated: ${evidence}`,
      fix: `${CALIBRATE} Until then, add --no-mag.`,
      mend: { useMagnetometer: false },
    });
  const offsetText = `a fixed offset of ${vectorText(centre)}, ${percent(size)} of the field, turns with the sensor.`;
  if (isOffset && !comesAndGoes) return uncalibrated(offsetText);

  const disturbedShare = shareWhere(plain, (length) => !isNear(length, usual, 0.15));
  const fit = disturbedShare > 0.02 && !comesAndGoes ? fitMagnetometer(examination.readings) : undefined;
  if (fit?.stretch !== undefined && fit.stretch > 0.3 && (fit.outlierShare ?? 1) < 0.05)
    return uncalibrated(`soft iron makes one direction read ${percent(fit.stretch)} more than another.`);
  if (disturbedShare > 0.02 || isOffset) {
    examination.add({
      code: 'mag-disturbed',
      level: 'remark',
      evidence: `The field's strength is off by over 15% for ${percent(disturbedShare)} of the time, as when a magnet or iron comes and goes.`,
      fix: 'The estimator rides out short disturbances. Keep away from their source, or add --no-mag.',
    });
  } else if (size > 0.1 && gain > 0.5 && (varies || size < 0.2)) {
    examination.add({
      code: 'mag-offset',
      level: 'remark',
      evidence: `It seems that ${offsetText}`,
      fix: CALIBRATE,
    });
  }
}

function reportAxes(
  examination: Examination,
  sensor: string,
  axes: Axes,
  evidence: string,
  besides?: string,
): void {
  examination.add({
    code: `${sensor}-axes`,
    level: 'fault',
    evidence,
    ...mendWith({ mount: [`${sensor}=${axes.text}`] }, besides),
  });
}

function reportTooLittleTurning(examination: Examination): void {
  examination.add({
    code: 'too-little-turning',
    level: 'undecided',
    evidence: "There is too little motion to tell whether the magnetometer's axes and calibration are right.",
    fix: 'Turn the device through every direction, away from iron.',
  });
}

function fieldsOf(gyro: Triples, mag: Triples, accel: Triples | undefined): Field[] {
  return Array.from({ length: FIELDS }, (_, index) => {
    const row = Math.floor((index / FIELDS) * (mag.length / 3));
    return { reading: rowOf(mag, row), up: accel && rowOf(accel, row), speed: sizeAt(gyro, row) };
  });
}

/** Also reports the gyro's axes, as it takes a third sensor to tell which of two that disagree is the odd one. */
export function checkMagAndAxes(
  examination: Examination,
  { timing, axes, axesEvidence, bias }: GyroVerdict,
): void {
  const mag =
    examination.usable('gyro') && timing.source !== 'nothing' ? examination.usable('mag') : undefined;
  const search = mag && bias && searchMag(examination.readings.gyro, bias, mag, timing);
  const reportGyro = (): void => {
    const hint =
      axes.mirrored || search
        ? ''
        : `If it is the accelerometer that is turned, use accel=${inverse(axes).text} or accel=${reversed(inverse(axes)).text} instead.`;
    if (axes !== SAME_AXES) reportAxes(examination, 'gyro', axes, axesEvidence, hint);
  };
  if (mag && !search) reportTooLittleTurning(examination);
  if (!mag || !search) return reportGyro();

  const fields = fieldsOf(examination.readings.gyro, mag, examination.usable('accel'));
  const { guess, isSure } = chooseGuess(search, search.guesses[0]);
  const leansOnOffset = guess.plainScore > guess.score + OFFSET_PRICE;
  const dip = dipOf(fields, leansOnOffset ? guess : { ...guess, offset: createVector() });
  const magAxes = dip < 0 ? reversed(guess.axes) : guess.axes;
  if (axes !== SAME_AXES && guess.axes === axes) {
    const accelAxes = dip < 0 ? reversed(inverse(axes)) : inverse(axes);
    const evidence = `The gyro and the magnetometer agree, and the accelerometer fits them only with its axes as ${accelAxes.text}.`;
    reportAxes(examination, 'accel', accelAxes, evidence, HEMISPHERE);
  } else if (guess.axes !== SAME_AXES) {
    reportGyro();
    const ratio = Math.exp((pricedScore(search.guesses[0]) - pricedScore(guess)) / 2);
    const evidence = `Of the 48 ways to order and sign the magnetometer's axes, ${magAxes.text} fits the gyro best: the field then wanders ${significant(ratio, 2)} times less.`;
    reportAxes(examination, 'mag', magAxes, evidence, HEMISPHERE);
  } else {
    reportGyro();
    if (isSure && dip < -0.3) {
      examination.add({
        code: 'field-points-up',
        level: 'remark',
        evidence: 'The magnetic field points upwards, as it does in the southern hemisphere.',
        fix: 'In the northern one, a sensor has all its signs reversed: add --mount accel=-x,-y,-z if the axis that points up reads −9.81 at rest, else --mount mag=-x,-y,-z.',
      });
    }
  }
  if (!isSure) reportTooLittleTurning(examination);
  checkIron(examination, fields, guess, search);
}

// The gyro against the accelerometer: its unit, its axes and the length of a step.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../math/angles.js';
import { transformVector } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { createVector, type Vector3 } from '../../math/vector.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { blockOf, sizeQuantile, transformed, type Triples } from '../triples.js';
import { SAME_AXES, type Axes } from '../../sensors/axes.js';
import { restingRate, stillStretches } from '../../motion/still-stretches.js';
import type { Examination } from './examination.js';
import { wanderDeg } from './gravity-wander.js';
import { searchGyro, type GyroGuess, type GyroSearch } from './gyro-search.js';
import { isInCounts, mendBySigns, mendScale } from './gyro-unit.js';
import { scaleByField, type FieldScale } from './mag-search.js';
import { stretched, type Timing } from './timing.js';

/** The field is believed about the scale when the gyro explains this much of it. */
const FIELD_EXPLAINS = 1;
const HIGHEST_LIKELY_HZ = 2500;
const LOWEST_TELLING_HZ = 2.5;
/** Over less time than this, a hand's own acceleration does not average away. */
const SHORTEST_DISAGREEMENT_S = 6;
/** A scale this near to 1 is a matter for calibration. */
const SCALE_TOLERANCE = Math.log(1.08);
/** A clock or a range setting is off by no more than this ratio. Beyond it, the unit is wrong. */
const LARGEST_SLIP = Math.log(11);

export interface GyroVerdict {
  timing: Timing;
  /** What brings the gyro's axes into line with the accelerometer's. It has been applied, but not reported. */
  axes: Axes;
  axesEvidence: string;
  /** Of the mended gyro, if gravity or a rest shows it. */
  bias?: Vector3;
}

function isBelieved({ asGiven, best, blindScore, varies, clearGain }: GyroSearch): boolean {
  const isPlainUnit = best.scale === 1 || best.scale === RADIANS_PER_DEGREE;
  const gain = asGiven.score - best.score;
  // Noise and bias alone can be bent to fit any slow change of the accelerometer, though not closely.
  if (!varies) return isPlainUnit && Math.min(gain, blindScore - best.score) > 4;
  // A guess that does no better than ignoring the gyro explains nothing, though it may show that the data is wrong.
  const explains = blindScore - best.score > (isPlainUnit ? 0.3 : 1);
  return gain > clearGain && (explains || (best.scale === 1 && gain > 1.5 * clearGain));
}

function gainText({ asGiven, best }: GyroSearch): string {
  return `gravity then wanders by ${significant(wanderDeg(best.score), 2)}° instead of ${significant(wanderDeg(asGiven.score), 2)}°`;
}

function askField(examination: Examination, bias: Vector3, timing: Timing): FieldScale | undefined {
  const [mag, accel] = [examination.usable('mag'), examination.usable('accel')];
  if (!mag || !accel) return undefined;
  const up = blockOf(accel, 0, accel.length / 3).mean.map((value) => value / STANDARD_GRAVITY);
  return scaleByField(examination.readings.gyro, bias, mag, timing, up);
}

/** With no clock at all, the motion gives the rate, if the gyro is in rad/s or deg/s. */
function findRate(examination: Examination, accel: Triples, timing: Timing): Timing {
  const { readings } = examination;
  const evidence = "The gyro's turns match the other sensors' at one rate only.";
  const scaleAt = (trial: Timing): number | undefined => {
    const search = searchGyro(readings.gyro, accel, trial, true);
    if (search?.varies && search.blindScore - search.best.score > 1.5) return search.best.scale;
    const field = search && askField(examination, search.asGiven.bias, trial);
    return field && field.explained > FIELD_EXPLAINS ? field.scale : undefined;
  };
  for (const factor of [1, 0.2]) {
    let trial = stretched(timing, factor, evidence);
    for (let round = 0; round < 3; round++) {
      let scale = scaleAt(trial);
      if (scale === undefined) break;
      if (round > 0 && Math.abs(Math.log(scale)) < 0.2) return stretched(trial, scale, evidence);
      if (
        trial.rateHz / scale > HIGHEST_LIKELY_HZ &&
        !examination.findings.some(({ code }) => code === 'gyro-unit')
      )
        scale /= mendScale(
          examination,
          RADIANS_PER_DEGREE,
          0.1,
          'The gyro reads too much for any likely rate.',
        );
      trial = stretched(trial, scale, evidence);
    }
  }
  return timing;
}

/** Lays a small error of scale at the clock's door, unless the host's clock vouches for that or the gyro gives counts. */
function explainSlip(
  examination: Examination,
  timing: Timing,
  slip: number,
  evidence: string,
  clips: boolean,
): Timing {
  if (Math.abs(Math.log(slip)) < SCALE_TOLERANCE || (clips && slip > 1)) return timing;
  if (!timing.confirmed && !isInCounts(examination)) return stretched(timing, slip, evidence);
  mendScale(examination, slip, isInCounts(examination) ? 0.08 : 0.03, evidence);
  return timing;
}

/** Only the product of the gyro's scale and the step shows in the motion. This shares it out between the two. */
function explainScale(
  examination: Examination,
  search: GyroSearch,
  scale: number,
  timing: Timing,
  clips: boolean,
): Timing {
  const story = (ratio: number): string =>
    `The gyro turns ${significant(1 / ratio)} times as far as gravity does (${gainText(search)}).`;
  let slip = scale;
  if (Math.abs(Math.log(scale)) > LARGEST_SLIP) {
    const unit = scale < 1 ? RADIANS_PER_DEGREE : DEGREES_PER_RADIAN;
    const isDegrees = Math.abs(Math.log(scale / unit)) < Math.log(5);
    slip /= mendScale(examination, isDegrees ? unit : scale, 0.15, story(scale));
  }
  // Windows of the wrong length gave only a rough answer.
  if (Math.abs(Math.log(slip)) > 0.3) {
    const { gyro, accel } = examination.readings;
    const again = accel && searchGyro(gyro, accel, stretched(timing, slip, ''), true)?.best;
    if (again?.axes === search.best.axes && Math.abs(Math.log(again.scale)) < 0.2) slip *= again.scale;
  }
  return explainSlip(examination, timing, slip, story(slip), clips);
}

function reportDoubt(examination: Examination, search: GyroSearch | undefined, lengthS = 0): void {
  const isSeen = search?.varies && search.blindScore - search.best.score > 0.5;
  if (isSeen && search.rivals.length === 0) return;
  if (
    search &&
    lengthS > SHORTEST_DISAGREEMENT_S &&
    !isBelieved(search) &&
    wanderDeg(search.asGiven.score) > 25 &&
    wanderDeg(search.blindScore) > 10
  ) {
    examination.add({
      code: 'sensors-disagree',
      level: 'fault',
      evidence: `Gravity wanders by ${significant(wanderDeg(search.asGiven.score), 2)}° against the gyro, and no choice of axes or scale explains that.`,
      fix: 'Check that both sensors are on one rigid body and from the same recording.',
    });
    return;
  }
  const open = isSeen
    ? `whether the gyro's axes should be ${search.rivals[0].text}`
    : "whether the gyro's axes, its unit and the rate are right";
  examination.add({
    code: 'too-little-motion',
    level: 'undecided',
    evidence: `There is too little motion to tell ${open}.`,
    fix: 'Tilt the device slowly and far about each of its axes, for ten seconds or more.',
  });
}

/** Whether the gyro reads fast turns that gravity does not follow, as degrees do on a body that stays level. */
function isWild({ asGiven, best }: GyroSearch, gyro: Triples): boolean {
  return best.scale < 0.1 && asGiven.score - best.score > 3 && sizeQuantile(gyro, 0.9) > 5;
}

/** Searches, after mending any unit that shows without tilt to compare with. */
function searchInUnit(
  examination: Examination,
  accel: Triples | undefined,
  timing: Timing,
): GyroSearch | undefined {
  const { readings } = examination;
  const search = accel && searchGyro(readings.gyro, accel, timing);
  if (search?.varies && search.blindScore - search.best.score > 1) return search;
  if (!mendBySigns(examination, timing.rateHz)) {
    if (!search || !isWild(search, readings.gyro)) return search;
    mendScale(
      examination,
      RADIANS_PER_DEGREE,
      0.1,
      'The gyro reads fast turns that gravity does not follow.',
    );
  }
  return accel && searchGyro(readings.gyro, accel, timing);
}

/** Whether the magnetometer shows a wrong scale that gravity does not speak against. */
function showsSlip({ scale, gain, explained }: FieldScale, search: GyroSearch, guess: GyroGuess): boolean {
  if (explained < FIELD_EXPLAINS || gain < 0.4 || Math.abs(Math.log(scale)) < SCALE_TOLERANCE) return false;
  const support = guess.score - search.scoreAt(guess, guess.scale * scale);
  return support > -0.1 && gain + support > search.clearGain;
}

export function checkGyro(
  examination: Examination,
  given: Timing,
  clips: boolean,
  mayRepeat = true,
): GyroVerdict {
  const { readings } = examination;
  const verdict: GyroVerdict = { timing: given, axes: SAME_AXES, axesEvidence: '' };
  const accel = examination.usable('gyro') && examination.usable('accel');
  if (given.source === 'nothing') {
    mendBySigns(examination, given.rateHz);
    if (accel) verdict.timing = findRate(examination, accel, given);
  }
  // Between readings so far apart a body can do anything, so they show no scale.
  const isSparse = verdict.timing.rateHz < LOWEST_TELLING_HZ;
  const isSearchable =
    verdict.timing.source !== 'nothing' && !examination.findings.some(({ code }) => code === 'counts-offset');
  const search = isSearchable
    ? searchInUnit(examination, isSparse ? undefined : accel, verdict.timing)
    : undefined;
  if (!search) {
    if (accel) reportDoubt(examination, undefined);
    const rests = stillStretches({ gyro: readings.gyro }, verdict.timing.rateHz);
    return { ...verdict, bias: rests.length > 0 ? restingRate(readings, rests) : undefined };
  }

  const guess = isBelieved(search) ? search.best : search.asGiven;
  const searched = verdict.timing;
  verdict.timing = explainScale(examination, search, guess.scale, searched, clips);
  verdict.axes = guess.axes;
  verdict.axesEvidence = `Of the 48 ways to order and sign the gyro's axes, ${guess.axes.text} fits the accelerometer best: ${gainText(search)}.`;
  const gyroScale = (guess.scale * verdict.timing.rateHz) / searched.rateHz;
  verdict.bias = transformVector(createVector(), guess.axes.matrix, guess.bias).map(
    (value) => value * gyroScale,
  );
  if (guess.axes !== SAME_AXES) readings.gyro = transformed(readings.gyro, guess.axes.matrix);

  const field =
    search.blindScore - guess.score < 4 ? askField(examination, verdict.bias, verdict.timing) : undefined;
  if (!field || !showsSlip(field, search, guess)) {
    reportDoubt(examination, search, searched.stepsS.length / searched.rateHz);
    return { ...verdict, bias: field?.bias ?? verdict.bias };
  }
  const evidence = `The gyro turns ${significant(1 / field.scale)} times as far as the magnetic field does.`;
  const timing = explainSlip(examination, verdict.timing, field.scale, evidence, clips);
  // The wrong scale may have hidden wrong axes from gravity.
  return mayRepeat && verdict.axes === SAME_AXES
    ? checkGyro(examination, timing, clips, false)
    : { ...verdict, timing };
}

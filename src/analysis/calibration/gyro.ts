// The gyro's bias comes from the rests, and its scale and misalignment from the turns between them.
import { DEGREES_PER_RADIAN } from '../../math/angles.js';
import { createMatrix, invertMatrix, type Matrix3 } from '../../math/matrix.js';
import { significant } from '../../math/rounding.js';
import { createVector, vectorLength, type Vector3 } from '../../math/vector.js';
import type { Stretch } from '../../motion/still-stretches.js';
import { PLAUSIBLE_GYRO } from '../../sensors/plausible.js';
import { counted } from '../../wording.js';
import type { Readings } from '../capture.js';
import { blockOf, distance, transformed, type Triples } from '../triples.js';
import { percent, vectorText } from '../wording.js';
import { rms } from './least-squares.js';
import { inDeviceAxes, stored, type SensorFit, type Session } from './sensor-fit.js';
import {
  ALL_ELEMENTS,
  commonScale,
  fitTurns,
  missOf,
  SCALE_ELEMENTS,
  turnsBetween,
  type Turn,
  type TurnFit,
} from './turns.js';

/** In rad/s: how far two rests may differ. */
const BIAS_AGREEMENT = 0.01;
/** An offset beyond any bias is the zero of raw counts if it is the same in so many rests. */
const RESTS_FOR_COUNTS = 4;
const GOOD_STILL_S = 2;
/** The limits of a good fit, and of one that is kept: the σ of any element, and the RMS miss in degrees. */
const GOOD = { sigma: 0.003, residualDeg: 1, spare: 7 };
const FAIR = { sigma: 0.01, residualDeg: 3 };
/** Axes that mix more than this are not misaligned, but in another order. */
const LARGEST_MIXING = 0.2;
const HOLD_STILL = 'Put the device down, and leave it for three seconds.';
const TURN_MORE =
  'Tip the device over by a quarter turn or more about each of its axes in turn, smoothly, and rest it for three seconds after each.';

/** Whether the field moved through a stretch, which shows a steady turn that the gyro takes for bias. */
function fieldTurns(mag: Triples, { start, end }: Stretch): boolean {
  const quarter = Math.ceil((end - start) / 4);
  const [first, ...later] = [0, 1, 2, 3].map((part) =>
    blockOf(mag, start + part * quarter, Math.min(end, start + (part + 1) * quarter)),
  );
  return later.some(
    ({ mean }) => distance(mean, first.mean) > Math.max(0.06 * vectorLength(first.mean), first.spread),
  );
}

/** The mean of the rests that agree, and how many rows and rests those are. */
function biasOf(
  { gyro, mag }: Readings,
  stretches: readonly Stretch[],
): { bias: Vector3; rows: number; rests: number } | undefined {
  const rests = stretches
    .filter((stretch) => !(mag && fieldTurns(mag, stretch)))
    .map(({ start, end }) => ({ rows: end - start, mean: blockOf(gyro, start, end).mean }));
  if (rests.length === 0) return undefined;
  // The rest that most of the still time agrees with. Of two that disagree, the slower is no turn.
  const agreeing = rests
    .toSorted((a, b) => vectorLength(a.mean) - vectorLength(b.mean))
    .map(({ mean }) => rests.filter((other) => distance(other.mean, mean) < BIAS_AGREEMENT))
    .reduce((best, group) => (group.length > best.length ? group : best));
  const rows = agreeing.reduce((sum, rest) => sum + rest.rows, 0);
  const bias = createVector().map(
    (_, axis) => agreeing.reduce((sum, rest) => sum + rest.mean[axis] * rest.rows, 0) / rows,
  );
  return { bias, rows, rests: agreeing.length };
}

function missDeg(turns: readonly Turn[], matrix: Matrix3): number {
  return rms(turns.map((turn) => missOf(turn, matrix))) * DEGREES_PER_RADIAN;
}

/** The largest share of one axis that the matrix mixes into another. */
function mixingOf(matrix: Matrix3): number {
  return Math.max(...[1, 2, 3, 5, 6, 7].map((at) => Math.abs(matrix[at] / matrix[4 * Math.floor(at / 3)])));
}

/** The whole matrix where the turns hold it well, or else whichever of it and its diagonal they hold better. */
function firmFit(turns: readonly Turn[]): (TurnFit & { isWhole: boolean }) | undefined {
  const scale = commonScale(turns);
  const attempt = (elements: number[]): (TurnFit & { isWhole: boolean })[] => {
    if (2 * turns.length < elements.length) return [];
    const fit = fitTurns(turns, elements, scale);
    const isSound = mixingOf(fit.matrix) <= LARGEST_MIXING && SCALE_ELEMENTS.every((at) => fit.matrix[at] > 0);
    const isFirm = fit.sigma <= FAIR.sigma && missDeg(fit.turns, fit.matrix) <= FAIR.residualDeg;
    return isSound && isFirm ? [{ ...fit, isWhole: elements === ALL_ELEMENTS }] : [];
  };
  const whole = attempt(ALL_ELEMENTS);
  if (whole[0]?.sigma <= GOOD.sigma) return whole[0];
  return [...whole, ...attempt(SCALE_ELEMENTS)].sort((a, b) => a.sigma - b.sigma).at(0);
}

/** For turns that fit no matrix. The bias is kept, unless they show the gyro to be so wrong that it is of no use alone. */
function withoutMatrix(turns: readonly Turn[], biasOnly: SensorFit): SensorFit {
  const summary = `${biasOnly.summary} Scale and misalignment were not fitted`;
  if (turns.length === 0)
    return { ...biasOnly, summary: `${summary}: there is no turn between still poses.` };
  const miss = missDeg(turns, createMatrix());
  const found = `${counted(turns.length, 'turn')} between poses, after which the gyro misses gravity by ${significant(miss, 2)}° RMS`;
  if (miss <= 2 * FAIR.residualDeg)
    return { ...biasOnly, summary: `${summary}: they are not settled by ${found}.`, turns: turns.length };
  return {
    grade: 'poor',
    summary: `${summary}: no matrix explains ${found}.`,
    advice: `Check the gyro's unit, axes and range with plumbline doctor. ${TURN_MORE}`,
    notFitted: biasOnly.notFitted,
    turns: turns.length,
  };
}

/** `accel` is the accelerometer as well calibrated as it can be, in body axes. */
export function fitGyro(
  { recording, stretches, rateHz, mounting, evidence }: Session,
  accel: Triples | undefined,
): SensorFit {
  const found = biasOf(recording, stretches);
  if (!found)
    return {
      grade: 'skipped',
      summary: 'The device was never still. If it was, plumbline doctor checks the units.',
      advice: HOLD_STILL,
    };
  const { bias, rows, rests } = found;
  const isOffset = vectorLength(bias) > PLAUSIBLE_GYRO.largestBias;
  const atRest = `${isOffset ? 'Offset' : 'Bias'} ${vectorText(bias, DEGREES_PER_RADIAN)} °/s, from ${significant(rows / rateHz)} s at rest.`;
  if (isOffset && rests < RESTS_FOR_COUNTS)
    return {
      grade: 'poor',
      summary: `${atRest} That is too much for a bias.`,
      advice:
        'Check --gyro-unit, and that the device is not turning. Raw counts with an offset need four poses or more to show it.',
    };

  const isLong = rows >= GOOD_STILL_S * rateHz;
  const gyro = transformed(recording.gyro, mounting.gyro, bias);
  const turns = accel ? turnsBetween({ gyro, accel, timesS: recording.timesS }, stretches, rateHz) : [];
  const fit = turns.length > 0 ? firmFit(turns) : undefined;
  evidence.turns = turns.map((turn) => ({
    beforeDeg: missDeg([turn], createMatrix()),
    afterDeg: fit && fit.spare > 1 ? missDeg([turn], fit.matrix) : undefined,
  }));
  const offset = stored(bias);
  const advice = !isLong ? HOLD_STILL : accel ? TURN_MORE : undefined;
  if (!fit)
    return withoutMatrix(turns, {
      grade: 'fair',
      summary: atRest,
      advice,
      correction: { offset },
      notFitted: ['scale', 'misalignment'],
    });

  const matrix = inDeviceAxes(fit.matrix, mounting.gyro);
  const gains = invertMatrix(createMatrix(), matrix);
  const scales = vectorText(
    SCALE_ELEMENTS.map((at) => gains[at] - 1),
    100,
  );
  const skew = fit.isWhole
    ? `misalignment up to ${significant(mixingOf(matrix) * DEGREES_PER_RADIAN, 2)}°`
    : 'misalignment not fitted';
  // One spare equation is half a turn, and checks nothing.
  const residualDeg = fit.spare > 1 ? missDeg(fit.turns, fit.matrix) : undefined;
  const leftOut =
    turns.length > fit.turns.length ? ` (${turns.length - fit.turns.length} more left out)` : '';
  const check =
    residualDeg === undefined
      ? 'no turn to spare, so nothing checks the fit'
      : `which miss gravity by ${significant(residualDeg, 2)}° RMS (${significant(missDeg(fit.turns, createMatrix()), 2)}° before)`;
  const isGood =
    isLong &&
    fit.isWhole &&
    fit.spare >= GOOD.spare &&
    fit.sigma <= GOOD.sigma &&
    (residualDeg ?? Infinity) <= GOOD.residualDeg;
  return {
    grade: isGood ? 'good' : 'fair',
    summary: `${atRest} Scale error ${scales}%, known to ${percent(fit.sigma)}; ${skew}; ${counted(fit.turns.length, 'turn')}${leftOut}, ${check}.`,
    advice: isGood ? undefined : advice,
    correction: { offset, matrix: stored(matrix) },
    notFitted: fit.isWhole ? [] : ['misalignment'],
    turns: fit.turns.length,
    residualDeg,
  };
}

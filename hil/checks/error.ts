import { alignTracks, remainingErrors } from '../../src/analysis/compare/align.js';
import type { Alignment, AlignOptions } from '../../src/analysis/compare/alignment.js';
import { ERROR_PARTS, ErrorSeries } from '../../src/analysis/compare/series.js';
import { TrackBuilder, type Track } from '../../src/analysis/compare/track.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import { spreadOut } from '../../src/math/statistics.js';
import type { ChartBlock } from '../../src/reports/report.js';
import { Notices } from '../../src/sensors/notice.js';
import { EvenSample } from '../batches.js';
import { quantityText } from '../reports/wording.js';
import type { CheckResult, RmsErrors } from '../results.js';
import { quaternionOf } from '../script.js';
import { changeText, converterOf, distanceBetween, otherReadings } from '../subjects/convention.js';
import type { Convention, Reading } from '../subjects/convention.js';
import type { Checks } from '../suite-schema.js';
import type { Facts, Tick } from '../trace.js';
import { cannotJudge, EMPTY_SPAN, isWithin, judge, timeChart } from './judge.js';
import type { Check, Findings, Measurement } from './judge.js';

type Limits = NonNullable<Checks['error']>;

interface Measured {
  errors: ErrorSeries;
  plumbline: ErrorSeries;
  alignment?: Alignment;
  /** The other ways to read the subject that are worth trying, and its errors under one. */
  candidates(current: Convention): Reading[];
  errorsUnder(reading: Reading): ErrorSeries;
}

/** Gathers errors, with or without aligning the two attitudes first. */
interface Gauge {
  add(tick: Tick): void;
  finish(facts: Facts): Measured;
}

/** Every convention is tried on this many answers, and the best few on all that were kept. */
const [SCREENED_ANSWERS, SHORT_LIST] = [100, 24];
/** A convention that fails too is named if it does this many times better. */
const CLEARLY_BETTER = 4;
/** An aligned attitude that is nearer than this is not in the wrong convention. */
const LEAST_WRONG_DEG = 5;

function judgeErrors(errors: ErrorSeries, limits: Limits): CheckResult[] {
  const measured: Record<string, Measurement> = {};
  for (const part of ERROR_PARTS) {
    measured[`${part}RmsDeg`] = { ...errors[part].worst, value: errors[part].rms };
    measured[`${part}MaxDeg`] = errors[part].worst;
  }
  return judge('error', limits, measured);
}

/** The largest ratio of an error to its limit. */
function excessOf(errors: ErrorSeries, limits: Limits): number {
  return Math.max(
    ...judgeErrors(errors, limits).map(({ value = 0, limit }) => value / Math.max(limit, 1e-9)),
  );
}

type Answered = Required<Pick<Tick, 'timeS' | 'answer' | 'reference'>>;

function errorsOfAnswers(answers: readonly Answered[], reading: Reading): ErrorSeries {
  const toEnu = converterOf(reading);
  const attitudes = answers.map(({ answer }) => toEnu(answer));
  const q = createQuaternion();
  let [sine, cosine] = [0, 0];
  for (const [index, { reference }] of reading.freeHeading ? answers.entries() : []) {
    const [w, , , z] = multiplyQuaternions(q, reference, conjugateQuaternion(q, attitudes[index]));
    [sine, cosine] = [sine + 2 * w * z, cosine + w * w - z * z];
  }
  const halfRad = Math.atan2(sine, cosine) / 2;
  const turn = createQuaternion(Math.cos(halfRad), 0, 0, Math.sin(halfRad));
  const errors = new ErrorSeries();
  answers.forEach(({ timeS, reference }, index) =>
    errors.add(timeS, multiplyQuaternions(q, turn, attitudes[index]), reference),
  );
  return errors;
}

function directGauge(limits: Limits, track: Track | undefined): Gauge {
  const [errors, plumbline] = [new ErrorSeries(), new ErrorSeries()];
  const kept = new EvenSample<Answered>();
  const q = createQuaternion();
  return {
    add(tick) {
      const { timeS, quaternion, answer } = tick;
      const reference = track ? track.attitudeAt(q, tick.stampS) && quaternionOf(q) : tick.reference;
      if (!reference || !isWithin(timeS, limits)) return;
      if (quaternion) errors.add(timeS, quaternion, reference);
      if (tick.plumbline) plumbline.add(timeS, tick.plumbline, reference);
      if (answer) kept.add({ timeS, answer, reference });
    },
    finish: () => ({
      errors,
      plumbline,
      errorsUnder: (reading) => errorsOfAnswers(kept.items, reading),
      candidates(current) {
        const few = spreadOut(kept.items, SCREENED_ANSWERS);
        // Among those that seem to pass, the nearest come first.
        const rankOf = (reading: Reading): number =>
          Math.max(1, excessOf(errorsOfAnswers(few, reading), limits)) +
          distanceBetween(current, reading) / 100;
        return otherReadings(current, false)
          .map((reading) => ({ reading, rank: rankOf(reading) }))
          .sort((first, second) => first.rank - second.rank)
          .slice(0, SHORT_LIST)
          .map(({ reading }) => reading);
      },
    }),
  };
}

/** It has to hold both attitudes whole. Their times are the device's own, made to run on through any restart. */
function aligningGauge(limits: Limits, track: Track | undefined, options: AlignOptions): Gauge {
  const [judged, answers, plumblines, references] = Array.from({ length: 4 }, () => new TrackBuilder());
  let originS: number | undefined;
  return {
    add({ timeS, stampS, quaternion, answer, plumbline, reference }) {
      const atS = timeS + (originS ??= stampS - timeS);
      if (quaternion) judged.add(atS, quaternion);
      if (answer) answers.add(atS, answer);
      if (plumbline) plumblines.add(atS, plumbline);
      if (reference && !track) references.add(atS, reference);
    },
    finish(facts) {
      const reference = track ?? references.build();
      const { fromS = 0, toS = Infinity } = limits;
      const span = { originS, fromS: fromS + (originS ?? 0), toS: toS + (originS ?? 0) };
      const measure = (
        own: Track | undefined,
        notices = new Notices(),
      ): { errors: ErrorSeries; alignment?: Alignment } => {
        if (!own || !reference) return { errors: new ErrorSeries() };
        const aligned = alignTracks(own, reference, options, notices);
        return { errors: remainingErrors(aligned, span), alignment: aligned.alignment };
      };
      const notices = new Notices((notice) =>
        facts.notices.push({ ...notice, message: asSuiteKeys(notice.message) }),
      );
      const { errors, alignment } = measure(judged.build(), notices);
      return {
        errors,
        alignment,
        plumbline: measure(plumblines.build()).errors,
        candidates: (current) => (errors.total.rms > LEAST_WRONG_DEG ? otherReadings(current, true) : []),
        errorsUnder(reading) {
          const toEnu = converterOf(reading);
          return measure(answers.build()?.map((q) => q.set(toEnu(q)))).errors;
        },
      };
    },
  };
}

function asSuiteKeys(message: string): string {
  return message.replace('--offset-s', 'align.offsetS').replace('--mounting', 'align.mounting');
}

/** Names the nearest convention that passes, or else one that does far better. */
function conventionAdvice(measured: Measured, current: Convention, limits: Limits): string | undefined {
  const tried = measured.candidates(current).map((reading) => {
    const errors = measured.errorsUnder(reading);
    return { reading, errors, excess: excessOf(errors, limits), distance: distanceBetween(current, reading) };
  });
  const least = Math.min(...tried.map(({ excess }) => excess));
  if (!(least <= 1 || least < excessOf(measured.errors, limits) / CLEARLY_BETTER)) return undefined;
  const [{ reading, errors, excess }] = tried
    .filter((other) => other.excess <= (least <= 1 ? 1 : 1.2 * least))
    .sort(
      (first, second) => first.distance - second.distance || first.errors.total.rms - second.errors.total.rms,
    );
  const values = judgeErrors(errors, limits).map(({ name, value }) => `${name} ${quantityText(value, '°')}`);
  const outcome = excess <= 1 ? 'would pass' : 'would still fail, but be far smaller,';
  return `The errors ${outcome} ${changeText(current, reading)}: ${values.join(', ')}.`;
}

function rmsErrors({ total, heading, inclination }: ErrorSeries): RmsErrors {
  return { totalRmsDeg: total.rms, headingRmsDeg: heading.rms, inclinationRmsDeg: inclination.rms };
}

function chartsBesidePlumbline({ errors, plumbline }: Measured, checks: CheckResult[]): ChartBlock[] {
  return ERROR_PARTS.map((part) =>
    timeChart(
      `${part[0].toUpperCase()}${part.slice(1)} error`,
      '°',
      { subject: errors[part], Plumbline: plumbline[part] },
      checks.filter(({ name }) => name.startsWith(`error.${part}`)),
    ),
  );
}

/** Against each tick's reference, or against `track`. The chart is drawn wherever there is one, with or without limits. */
export function errorCheck(limits: Limits = {}, track?: Track, align?: AlignOptions): Check {
  const gauge = align ? aligningGauge(limits, track, align) : directGauge(limits, track);
  let hasReference = false;
  return {
    add(tick) {
      hasReference ||= tick.reference !== undefined;
      gauge.add(tick);
    },
    finish(facts): Findings {
      const measured = gauge.finish(facts);
      const { errors, plumbline, alignment } = measured;
      if (errors.total.count === 0) {
        const lacking = hasReference
          ? EMPTY_SPAN
          : 'the source has no reference attitude; a golden check needs none';
        const apart =
          "the reference has no attitude at the samples' times; align finds the offset of its clock";
        return cannotJudge('error', limits, track ? (align ? EMPTY_SPAN : apart) : lacking);
      }
      const checks = judgeErrors(errors, limits);
      const { convention } = facts;
      const { total, heading, inclination } = errors;
      if (!convention)
        return {
          checks,
          alignment,
          charts: [timeChart('Error', '°', { total, heading, inclination }, checks)],
        };
      const fails = checks.some(({ verdict }) => verdict === 'fail');
      return {
        checks,
        alignment,
        errors: {
          subject: rmsErrors(errors),
          plumbline: plumbline.total.count > 0 ? rmsErrors(plumbline) : undefined,
        },
        advice: fails ? conventionAdvice(measured, convention, limits) : undefined,
        charts: chartsBesidePlumbline(measured, checks),
      };
    },
  };
}

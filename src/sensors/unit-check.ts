// Lets the readings settle the units that an input leaves open.
import { significant } from '../math/rounding.js';
import { meanStep, median } from '../math/statistics.js';
import type { Vector3 } from '../math/vector.js';
import type { Notices } from './notice.js';
import type { InputLayout } from './reading.js';
import { Sample, type SampleSink } from './sample.js';
import {
  areWhole,
  BY_TURN,
  fitTurn,
  judgeAccel,
  judgeGyro,
  type Rows,
  type UnitVerdict,
} from './unit-evidence.js';
import { ACCEL_UNITS, GYRO_UNITS, isCountUnit, unitFactor } from './units.js';

/** The samples wait until so many are there, and then twice as many, up to the most. */
const FIRST_LOOK = { link: 12, file: 2048 };
const MOST_HELD = { link: 4096, file: 16_384 };
/** On a live link they wait no longer than this, once there are a few. */
const LONGEST_WAIT_S = 1.5;
const FEWEST_SAMPLES = 6;
const COUNT_SPAN = 65_536;

const SENSORS = ['accel', 'gyro'] as const;
type Sensor = (typeof SENSORS)[number];
const TABLES = { gyro: GYRO_UNITS, accel: ACCEL_UNITS };
const WORDS = { gyro: 'gyro', accel: 'accelerometer' };
const SI = { gyro: 'rad/s', accel: 'm/s2' };

const signed = (count: number): number => (count >= COUNT_SPAN / 2 ? count - COUNT_SPAN : count);

export type Verdicts = Partial<Record<Sensor, UnitVerdict>>;

/** Judges both sensors, from numbers as they were written in the units of `layout`. */
export function judgeUnits(
  gyro: Rows,
  accel: Rows | undefined,
  stepS: number,
  layout: InputLayout,
): Verdicts {
  const force = accel && judgeAccel(accel, stepS, layout.accelUnit ?? SI.accel);
  const hasGravity = force !== undefined && force.certainty !== 'open';
  const gyroCase = { gyro, accel: hasGravity ? accel : undefined, accelUnit: force?.unit ?? SI.accel, stepS };
  const rate = judgeGyro(gyroCase, layout.gyroUnit ?? SI.gyro);
  // What turns as the gyro says is gravity, however hard it is shaken.
  if (force?.certainty === 'likely' && rate.evidence === BY_TURN) force.certainty = 'shown';
  return { accel: force, gyro: rate };
}

/** The flags for the verdicts that differ from the units in use, all in one sentence. Empty if there are none. */
export function unitAdvice(verdicts: Verdicts, layout: InputLayout): string {
  const changed = SENSORS.flatMap((sensor) => {
    const { unit, certainty, evidence } = verdicts[sensor] ?? {};
    const differs = unit !== (layout[`${sensor}Unit`] ?? SI[sensor]);
    return differs && (certainty === 'shown' || certainty === 'likely') ? { sensor, unit, evidence } : [];
  });
  const reasons = changed.map(
    ({ sensor, unit, evidence }) => `The ${WORDS[sensor]} seems to be in ${unit}: ${evidence}.`,
  );
  const flags = changed.map(({ sensor, unit }) => `--${sensor}-unit ${unit}`).join(' ');
  const counts =
    verdicts.gyro?.certainty === 'counts'
      ? 'The gyro gives raw counts, whose size only slow, wide turns can show. Take the counts per °/s from its data sheet, and give them as --gyro-unit deg/s/COUNTS.'
      : '';
  return [...reasons, flags && `Add ${flags}.`, counts].filter(Boolean).join(' ');
}

export interface UnitCheckSetup {
  /** It is read when the first sample comes, and told of each unit that is changed. */
  layout: InputLayout;
  notices: Notices;
  rateHz?: number;
  live: boolean;
}

/**
 * Holds the first samples of an input whose units are assumed, until they show what the units are. It goes by the
 * samples and their arrival times alone, so a replay decides as the live run did. Afterwards it allocates nothing.
 */
export class UnitCheck {
  /** Nobody waits for the samples of a file, so more of them can be looked at. */
  kind: 'link' | 'file' = 'link';

  readonly #setup: UnitCheckSetup;
  readonly #sink: SampleSink;
  #state: 'new' | 'holding' | 'scaling' | 'idle' = 'new';
  #held: Sample[] = [];
  #nextLook = 0;
  /** For the accelerometer and the gyro: what the reader multiplied by, and what must come on top of that. */
  readonly #given = new Float64Array(2).fill(1);
  readonly #scales = new Float64Array(2).fill(1);
  #mayBeUnsigned = false;

  constructor(setup: UnitCheckSetup, sink: SampleSink) {
    this.#setup = setup;
    this.#sink = sink;
  }

  push(sample: Sample): void {
    if (this.#state === 'new') this.#begin();
    if (this.#state === 'holding') return this.#hold(sample);
    if (this.#state === 'scaling') {
      if (sample.hasAccel) this.#scale(sample.accel, 0);
      if (sample.hasGyro) this.#scale(sample.gyro, 1);
    }
    this.#sink(sample);
  }

  /** Passes on what still waits. */
  flush(): void {
    if (this.#state === 'holding') this.#look(true);
  }

  /** Reads the gyro in another unit from now on. */
  changeGyroUnit(unit: string): void {
    this.#apply('gyro', unit);
    this.#state = 'scaling';
  }

  #begin(): void {
    const { layout } = this.#setup;
    const isOpen = SENSORS.some((sensor) => this.#isAssumed(sensor) || isCountUnit(layout[`${sensor}Unit`]));
    this.#state = isOpen && layout.assumed ? 'holding' : 'idle';
    this.#nextLook = FIRST_LOOK[this.kind];
    this.#given.set(SENSORS.map((sensor) => unitFactor(layout[`${sensor}Unit`] ?? '', TABLES[sensor]) ?? 1));
  }

  #isAssumed(sensor: Sensor): boolean {
    return this.#setup.layout.assumed?.includes(`${sensor}Unit`) === true;
  }

  #hold(sample: Sample): void {
    const held = this.#held;
    held.push(new Sample().copyFrom(sample));
    const waitedS =
      this.#setup.live && held.length >= FEWEST_SAMPLES ? sample.arrivalS - held[0].arrivalS : 0;
    const isLate = waitedS > LONGEST_WAIT_S;
    // A slow device gets its first look sooner.
    if (held.length === FEWEST_SAMPLES && waitedS > LONGEST_WAIT_S / 3) return this.#look(isLate);
    if (!isLate && held.length < this.#nextLook) return;
    this.#nextLook *= 2;
    this.#look(isLate || held.length >= MOST_HELD[this.kind]);
  }

  #scale(reading: Vector3, sensor: number): void {
    const count = this.#given[sensor];
    for (let axis = 0; axis < 3; axis++) {
      if (reading[axis] < 0) this.#mayBeUnsigned = false;
      if (this.#mayBeUnsigned && reading[axis] > (COUNT_SPAN / 2 - 0.5) * count) {
        reading[axis] -= COUNT_SPAN * count;
        this.#tellOfUnsigned();
      }
      reading[axis] *= this.#scales[sensor];
    }
  }

  #tellOfUnsigned(): void {
    this.#setup.notices.inform(
      'counts-unsigned',
      'The counts are printed unsigned, so those above 32767 are read as negative. Keep them in an int16_t where they are printed.',
    );
  }

  /** The held readings as they were written. The accelerometer keeps its value until its next reading. */
  #writtenRows(): { gyro: Rows; accel?: Rows } {
    let force = this.#held.find(({ hasAccel }) => hasAccel)?.accel;
    const [gyro, accel]: number[][][] = [[], []];
    for (const sample of this.#held) {
      if (sample.hasAccel) force = sample.accel;
      if (!sample.hasGyro) continue;
      gyro.push(Array.from(sample.gyro, (value) => value / this.#given[1]));
      if (force) accel.push(Array.from(force, (value) => value / this.#given[0]));
    }
    return { gyro, accel: force && accel };
  }

  #stepS(): number {
    const { rateHz, live } = this.#setup;
    const samples = this.#held.filter(({ hasGyro }) => hasGyro);
    const stampedS = meanStep(samples.flatMap(({ hasTime, timeS }) => (hasTime ? timeS : [])));
    const arrivalS = live ? meanStep(samples.map(({ arrivalS }) => arrivalS)) : NaN;
    // A stream that is poured in has no pace.
    return stampedS || (rateHz ? 1 / rateHz : arrivalS > 2e-4 ? arrivalS : NaN);
  }

  #look(isLast: boolean): void {
    const { layout } = this.#setup;
    let { gyro, accel } = this.#writtenRows();
    const all = [...gyro, ...(accel ?? [])];
    // Counts that rest at the middle of their range come from a converter with an offset, and are no two's complement.
    const isUnsigned =
      accel !== undefined &&
      all.every((row) => row.every((count) => count >= 0 && count < COUNT_SPAN)) &&
      areWhole(all) &&
      median(gyro.flat().map((count) => Math.abs(signed(count)))) < COUNT_SPAN / 8;
    if (isUnsigned) [gyro, accel] = [gyro, accel ?? []].map((rows) => rows.map((row) => row.map(signed)));

    const stepS = this.#stepS();
    const verdicts = gyro.length > 0 ? judgeUnits(gyro, accel, stepS, layout) : {};
    const settled = this.kind === 'link' ? /shown|quiet/ : /shown/;
    const isSettled = (sensor: Sensor): boolean =>
      !this.#isAssumed(sensor) || settled.test(verdicts[sensor]?.certainty ?? 'shown');
    if (!isLast && !(gyro.length >= FEWEST_SAMPLES && SENSORS.every(isSettled))) return;

    this.#conclude(verdicts);
    if (accel && verdicts.accel?.certainty === 'shown') this.#questionRate(gyro, accel, stepS);
    this.#mayBeUnsigned = isUnsigned && isCountUnit(layout.accelUnit);
    this.#state = this.#mayBeUnsigned || this.#scales.some((scale) => scale !== 1) ? 'scaling' : 'idle';
    for (const sample of this.#held.splice(0)) this.push(sample);
  }

  #apply(sensor: Sensor, unit: string): void {
    const index = SENSORS.indexOf(sensor);
    this.#scales[index] = (unitFactor(unit, TABLES[sensor]) ?? 1) / this.#given[index];
    this.#setup.layout[`${sensor}Unit`] = unit;
  }

  #conclude(verdicts: Verdicts): void {
    const { layout, notices } = this.#setup;
    const doubts: Verdicts = {};
    const notes: string[] = [];
    const accelBefore = layout.accelUnit;
    for (const sensor of SENSORS) {
      const verdict = verdicts[sensor];
      if (!verdict || !this.#isAssumed(sensor)) continue;
      // A sketch whose accelerometer was set to another range may have had its gyro changed too.
      const isChanged = sensor === 'gyro' && isCountUnit(layout.gyroUnit) && layout.accelUnit !== accelBefore;
      if (isChanged && /open|quiet/.test(verdict.certainty)) verdict.certainty = 'counts';
      if (sensor === 'gyro' && layout.gyroScaleUnknown && verdict.evidence !== BY_TURN)
        Object.assign(verdict, { unit: 'deg/s/131', certainty: 'counts' });
      const { unit, certainty, evidence } = verdict;
      if (certainty === 'likely' || certainty === 'counts') doubts[sensor] = verdict;
      // Counts are never rad/s, so their likeliest size stands in until the user gives it.
      const standsIn =
        certainty === 'counts' ||
        (certainty === 'likely' && sensor === 'gyro' && isCountUnit(unit) && !isCountUnit(layout.gyroUnit));
      if (standsIn) verdict.certainty = 'counts';
      if (certainty === 'shown' || standsIn) this.#apply(sensor, unit);
      notes.push(
        `the ${WORDS[sensor]} is read in ${layout[`${sensor}Unit`]}${certainty === 'shown' ? ` (${evidence})` : ''}`,
      );
    }
    if (notes.length === 0) return;
    layout.gyroScaleUnknown = doubts.gyro?.certainty === 'counts';
    const [opening, advice] = [`No unit is stated, so ${notes.join(', and ')}.`, unitAdvice(doubts, layout)];
    const flags = SENSORS.filter((sensor) => this.#isAssumed(sensor)).map((sensor) => `--${sensor}-unit`);
    const code = `${this.#isAssumed('gyro') ? 'gyro' : 'accel'}-unit-assumed`;
    if (advice) notices.warn('unit-doubtful', `${opening} ${advice}`);
    else notices.inform(code, `${opening} If that is wrong, give ${flags.join(' or ')}.`);
  }

  /** A turn that follows gravity closely, but at another pace, shows a wrong clock or range. */
  #questionRate(gyro: Rows, accel: Rows, stepS: number): void {
    const { notices } = this.#setup;
    if (!(stepS > 0) || !notices.isNew('unit-doubtful') || !this.#isAssumed('gyro')) return;
    const { scale, correlation, turns } = fitTurn(gyro, accel, stepS);
    const slip = scale / (this.#given[1] * this.#scales[1]);
    if (turns < 6 || correlation < 0.95 || Math.abs(Math.log(slip)) < Math.log(1.4)) return;
    notices.warn(
      'sensors-disagree',
      `Gravity turns ${significant(slip, 2)} times as far as the gyro says at ${significant(1 / stepS)} Hz, so the rate or the gyro's scale is wrong. plumbline doctor gives the flags that mend it.`,
    );
  }
}

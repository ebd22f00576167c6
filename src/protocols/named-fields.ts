// For decoders of text whose fields have names: what the names mean, as they would in a file's header.
import { SENSOR_NAMES } from '../sensors/mounting.js';
import { Sample } from '../sensors/sample.js';
import { TIME_UNITS } from '../sensors/units.js';
import { COLUMN_NAMES, ColumnLayout, findColumn, withUnits } from '../text/columns.js';
import { checkUnit, findGroups, readHeading } from './headings.js';
import type { DecoderContext, Units } from './protocol.js';
import { assumeTimeUnit, statedTimeUnit, TIME_NAMES, wrapOfUnitS } from './time-unit.js';

/** This many samples show the unit of a time whose name does not. */
const TELLING_SAMPLES = 4;
const STEMS = { gyro: 'gyr', accel: 'acc', mag: 'mag' };

/** The name in sample CSV of each field, or _ for one that has none. Such names stand, and others fill what they leave. */
export function columnsOf(names: readonly string[], values?: ArrayLike<number>): string[] {
  const columns: string[] = names.map((name) => COLUMN_NAMES[findColumn(name)] ?? '_');
  const groups = findGroups(names, '');
  for (const sensor of SENSOR_NAMES) {
    if (columns.some((column) => column.startsWith(STEMS[sensor]))) continue;
    const { fields = [] } = groups.find(({ quantity }) => quantity === sensor) ?? {};
    if (fields.includes(undefined)) continue;
    fields.forEach((field, axis) => (columns[field as number] = `${STEMS[sensor]}_${'xyz'[axis]}`));
  }
  if (columns.includes('time_s')) return columns;
  const isTime = (pattern: RegExp, field: number): boolean => {
    const { bare, written = '' } = readHeading(names[field]);
    return pattern.test(bare) && !/°|deg|^[cfk]$/.test(written) && Number.isFinite(values?.[field] ?? 0);
  };
  const [field] = TIME_NAMES.flatMap((pattern) =>
    [...names.keys()].filter((index) => isTime(pattern, index)),
  );
  return field === undefined ? columns : columns.with(field, 'time_s');
}

/** Makes layouts from names, and passes on their samples once the unit of their time is known. */
export class NamedFields {
  readonly #context: DecoderContext;
  /** The name of a time whose unit has yet to show. */
  #openTime: string | undefined;
  #held: Sample[] = [];
  #timeUnit: string | undefined;
  /** Of the unit that showed, as the layout then leaves the numbers alone. */
  #timeFactor = 0.5;
  #timeWrapS = 0.5;

  constructor(context: DecoderContext) {
    this.#context = context;
    this.#timeFactor = 1;
    this.#timeWrapS = 0;
  }

  /** `values` are those of a first row, if there is one. `header` may state units for names that the user gave. */
  layOut(
    names: readonly string[],
    values?: ArrayLike<number>,
    header = names,
    needsGyro = true,
  ): ColumnLayout {
    const { options } = this.#context;
    const columns = columnsOf(names, values);
    const timeName = names[columns.indexOf('time_s')];
    const units: Units = { timeUnit: timeName && statedTimeUnit(timeName) };
    const groups = findGroups(header, '');
    for (const sensor of SENSOR_NAMES) {
      const field = columns.indexOf(`${STEMS[sensor]}_x`);
      const group = groups.find(({ quantity, fields }) => quantity === sensor && fields[0] === field);
      if (!options[`${sensor}Unit`]) checkUnit(sensor, group);
      units[`${sensor}Unit`] = group?.unit;
    }
    const layout = new ColumnLayout(columns, withUnits(options, units), needsGyro);

    const timeUnit = options.timeUnit ?? units.timeUnit;
    if (timeUnit) this.#timeWrapS = wrapOfUnitS(timeUnit);
    else if (this.#timeUnit === undefined) this.#openTime ??= timeName;
    const found = Object.entries({ ...layout.units, ...(this.#timeUnit && { timeUnit: this.#timeUnit }) });
    this.#context.onLayout?.({
      ...Object.fromEntries(found.filter(([, unit]) => unit !== undefined)),
      ...(needsGyro && { columns }),
    });
    return layout;
  }

  pass(sample: Sample): void {
    if (this.#openTime === undefined) {
      sample.timeS *= this.#timeFactor;
      sample.timeWrapS = this.#timeWrapS;
      this.#context.sink(sample);
    } else {
      this.#held.push(new Sample().copyFrom(sample));
      if (this.#held.filter(({ hasGyro }) => hasGyro).length === TELLING_SAMPLES) this.end();
    }
  }

  /** Passes on what still waits. */
  end(): void {
    if (this.#openTime === undefined || this.#held.length === 0) return;
    const times = this.#held.flatMap(({ hasTime, timeS }) => (hasTime ? timeS : []));
    const timeUnit = assumeTimeUnit(this.#openTime, times, this.#context.notices);
    this.#timeUnit = timeUnit;
    this.#timeFactor = TIME_UNITS[timeUnit];
    this.#timeWrapS = wrapOfUnitS(timeUnit);
    this.#openTime = undefined;
    this.#context.onLayout?.({ timeUnit });
    for (const sample of this.#held.splice(0)) this.pass(sample);
  }
}

/** For labels that name a gyro or an accelerometer and not its unit. */
export function noteAssumedUnits(names: readonly string[], { options, notices }: DecoderContext): void {
  const isOpen = findGroups(names, '').some(({ quantity, unit }) => !unit && /^(gyro|accel)$/.test(quantity));
  if (!isOpen || options.gyroUnit || options.accelUnit) return;
  notices.inform(
    'units-assumed',
    'Where the labels name no unit, m/s2 and rad/s are assumed. If that is wrong, give --accel-unit and --gyro-unit.',
  );
}

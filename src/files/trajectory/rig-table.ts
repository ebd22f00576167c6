import { InputError } from '../../errors.js';
import { readNamedColumns } from '../named-columns.js';
import type { MotionReadings } from '../../motion/conditioning.js';
import type { Channel } from '../../motion/time-base.js';
import { checkTimes } from '../../motion/times.js';
import { unitFactors } from '../../sensors/units.js';
import { STANDARD_GRAVITY } from '../../sensors/units.js';
import { printable } from '../../wording.js';
import { nameOf, type Input } from '../file-bytes.js';
import { isKept, nothingKept, rangesOf, type ReadingsOptions } from './readings.js';
import { RATE_COLUMNS } from './table-layout.js';

function pick(values: ArrayLike<number>, rows: Int32Array, factor = 1): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]] * factor;
  return picked;
}

/** A channel has no reading where its cell is empty, so each may keep its own times. */
export async function readRigTable(
  input: Input,
  sensors: readonly { column: string; rangeG?: number }[],
  options: ReadingsOptions,
): Promise<MotionReadings> {
  const file = nameOf(input);
  if (options.columns || (options.format ?? 'csv') !== 'csv')
    throw new InputError(
      'A rig that lists accelerometers finds its columns by their names in a table. Leave out --columns and --format.',
    );
  const names = [...RATE_COLUMNS, ...sensors.map(({ column }) => column)];
  const { rateHz } = options;
  const wanted = rateHz
    ? { required: RATE_COLUMNS, optional: ['time_s', ...names.slice(3)] }
    : { required: ['time_s'], optional: names };
  const { rows, columns, lineNumbers } = await readNamedColumns(input, wanted, options);
  const absent = names.filter((name) => !Object.hasOwn(columns, name));
  if (absent.length > 0) {
    throw new InputError(
      `${file} lacks ${printable(absent.join(', '))}. With this rig, its header must name ${printable(names.join(', '), 200)}.`,
    );
  }

  const factors = unitFactors(options);
  const allTimesS =
    columns.time_s?.map((time) => time * factors.time) ??
    new Float64Array(rows).map((_, row) => row / (rateHz ?? NaN));
  const keptRows = new Int32Array(rows).map((_, row) => row).filter((row) => isKept(allTimesS[row], options));
  if (keptRows.length === 0) throw nothingKept(file, allTimesS[0], allTimesS[rows - 1]);

  const keptTimesS = pick(allTimesS, keptRows);
  const keptLines = pick(lineNumbers, keptRows);
  const ranges = rangesOf(options);
  const channels = names.map((name, index): Channel => {
    const values = columns[name];
    const own = values.includes(NaN) ? keptRows.filter((row) => !Number.isNaN(values[row])) : keptRows;
    const timesS = own === keptRows ? keptTimesS : pick(allTimesS, own);
    const isWhole = own === keptRows;
    checkTimes(timesS, {
      name: isWhole ? file : `${file} (${printable(name)})`,
      lineNumbers: isWhole ? keptLines : pick(lineNumbers, own),
    });
    const rangeG = sensors[index - 3]?.rangeG;
    const range = index < 3 ? ranges.gyro : rangeG ? rangeG * STANDARD_GRAVITY : ranges.accel;
    return {
      name: printable(name),
      timesS,
      values: pick(values, own, index < 3 ? factors.gyro : factors.accel),
      range,
    };
  });
  return { gyro: channels.slice(0, 3), accelerometers: channels.slice(3) };
}

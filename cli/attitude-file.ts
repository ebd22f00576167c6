import { InputError } from '../src/errors.js';
import { readNamedColumns, type WantedColumns } from '../src/files/named-columns.js';
import { interleave } from '../src/motion/series.js';
import type { SeriesSource } from '../src/motion/times.js';
import { printNotice } from './messages.js';

export const QUATERNION_COLUMNS: readonly string[] = ['qw', 'qx', 'qy', 'qz'];
export const RATE_COLUMNS: readonly string[] = ['gyr_x', 'gyr_y', 'gyr_z'];

export interface TimedTable {
  timesS: Float64Array;
  columns: Record<string, Float64Array>;
  source: SeriesSource;
}

/** A table with a time_s column, unchecked. */
export async function readTimedTable(
  path: string,
  { required = [], optional }: Partial<WantedColumns> = {},
): Promise<TimedTable> {
  const wanted = { required: ['time_s', ...required], optional };
  const { columns, lineNumbers } = await readNamedColumns(path, wanted, { onNotice: printNotice });
  return {
    timesS: columns.time_s,
    columns,
    source: { name: path === '-' ? 'Standard input' : path, lineNumbers },
  };
}

/** Attitude CSV and any further columns, unchecked. */
export async function readAttitudeFile(
  path: string,
  { required = [], optional }: Partial<WantedColumns> = {},
): Promise<TimedTable & { quaternions: Float64Array }> {
  const table = await readTimedTable(path, { required: [...QUATERNION_COLUMNS, ...required], optional });
  return { ...table, quaternions: interleave(QUATERNION_COLUMNS.map((name) => table.columns[name])) };
}

/** Optional columns that belong together, as one series. Undefined if the table has no value in any of them. */
export function optionalSeries(
  { columns, source }: TimedTable,
  names: readonly string[],
): Float64Array | undefined {
  const absent = names.filter((name) => !columns[name]?.some(Number.isFinite));
  if (absent.length === names.length) return undefined;
  if (absent.length > 0)
    throw new InputError(
      `${source.name} lacks ${absent.join(', ')}. Give all of ${names.join(', ')}, or none.`,
    );
  return interleave(names.map((name) => columns[name]));
}

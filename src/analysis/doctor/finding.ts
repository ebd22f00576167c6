import { significant } from '../../math/rounding.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import { unitFactor, type UnitTable } from '../../sensors/units.js';
import { flagOf } from '../../wording.js';

/** The options that a finding can change. A `mount` comes on top of those already given. */
export type Mend = Pick<
  PipelineOptions,
  'columns' | 'rateHz' | 'timeUnit' | 'gyroUnit' | 'accelUnit' | 'magUnit' | 'mount' | 'useMagnetometer'
>;

export interface Finding {
  /** Stable, for programs: 'clock-stuck', 'gyro-axes' and so on. */
  code: string;
  /** A fault spoils the attitude. A remark is worth knowing. 'undecided' marks a check that the data could not settle. */
  level: 'fault' | 'remark' | 'undecided';
  evidence: string;
  fix: string;
  /** Absent where no option can mend it. */
  mend?: Mend;
}

/** As words of a command line. */
export function flagsOf(mend: Mend): string[] {
  const { mount = [], useMagnetometer, ...plain } = mend;
  return [
    ...Object.entries(plain).flatMap(([key, value]) =>
      value === undefined ? [] : [flagOf(key), String(value)],
    ),
    ...mount.flatMap((axes) => ['--mount', axes]),
    ...(useMagnetometer === false ? ['--no-mag'] : []),
  ];
}

/** The fix of a finding that options mend. */
export function mendWith(mend: Mend, besides = ''): Pick<Finding, 'fix' | 'mend'> {
  return { fix: `Add ${flagsOf(mend).join(' ')}.${besides && ` ${besides}`}`, mend };
}

/** The same for a unit, which only some formats let a flag change. `unitRead` is undefined for the others. */
export function mendUnit(
  unitRead: string | undefined,
  mend: Mend,
  besides = '',
): Pick<Finding, 'fix' | 'mend'> {
  if (unitRead !== undefined) return mendWith(mend, besides);
  return {
    fix: `This format fixes its units, so correct the device. A recording can go through plumbline convert, and then be read with ${flagsOf(mend).join(' ')}.`,
  };
}

/** A factor to SI as the value of a unit flag: one of `usual` if that is within `tolerance`, else counts of the first. */
export function unitText(
  factor: number,
  usual: readonly string[],
  units: UnitTable,
  tolerance: number,
): string {
  const misfit = (unit: string): number => Math.abs(Math.log(factor / (unitFactor(unit, units) ?? 1)));
  const [nearest] = usual.toSorted((a, b) => misfit(a) - misfit(b));
  if (misfit(nearest) < tolerance) return nearest;
  const counts = significant((unitFactor(usual[0], units) ?? 1) / factor);
  return `${usual[0]}/${counts.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 15 })}`;
}

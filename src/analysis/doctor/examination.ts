import type { InputLayout } from '../../protocols/protocol.js';
import type { PipelineOptions } from '../../pipeline/options.js';
import type { SensorName } from '../../sensors/mounting.js';
import type { Readings, Capture } from '../capture.js';
import type { Finding } from './finding.js';

/** What the checks share. Each mends `readings` as it advises, so that one fault neither hides nor feigns another. */
export class Examination {
  readonly findings: Finding[] = [];
  readonly readings: Readings;
  /** How the input was read. A unit is undefined where no flag can change it. */
  readonly layout: InputLayout;
  /** Sensors with a fault that nothing can mend, which later checks must not go by. */
  readonly unusable = new Set<SensorName>();

  constructor(
    readonly recording: Capture,
    readonly options: PipelineOptions,
  ) {
    const { gyro, accel, mag, layout } = recording;
    this.readings = { gyro, accel, mag: options.useMagnetometer === false ? undefined : mag };
    this.layout = { ...layout };
  }

  add(finding: Finding): void {
    this.findings.push(finding);
  }

  /** A sensor's readings, if later checks can go by them. */
  usable(sensor: SensorName): Readings['accel'] {
    return this.unusable.has(sensor) ? undefined : this.readings[sensor];
  }

  /** The options that read the fields under other names. A header's units do not survive that, so they are spelt out. */
  renameColumns(rename: (name: string) => string): Finding['mend'] {
    const { layout } = this;
    if (!layout.columns) return undefined;
    layout.columns = layout.columns.map(rename);
    const unless = (unit: string | undefined, plain: string): string | undefined =>
      unit === plain ? undefined : unit;
    return {
      columns: layout.columns,
      timeUnit: layout.columns.includes('time_s') ? unless(layout.timeUnit, 's') : undefined,
      gyroUnit: unless(layout.gyroUnit, 'rad/s'),
      accelUnit: unless(layout.accelUnit, 'm/s2'),
      magUnit: unless(layout.magUnit, 'uT'),
    };
  }
}

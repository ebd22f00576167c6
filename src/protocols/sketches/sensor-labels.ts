// What the numbers of a line are, by the sensor's name in front of each three: "Gyro (dps): 0.1, 0.2, 0.3".
import type { SensorName } from '../../sensors/mounting.js';
import { quantityNamed, unitOf } from '../headings.js';
import { TIME_NAMES } from '../time-unit.js';
import { DELIMITERS } from './number-list.js';

const SEPARATOR = new RegExp(`[${DELIMITERS.replace(/[[\]]/g, '\\$&')}]+`);
const NUMBER = /^(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?(?:nan|inf|ovf)$)/;
/** Beside a sensor's name, these show that the numbers are not its readings. */
const DERIVED = /^(lin(ear)?|free|user|world|real|offsets?|bias(es)?|angles?|errors?|range|min|max|scale)$/;

interface Run {
  sensor: SensorName | undefined;
  fields: number[];
  unit?: string;
}

export interface LabelledLine {
  /** For each number, a name as a table's header would have it, or _. */
  names: string[];
  /** The sensors that have their three numbers. */
  sensors: SensorName[];
  /** Whether some sensor is named that lacks them. */
  isBroken: boolean;
}

function sensorNamed(word: string): SensorName | undefined {
  const stem = word.replace(/[^a-z]/g, '');
  const quantity =
    stem === 'rotation' ? 'gyro' : (quantityNamed(stem) ?? quantityNamed(stem.replace(/[xyz]$/, '')));
  // Alone, these letters are more often a width, a humidity or a battery.
  if (/^([whb]|as)[xyz]?$/.test(stem)) return undefined;
  return quantity === 'gyro' || quantity === 'accel' || quantity === 'mag' ? quantity : undefined;
}

export function readLabels(line: string): LabelledLine {
  const words = line.toLowerCase().split(SEPARATOR).filter(Boolean);
  const names: string[] = [];
  const runs: Run[] = [];
  let run: Run = { sensor: undefined, fields: [] };
  let isDerived = false;
  for (const [place, word] of words.entries()) {
    const [number] = NUMBER.exec(word) ?? [];
    const sensor = number ? undefined : sensorNamed(word);
    const unit =
      unitOf(word.slice(number?.length))?.measures === 'time' ? undefined : word.slice(number?.length);
    // A g is a unit, unless the sensor before it is complete and more numbers follow.
    const startsAnother =
      (!run.sensor || run.fields.length >= 3) && /^([xyz]$|[-+.\d])/.test(words[place + 1] ?? '');
    const isUnit = unit && unitOf(unit) && !(sensor && startsAnother);
    if (isUnit) run.unit ??= unit;
    if (number) {
      const isTime = run.fields.length !== 1 && TIME_NAMES.some((name) => name.test(words[place - 1] ?? ''));
      const field = names.push(isTime && !run.sensor ? words[place - 1] : '_') - 1;
      if (run.fields.push(field) === 1) isDerived = false;
    } else if (sensor && !isUnit) {
      if (sensor !== run.sensor || run.fields.length >= 3)
        runs.push((run = { sensor: isDerived ? undefined : sensor, fields: [] }));
    } else if (DERIVED.test(word)) {
      isDerived = true;
      if (run.fields.length === 0) run.sensor = undefined;
      else run = { sensor: undefined, fields: [] };
    } else if (!isUnit && !/^([xyz]|[xyz]-?axis)$/.test(word) && run.fields.length > 0) {
      run = { sensor: undefined, fields: [] };
    }
  }

  const sensors: SensorName[] = [];
  for (const { sensor, fields, unit } of runs) {
    if (!sensor || fields.length !== 3 || sensors.includes(sensor)) continue;
    sensors.push(sensor);
    fields.forEach((field, axis) => (names[field] = `${sensor} ${'xyz'[axis]}${unit ? ` (${unit})` : ''}`));
  }
  return {
    names,
    sensors,
    isBroken: runs.some(({ sensor, fields }) => sensor && fields.length > 0 && !sensors.includes(sensor)),
  };
}

// A sketch that prints each sensor's name and then its three numbers, on one line or on several.
import type { SensorName } from '../../sensors/mounting.js';
import { Sample } from '../../sensors/sample.js';
import type { ColumnLayout } from '../../text/columns.js';
import { LineDecoder } from '../line-decoder.js';
import { NamedFields, noteAssumedUnits } from '../named-fields.js';
import type { Probe, Protocol } from '../protocol.js';
import { NOT_A_NUMBER } from '../row-gate.js';
import { MOST_NUMBERS, NumberList } from './number-list.js';
import { readLabels } from './sensor-labels.js';

const MOST_KINDS = 256;
/** A sensor that has been missed for this many lines may be taken from another kind of line. */
const PATIENCE_LINES = 50;

/** A kind of line that holds readings. */
interface Kind {
  layout: ColumnLayout;
  sensors: SensorName[];
  /** How many lines there had been when it last came. */
  seenAt: number;
}

class LabelledDecoder extends LineDecoder {
  readonly #numbers = new NumberList();
  readonly #sample = new Sample();
  readonly #named = new NamedFields(this.context);
  /** By a line's wording and its count of numbers. */
  readonly #kinds = new Map<number, Kind | 'other' | 'broken'>();
  /** A sketch may print a sensor twice, raw and scaled. The kind of line that gave it first keeps it. */
  readonly #owners = new Map<SensorName, Kind>();
  #lineCount = 0;

  override end(): void {
    super.end();
    this.#named.end();
  }

  protected readLine(line: Uint8Array): void {
    const numbers = this.#numbers;
    numbers.read(line);
    this.#lineCount = (this.#lineCount + 1) & 0x3fffffff;
    if (numbers.count === 0 || numbers.count >= MOST_NUMBERS) return;

    const key = numbers.wording * MOST_NUMBERS + numbers.count;
    const kind = this.#kinds.get(key) ?? this.#learn(key);
    if (kind === 'broken') this.skipLine('a sensor lacks its three numbers');
    if (typeof kind === 'string' || !this.#mayGive(kind)) return;
    if (kind.layout.fill(this.#sample, numbers.values, numbers.count)) this.#named.pass(this.#sample);
    else this.skipLine(NOT_A_NUMBER);
  }

  #learn(key: number): Kind | 'other' | 'broken' {
    const { names, sensors, isBroken } = readLabels(this.lines.text());
    let kind: Kind | 'other' | 'broken' = isBroken ? 'broken' : 'other';
    if (sensors.length > 0 && names.length === this.#numbers.count) {
      kind = { layout: this.#named.layOut(names, undefined, names, false), sensors, seenAt: 0 };
      noteAssumedUnits(names, this.context);
    }
    // Noise makes ever new kinds. Those in use stay.
    if (this.#kinds.size === MOST_KINDS) {
      const inUse = new Set<unknown>(this.#owners.values());
      for (const [other, known] of this.#kinds) if (!inUse.has(known)) this.#kinds.delete(other);
    }
    this.#kinds.set(key, kind);
    return kind;
  }

  #mayGive(kind: Kind): boolean {
    const { sensors } = kind;
    for (let i = 0; i < sensors.length; i++) {
      const owner = this.#owners.get(sensors[i]);
      // The very first line may be the tail of a longer one, and holds no claim.
      const isClaimed =
        owner && owner.seenAt > 1 && Math.abs(this.#lineCount - owner.seenAt) < PATIENCE_LINES;
      if (isClaimed && owner !== kind) return false;
    }
    for (let i = 0; i < sensors.length; i++) this.#owners.set(sensors[i], kind);
    kind.seenAt = this.#lineCount;
    return true;
  }
}

function recognises({ lines, ended, options }: Probe): boolean {
  if (options.columns) return false;
  const sensors = lines.slice(-40).flatMap((line) => (/[a-z]/i.test(line) ? readLabels(line).sensors : []));
  const count = (sensor: SensorName): number => sensors.filter((other) => other === sensor).length;
  // More than the sketches that are known by name need, so that those get their turn first.
  return Math.min(count('gyro'), count('accel')) >= (ended ? 1 : 4);
}

export const labelledProtocol: Protocol = {
  name: 'labelled',
  description: "a sensor's name and then its three numbers, on one line or on several",
  recognises,
  createDecoder: (context) => new LabelledDecoder(context),
  example: 'Accel X: 0.012 Y: -0.031 Z: 0.998 g\r\nGyro X: 0.07 Y: -0.12 Z: 0.02 deg/s\r\n',
};

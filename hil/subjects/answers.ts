import { InputError } from '../../src/errors.js';
import { printable } from '../../src/wording.js';

export interface Answer {
  timeS: number;
  /** The four numbers of the quaternion, scalar first unless the subject or its header says otherwise. */
  values: number[];
  tickUs?: number;
  /** When it was read, on the monotonic clock, and how many samples had been sent by then. */
  readS: number;
  sentCount: number;
}

/** What the subject did wrong, in words that follow "The subject". */
export class SubjectFault extends InputError {}

const LONGEST_LINE = 4096;
/** More output than this without one answer in it is a flood. */
const MOST_IDLE_CHARACTERS = 1 << 20;
const LENGTH_TOLERANCE = 0.05;
const EXPECTED = 'Each line must be time_s,qw,qx,qy,qz, and a remark must start with #.';

const numberIn = (field: string | undefined): number => (field?.trim() ? Number(field) : NaN);
const quoted = (line: string): string => `"${printable(line.trim(), 120)}"`;

/** Reads what a subject prints: an optional header, and then a line for each sample. */
export class AnswerReader {
  count = 0;
  /** Whether a header has the scalar last. */
  isScalarLast = false;
  /** The last line, whatever it was. */
  lastLine = '';

  readonly #mayGreet: boolean;
  readonly #decoder = new TextDecoder();
  #rest = '';
  #idleCharacters = 0;
  #layout: { time: number; quaternion: number[]; tick: number } | undefined;

  /** A board `mayGreet`: whatever comes before its first answer is passed over, as a boot loader's banner is. */
  constructor(mayGreet: boolean) {
    this.#mayGreet = mayGreet;
  }

  /** The answers that these bytes complete. Throws a SubjectFault for anything else. */
  read(bytes: Uint8Array, readS: number, sentCount: number): Answer[] {
    const lines = (this.#rest + this.#decoder.decode(bytes, { stream: true })).split(/\r\n?|\n/);
    this.#rest = lines.pop() ?? '';
    const answers: Answer[] = [];
    for (const line of lines) {
      const answer = this.#parse(line, readS, sentCount);
      this.#idleCharacters = answer ? 0 : this.#idleCharacters + line.length + 1;
      if (!answer) continue;
      if (++this.count > sentCount)
        throw new SubjectFault(
          `flooded its output with more answers than the ${sentCount} samples that it was sent.`,
        );
      answers.push(answer);
    }
    if (this.#idleCharacters > MOST_IDLE_CHARACTERS)
      throw new SubjectFault('flooded its output with over a megabyte that held no answer.');
    if (this.#rest.length > LONGEST_LINE)
      throw new SubjectFault(
        `flooded its output with a line that never ends: ${quoted(this.#rest)}. ${EXPECTED}`,
      );
    return answers;
  }

  #parse(line: string, readS: number, sentCount: number): Answer | undefined {
    const text = line.trim();
    if (text === '') return undefined;
    this.lastLine = text;
    if (text.startsWith('#')) return undefined;
    const fields = text.split(',');
    if (this.count === 0 && !this.#layout && this.#takeHeader(fields)) return undefined;
    // Without a header, only a sixth and last field can be told for the time of a tick.
    const { time, quaternion, tick } = this.#layout ?? {
      time: 0,
      quaternion: [1, 2, 3, 4],
      tick: fields.length === 6 ? 5 : -1,
    };
    const timeS = numberIn(fields[time]);
    const values = quaternion.map((field) => numberIn(fields[field]));
    const tickUs = fields[tick]?.trim() ? numberIn(fields[tick]) : undefined;
    const length = Math.sqrt(values[0] ** 2 + values[1] ** 2 + values[2] ** 2 + values[3] ** 2);
    const isTimed = Number.isFinite(timeS) && (tickUs === undefined || (tickUs >= 0 && tickUs < Infinity));
    if (isTimed && Math.abs(length - 1) <= LENGTH_TOLERANCE)
      return { timeS, values, tickUs, readS, sentCount };
    if (this.#mayGreet && this.count === 0 && !isTimed) return undefined;
    const where = `${quoted(line)} as answer ${this.count + 1}`;
    if (!isTimed || fields.length < 5) throw new SubjectFault(`printed ${where}. ${EXPECTED}`);
    const why = Number.isFinite(length)
      ? `has the length ${length.toPrecision(3)}, not 1`
      : 'is not four numbers';
    throw new SubjectFault(`printed ${where}, whose quaternion ${why}.`);
  }

  /** Columns are found by their names, or else taken in the usual order. */
  #takeHeader(fields: string[]): boolean {
    const names = fields.map((field) => field.trim().toLowerCase().replaceAll('"', ''));
    if (names.length < 5 || !names.slice(0, 5).every((name) => /^(?!nan|inf)[a-z_][\w .()[\]-]*$/.test(name)))
      return false;
    const named = [...'wxyz'].map((axis) =>
      names.findIndex((name) => new RegExp(`^(q|quat)?[_.]?${axis}$`).test(name)),
    );
    const isNamed = !named.includes(-1);
    const [w, x, y, z] = named;
    this.isScalarLast = isNamed && x < y && y < z && z < w;
    this.#layout = {
      time: Math.max(0, names.indexOf('time_s')),
      quaternion: this.isScalarLast ? [x, y, z, w] : isNamed ? named : [1, 2, 3, 4],
      tick: names.indexOf('tick_us'),
    };
    return true;
  }
}

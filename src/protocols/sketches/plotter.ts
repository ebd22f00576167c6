// Lines of numbers whose meaning comes from labels, as for the Arduino Serial Plotter, or from --columns.
import { InputError } from '../../errors.js';
import { Sample } from '../../sensors/sample.js';
import { ColumnLayout } from '../../text/columns.js';
import { LineDecoder } from '../line-decoder.js';
import { columnsOf, NamedFields, noteAssumedUnits } from '../named-fields.js';
import type { DecoderContext, Protocol } from '../protocol.js';
import { countSamples } from '../trial.js';
import { NumberList } from './number-list.js';

const LABELLED = /([A-Za-z][\w ]{0,23}?)"?\s*[:=]\s*(?:[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?|-?nan|-?inf|ovf)/g;
/** After this many lines in a row that do not fit, the labels are read afresh. */
const MOST_MISFITS = 4;

/** The labels that were last found wanting. A stream repeats them on every line. */
let refused = '';

/** The names, if they give each axis of the gyro and the accelerometer once, and no sensor in part. */
function ifComplete(names: string[]): string[] | undefined {
  if (names.length < 6 || names.join() === refused) return undefined;
  const found = columnsOf(names).filter((name) => name !== '_');
  const count = (sensor: string): number => found.filter((name) => name.startsWith(sensor)).length;
  const whole = count('gyr') === 3 && count('acc') === 3 && count('mag') % 3 === 0 && count('ref') % 4 === 0;
  if (whole && new Set(found).size === found.length) return names;
  refused = names.join();
  return undefined;
}

function labelsOf(line: string): string[] | undefined {
  // A lone T is as likely to be a temperature as a time.
  return ifComplete(Array.from(line.matchAll(LABELLED), ([, label]) => (label === 'T' ? '_' : label)));
}

/** A header with commas or tabs alone is sample CSV's. */
function headerOf(line: string): string[] | undefined {
  if (/[\d#]/.test(line) || !/:|\w \w+ \w+ \w/.test(line)) return undefined;
  return ifComplete(line.split(/[\s,:]+/).filter(Boolean));
}

class PlotterDecoder extends LineDecoder {
  readonly #numbers = new NumberList();
  readonly #sample = new Sample();
  readonly #named = new NamedFields(this.context);
  #layout: ColumnLayout | undefined;
  /** The wording of the lines that the layout is for, or −1 for any. */
  #wording = -1;
  #misfits = 0;

  constructor(context: DecoderContext, columns?: readonly string[]) {
    super(context);
    if (columns) this.#layout = this.#named.layOut(columns);
  }

  override end(): void {
    super.end();
    this.#named.end();
  }

  protected readLine(line: Uint8Array): void {
    const numbers = this.#numbers;
    numbers.read(line);
    // The first line may have been joined in the middle, so the labels of the second are read too.
    const relabelled = this.#misfits === MOST_MISFITS && numbers.count >= 6;
    const doubtful = !this.#layout || relabelled || this.lines.lineNumber <= 2;
    if (doubtful && !this.context.options.columns && this.#learn()) return;
    const layout = this.#layout;
    const fits =
      layout && numbers.count === layout.width && (this.#wording < 0 || numbers.wording === this.#wording);
    this.#misfits = fits ? 0 : (this.#misfits % MOST_MISFITS) + 1;
    if (!fits) this.skipLine('it has other labels, or the wrong number of values');
    else if (layout.fill(this.#sample, numbers.values, numbers.count)) this.#named.pass(this.#sample);
    else this.skipLine('a value is not a number');
  }

  /** Takes the layout from the line's labels, if it has them. True if it is a header, with no values. */
  #learn(): boolean {
    const text = this.lines.text();
    const header = headerOf(text);
    const names = header ?? labelsOf(text);
    if (!names || (!header && names.length !== this.#numbers.count)) return false;
    this.#layout = this.#named.layOut(names);
    this.#wording = header ? -1 : this.#numbers.wording;
    noteAssumedUnits(names, this.context);
    return header !== undefined;
  }
}

export const plotterProtocol: Protocol = {
  name: 'plotter',
  description: 'label:value lines, as for the Arduino Serial Plotter',
  recognises: (probe) =>
    !probe.options.columns && probe.lines.some((line) => labelsOf(line) ?? headerOf(line)),
  createDecoder: (context) => new PlotterDecoder(context, context.options.columns),
  example: 'AccelX:0.12,AccelY:-0.31,AccelZ:9.79, GyroX:0.01,GyroY:-0.02,GyroZ:0.00\r\n',
};

export const numbersProtocol: Protocol = {
  name: 'numbers',
  description: 'the numbers in any line of text, named by --columns',
  recognises: (probe) =>
    probe.options.columns !== undefined && countSamples(numbersProtocol, probe) >= (probe.ended ? 1 : 4),
  createDecoder(context) {
    if (context.options.columns) return new PlotterDecoder(context, context.options.columns);
    throw new InputError(
      '--format numbers needs the names of the numbers, as in --columns ax,ay,az,gx,gy,gz.',
    );
  },
};

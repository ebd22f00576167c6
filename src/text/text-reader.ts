// The one reader of text, for files and ports. It takes off what wraps a line, turns lines into records of named values,
// matches the names by their words, and reads the time.
import { InputError } from '../errors.js';
import { GyroWatch } from '../sensors/gyro-watch.js';
import type { ReadContext } from '../sensors/reading.js';
import { judgeAccel } from '../sensors/unit-evidence.js';
import { printable } from '../wording.js';
import { decodeText, isNoise } from './characters.js';
import { describeUnknownText } from './advice.js';
import { findGroups, isWhole } from './groups.js';
import { LabelledReader, OTHER_HEADER, TableReader, type Line, type LineReader } from './line-readers.js';
import { LineSplitter } from './line-splitter.js';
import { planText, triplesOf, type TextPlan } from './plan.js';
import { accelGroup, findSensors, type Sensors } from './sensor-fields.js';
import { SampleWriter } from './sample-writer.js';
import type { Sketch } from './sketches.js';
import { surveyText, type Survey } from './survey.js';
import { describeTable } from './table-opening.js';
import { otherTable } from './table-rows.js';
import type { Origin } from './time-reader.js';
import { stripCodes } from './wrapping.js';

/** On a link, the opening is looked at after every line at first, and then less often. So many lines are kept. */
const EAGER_LINES = 32;
const MOST_HELD_LINES = 400;
/** After so many lines of readings that do not fit, the device has been given another program. */
const MOST_MISFITS = 30;
/** A sketch that keeps printing something else has to be asked for its readings. */
const IDLE_LINES = 5;

/** A file, whose start has been surveyed. */
export interface TextFile {
  name: string;
  survey: Survey;
  splitsObjects?: boolean;
  /** For one of the files of a log, which need not hold every sensor. */
  part?: { sensors: Sensors; origin: Origin };
}

export interface TextSetup {
  /** One that the user has named. */
  sketch?: Sketch;
  file?: TextFile;
}

interface HeldLine extends Line {
  text: string;
  arrivalS?: number;
}

export function warnOfMissingGravity(what: string, notices: ReadContext['notices']): void {
  notices.warn(
    'gravity-removed',
    `${what} has gravity removed, so tilt cannot be found from it. Record the total acceleration, or gravity as well.`,
  );
}

function checkSensors(
  { groups }: Sensors,
  { opening }: Survey,
  name: string | undefined,
  { notices }: ReadContext,
): void {
  const together = name ? ' If each sensor has a file of its own, name their folder or zip instead.' : '';
  const names = printable(opening.names.filter(Boolean).join(', '), 200);
  if (!groups.gyro)
    throw new InputError(
      `${name ?? 'The input'} has no gyro columns (gyr_x, gyr_y, gyr_z)${names && ` among ${names}`}.${together} Otherwise name the fields with --columns.`,
    );
  const { linear, accel, gravity } = groups;
  // ROS gives the name "linear" to an acceleration that has gravity, and others follow it.
  if (
    linear &&
    !accel &&
    !gravity &&
    judgeAccel(triplesOf(opening, linear), NaN, 'm/s2').certainty !== 'shown'
  )
    warnOfMissingGravity(name ?? 'The input', notices);
  if (!accelGroup(groups))
    notices.warn(
      'accel-absent',
      `${name ?? 'The input'} has no accelerometer columns, so tilt is unknown.${together}`,
    );
}

/** Bytes of text to samples. Any chunking gives the same samples, and once the opening is understood no line allocates. */
export class TextReader {
  /** Known once the opening is understood. */
  plan: TextPlan | undefined;

  readonly #context: ReadContext;
  readonly #setup: TextSetup;
  readonly #lines: LineSplitter;
  readonly #origin: Origin;
  readonly #watch: GyroWatch;
  #reader: LineReader | undefined;
  /** The reader that was in use, while it is found whether the text has really changed. */
  #former: LineReader | undefined;
  #writer: SampleWriter | undefined;
  #held: HeldLine[] = [];
  #nextLook = 1;
  #idleLines = 0;

  constructor(context: ReadContext, setup: TextSetup = {}) {
    const { file, sketch } = setup;
    this.#context = context;
    this.#setup = setup;
    this.#origin = file?.part?.origin ?? {};
    this.#watch = new GyroWatch(context.notices, sketch?.idle?.advice ?? '');
    this.#lines = new LineSplitter(context.damage, () => this.#readLine(), {
      isFile: file !== undefined,
      keepsEmptyLines: true,
      splitsObjects: file?.splitsObjects ?? false,
    });
    if (file) this.#adopt(file.survey, 1);
  }

  push(bytes: Uint8Array, length: number): void {
    this.#lines.push(bytes, length);
  }

  end(): void {
    this.#lines.end();
    if (!this.#reader) this.#look(true);
    this.#reader?.finish(true);
    this.#writer?.end();
  }

  interrupt(): void {
    this.#lines.discard();
    this.#reader?.finish(false);
    this.#idleLines = 0;
  }

  #readLine(): void {
    const lines = this.#lines;
    const reader = this.#reader;
    lines.length = stripCodes(lines.line, lines.length);
    if (this.#setup.sketch) this.#watchIdleLines(this.#setup.sketch);
    if (!reader) return this.#hold();
    reader.read(lines);
    if (reader.misfits < MOST_MISFITS) return;
    const { file } = this.#setup;
    if (file && reader.misfits >= OTHER_HEADER && file.survey.opening.names.length > 0)
      throw otherTable(lines.lineNumber);
    if (file && reader.misfits < OTHER_HEADER) return;
    this.#former = reader;
    this.#reader = undefined;
    this.#nextLook = 1;
    if (reader.misfits >= OTHER_HEADER) this.#hold();
  }

  #watchIdleLines({ idle, request }: Sketch): void {
    const { line } = this.#lines;
    let isIdle = idle !== undefined;
    for (let i = 0; idle && isIdle && i < idle.start.length; i++)
      isIdle = line[i] === idle.start.charCodeAt(i);
    if (isIdle) this.#watch.note(this.#reader !== undefined);
    if (!isIdle) this.#idleLines = 0;
    else if (request && this.#idleLines < IDLE_LINES && ++this.#idleLines === IDLE_LINES)
      this.#context.onPeer?.({});
  }

  #hold(): void {
    const { line, length, lineNumber, unfinished } = this.#lines;
    const text = isNoise(line, 0, length) ? '\0' : decodeText(line.subarray(0, length));
    // The survey counts lines by their place, so one that was dropped leaves a comment.
    for (let next = (this.#held.at(-1)?.lineNumber ?? lineNumber) + 1; next < lineNumber; next++)
      this.#held.push({
        line: Uint8Array.of(0x0a),
        length: 0,
        lineNumber: next,
        unfinished: false,
        text: '# dropped',
      });
    this.#held.push({
      line: line.slice(0, length + 1),
      length,
      lineNumber,
      unfinished,
      text,
      arrivalS: this.#context.link?.arrivalS,
    });
    if (this.#held.length < this.#nextLook) return;
    this.#nextLook = this.#held.length + (this.#held.length < EAGER_LINES ? 1 : EAGER_LINES / 2);
    this.#look(false);
  }

  #look(ended: boolean): void {
    const held = this.#held;
    const { options, notices } = this.#context;
    const texts = held.map(({ text }) => text);
    const survey = surveyText(texts, { options, ended, sketch: this.#setup.sketch });
    const reader = this.#readerFor(survey, ended);
    if (reader) {
      this.#reader = reader;
      const { link = { arrivalS: 0 } } = this.#context;
      const nowS = link.arrivalS;
      for (const line of held.splice(0)) {
        link.arrivalS = line.arrivalS ?? link.arrivalS;
        reader.read(line);
      }
      link.arrivalS = nowS;
    } else if (ended) {
      this.#watch.end();
      this.#drop(held.length);
    } else if (held.length >= MOST_HELD_LINES) {
      if (!this.plan && notices.isNew('no-gyro'))
        notices.warn('format-unknown', describeUnknownText(texts, options));
      this.#drop(MOST_HELD_LINES / 2);
      this.#nextLook = MOST_HELD_LINES;
    }
  }

  /** Undefined while more lines are needed. A line that only looked like a new header leaves the former reader in use. */
  #readerFor(survey: Survey | undefined, ended: boolean): LineReader | undefined {
    const former = this.#former;
    const isReady = survey !== undefined && survey.isReady && survey.opening.rows.length > 0;
    const isNew =
      isReady &&
      findGroups(survey.opening.names).some((group) => group.quantity === 'gyro' && isWhole(group));
    if (isReady && (!former || isNew)) return this.#adopt(survey, this.#held[0].lineNumber);
    if (!former || !(ended || isReady || this.#held.length > 2 * EAGER_LINES)) return undefined;
    if (former.misfits >= OTHER_HEADER) this.#drop(1);
    former.misfits = 0;
    return former;
  }

  #drop(count: number): void {
    for (const { text, lineNumber } of this.#held.splice(0, count))
      if (/[\d\0]/.test(text) && this.#context.notices.isNew('no-gyro'))
        this.#context.damage.add('it is not a line of readings', 'line', lineNumber);
  }

  #adopt(survey: Survey, firstLine: number): LineReader {
    const context = this.#context;
    const { file } = this.#setup;
    const setup = { options: context.options, notices: context.notices, fileName: file?.name };
    if (survey.kind === 'table' && file) describeTable(survey.opening, context.notices);
    const sensors = file?.part?.sensors ?? findSensors(survey, setup);
    if (!file?.part) checkSensors(sensors, survey, file?.name, context);
    const plan = (this.plan = planText(survey, sensors, setup, this.#origin.stamp !== undefined));
    this.#writer?.end();
    const writer = (this.#writer = new SampleWriter(
      plan,
      survey.opening,
      context,
      this.#origin,
      file !== undefined,
    ));
    context.onLayout?.(plan.layout);
    this.#watch.note(true);
    const parts = { plan, writer, context, firstLine, isFile: file !== undefined };
    return (this.#reader =
      survey.kind === 'table' ? new TableReader(survey, parts) : new LabelledReader(survey.opening, parts));
  }
}

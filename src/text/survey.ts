// Finds out what kind of text some lines are: a table, labelled lines, or bare numbers among words.
import type { ReadOptions } from '../sensors/reading.js';
import { looksNumeric } from './cells.js';
import { decodeText, encodeLine, isNoise } from './characters.js';
import { findColumn, isPositional, PLAIN_LAYOUTS, withoutTrailingBlanks } from './columns.js';
import { findGroups, isWhole, namesSensor } from './groups.js';
import { openLabelled, type LabelledOpening, type LineRules } from './labelled-opening.js';
import { NumberList } from './number-list.js';
import { findSketch, type Sketch } from './sketches.js';
import {
  dropCutRow,
  nameLoneDate,
  openTable,
  usualWidth,
  type HeaderTest,
  type TableOpening,
} from './table-opening.js';
import { guessColumns } from './unnamed.js';
import { Unwrapper } from './wrapping.js';

/** So many records show the order of a record's lines, and the unit of a time. */
const TELLING_RECORDS = 4;
/** Rows without a header that are not plainly sample CSV are judged from so many. */
const JUDGED_ROWS = 48;
/** A gyro and an accelerometer. */
const FEWEST_BARE_FIELDS = 6;

export type Survey = {
  /** The name that --format has for it. */
  format: string;
  sketch?: Sketch;
  /** False while more lines are needed in order to read it. */
  isReady: boolean;
} & (
  | { kind: 'table'; opening: TableOpening; isWrapped: boolean; isHeader: HeaderTest }
  | { kind: 'labelled'; opening: LabelledOpening }
);

export interface SurveySetup {
  options: ReadOptions;
  /** No more lines will be shown, so less evidence has to do. */
  ended: boolean;
  /** One that the user has named. */
  sketch?: Sketch;
  fileName?: string;
  /** In a folder, a file may hold just an attitude. */
  attitudeServes?: boolean;
}

interface Unwrapped {
  message: string;
  stamp: string;
  isMarked: boolean;
}

function unwrapAll(lines: readonly string[], dropsTag: boolean): Unwrapped[] {
  const wrapper = new Unwrapper();
  return lines.map((text) => {
    const line = encodeLine(text);
    const start = wrapper.unwrap(line, dropsTag);
    const stamp = decodeText(line.subarray(wrapper.stampStart, wrapper.stampEnd));
    return {
      message: start === 0 ? text : decodeText(line.subarray(start, -1)),
      stamp,
      isMarked: wrapper.isMarked,
    };
  });
}

function isTextual(line: string): boolean {
  const bytes = encodeLine(line);
  return !isNoise(bytes, 0, bytes.length - 1);
}

/** A stream that is joined within its header leaves the end of "time_s", or fewer names than the rows have fields. */
function mendCutHeader(opening: TableOpening, lines: readonly string[]): TableOpening {
  const { names } = opening;
  if (names.length === 0 || !names.slice(1).every((name) => findColumn(name) >= 0)) return opening;
  const excess = usualWidth(opening) - names.length;
  // A header that has its time is whole, and leaves the last fields without names.
  if (excess > 0 && findColumn(names[0]) === 0)
    return { ...opening, names: [...names, ...Array<string>(excess).fill('')] };
  if (excess > 0 && opening.dataLine === 1) return openTable(lines, () => false);
  const isCut =
    names[0] !== '' && 'time_s'.endsWith(names[0]) && !names.some((name) => findColumn(name) === 0);
  return isCut ? { ...opening, names: names.with(0, 'time_s') } : opening;
}

function surveyTable(
  lines: readonly string[],
  unwraps: boolean,
  setup: SurveySetup,
): Survey & { kind: 'table' } {
  const { options, fileName, attitudeServes, ended } = setup;
  const parts = unwraps ? unwrapAll(lines, true) : [];
  const filled = parts.filter(({ message }) => /\d/.test(message)).slice(-24);
  const isWrapped = filled.filter(({ isMarked }) => isMarked).length > filled.length / 2;
  const texts = isWrapped ? parts.map(({ message }) => message) : lines;
  const picks =
    options.columns?.flatMap((entry) => entry.split('=')).filter((name) => !isPositional([name])) ?? [];
  const isHeader: HeaderTest = (names) =>
    namesSensor(names, fileName, attitudeServes) ||
    (names.length > 2 && picks.some((pick) => names.includes(pick)));
  let opening = mendCutHeader(openTable(texts, isHeader), texts);
  // Names that say nothing of a sensor may still name the time, or be picked by --columns.
  const above =
    opening.names.length === 0 ? opening.preamble.findLast((line) => line.trim() !== '') : undefined;
  if (above !== undefined) {
    const width = usualWidth(opening);
    const named = openTable(
      texts,
      (names) => width > 2 && names.length === width && !names.some(looksNumeric),
    );
    if (named.dataLine <= opening.dataLine && !named.names.every((name) => findColumn(name) >= 0))
      opening = named;
  }
  nameLoneDate(opening);
  const startsWithTime = options.columns
    ? findColumn(options.columns[0]) === 0
    : PLAIN_LAYOUTS.get(usualWidth(opening))?.[0] === 'time_s';
  if (startsWithTime) dropCutRow(opening, texts[0]);
  const stamps = parts.slice(opening.dataLine).flatMap(({ stamp }) => (isWrapped && stamp) || []);
  if (stamps.length > 0) opening.prefixTimes = stamps;

  const hasHeader = opening.names.length > 0;
  const format =
    opening.dialect.separator !== ' ' ? 'csv' : hasHeader ? 'plotter' : options.columns ? 'numbers' : 'csv';
  // Sample CSV says all in its header. Other times need a few rows to show their unit.
  const isPlain =
    hasHeader && opening.names.every((name) => findColumn(name) >= 0) && opening.names.includes('time_s');
  const isReady = ended || opening.rows.length >= (isPlain ? 1 : TELLING_RECORDS);
  return { kind: 'table', format, opening, isWrapped, isHeader, isReady };
}

function surveyLabelled(
  lines: readonly string[],
  sketch: Sketch | undefined,
  { ended, options }: SurveySetup,
): Survey | undefined {
  const opening = openLabelled(lines, { sketch });
  const groups = findGroups(opening.names).filter(isWhole);
  const countOf = (pattern: RegExp): number =>
    Math.max(
      0,
      ...groups
        .filter(({ quantity }) => pattern.test(quantity))
        .map(({ fields }) => Math.min(...fields.map((field) => opening.counts[field ?? 0]))),
    );
  const isPicked = options.columns !== undefined && !isPositional(options.columns);
  const [gyros, accels] = isPicked
    ? [opening.rows.length, opening.rows.length]
    : [countOf(/gyro/), countOf(/accel|linear|gravity/)];
  const isReady = gyros > 0 && (ended || gyros >= (accels > 0 ? TELLING_RECORDS : 3 * TELLING_RECORDS));
  if (!sketch && !isReady && !(ended && accels > 1)) return undefined;
  const gyroFields = groups.find(({ quantity }) => quantity === 'gyro')?.fields ?? [];
  const gyroLine = opening.lines.findLast(({ fields }) => fields.includes(gyroFields[0] ?? -1));
  const isOneLine =
    (gyroLine?.fields.length ?? 0) >= 6 && !/ y( \(|$)/.test(opening.names[gyroFields[1] ?? 0]);
  return {
    kind: 'labelled',
    format: sketch?.name ?? (isOneLine ? 'plotter' : 'labelled'),
    sketch,
    opening,
    isReady: isReady || (ended && !sketch),
  };
}

/** Lines that have so many numbers, whatever words stand between them. */
function surveyNumbers(
  lines: readonly string[],
  rules: LineRules,
  { ended }: SurveySetup,
): Survey | undefined {
  const opening = openLabelled(lines, rules);
  const isReady = opening.rows.length >= (ended ? 1 : TELLING_RECORDS);
  return isReady ? { kind: 'labelled', format: 'numbers', opening, isReady } : undefined;
}

/** The count of numbers that the most lines have, of those with enough for a sample. */
export function usualCount(lines: readonly string[]): number | undefined {
  const numbers = new NumberList();
  const counts = unwrapAll(lines, false).map(
    ({ message }) => (numbers.read(encodeLine(message)), numbers.count),
  );
  const times = (count: number): number => counts.filter((other) => other === count).length;
  return [...new Set(counts)]
    .filter((count) => count >= FEWEST_BARE_FIELDS)
    .sort((a, b) => times(b) - times(a))[0];
}

function surveyWithColumns(
  lines: readonly string[],
  table: Survey & { kind: 'table' },
  setup: SurveySetup,
): Survey | undefined {
  const { columns = [] } = setup.options;
  const fits = ({ opening }: Survey & { kind: 'table' }): boolean =>
    opening.rows
      .filter(
        (row) =>
          Math.abs(row.length - columns.length) <= 1 &&
          withoutTrailingBlanks(row).length <= columns.length &&
          row.length >= columns.length,
      )
      .filter((row) =>
        columns.every((name, field) => findColumn(name) < 1 || row[field] === '' || looksNumeric(row[field])),
      ).length >= Math.max(1, opening.rows.length / 4);
  if (table.opening.names.length > 0 && (!table.isWrapped || table.opening.names.length >= columns.length))
    return table;
  if (!isPositional(columns))
    return (
      surveyLabelled(lines, undefined, setup) ??
      (table.opening.rows.length > 0 && table.isReady ? table : undefined)
    );
  if (fits(table)) return table;
  // The names may also count the parts of a prefix.
  const raw = table.isWrapped ? surveyTable(lines, false, setup) : undefined;
  if (raw && fits(raw)) return raw;
  const bareCount = columns.length;
  const numbers =
    surveyNumbers(lines, { bareCount }, setup) ?? surveyNumbers(lines, { bareCount, isRaw: true }, setup);
  if (numbers) return numbers;
  // Or they pick labels.
  const labelled = surveyLabelled(lines, undefined, setup);
  const isPicked = columns.every((name) =>
    labelled?.opening.names.some((label) => findColumn(label) === findColumn(name) && findColumn(name) >= 0),
  );
  // Not before the count of numbers has had its chance.
  return isPicked && (setup.ended || (labelled?.opening.rows.length ?? 0) > 2 * TELLING_RECORDS)
    ? labelled
    : undefined;
}

/** Numbers that nothing names are read once their values show what they are. */
function surveyUnnamed(
  lines: readonly string[],
  table: Survey & { kind: 'table' },
  setup: SurveySetup,
): Survey | undefined {
  const { ended, options } = setup;
  const [row = []] = table.opening.rows.slice(-2);
  // Words between blanks make no table, and nor does a checksum that clings to the last cell.
  const isWordy =
    table.opening.dialect.separator === ' ' && row.filter((cell) => !/^[-+.\d]/.test(cell)).length > 1;
  const isTable =
    !isWordy && row.filter(looksNumeric).length >= FEWEST_BARE_FIELDS && !/\*\w\w$/.test(row[row.length - 1]);
  const bareCount = isTable ? undefined : usualCount(lines.slice(-100));
  const survey = isTable ? table : bareCount ? surveyNumbers(lines, { bareCount }, setup) : undefined;
  if (!survey || ended) return survey && { ...survey, isReady: true };
  const { rows } = survey.opening;
  if (rows.length < 3) return undefined;
  const isPlainWidth =
    isTable &&
    PLAIN_LAYOUTS.has(usualWidth(survey.opening)) &&
    rows[rows.length - 1].every((cell) => cell === '' || looksNumeric(cell));
  const { isSure, isPlain } = guessColumns(survey.opening, options);
  const isReady =
    (isPlain && isPlainWidth) ||
    (isSure && rows.length >= JUDGED_ROWS / 2) ||
    (isPlainWidth && rows.length >= JUDGED_ROWS);
  return isReady || isPlainWidth ? { ...survey, isReady } : undefined;
}

/** Undefined if the lines show no readings, or not yet. Colour codes must have been taken off. */
export function surveyText(allLines: readonly string[], setup: SurveySetup): Survey | undefined {
  const lines = allLines.map((line) => (isTextual(line) ? line : '\0'));
  if (!lines.some((line) => /\d/.test(line)) && !setup.ended) return undefined;
  const { options, ended } = setup;
  // Someone who names the columns knows the sketch better.
  const messages = (): string[] => unwrapAll(lines.slice(0, 200), false).map(({ message }) => message);
  const sketch = setup.sketch ?? (options.columns ? undefined : findSketch(messages(), ended));
  if (sketch && !sketch.columns) return surveyLabelled(lines, sketch, setup);

  const table = surveyTable(lines, true, setup);
  const { opening } = table;
  if (sketch?.columns) {
    const names = namesSensor(opening.names) ? opening.names : sketch.columns.split(',');
    const isReady =
      opening.rows.some((row) => withoutTrailingBlanks(row).length === names.length) && table.isReady;
    return { ...table, format: sketch.name, sketch, opening: { ...opening, names }, isReady };
  }
  if (options.columns) return surveyWithColumns(lines, table, setup);
  const isNamed =
    opening.names.length > 0 && table.isHeader(opening.names) && (opening.rows.length > 0 || ended);
  if (
    isNamed &&
    findGroups(opening.names, setup.fileName).some(({ quantity }) => quantity === 'gyro') &&
    opening.rows.length > 0
  )
    return table;
  const labelled = setup.attitudeServes && isNamed ? undefined : surveyLabelled(lines, undefined, setup);
  return labelled ?? (isNamed ? table : surveyUnnamed(lines, table, setup));
}

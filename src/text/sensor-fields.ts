// Which fields of a text hold which sensor: by their names, by --columns, or by their values.
import { InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';
import type { ReadOptions } from '../sensors/reading.js';
import { unknownTopic, warnOfOtherTopics } from '../sensors/topics.js';
import { printable } from '../wording.js';
import {
  assignColumns,
  COLUMN_NAMES,
  findColumn,
  isPositional,
  PLAIN_LAYOUTS,
  REFERENCE,
} from './columns.js';
import { findFamily, type Family } from './families.js';
import {
  addUnit,
  companionOf,
  findGroups,
  groupOfTopic,
  isSecondBest,
  isWhole,
  sensorOf,
  topicOf,
  type Group,
} from './groups.js';
import { readHeading, type Heading, type Quantity } from './names.js';
import type { Survey } from './survey.js';
import { usualWidth } from './table-opening.js';
import { guessColumns } from './unnamed.js';

export type Groups = Partial<Record<Quantity, Group>>;

/** Which fields hold which sensor. */
export interface Sensors {
  family: Family;
  groups: Groups;
  headings: Heading[];
  /** What --columns or the values say of each field, where the names do not. */
  columns?: string[];
  hasTopics: boolean;
  /** The values do not settle what the fields are. */
  isGuessed: boolean;
}

export interface PlanSetup {
  options: ReadOptions & { asSent?: boolean };
  notices: Notices;
  /** Set for a file, where nobody waits for the next line and a doubt can be a refusal. */
  fileName?: string;
  /** In a folder, a file may hold just an attitude. */
  attitudeServes?: boolean;
}

const QUANTITIES: readonly Quantity[] = ['accel', 'linear', 'gravity', 'mag', 'quaternion', 'euler'];
export const STEMS = { gyro: 'gyr', accel: 'acc', mag: 'mag' } as const;

/** The fields that stand for the accelerometer, with gravity if the table has that. */
export function accelGroup(groups: Groups): Group | undefined {
  return groups.accel ?? groups.linear ?? groups.gravity;
}

/** Takes the first gyro, or the one that --topic names, with the other sensors that are named most like it. */
function chooseGroups(
  all: readonly Group[],
  names: readonly string[],
  { options, notices }: PlanSetup,
): Pick<Sensors, 'groups' | 'hasTopics'> {
  const rivalsOf = (quantity: Quantity): Group[] => {
    const own = all.filter((group) => group.quantity === quantity);
    return own.filter(
      (group) => group === own[0] || (isWhole(group) && (group.doubt < 2 || own[0].doubt === 2)),
    );
  };
  const { topic } = options;
  const asked = (rivals: Group[]): Group | undefined =>
    topic && rivals.length > 1 ? groupOfTopic(rivals, topic) : undefined;
  const gyros = rivalsOf('gyro');
  const groups: Groups = { gyro: asked(gyros) ?? gyros.at(0) };
  for (const quantity of QUANTITIES) {
    const rivals = rivalsOf(quantity);
    const companion = groups.gyro ? companionOf(groups.gyro, gyros, rivals) : rivals.at(0);
    groups[quantity] = (asked(gyros) ? undefined : asked(rivals)) ?? companion;
  }
  const chosen = gyros.length > 1 ? groups.gyro : groups.accel;
  const rivals = chosen ? rivalsOf(chosen.quantity) : [];
  if (!chosen || rivals.length < 2) return { groups, hasTopics: false };
  const topics = rivals.map((group) => topicOf(group, rivals));
  if (topic !== undefined && !asked(gyros) && !asked(rivalsOf('accel'))) throw unknownTopic(topic, topics);
  if (topic !== undefined) return { groups, hasTopics: true };
  if (gyros.filter((group) => !isSecondBest(group)).length > 1)
    warnOfOtherTopics(topicOf(chosen, rivals), topics, notices);
  else {
    const others = topics.filter((_, at) => rivals[at] !== chosen).map((other) => printable(other));
    notices.inform(
      'topic-assumed',
      `A sensor is there more than once, and the set of "${printable(names[chosen.fields[0] ?? 0])}" is read. For another, add --topic ${others.join(' or ')}.`,
    );
  }
  return { groups, hasTopics: true };
}

/** The groups that these names of sample CSV make. They keep the units that the header states. */
function groupsOfColumns(
  columns: readonly string[],
  named: readonly Group[],
  headings: readonly Heading[],
): Groups {
  const groups: Groups = {};
  for (const [field, column] of columns.entries())
    if (
      findColumn(column) >= 0 &&
      columns.findIndex((other) => findColumn(other) === findColumn(column)) < field
    )
      throw new InputError(
        `The column ${COLUMN_NAMES[findColumn(column)]} is named twice. Remove or rename one.`,
      );
  for (const group of findGroups(columns.map((column) => (findColumn(column) < REFERENCE ? column : '_')))) {
    const first = group.fields[0] ?? -1;
    const twin = named.find(({ fields }) => fields[0] === first);
    addUnit(group, { ...headings[first], written: undefined });
    if (twin?.quantity === group.quantity) group.unit ??= twin.unit;
    groups[group.quantity] = { ...group, doubt: 1 };
  }
  return groups;
}

function assumedColumnsText(names: readonly string[]): string {
  return `There is no header, so the fields are taken as ${names.join(',')}. If that is wrong, name them with --columns.`;
}

/** Names the fields by their values, or refuses with the flag that has been seen to give plausible samples. */
function guessedColumns(
  { opening, kind }: Survey,
  { options, notices, fileName }: PlanSetup,
): { columns: string[]; isGuessed: boolean } {
  const { columns, isSure, isPlain, evidence } = guessColumns(opening, options);
  const hasHeader = opening.names.length > 0;
  const cause = hasHeader
    ? `The header "${printable(opening.names.join(', '), 200)}" does not name both sensors' axes`
    : 'There is no header';
  if (columns && isPlain) notices.inform('columns-assumed', assumedColumnsText(columns));
  else if (columns && isSure)
    notices.inform(
      'columns-assumed',
      `${cause}, but ${evidence}. They are read as --columns ${columns.join(',')}.`,
    );
  // Rows of sample CSV may gain a magnetometer at any time.
  if (columns && isPlain && kind === 'table' && columns.length < 9) columns.push('mag_x', 'mag_y', 'mag_z');
  if (columns && isSure) return { columns, isGuessed: false };
  const byName = hasHeader ? ', or pick them by name as in gx=NAME' : '';
  const advice = columns
    ? `These give plausible samples, if they are right: --columns ${columns.join(',')}`
    : `Name each of the ${usualWidth(opening)} fields with --columns (time, gx, gy, gz, ax, ay, az, or _ to skip one)${byName}.`;
  const doubt = `${cause}, and the values do not settle what they are: ${evidence}. ${advice}`;
  // A link cannot be read again, so there the order of sample CSV stands in.
  const plain = kind === 'table' && !hasHeader ? PLAIN_LAYOUTS.get(usualWidth(opening)) : undefined;
  const standIn = options.asSent ? (columns ?? plain) : fileName === undefined ? plain : undefined;
  if (!standIn) throw new InputError(doubt);
  if (!options.asSent)
    notices.warn('columns-doubtful', `The fields are taken as ${standIn.join(',')}. ${doubt}`);
  return { columns: [...standIn], isGuessed: true };
}

/** Whether the names give only the gyro or the accelerometer, and the values show the other beside it, as in ax,ay,az,p,q,r. */
function showsUnnamedSensor(
  named: readonly Group[],
  { opening }: Survey,
  { options, attitudeServes }: PlanSetup,
): boolean {
  const [gyro, accel] = ['gyro', 'accel'].map((sensor) =>
    named.find(({ quantity }) => sensorOf(quantity) === sensor),
  );
  if (attitudeServes || options.columns || !gyro === !accel || !named.every(isWhole)) return false;
  const { columns = [], isSure } = guessColumns(opening, options);
  const other = columns.indexOf(gyro ? 'ax' : 'gx');
  const isFree = findGroups(opening.names).every(({ fields }) => !fields.includes(other));
  return isSure && isFree && columns[(gyro ?? accel)?.fields[0] ?? -1] === (gyro ? 'gx' : 'ax');
}

export function findSensors(survey: Survey, setup: PlanSetup): Sensors {
  const { options, fileName = '' } = setup;
  const { opening } = survey;
  const family = survey.sketch ?? findFamily(opening, opening.names.map(readHeading));
  const names = opening.names.map((name) => family.rename?.(name) ?? name);
  const headings = (names.length > 0 ? names : Array<string>(usualWidth(opening)).fill('')).map(readHeading);
  const named = findGroups(names, fileName).flatMap((group) => {
    const quantity =
      group.quantity === 'euler' && !family.hasAngles ? null : family.quantityOf?.(group, fileName);
    return quantity === null ? [] : { ...group, quantity: quantity ?? group.quantity };
  });
  const isNamed =
    named.some(({ quantity }) => quantity !== 'quaternion') && !showsUnnamedSensor(named, survey, setup);
  if (!options.columns && (setup.attitudeServes || isNamed))
    return { family, headings, isGuessed: false, ...chooseGroups(named, names, setup) };

  const columnOf = (field: number): string | undefined => {
    const group = named.find(
      ({ fields, quantity }) => fields.includes(field) && !/quaternion|euler/.test(quantity),
    );
    const stem =
      group && (group.quantity === 'gyro' || group.quantity === 'mag' ? STEMS[group.quantity] : STEMS.accel);
    return group
      ? `${stem}_${'xyz'[group.fields.indexOf(field)]}`
      : COLUMN_NAMES[findColumn(names[field] ?? '')];
  };
  // Labels have no order for --columns to go by.
  const asPick = (entry: string): string =>
    survey.kind === 'labelled' && names.length > 0 && findColumn(entry) >= 0 ? `${entry}=${entry}` : entry;
  const header = names.length > 0 || isPositional(options.columns ?? []) ? names : headings.map(() => '');
  const { columns, isGuessed } = options.columns
    ? { columns: assignColumns(options.columns.map(asPick), header, columnOf), isGuessed: false }
    : guessedColumns(survey, setup);
  while (headings.length < columns.length) headings.push(readHeading(''));
  return {
    family,
    headings,
    columns,
    isGuessed,
    hasTopics: false,
    groups: groupsOfColumns(columns, named, headings),
  };
}

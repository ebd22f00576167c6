import { InputError } from '../../errors.js';
import { findColumn } from '../../text/columns.js';
import { assumedColumnsText, csvProtocol, startsWithCutTime } from '../../protocols/csv.js';
import { PROTOCOLS } from '../../protocols/registry.js';
import type { SampleStream } from '../../pipeline/sample-stream.js';
import type { Notices } from '../../sensors/notice.js';
import { printable } from '../../wording.js';
import type { OpenLog, ReadJob } from '../reader.js';
import { looksNumeric } from '../../text/cells.js';
import { PLAIN_TABLE } from './families.js';
import { readOpening, rowsAboveHeader, type Opening } from './opening.js';
import { accelGroup, headerTestFor, planTable, type TablePlan } from './plan.js';
import { guessNames, numbersOf, usualWidth } from './plausibility.js';
import { SampleTable } from './sample-table.js';

const PROBE_BYTES = 16 * 1024;
/** A gyro and an accelerometer. */
const FEWEST_PLAIN_FIELDS = 6;

export function warnOfMissingGravity(what: string, notices: Notices): void {
  notices.warn(
    'gravity-removed',
    `${what} has gravity removed, so tilt cannot be found from it. Record the total acceleration, or gravity as well.`,
  );
}

/** Whether a device's own text protocol knows these lines better than a table reader would. */
function isDeviceText({ head, whole }: OpenLog, { options }: SampleStream): boolean {
  if (options.format !== undefined) return false;
  const bytes = head.subarray(0, PROBE_BYTES);
  const lines = new TextDecoder()
    .decode(bytes)
    .split(/\r\n?|\n/)
    .slice(0, -1);
  const probe = { bytes, lines, ended: whole && bytes.length === head.length, options };
  return PROTOCOLS.slice(0, PROTOCOLS.indexOf(csvProtocol)).some((protocol) => protocol.recognises(probe));
}

/** Whether this is a capture of a port that was joined on the way. The live decoder knows how to join one. */
function isJoinedCapture(opening: Opening, names: readonly string[]): boolean {
  const { preamble, rows, dialect } = opening;
  if (dialect.decimalComma || !/[,;\t]/.test(dialect.separator)) return false;
  // Rows above a header in the usual order are from before the device restarted.
  if (preamble.length > 0)
    return rowsAboveHeader(opening).length > 0 && names.every((name, field) => findColumn(name) === field);
  if (opening.names.length > 0) {
    const isPartOfTime = findColumn(names[0]) < 0 && names[0] !== '' && 'time_s'.endsWith(names[0]);
    return (
      names.slice(1).every((name) => findColumn(name) >= 0) &&
      (isPartOfTime || usualWidth(opening) > names.length)
    );
  }
  const times = numbersOf({ ...opening, rows: rows.slice(0, 3) }).map((row) => row[0]);
  return findColumn(names[0]) === 0 && startsWithCutTime(times);
}

function checkSensors(plan: TablePlan, name: string, notices: Notices): void {
  const { gyro, accel, linear, gravity } = plan.groups;
  const together = 'If each sensor has a file of its own, name their folder or zip instead.';
  if (!gyro) {
    throw new InputError(
      `${name} has no gyro columns (gyr_x, gyr_y, gyr_z) among ${printable(plan.names.join(', '), 200)}. ${together} Otherwise name the fields with --columns.`,
    );
  }
  if (!accelGroup(plan))
    notices.warn('accel-absent', `${name} has no accelerometer columns, so tilt is unknown. ${together}`);
  else if (linear && !accel && !gravity && plan.family !== PLAIN_TABLE) warnOfMissingGravity(name, notices);
}

function findPlan(log: OpenLog, stream: SampleStream): TablePlan | undefined {
  const { options, notices } = stream;
  const isHeader = headerTestFor(log.file.name);
  const opening = readOpening(log, isHeader, notices);
  if (!opening) return undefined;
  if (opening.names.length > 0) {
    const plan = planTable(opening, log.file.name, isHeader, options.columns);
    return (plan.family === PLAIN_TABLE && isDeviceText(log, stream)) ||
      isJoinedCapture(opening, opening.names)
      ? undefined
      : plan;
  }
  const numbers = opening.rows.at(-2) ?? opening.rows.at(0) ?? [];
  if (
    numbers.filter(looksNumeric).length < (options.columns ? 3 : FEWEST_PLAIN_FIELDS) ||
    isDeviceText(log, stream)
  )
    return undefined;
  const { names, doubt } = options.columns ? { names: options.columns } : guessNames(opening, options);
  if (doubt && !options.asSent) throw new InputError(doubt);
  stream.layout.guessed = doubt !== undefined;
  if (!doubt && isJoinedCapture(opening, names)) return undefined;
  if (!options.columns)
    notices.inform(
      'columns-assumed',
      `${assumedColumnsText(names)} Units are SI unless flags such as --gyro-unit deg/s say otherwise.`,
    );
  return planTable(opening, '', isHeader, names);
}

/** Reads one table that holds all the sensors. */
export async function readTable(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { stream } = job;
  const plan = findPlan(log, stream);
  if (!plan) return false;
  checkSensors(plan, log.file.name, stream.notices);
  stream.format = plan.family.name;
  const table = new SampleTable(plan, log.chunks, { stream, origin: {}, damage: stream.damage });
  stream.layout.columns = table.columns;
  while (await table.rows.refill()) {
    while (table.next()) stream.pushSample(table.sample);
    await job.pause();
  }
  table.end();
  return true;
}

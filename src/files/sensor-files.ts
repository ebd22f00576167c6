// A log with one table for each sensor, each on its own times.
import { InputError } from '../errors.js';
import type { SampleStream } from '../pipeline/sample-stream.js';
import { Notices } from '../sensors/notice.js';
import { Damage } from '../sensors/reading.js';
import { Sample } from '../sensors/sample.js';
import { sharedStart, unknownTopic } from '../sensors/topics.js';
import { splitCells } from '../text/cells.js';
import { PLAIN_TABLE } from '../text/families.js';
import type { Quantity } from '../text/names.js';
import { findSensors, type Sensors } from '../text/sensor-fields.js';
import { surveyText, type Survey } from '../text/survey.js';
import { TextReader, warnOfMissingGravity } from '../text/text-reader.js';
import type { Origin } from '../text/time-reader.js';
import { Aligner, type LaneKind } from './aligner.js';
import { asUtf8 } from './encoding.js';
import { peek, type Peeked } from './peek.js';
import type { LogFile, ReadJob } from './reader.js';
import { endText, openingLines } from './text-log.js';

interface SensorFile {
  file: LogFile;
  survey: Survey;
  plan: Sensors;
}

interface Part extends SensorFile {
  /** What it adds to the gyro's file. Empty for that file itself. */
  lanes: LaneKind[];
}

/** Files that stand beside a better one of the same sensor. */
const SECOND_BEST = /uncalibrated|high.?g|sensor_(gyro|accel|mag)|_[1-9]\.csv|(watch|wrist|headphone)[^/]*$/i;

async function openText(
  file: LogFile,
  { options }: SampleStream,
  onStored?: (bytes: number) => void,
): Promise<Peeked & { close(): Promise<unknown> }> {
  const bytes = file.open(onStored);
  return { ...(await asUtf8(await peek(bytes), options.encoding)), close: () => bytes.return(undefined) };
}

async function headOf(file: LogFile, stream: SampleStream): Promise<Peeked> {
  const text = await openText(file, stream);
  await text.close();
  return text;
}

async function surveyFile(file: LogFile, stream: SampleStream): Promise<SensorFile[]> {
  const head = await headOf(file, stream);
  // The flags are for the log as a whole.
  const setup = { options: {}, notices: new Notices(), fileName: file.name, attitudeServes: true };
  try {
    const { lines = [] } = openingLines(head) ?? {};
    const survey = surveyText(lines, { ...setup, ended: true });
    const isNamed =
      survey &&
      (survey.kind === 'table' ? survey.isHeader(survey.opening.names) : survey.format !== 'numbers');
    return isNamed && survey.opening.rows.length > 0
      ? [{ file, survey, plan: findSensors(survey, setup) }]
      : [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    stream.notices.warn('file-passed-over', `${file.name} is passed over. ${error.message}`);
    return [];
  }
}

function chooseLead(bundle: string, withGyro: readonly SensorFile[], topic: string | undefined): SensorFile {
  const names = (files: readonly SensorFile[]): string[] => files.map(({ file }) => file.name);
  const preferred = (
    files: readonly SensorFile[],
    test: (file: SensorFile) => boolean,
  ): readonly SensorFile[] => (files.some(test) ? files.filter(test) : files);
  let leads = withGyro.filter(({ file }) =>
    file.name.toLowerCase().includes(topic?.toLowerCase() ?? ''),
  ) as readonly SensorFile[];
  if (leads.length === 0) throw unknownTopic(topic ?? '', names(withGyro));
  leads = preferred(leads, ({ file }) => file.name === topic);
  // A converted copy that was saved into the folder is no second recording.
  leads = preferred(leads, ({ plan }) => plan.family !== PLAIN_TABLE);
  leads = preferred(leads, ({ file }) => !SECOND_BEST.test(file.name) || /sensor_combined/.test(file.name));
  if (leads.length === 1) return leads[0];
  throw new InputError(
    `${bundle} holds several recordings (${names(leads).slice(0, 10).join(', ')}). Choose one, as in --topic "${leads[0].file.name}".`,
  );
}

/** The gyro's file, and for each sensor that it lacks the best file beside it. */
function chooseParts(lead: SensorFile, files: readonly SensorFile[]): Part[] {
  const folderOf = ({ file, plan }: SensorFile): string =>
    file.name.replace(plan.family.name === 'euroc' ? /([^/]*\/)?[^/]*$/ : /[^/]*$/, '');
  const rank = ({ file }: SensorFile): number =>
    sharedStart(file.name, lead.file.name) - (SECOND_BEST.test(file.name) ? 1000 : 0);
  const companions = files
    .filter(
      (other) =>
        !other.plan.groups.gyro &&
        folderOf(other) === folderOf(lead) &&
        other.plan.family.name === lead.plan.family.name,
    )
    .sort((a, b) => rank(b) - rank(a));
  const holding = (quantity: Quantity): SensorFile | undefined =>
    [lead, ...companions].find(({ plan }) => plan.groups[quantity]);

  const [total, linear, gravity] = [holding('accel'), holding('linear'), holding('gravity')];
  const addsUp = linear && gravity && (!total || SECOND_BEST.test(total.file.name));
  const sources: [LaneKind, SensorFile | undefined][] = [
    ['accel', addsUp ? linear : (total ?? linear ?? gravity)],
    ['gravity', addsUp && gravity !== linear ? gravity : undefined],
    ['mag', holding('mag')],
    // Attitudes in an unknown program's folder may well be a filter's output.
    ['reference', lead.plan.family === PLAIN_TABLE ? undefined : holding('quaternion')],
  ];
  const lanesOf = (file: SensorFile): LaneKind[] =>
    sources.flatMap(([lane, source]) => (source === file ? [lane] : []));
  const others = companions
    .map((file) => ({ ...file, lanes: lanesOf(file) }))
    .filter(({ lanes }) => lanes.length > 0);
  return [{ ...lead, lanes: [] }, ...others];
}

/** Sensor Logger on iOS gives acceleration the opposite sign, unless it was told to standardise. */
async function hasAppleSigns(
  files: readonly LogFile[],
  parts: readonly Part[],
  stream: SampleStream,
): Promise<boolean> {
  const [lead] = parts;
  if (lead.plan.family.name !== 'sensor-logger') return false;
  const wanted = lead.file.name.replace(/[^/]*$/, 'Metadata.csv').toLowerCase();
  const metadata = files.find((file) => file.name.toLowerCase() === wanted);
  const text = metadata ? new TextDecoder().decode((await headOf(metadata, stream)).head) : '';
  const separator = /[,;\t]/.exec(text)?.[0] ?? ',';
  const [names, cells = []] = text
    .toLowerCase()
    .trim()
    .split(/[\r\n]+/)
    .map((line) => splitCells(line, separator));
  if (!names.includes('platform')) {
    if (parts.some(({ lanes }) => lanes.includes('gravity')))
      stream.notices.warn(
        'platform-unknown',
        'There is no Metadata.csv, so signs are taken as on Android. For an iPhone, put that file back beside the others.',
      );
    return false;
  }
  const setting = (name: string): string | undefined => cells[names.indexOf(name)];
  return setting('platform') === 'ios' && setting('standardisation') !== 'true';
}

function adaptToApple(parts: readonly Part[], { notices }: SampleStream): Part[] {
  notices.inform(
    'accel-negated',
    'Metadata.csv says iOS without standardisation, so the sign of the acceleration is reversed.',
  );
  for (const { file, plan } of parts)
    if (plan.groups.accel && /uncalibrated/i.test(file.name)) plan.groups.accel.unit = 'g';
  // Its attitude there has a world frame that the files do not state.
  return parts.filter(({ lanes }) => !lanes.includes('reference'));
}

function describeParts(parts: readonly Part[], { notices }: SampleStream): void {
  const [lead, ...others] = parts;
  const added = others.map(({ file, lanes }) => `${file.name} (${lanes.join(', ')})`).join(', ');
  notices.inform('files-chosen', `Reading ${lead.file.name}${added && `, and at its times ${added}`}.`);
  const has = (quantity: Quantity): boolean => parts.some(({ plan }) => plan.groups[quantity]);
  if (has('accel') || has('gravity')) return;
  const linear = parts.find(({ plan }) => plan.groups.linear);
  if (linear) warnOfMissingGravity(linear.file.name, notices);
  else
    notices.warn(
      'accel-absent',
      `No accelerometer file goes with ${lead.file.name}, so tilt is unknown. Record that sensor too.`,
    );
}

/** The samples of one file, to be taken one at a time. */
class PartReader {
  readonly reader: TextReader;
  /** The sample that is next, once `advance` has given true. */
  sample = new Sample();

  readonly #chunks: AsyncGenerator<Uint8Array>;
  readonly #job: ReadJob;
  #waiting: Sample[] = [];
  #next = 0;
  #ended = false;

  constructor(
    readonly part: Part,
    chunks: AsyncGenerator<Uint8Array>,
    job: ReadJob,
    origin: Origin,
  ) {
    const { file, survey, plan } = part;
    const { context, layout } = job.stream;
    const damage = new Damage();
    damage.add = (reason, unit, place) => context.damage.add(`${reason}, in ${file.name}`, unit, place);
    this.#chunks = chunks;
    this.#job = job;
    this.reader = new TextReader(
      {
        ...context,
        damage,
        sink: (sample) => void this.#waiting.push(new Sample().copyFrom(sample)),
        onLayout: ({ assumed = [], ...own }) =>
          void Object.assign(layout, own, {
            columns: undefined,
            hasTopics: true,
            assumed: [...(layout.assumed ?? []), ...assumed],
          }),
      },
      { file: { name: file.name, survey, part: { sensors: plan, origin } } },
    );
  }

  /** Reads up to the first sample, and leaves it waiting. */
  async start(): Promise<void> {
    if (await this.advance()) this.#next--;
  }

  /** False where `advance` has to be awaited. */
  step(): boolean {
    if (this.#next === this.#waiting.length) return false;
    this.sample = this.#waiting[this.#next++];
    return true;
  }

  /** False at the end of the file. */
  async advance(): Promise<boolean> {
    while (!this.step()) {
      if (this.#ended) return false;
      [this.#waiting, this.#next] = [[], 0];
      await this.#job.pause();
      const { done = false, value } = await this.#chunks.next();
      this.#ended = done;
      if (done) endText(this.reader, this.#job.stream.notices);
      else this.reader.push(value, value.length);
    }
    return true;
  }
}

/** Reads the tables side by side, always taking the earliest row. */
async function merge(tables: readonly PartReader[], accelSign: number, job: ReadJob): Promise<void> {
  const aligner = new Aligner(job.stream);
  const open: PartReader[] = [];
  for (const table of tables) if (await table.advance()) open.push(table);
  while (open.length > 0) {
    const table = open.reduce((first, other) => (other.sample.timeS < first.sample.timeS ? other : first));
    const { sample, part } = table;
    for (let axis = 0; axis < 3; axis++) sample.accel[axis] *= accelSign;
    if (table === tables[0]) aligner.addGyro(sample);
    for (const lane of sample.hasTime ? part.lanes : []) {
      if (lane === 'mag' ? sample.hasMag : lane === 'reference' ? sample.hasReference : sample.hasAccel)
        aligner.add(lane, sample.timeS, sample[lane === 'gravity' ? 'accel' : lane]);
    }
    if (!table.step() && !(await table.advance())) open.splice(open.indexOf(table), 1);
  }
  aligner.end();
}

/** False if none of the files is a table with a gyro. */
export async function readSensorFiles(
  bundle: string,
  files: readonly LogFile[],
  job: ReadJob,
): Promise<boolean> {
  const { stream, progress } = job;
  const surveyed: SensorFile[] = [];
  for (const file of files) surveyed.push(...(await surveyFile(file, stream)));
  const withGyro = surveyed.filter(({ plan }) => plan.groups.gyro);
  if (withGyro.length === 0) return false;
  if (stream.options.columns)
    throw new InputError(
      `--columns describes one table, and ${bundle} holds several files. Name one of them, or leave the flag out.`,
    );

  let parts = chooseParts(chooseLead(bundle, withGyro, stream.options.topic), surveyed);
  const isApple = await hasAppleSigns(files, parts, stream);
  if (isApple) parts = adaptToApple(parts, stream);
  describeParts(parts, stream);
  stream.units.kind = 'file';
  stream.format = parts[0].plan.family.name;
  stream.files.push(...parts.flatMap(({ file }) => file.path ?? []));
  progress.expect(parts.reduce((sum, { file }) => sum + file.size, 0));

  const texts = [];
  try {
    const tables: PartReader[] = [];
    const origin = {};
    for (const part of parts) {
      const { file } = part;
      const text = await openText(file, stream, progress.advance);
      texts.push(text);
      const table = new PartReader(part, text.chunks, job, origin);
      tables.push(table);
      // The gyro's first time is the origin, so it is read before the others are planned.
      if (tables.length === 1) await table.start();
      if (parts.length > 1 && !table.reader.plan?.time)
        throw new InputError(
          `${file.name} has no time column, so it cannot be matched with the other files. Call that column time_s.`,
        );
    }
    await merge(tables, isApple ? -1 : 1, job);
  } finally {
    for (const text of texts) await text.close();
  }
  return true;
}

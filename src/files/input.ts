import { InputError } from '../errors.js';
import { hasText } from '../protocols/bytes.js';
import type { InputCounts, SampleStream } from '../pipeline/sample-stream.js';
import { fileOnDisk, isFolder, listFolder, readBundle } from './bundle.js';
import type { Input } from './file-bytes.js';
import { foreignFormatOf } from './foreign-formats.js';
import { peek } from './peek.js';
import { progressChannel, ReadProgress } from './progress.js';
import type { LogFile, LogReader, OpenLog, ReadJob } from './reader.js';
import { isRecording } from '../recording/mark.js';
import type { RecordingPlayer } from '../recording/reader.js';
import { asUtf8 } from './encoding.js';
import { readText } from './text-log.js';

/** A reader for files that start with `magic`. It and its libraries are loaded only for such a file. */
function container(magic: string, load: () => Promise<LogReader>): LogReader {
  return async (log, job) => hasText(log.head, 0, magic) && (await load())(log, job);
}

function refuseForeignFormat({ head, file }: OpenLog): Promise<boolean> {
  const advice = foreignFormatOf(head);
  return advice ? Promise.reject(new InputError(`${file.name} is ${advice}`)) : Promise.resolve(false);
}

/** Asked in this order. What none of them takes is a device's byte stream. */
const READERS: readonly LogReader[] = [
  container('PK\x03\x04', async () => (await import('./containers/zip.js')).readZip),
  container('\x89MCAP', async () => (await import('./containers/ros-mcap.js')).readRosMcap),
  container('#ROSBAG V', async () => (await import('./containers/ros-bag.js')).readRosBag),
  container('ULog\x01\x12\x35', async () => (await import('./containers/ulog.js')).readUlog),
  container('SQLite format 3', async () => (await import('./containers/ros-sqlite.js')).readRosSqlite),
  container('\xa3\x95\x80', async () => (await import('./containers/dataflash.js')).readDataFlash),
  refuseForeignFormat,
  readText,
];

async function readByteStream(log: OpenLog, job: ReadJob): Promise<void> {
  const { stream } = job;
  for await (const chunk of log.chunks) {
    stream.push(chunk);
    await job.pause();
  }
  if (!stream.notices.isNew('file-cut')) stream.decoder.interrupt();
}

function warnOfIdleFormat({ options, format, notices }: SampleStream): void {
  if (options.format === undefined || options.format === 'csv' || format === undefined) return;
  if (format === options.format) return;
  notices.warn(
    'format-idle',
    `--format has no effect on this ${format} input, which says what it is. Leave it out.`,
  );
}

async function readRun(
  { file: { name }, chunks }: OpenLog,
  job: ReadJob,
  player?: RecordingPlayer,
): Promise<void> {
  const { readMcapRecords } = await import('./containers/mcap-records.js');
  const { readRecording } = await import('../recording/reader.js');
  const { notices, damage } = job.stream;
  await readRecording({ name, batches: readMcapRecords(chunks, { name, notices, damage }) }, job, player);
}

async function readFile(file: LogFile, job: ReadJob, player?: RecordingPlayer): Promise<void> {
  const { encoding } = job.stream.options;
  job.progress.expect(file.size);
  const bytes = file.open(job.progress.advance);
  try {
    const log = { file, ...(await asUtf8(await peek(bytes), encoding)) };
    if (isRecording(log.head)) return await readRun(log, job, player);
    for (const read of READERS) if (await read(log, job)) return warnOfIdleFormat(job.stream);
    await readByteStream(log, job);
  } finally {
    await bytes.return(undefined);
  }
}

/**
 * Feeds a file, a folder or a zip to a sample stream, at full speed. `pause` is awaited between chunks, so that a
 * slow writer of the results can hold the reading back. A recording of a run gives its samples in the device's own
 * axes, unless `player` takes it over.
 */
export async function readInput(
  source: Input,
  stream: SampleStream,
  pause?: () => Promise<void>,
  player?: RecordingPlayer,
): Promise<InputCounts> {
  const input = fileOnDisk(source, stream.notices);
  const progress = new ReadProgress(input.name);
  // A player may bring a stream of its own, which is then the one to count and to end.
  let fed = stream;
  const takeOver: RecordingPlayer | undefined =
    player &&
    ((run) => {
      const target = player(run);
      fed = target.input;
      return target;
    });
  const job: ReadJob = {
    stream,
    progress,
    readFile: (file) => readFile(file, job, takeOver),
    async pause() {
      progress.samples = fed.samples;
      progressChannel.publish(progress);
      await pause?.();
    },
  };
  try {
    if (typeof source === 'string' && isFolder(source))
      await readBundle(input.name, listFolder(source, stream.notices), job);
    else await readFile(input, job, takeOver);
  } finally {
    progress.finished = true;
    progressChannel.publish(progress);
  }
  fed.end();
  return fed.counts();
}

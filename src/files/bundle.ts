// A log that is several files: a folder, or the contents of a zip.
import { readdirSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { fileError, InputError } from '../errors.js';
import type { Notices } from '../sensors/notice.js';
import { printable } from '../wording.js';
import { nameOf, readBytes, type Input } from './file-bytes.js';
import { MOST_FILES } from './limits.js';
import type { LogFile, ReadJob } from './reader.js';
import { readSensorFiles } from './sensor-files.js';

/** Deep enough for EuRoC's MH_01/mav0/imu0/data.csv. */
const DEEPEST_LEVEL = 3;
const TABLE = /\.(csv|tsv|txt|dat|gcsv|jsonl)(\.gz)?$/i;
const CONTAINER = /\.(mcap|bag|ulg|db3|zip|xlsx)(\.gz)?$/i;
const IMAGE = /\.(png|jpe?g)$/i;

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // Opening it will name the cause.
    return undefined;
  }
}

export function isFolder(input: Input): boolean {
  return typeof input === 'string' && input !== '-' && statusOf(input)?.isDirectory() === true;
}

/** False for what systems leave beside users' files, and for a data set's thousands of camera frames. */
export function mayBeLog(name: string): boolean {
  return !/(^|\/)(\.[^./]|__MACOSX|~\$)/.test(name) && !IMAGE.test(name);
}

export function checkFileCount(name: string, count: number): void {
  if (count > MOST_FILES)
    throw new InputError(`${name} holds over ${MOST_FILES} files, which is the limit. Name one recording.`);
}

export function fileOnDisk(input: Input, notices: Notices): LogFile {
  const path = typeof input === 'string' && input !== '-' && statusOf(input)?.isFile() ? input : undefined;
  const isBytes = input instanceof Uint8Array || input instanceof ArrayBuffer;
  return {
    name: nameOf(input),
    size: isBytes ? input.byteLength : path ? (statusOf(path)?.size ?? 0) : 0,
    path,
    open: (onStored) => readBytes(input, notices, onStored),
  };
}

/** The files in and below a folder, named from it. */
export function listFolder(folder: string, notices: Notices): LogFile[] {
  const files: LogFile[] = [];
  const visit = (prefix: string, level: number): void => {
    for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
      const name = prefix + entry.name;
      if (!mayBeLog(name)) continue;
      if (entry.isDirectory() && level < DEEPEST_LEVEL) visit(`${name}/`, level + 1);
      const file = fileOnDisk(join(folder, name), notices);
      if (file.path) checkFileCount(folder, files.push({ ...file, name: printable(name, 4096) }));
    }
  };
  try {
    visit('', 0);
  } catch (error) {
    throw fileError('read', folder, error);
  }
  return files;
}

export async function readBundle(name: string, unsorted: readonly LogFile[], job: ReadJob): Promise<void> {
  const files = unsorted.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const named = (pattern: RegExp): LogFile[] => files.filter((file) => pattern.test(file.name));
  const claim = (chosen: readonly LogFile[]): void =>
    void job.stream.files.push(...chosen.flatMap((file) => file.path ?? []));
  const containers = named(CONTAINER);

  // A ROS 2 bag is a folder with a description, and one file or several that follow one another.
  const isBagOf = (pattern: RegExp): boolean =>
    named(/(^|\/)metadata\.yaml$/).length === 1 &&
    containers.length > 0 &&
    containers.length === named(pattern).length;
  if (isBagOf(/\.mcap$/)) {
    claim(containers);
    return (await import('./containers/ros-mcap.js')).readRosMcapParts(name, containers, job);
  }
  if (isBagOf(/\.db3$/)) {
    claim(containers);
    return (await import('./containers/ros-sqlite.js')).readRosSqliteParts(name, containers, job);
  }
  if (files.length > 1 && (await readSensorFiles(name, named(TABLE), job))) return;
  const packedBags = named(/\.(db3|mcap)\.zstd$/).slice(0, 1);
  const candidates = [containers, packedBags].find(({ length }) => length > 0) ?? files;
  if (candidates.length === 1) {
    claim(candidates);
    await job.readFile(candidates[0]);
    return;
  }
  const listing = printable(candidates.map((file) => file.name).join(', '), 300);
  throw new InputError(
    files.length === 0
      ? `${name} holds no files. Check the path.`
      : containers.length > 0
        ? `${name} holds several logs (${listing}). Name one of them.`
        : `${name} holds no table with gyro columns, only ${listing}. Record the gyroscope too, or name one file.`,
  );
}

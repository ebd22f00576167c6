import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { InputError } from '../../errors.js';
import type { Notices } from '../../sensors/notice.js';
import { printable } from '../../wording.js';
import { checkFileCount, mayBeLog, readBundle } from '../bundle.js';
import { unpackedBytes } from '../file-bytes.js';
import { checkUnpackedSize } from '../limits.js';
import type { LogFile, OpenLog, ReadJob } from '../reader.js';
import { readSensorFiles } from '../sensor-files.js';
import { damagedFile, pathOrBytes } from './seekable.js';

const OPTIONS: Options = { autoClose: false };

async function openZip(log: OpenLog): Promise<{ zip: ZipFile; entries: Entry[] }> {
  const source = await pathOrBytes(log);
  let zip: ZipFile | undefined;
  try {
    const entries: Entry[] = [];
    zip = await (typeof source === 'string'
      ? promisify<string, Options, ZipFile>(yauzl.open)(source, OPTIONS)
      : promisify<Buffer, Options, ZipFile>(yauzl.fromBuffer)(Buffer.from(source.buffer), OPTIONS));
    await once(
      zip.on(
        'entry',
        (entry: Entry) =>
          void (!entry.fileName.endsWith('/') && mayBeLog(entry.fileName) && entries.push(entry)),
      ),
      'end',
    );
    return { zip, entries };
  } catch (error) {
    zip?.close();
    throw damagedFile(log.file.name, error, 'Copy or pack it again.');
  }
}

/** Nothing is ever written to a disk, so an entry's name is only a name. */
function fileOf(zip: ZipFile, entry: Entry, notices: Notices): LogFile {
  const name = printable(entry.fileName, 4096);
  const open = async (): Promise<Readable> => {
    if (entry.isEncrypted()) throw new InputError(`${name} in the zip has a password. Unpack it first.`);
    checkUnpackedSize(name, entry.uncompressedSize, entry.compressedSize);
    return promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  };
  return {
    name,
    size: entry.uncompressedSize,
    open: (onStored) => unpackedBytes(name, open, notices, onStored),
  };
}

/** Sheets are read as the files of a folder are. Where none names a gyro, the one that holds most is the table. */
async function readWorkbook(name: string, files: readonly LogFile[], job: ReadJob): Promise<boolean> {
  const sheets = await (await import('./xlsx.js')).sheetsOf(files);
  if (sheets.length === 0)
    throw new InputError(`${name} is a spreadsheet without a sheet that can be read. Save it as CSV.`);
  const { columns, topic } = job.stream.options;
  if (sheets.length > 1 && !columns && (await readSensorFiles(name, sheets, job))) return true;
  const largest = sheets.reduce((a, b) => (b.size > 2 * a.size ? b : a));
  await job.readFile({ ...(sheets.find((sheet) => sheet.name === topic) ?? largest), name });
  return true;
}

export async function readZip(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { name } = log.file;
  const { zip, entries } = await openZip(log);
  try {
    checkFileCount(name, entries.length);
    const files = entries.map((entry) => fileOf(zip, entry, job.stream.notices));
    const has = (pattern: RegExp): boolean => files.some((file) => pattern.test(file.name));
    if (has(/^(content\.xml|xl\/workbook\.bin)$/))
      throw new InputError(`${name} is a spreadsheet. Save it as .xlsx or CSV.`);
    if (has(/^log\.bin$/) && has(/^info\.txt$/))
      throw new InputError(`${name} is an ActiGraph GT3X file. Export its IMU data as CSV with ActiLife.`);
    if (has(/^xl\/workbook\.xml$/)) return await readWorkbook(name, files, job);
    const readFile = async (file: LogFile): Promise<void> => {
      if (/\.zip$/i.test(file.name)) throw new InputError(`${name} holds another zip. Unpack it first.`);
      await job.readFile(file);
    };
    await readBundle(name, files, { ...job, readFile });
  } finally {
    zip.close();
  }
  return true;
}

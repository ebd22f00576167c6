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

export async function readZip(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { name } = log.file;
  const { zip, entries } = await openZip(log);
  try {
    checkFileCount(name, entries.length);
    if (entries.some(({ fileName }) => fileName === 'xl/workbook.xml' || fileName === 'content.xml'))
      throw new InputError(`${name} is a spreadsheet. Save it as CSV.`);
    const files = entries.map((entry) => fileOf(zip, entry, job.stream.notices));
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

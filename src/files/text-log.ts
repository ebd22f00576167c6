// A file of text: a table, or what a device printed.
import { InputError } from '../errors.js';
import { PROTOCOLS } from '../protocols/registry.js';
import { TEXT_PROTOCOLS } from '../protocols/text.js';
import type { Notices } from '../sensors/notice.js';
import { Damage } from '../sensors/reading.js';
import { encodingOf } from '../text/characters.js';
import { PLAIN_TABLE } from '../text/families.js';
import { LineSplitter, LONGEST_LINE_BYTES } from '../text/line-splitter.js';
import { SKETCHES } from '../text/sketches.js';
import { surveyText } from '../text/survey.js';
import { TextReader } from '../text/text-reader.js';
import { stripCodes } from '../text/wrapping.js';
import type { Peeked } from './peek.js';
import type { OpenLog, ReadJob } from './reader.js';

const MOST_OPENING_LINES = 1400;
const PROBE_BYTES = 16 * 1024;

/** The first lines of a file. Undefined if it is binary. */
export function openingLines(
  { head, whole }: Peeked,
  notices?: Notices,
): { lines: string[]; splitsObjects: boolean } | undefined {
  const probe = head.subarray(0, 4096);
  if (probe.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length > 0.02 * probe.length)
    return undefined;
  const firstEnd = head.findIndex((byte) => byte === 0x0a || byte === 0x0d);
  const firstLength = firstEnd < 0 ? head.length : firstEnd;
  const splitsObjects = firstLength > 1000 && /^\s*[[{]/.test(String.fromCharCode(...probe.subarray(0, 8)));
  if (firstLength > LONGEST_LINE_BYTES && !splitsObjects)
    throw new InputError(
      `Line 1 is over ${LONGEST_LINE_BYTES} bytes long. Check that the file is a table with one row a line.`,
    );
  const lines: string[] = [];
  const keep = (): void => {
    if (splitter.lineNumber > MOST_OPENING_LINES) return;
    splitter.length = stripCodes(splitter.line, splitter.length);
    lines[splitter.lineNumber - 1] = splitter.text();
    const encoding =
      /[^\0-\x7f]/.test(lines[splitter.lineNumber - 1]) &&
      encodingOf(splitter.line.subarray(0, splitter.length));
    if (encoding && encoding !== 'utf-8' && /\p{L}{2}/u.test(lines[splitter.lineNumber - 1]))
      notices?.inform(
        'encoding-assumed',
        `The text is not UTF-8, and is read as ${encoding}. If that is wrong, name its code page with --encoding.`,
      );
  };
  const splitter: LineSplitter = new LineSplitter(new Damage(), keep, {
    isFile: true,
    keepsEmptyLines: true,
    splitsObjects,
  });
  splitter.push(head, head.length);
  if (whole) splitter.end();
  return { lines: Array.from(lines, (line = '') => line), splitsObjects };
}

/** Gives a reader the rest of a file. The end of a cut gzip file is no place where a line would end. */
export function endText(reader: TextReader, notices: Notices): void {
  if (!notices.isNew('file-cut')) reader.interrupt();
  reader.end();
}

/** Reads one file of text that holds all the sensors. */
export async function readText(log: OpenLog, job: ReadJob): Promise<boolean> {
  const { stream } = job;
  const { options, notices } = stream;
  const isText = ({ name }: { name: string }): boolean =>
    TEXT_PROTOCOLS.some((protocol) => protocol.name === name);
  if (options.format !== undefined && !isText({ name: options.format })) return false;
  const { lines, splitsObjects } = openingLines(log, notices) ?? {};
  if (!lines) return false;
  // Some devices have a text protocol of their own.
  const bytes = log.head.subarray(0, PROBE_BYTES);
  const probe = {
    bytes,
    lines: lines.filter(Boolean),
    ended: log.whole && bytes.length === log.head.length,
    options,
  };
  if (
    options.format === undefined &&
    PROTOCOLS.some((protocol) => !isText(protocol) && protocol.recognises(probe))
  )
    return false;

  const named = SKETCHES.find(({ name }) => name === options.format);
  const survey = surveyText(lines, { options, ended: true, sketch: named, fileName: log.file.name });
  if (!survey || (survey.opening.rows.length === 0 && (survey.sketch || !log.whole))) return false;
  stream.units.kind = 'file';
  const reader = new TextReader(stream.context, {
    sketch: survey.sketch,
    file: { name: log.file.name, survey, splitsObjects },
  });
  const family = reader.plan?.family ?? PLAIN_TABLE;
  stream.format =
    options.format !== undefined && options.format !== 'csv'
      ? options.format
      : family === PLAIN_TABLE
        ? survey.format
        : family.name;
  for await (const chunk of log.chunks) {
    reader.push(chunk, chunk.length);
    await job.pause();
  }
  endText(reader, notices);
  return true;
}

// The sheets of an Excel workbook, each as the text of a table.
import { SaxesParser } from 'saxes';
import { InputError, messageOf } from '../../errors.js';
import { MOST_COLUMNS } from '../../text/record.js';
import { printable } from '../../wording.js';
import type { LogFile } from '../reader.js';

const DAY_MS = 86_400_000;
/** The day that a spreadsheet counts 1970 from. */
const DAY_OF_1970 = 25_569;
/** The numbers of the built-in formats for dates and times. */
const isBuiltInTime = (id: number): boolean => (id >= 14 && id <= 22) || (id >= 45 && id <= 47);

interface XmlListener {
  /** `name` has no namespace. */
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** Parses a part of the workbook, and pauses after each chunk. */
async function* parseXml(
  file: LogFile,
  listener: XmlListener,
  onStored?: (bytes: number) => void,
): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  parser.on('opentag', ({ name, attributes }) => listener.open?.(local(name), attributes));
  parser.on('text', (text) => listener.text?.(text));
  parser.on('closetag', ({ name }) => listener.close?.(local(name)));
  parser.on('error', (error) => {
    throw new InputError(
      `The workbook is damaged in ${file.name} (${printable(messageOf(error))}). Save it again.`,
    );
  });
  const decoder = new TextDecoder();
  for await (const chunk of file.open(onStored)) {
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.close();
}

async function readXml(file: LogFile | undefined, listener: XmlListener): Promise<void> {
  if (!file) return;
  const parts = parseXml(file, listener);
  while (!(await parts.next()).done);
}

async function readStrings(file: LogFile | undefined): Promise<string[]> {
  const strings: string[] = [];
  let inText = false;
  await readXml(file, {
    open: (name) => void (name === 'si' ? strings.push('') : (inText = name === 't')),
    text: (text) => void (inText && (strings[strings.length - 1] += text)),
    close: () => void (inText = false),
  });
  return strings;
}

/** For each style of a cell, whether it shows the number as a date or a time. */
async function readTimeStyles(file: LogFile | undefined): Promise<boolean[]> {
  const timeFormats = new Set<number>();
  const styles: boolean[] = [];
  let inCellStyles = false;
  await readXml(file, {
    open(name, { numFmtId, formatCode = '' }) {
      inCellStyles ||= name === 'cellXfs';
      if (name === 'numFmt' && /[hs]/i.test(formatCode.replace(/"[^"]*"|\[[^\]h]*\]|\\./g, '')))
        timeFormats.add(Number(numFmtId));
      if (name === 'xf' && inCellStyles)
        styles.push(isBuiltInTime(Number(numFmtId)) || timeFormats.has(Number(numFmtId)));
    },
    close: (name) => void (inCellStyles &&= name !== 'cellXfs'),
  });
  return styles;
}

function timeText(days: number): string {
  const date = new Date(Math.round((days - DAY_OF_1970) * DAY_MS));
  return Number.isNaN(date.getTime()) ? `${days}` : date.toISOString().slice(days < 1 ? 11 : 0, -1);
}

async function* sheetText(
  sheet: LogFile,
  strings: string[],
  timeStyles: boolean[],
  onStored?: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  let [text, value, inValue] = ['', '', false];
  let cells: string[] = [];
  let cell: Record<string, string> = {};
  const closeCell = (): void => {
    const letters = /^[A-Z]{1,3}/.exec(cell.r ?? '')?.[0];
    const column = letters
      ? [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1
      : cells.length;
    const isTime = value !== '' && (cell.t ?? 'n') === 'n' && timeStyles[Number(cell.s)];
    const shown = cell.t === 's' ? (strings[Number(value)] ?? '') : isTime ? timeText(Number(value)) : value;
    if (shown !== '') cells[Math.min(column, MOST_COLUMNS)] = shown.replace(/[\t\r\n]/g, ' ');
    else if (!letters) cells.push('');
  };
  let width = 0;
  const listener: XmlListener = {
    open(name, attributes) {
      if (name === 'c') [cell, value] = [attributes, ''];
      inValue = name === 'v' || name === 't';
    },
    text: (part) => void (inValue && (value += part)),
    close(name) {
      inValue = false;
      if (name === 'c') closeCell();
      if (name !== 'row') return;
      // Empty cells at the end of a row are not stored.
      cells.length = width = Math.max(width, cells.length);
      text += `${cells.join('\t')}\n`;
      cells = [];
    },
  };
  const encoder = new TextEncoder();
  for (const parts = parseXml(sheet, listener, onStored); !(await parts.next()).done; text = '')
    if (text !== '') yield encoder.encode(text);
}

/** The sheets in the order of their tabs, named as those are. */
export async function sheetsOf(files: readonly LogFile[]): Promise<LogFile[]> {
  const part = (name: string): LogFile | undefined => files.find((file) => file.name === name);
  const targets = new Map<string, string>();
  const tabs: { name: string; id: string }[] = [];
  await readXml(part('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Target = '' }) => void targets.set(Id, Target.replace(/^(\/?xl\/)?/, 'xl/')),
  });
  await readXml(part('xl/workbook.xml'), {
    open: (name, attributes) =>
      void (name === 'sheet' && tabs.push({ name: attributes.name, id: attributes['r:id'] })),
  });
  const [strings, timeStyles] = [
    await readStrings(part('xl/sharedStrings.xml')),
    await readTimeStyles(part('xl/styles.xml')),
  ];
  return tabs.flatMap(({ name, id }) => {
    const sheet = part(targets.get(id) ?? '');
    const open: LogFile['open'] = (onStored) => sheetText(sheet as LogFile, strings, timeStyles, onStored);
    return sheet ? { name: printable(name), size: sheet.size, open } : [];
  });
}

// The keys of a case that say what is judged, and against what.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseBodyTurn, type AlignOptions } from '../src/analysis/compare/alignment.js';
import type { TrackOptions } from '../src/analysis/compare/read-track.js';
import { DEFAULT_BAUD } from '../src/transports/serial.js';
import { tcpTransport } from '../src/transports/tcp.js';
import { printable } from '../src/wording.js';
import type { Subject } from './subjects/subject.js';
import { refuse, withKind, type At, type WrittenCase, type WrittenSubject } from './suite-schema.js';

/** What the errors are measured against, in place of the source's own reference. */
export type Reference = { type: 'smoother' } | { type: 'file'; path: string; options: TrackOptions };

const DEFAULT_TIMEOUT_S = 10;
/** Opening the port resets an Arduino, whose boot loader then takes about this long. */
const DEFAULT_BOOT_S = 2;

/** A case that names a subject of its own takes nothing from the defaults' one. */
function mergeSubjects(
  defaults: WrittenCase['subject'],
  own: WrittenCase['subject'],
): WrittenSubject | undefined {
  if (own === undefined) return defaults ?? undefined;
  if (own === null) return undefined;
  return (own.command ?? own.device ?? own.own) === undefined ? { ...defaults, ...own } : own;
}

function subjectOf(written: WrittenSubject, folder: string, at: At): Subject {
  const { command, device, own, frame, order, inverse, mounting, ...link } = written;
  const allowOnly = (keys: string[], kind: string): void => {
    const stray = Object.keys(link).find((key) => !keys.includes(key));
    if (stray) at(`subject.${stray}`, () => refuse(`it does not apply to ${kind}. Leave it out.`));
  };
  if ([command, device, own].filter((kind) => kind !== undefined).length !== 1)
    at('subject', () => refuse('give exactly one of command, device and own.'));
  if (mounting !== undefined) at('subject.mounting', () => parseBodyTurn(mounting, 'it'));
  const convention = { frame, order, inverse, mounting };
  if (own) {
    allowOnly([], "a device's own attitude");
    return { type: 'own', convention };
  }
  const { input = 'csv', timeoutS = DEFAULT_TIMEOUT_S, baud = DEFAULT_BAUD, bootS } = link;
  if (command) {
    allowOnly(['input', 'timeoutS'], 'a command');
    if (command[0] === '' || command.some((word) => word.includes('\0')))
      at('subject.command', () => refuse('name a program, and use no NUL character.'));
    return { type: 'command', command, folder: resolve(folder), input, timeoutS, convention };
  }
  const [, kind, target] = /^(serial|tcp):(.+)$/.exec(withKind(device ?? '')) ?? [];
  if (!kind) at('subject.device', () => refuse('write serial:PATH or tcp:HOST:PORT.'));
  if (kind === 'tcp') {
    allowOnly(['input', 'timeoutS', 'bootS'], 'a TCP port');
    at('subject.device', () => tcpTransport(target));
  }
  const address = kind === 'tcp' || /^COM\d/i.test(target) ? target : resolve(folder, target);
  const usualBootS = kind === 'tcp' ? 0 : DEFAULT_BOOT_S;
  return {
    type: 'device',
    address: `${kind}:${address}`,
    baud,
    bootS: bootS ?? usualBootS,
    input,
    timeoutS,
    convention,
  };
}

function referenceOf(
  { file, ...options }: NonNullable<WrittenCase['reference']>,
  folder: string,
  at: At,
): Reference {
  if (file === 'smoother') return { type: 'smoother' };
  const path = resolve(folder, file);
  if (!existsSync(path))
    at('reference', () =>
      refuse(`there is no ${printable(path, 4096)}. Give smoother, or a path from the suite's folder.`),
    );
  return { type: 'file', path, options };
}

/** A case's `subject`, `reference` and `align`, with the defaults filled in and the paths resolved. */
export function judgedOf(
  written: WrittenCase,
  defaults: Omit<WrittenCase, 'name'>,
  folder: string,
  at: At,
): { subject?: Subject; reference?: Reference; align?: AlignOptions } {
  const subject = mergeSubjects(defaults.subject, written.subject);
  const { reference, align: isAligned } = { ...defaults, ...written };
  const align = isAligned ? { ...defaults.align, ...written.align } : undefined;
  const mounting = align?.mounting;
  if (mounting !== undefined) at('align.mounting', () => parseBodyTurn(mounting, 'it'));
  return {
    subject: subject && subjectOf(subject, folder, at),
    reference: reference ? referenceOf(reference, folder, at) : undefined,
    align,
  };
}

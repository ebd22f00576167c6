import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { formatOf, SimulatedDevice, type DeviceOptions } from '../firmware-sim/device.js';
import { FaultyLink, type LinkFaults } from '../firmware-sim/link-faults.js';
import { Random } from '../firmware-sim/random.js';
import { parseBodyTurn, type AlignOptions } from '../src/analysis/compare/align.js';
import type { TrackOptions } from '../src/analysis/compare/read-track.js';
import { checkVersion, InputError } from '../src/errors.js';
import { parseWith, readStructuredFile } from '../src/config/config-file.js';
import { filesOfConfig, readConfig } from '../src/config/config.js';
import type { RunOptions } from '../src/pipeline/options.js';
import { Pipeline } from '../src/pipeline/pipeline.js';
import { DEFAULT_BAUD } from '../src/transports/serial.js';
import { tcpTransport } from '../src/transports/tcp.js';
import { printable } from '../src/wording.js';
import type { Subject } from './subjects/subject.js';
import {
  NOT_LIMITS,
  SUITE_VERSION,
  suiteSchema,
  type Checks,
  type WrittenCase,
  type WrittenSource,
  type WrittenSubject,
} from './suite-schema.js';

export type Source =
  | { type: 'sim'; device: DeviceOptions & { durationS: number } }
  | { type: 'file'; path: string }
  | { type: 'device'; address: string; durationS: number };

/** What the errors are measured against, in place of the source's own reference. */
export type Reference = { type: 'smoother' } | { type: 'file'; path: string; options: TrackOptions };

/** A case with its defaults filled in and its paths resolved. Make one with `loadSuite` or `parseSuite`. */
export interface Case {
  suite: string;
  name: string;
  source: Source;
  /** Without one, Plumbline is judged. */
  subject?: Subject;
  reference?: Reference;
  align?: AlignOptions;
  faults: LinkFaults;
  options: RunOptions;
  checks: Checks;
  goldenFile: string;
  /** @internal Every file that it reads. */
  inputFiles: string[];
}

export interface Suite {
  cases: Case[];
}

const DEFAULT_DURATION_S = 10;
const DEFAULT_TIMEOUT_S = 10;
/** Opening the port resets an Arduino, whose boot loader then takes about this long. */
const DEFAULT_BOOT_S = 2;

/** Runs `work`, and puts the key at fault in front of what it throws. */
type At = <Result>(key: string, work: () => Result) => Result;

/** A name made fit for a file. */
export function fileStem(name: string): string {
  return name.replace(/[^\p{L}\p{N}_.-]+/gu, '-');
}

function refuse(reason: string): never {
  throw new InputError(reason);
}

function mergeChecks(defaults: WrittenCase['checks'] = {}, own: WrittenCase['checks'] = {}, at: At): Checks {
  const names = Object.keys({ ...defaults, ...own }) as (keyof Checks)[];
  const kept = names.filter((name) => (name in own ? own : defaults)[name]);
  const merged = kept.map((name): [string, Record<string, unknown>] => [
    name,
    { ...defaults[name], ...own[name] },
  ]);
  if (merged.length === 0)
    at('checks', () => refuse('the case checks nothing. Add one, as in frames: { lost: 0 }.'));
  for (const [name, check] of merged) {
    at(`checks.${name}`, () => {
      if (Object.keys(check).every((key) => NOT_LIMITS.includes(key)))
        refuse('it sets no limit. docs/hil.md lists them.');
      if (Number(check.toS) <= Number(check.fromS ?? 0)) refuse('toS must be later than fromS.');
    });
  }
  return Object.fromEntries(merged);
}

/** A * in the last part of the path stands for any text. */
function filesMatching(pattern: string): string[] {
  const folder = dirname(pattern);
  if (existsSync(pattern)) return [pattern];
  const parts = basename(pattern).split('*');
  const matcher = new RegExp(`^(?!\\.)${parts.map((part) => part.replace(/\W/g, '\\$&')).join('.*')}$`);
  const names =
    parts.length > 1 && existsSync(folder) ? readdirSync(folder).filter((name) => matcher.test(name)) : [];
  if (names.length === 0)
    refuse(`there is no ${printable(pattern, 4096)}. A path starts from the suite's folder.`);
  return names.sort().map((name) => join(folder, name));
}

function withKind(device: string): string {
  return /^(\/|COM\d)/i.test(device) ? `serial:${device}` : device;
}

function sourcesOf({ sim, file, device, ...rest }: WrittenSource, folder: string, at: At): Source[] {
  const allowOnly = (keys: string[], reason: string): void => {
    const stray = Object.keys(rest).find((key) => !keys.includes(key));
    if (stray)
      at(`source.${stray}`, () =>
        refuse(`it does not apply to ${reason}. Settings for reading go under options.`),
      );
  };
  if ([sim, file, device].filter((kind) => kind !== undefined).length !== 1)
    at('source', () => refuse('give exactly one of sim, file and device.'));
  const { durationS = DEFAULT_DURATION_S } = rest;
  if (file !== undefined) {
    allowOnly([], 'a file');
    return at('source.file', () => filesMatching(resolve(folder, file))).map((path) => ({
      type: 'file',
      path,
    }));
  }
  if (device !== undefined) {
    allowOnly(['durationS'], 'a device');
    const address = withKind(device);
    if (!/^(serial|hid|tcp):./.test(address))
      at('source.device', () => refuse('write serial:PATH, hid:VID:PID or tcp:HOST:PORT.'));
    return [{ type: 'device', address, durationS }];
  }
  at('source', () => new SimulatedDevice({ ...rest, scenario: sim }));
  return [{ type: 'sim', device: { ...rest, scenario: sim, durationS } }];
}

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

function checkFaults(faults: LinkFaults, source: Source, at: At): void {
  at('faults', () => new FaultyLink(faults, new Random(1, 0)));
  for (const [name, value] of Object.entries(faults)) {
    if (value === 0) continue;
    at(`faults.${name}`, () => {
      if (source.type === 'device')
        refuse('no fault can be put into a real device. Record it, and play the file.');
      if (source.type === 'file' && /^(wrap|reboot)/.test(name))
        refuse("a file's clock is as it was recorded. Use a sim source.");
      if (source.type === 'sim' && formatOf(source.device).hid && name.endsWith('Rate'))
        refuse('HID reports come whole or not at all. Use a serial format.');
    });
  }
}

function expand(
  written: WrittenCase,
  defaults: Omit<WrittenCase, 'name'>,
  folder: string,
  at: At,
): Omit<Case, 'suite'>[] {
  const isSimulated = written.source?.file === undefined && written.source?.device === undefined;
  const sources = sourcesOf({ ...(isSimulated && defaults.source), ...written.source }, folder, at);
  const faults = { ...defaults.faults, ...written.faults };
  const config = written.config ?? defaults.config;
  const configured = config === undefined ? {} : at('config', () => readConfig(resolve(folder, config)));
  const configFiles = config === undefined ? [] : filesOfConfig(resolve(folder, config));
  const options = { ...configured, ...defaults.options, ...written.options };
  const checks = mergeChecks(defaults.checks, written.checks, at);
  checkFaults(faults, sources[0], at);
  at('options', () => new Pipeline(options, () => {}));
  const writtenSubject = mergeSubjects(defaults.subject, written.subject);
  const subject = writtenSubject && subjectOf(writtenSubject, folder, at);
  const writtenReference = written.reference === undefined ? defaults.reference : written.reference;
  const reference = writtenReference ? referenceOf(writtenReference, folder, at) : undefined;
  const align =
    written.align === null
      ? undefined
      : (written.align ?? defaults.align)
        ? { ...defaults.align, ...written.align }
        : undefined;
  if (align?.mounting !== undefined) at('align.mounting', () => parseBodyTurn(align.mounting ?? '', 'it'));
  const sideFiles = [
    ...configFiles,
    ...(reference?.type === 'file' ? [reference.path] : []),
    ...(subject?.type === 'command' ? subject.command.map((word) => resolve(folder, word)) : []),
  ];
  const isPattern = (written.source?.file ?? defaults.source?.file)?.includes('*');
  return sources.map((source) => {
    const name =
      source.type === 'file' && isPattern ? `${written.name} ${basename(source.path)}` : written.name;
    const goldenFile = resolve(folder, checks.golden?.file ?? `golden/${fileStem(name)}.json`);
    const inputFiles = [goldenFile, ...sideFiles, ...(source.type === 'file' ? [source.path] : [])];
    return { name, source, subject, reference, align, faults, options, checks, goldenFile, inputFiles };
  });
}

/**
 * Checks what a suite file would hold. `path` names it in messages, and its folder is where other paths start.
 * Throws an InputError that names the key at fault.
 */
export function parseSuite(contents: unknown, path = 'The suite'): Suite {
  checkVersion(contents, SUITE_VERSION, path);
  const written = parseWith(suiteSchema, contents, path);
  const suite = written.name ?? basename(path, extname(path));
  const cases: Case[] = [];
  for (const [index, writtenCase] of written.cases.entries()) {
    const at: At = (key, work) => {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(
          `${path} at cases.${index}.${key} ("${printable(writtenCase.name)}"): ${error.message}`,
        );
      }
    };
    for (const added of expand(writtenCase, written.defaults ?? {}, dirname(path), at)) {
      for (const { name, checks, goldenFile } of cases) {
        if (name === added.name) at('name', () => refuse('another case has this name.'));
        if (checks.golden && added.checks.golden && goldenFile === added.goldenFile)
          at('checks.golden.file', () =>
            refuse(`"${printable(name)}" uses this file too. Give each case its own.`),
          );
      }
      cases.push({ suite, ...added });
    }
  }
  return { cases };
}

/** Reads a suite in YAML or JSON. */
export function loadSuite(path: string): Suite {
  return parseSuite(readStructuredFile(path), path);
}

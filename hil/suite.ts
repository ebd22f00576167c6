import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { formatOf, SimulatedDevice, type DeviceOptions } from '../firmware-sim/device.js';
import { FaultyLink, type LinkFaults } from '../firmware-sim/link-faults.js';
import { Random } from '../firmware-sim/random.js';
import type { AlignOptions } from '../src/analysis/compare/alignment.js';
import { checkVersion, InputError } from '../src/errors.js';
import { parseWith, readStructuredFile } from '../src/config/config-file.js';
import { filesOfConfig, readConfig } from '../src/config/config.js';
import type { RunOptions } from '../src/pipeline/options.js';
import { Pipeline } from '../src/pipeline/pipeline.js';
import { printable } from '../src/wording.js';
import type { Subject } from './subjects/subject.js';
import {
  NOT_LIMITS,
  refuse,
  withKind,
  type At,
  SUITE_VERSION,
  suiteSchema,
  type Checks,
  type WrittenCase,
  type WrittenSource,
} from './suite-schema.js';
import { judgedOf, type Reference } from './suite-subject.js';

export type Source =
  | { type: 'sim'; device: DeviceOptions & { durationS: number } }
  | { type: 'file'; path: string }
  | { type: 'device'; address: string; durationS: number };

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

/** A name made fit for a file. */
export function fileStem(name: string): string {
  return name.replace(/[^\p{L}\p{N}_.-]+/gu, '-');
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
  if (typeof options.protocol === 'string') options.protocol = resolve(folder, options.protocol);
  const checks = mergeChecks(defaults.checks, written.checks, at);
  checkFaults(faults, sources[0], at);
  // A protocol module is loaded only when its case runs.
  at(
    'options',
    () =>
      new Pipeline(
        options.protocol ? { ...options, protocol: undefined, format: undefined } : options,
        () => {},
      ),
  );
  const { subject, reference, align } = judgedOf(written, defaults, folder, at);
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

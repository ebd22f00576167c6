import type { Command } from 'commander';
import { readCalibration, readConfig, readStateFile } from '../api/config.js';
import type { RunOptions } from '../api/index.js';
import { PROTOCOLS, WORLD_FRAMES } from '../api/internal/choices.js';
import { checkFlags, checkStatePath } from '../api/internal/options.js';
import { namesLiveSource } from '../api/internal/sources.js';
import { InputError, printable } from '../api/internal/wording.js';
import { oneOf, positiveNumber, repeated } from './flag-values.js';
import { warnOfIdleFlag } from './messages.js';
import { showReadProgress } from './progress.js';

export const BAUD_HELP = 'of a serial port (default: found by trying the usual rates)';

/** The flags of every command that reads samples. Such a command also shows the progress of a long read. */
export function addInputFlags(command: Command): Command {
  const formats = PROTOCOLS.map((protocol) => protocol.name).join(', ');
  return command
    .hook('preAction', () => showReadProgress(true))
    .optionsGroup('Input:')
    .option('--format <name>', `${formats} (default: detected, as logs always are)`)
    .option('--protocol <module>', 'a JavaScript file that decodes a protocol of your own')
    .option('--topic <name>', 'which IMU to read, in a log or folder that holds several')
    .option('--encoding <name>', 'the code page of text that is not Unicode, as in gbk or windows-1251')
    .option('--rate-hz <rate>', 'the sample rate, for samples that carry no time', positiveNumber)
    .option(
      '--columns <names>',
      'what each field of a line holds, as in time_s,ax,ay,az,gx,gy,gz; _ skips one',
    )
    .option('--time-unit <unit>', 's, ms, us or ns')
    .option('--gyro-unit <unit>', 'rad/s, deg/s, or counts as in deg/s/131')
    .option('--accel-unit <unit>', 'm/s2, g, mg, or counts as in g/16384')
    .option('--mag-unit <unit>', 'uT, gauss, nT or T')
    .option('--gyro-range-dps <range>', 'where the gyro clips (default: learnt)', positiveNumber)
    .option('--accel-range-g <range>', 'where the accelerometer clips (default: learnt)', positiveNumber)
    .option(
      '--mount <axes>',
      'device axes along body x,y,z, as in y,-x,z, or rpy:0,0,90; mag=... for one sensor',
      repeated,
    )
    .option('--calibration <file>', 'corrections from plumbline calibrate')
    .option('--no-mag', 'ignore the magnetometer')
    .option(
      '--frame <frame>',
      'the world frame of attitudes: enu, ned or nwu (default: enu)',
      oneOf(WORLD_FRAMES),
    )
    .option(
      '--config <file>',
      'settings in JSON or YAML; a later file overrides them, and so do flags',
      repeated,
    );
}

/** For a command that reads files alone. */
export function refuseLiveSources(command: Command): Command {
  return command.hook('preAction', ({ args }) => {
    const live = args.find(namesLiveSource);
    if (live === undefined) return;
    throw new InputError(
      `${printable(live)} is a live source, and ${command.name()} reads files. Use plumbline run, with --record to keep a file.`,
    );
  });
}

export function addSaveStateFlag(command: Command): Command {
  return command
    .option('--save-state <file>', 'at the end, keep what was learnt, for --initial-state')
    .hook('preAction', () => {
      const { saveState } = command.opts<{ saveState?: string }>();
      if (saveState !== undefined) checkStatePath(saveState, '--save-state');
    });
}

interface FileFlags {
  config?: string[];
  calibration?: string;
  initialState?: string;
  mag?: boolean;
}

function settingsIn(path: string): RunOptions {
  const settings = readConfig(path);
  if (Object.keys(settings).length === 0) warnOfIdleFlag(`--config ${path}`, 'while that file is empty');
  return settings;
}

/** The config files' settings, overridden by the flags that were given. */
export function optionsFromFlags(flags: object): RunOptions {
  const { config = [], calibration, initialState, mag } = flags as FileFlags;
  const given: Record<string, unknown> = { ...flags };
  if (calibration !== undefined) given.calibration = readCalibration(calibration);
  if (initialState !== undefined) given.initialState = readStateFile(initialState);
  if (mag === false) given.useMagnetometer = false;
  const flagged = checkFlags(given);
  return Object.assign({}, ...config.map(settingsIn), flagged) as RunOptions;
}

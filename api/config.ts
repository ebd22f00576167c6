import { fileURLToPath } from 'node:url';
import { parseCalibration, readCalibration as calibrationAt } from '../src/config/calibration-file.js';
import { checkSettingsSize, parseStructured } from '../src/config/config-file.js';
import {
  checkStatePath,
  parseConfig,
  readConfig as configAt,
  readStateFile as stateAt,
} from '../src/config/config.js';
import { checkSavedState, type SavedState } from '../src/estimator/saved-state.js';
import { gatherBytes, type Input } from '../src/files/file-bytes.js';
import { replaceFile } from '../src/files/replace-file.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { Calibration } from '../src/sensors/calibration.js';
import { Notices } from '../src/sensors/notice.js';

/** Reads JSON or YAML from a path or bytes at once, and from a stream in a promise. */
function readSettings<Value>(
  input: Input,
  name: string,
  readFile: (path: string) => Value,
  parse: (contents: unknown, origin: string) => Value,
): Value | Promise<Value> {
  if (typeof input === 'string') return readFile(input);
  if (input instanceof URL) return readFile(fileURLToPath(input));
  const fromBytes = (bytes: Uint8Array): Value => parse(parseStructured(bytes, name), name);
  if (input instanceof Uint8Array || input instanceof ArrayBuffer) return fromBytes(new Uint8Array(input));
  return gatherBytes(input, new Notices(), (bytes) => checkSettingsSize(bytes, name)).then(fromBytes);
}

/**
 * The options in a config file, with the calibration and the state that it names. Paths in it start from its own
 * folder, or for bytes from the working one.
 *
 * @example
 * const source = await openSource('serial:/dev/ttyUSB0', { ...readConfig('rig.yaml'), frame: 'ned' });
 */
export function readConfig(input: string | Uint8Array | ArrayBuffer): RunOptions;
/** The same from a stream. */
export function readConfig(input: AsyncIterable<Uint8Array | string>): Promise<RunOptions>;
export function readConfig(input: Input): RunOptions | Promise<RunOptions> {
  return readSettings(input, 'The config', configAt, parseConfig);
}

/** The corrections in a calibration file that comes as a stream. */
export function readCalibration(input: AsyncIterable<Uint8Array | string>): Promise<Calibration>;
/** The corrections in a file that `plumbline calibrate` wrote, for the `calibration` option. */
export function readCalibration(input: string | Uint8Array | ArrayBuffer): Calibration;
export function readCalibration(input: Input): Calibration | Promise<Calibration> {
  return readSettings(input, 'The calibration', calibrationAt, parseCalibration);
}

/** What `writeStateFile` kept, for the `initialState` option. */
export function readStateFile(input: string | Uint8Array | ArrayBuffer): SavedState;
/** The same from a stream. */
export function readStateFile(input: AsyncIterable<Uint8Array | string>): Promise<SavedState>;
export function readStateFile(input: Input): SavedState | Promise<SavedState> {
  return readSettings(input, 'The state', stateAt, checkSavedState);
}

/** Keeps what an estimator has learnt. It writes over an earlier state and over nothing else. */
export function writeStateFile(path: string, state: SavedState): void {
  checkStatePath(path, 'The new state');
  replaceFile(path, `${JSON.stringify(checkSavedState(state))}\n`);
}

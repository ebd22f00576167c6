import { z } from 'zod';
import { checkVersion, InputError } from '../errors.js';
import { flattenedSensor, FLATTENS } from '../pipeline/option-checks.js';
import { parseWith, readStructuredFile, strictKeys } from './config-file.js';
import type { Calibration } from '../sensors/calibration.js';

const FORMAT = 'plumbline-calibration';
const VERSION = 1;

const sensorCalibration = strictKeys({
  offset: z.array(z.number()).length(3),
  matrix: z.array(z.number()).length(9),
}).partial();

export const calibrationSchema = strictKeys({
  gyro: sensorCalibration,
  accel: sensorCalibration,
  mag: sensorCalibration,
}).partial();

const fileSchema = strictKeys({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  ...calibrationSchema.shape,
  /** For people. Nothing reads it. */
  quality: z.unknown().optional(),
});

/** The corrections in a file that `plumbline calibrate` wrote. */
export function readCalibration(path: string): Calibration {
  return parseCalibration(readStructuredFile(path), path);
}

/** The same for what the file held. `path` names it in messages. */
export function parseCalibration(contents: unknown, path: string): Calibration {
  if ((contents as { format?: unknown }).format !== FORMAT) {
    throw new InputError(
      `${path} is not a calibration file: it lacks "format": "${FORMAT}". Make one with plumbline calibrate, or give settings with --config.`,
    );
  }
  checkVersion(contents, VERSION, path);
  const { gyro, accel, mag } = parseWith(fileSchema, contents, path);
  const sensors = Object.entries({ gyro, accel, mag }).filter(([, sensor]) => sensor !== undefined);
  const calibration: Calibration = Object.fromEntries(sensors);
  const flattened = flattenedSensor(calibration);
  if (flattened) throw new InputError(`${path} at ${flattened}.matrix: ${FLATTENS}`);
  return calibration;
}

export function calibrationText(calibration: Calibration, quality: object): string {
  const text = JSON.stringify({ format: FORMAT, version: VERSION, ...calibration, quality }, undefined, 2);
  return `${text.replace(/\[[^\]"]*\]/g, (numbers) => numbers.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}

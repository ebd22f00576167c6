import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readRigFile, type RigFile } from '../src/config/rig-file.js';
import { codeOf, fileError, InputError } from '../src/errors.js';
import { holdErrors, nameOf, type Input } from '../src/files/file-bytes.js';
import { writeText } from '../src/files/output.js';
import { writeMotionCsv, writeSpectraCsv } from '../src/files/trajectory/motion-tables.js';
import { readReadings, type ReadingsOptions } from '../src/files/trajectory/readings.js';
import { readRigTable } from '../src/files/trajectory/rig-table.js';
import type { MotionReadings } from '../src/motion/conditioning.js';
import { motionGltf } from '../src/motion/gltf.js';
import { reconstruct, type ReconstructedMotion, type ReconstructOptions } from '../src/motion/reconstruct.js';
import { layoutOf } from '../src/motion/rig.js';
import { summarize, type MotionSummary } from '../src/motion/summary.js';
import type { WithUnits } from '../src/pipeline/unit-names.js';
import { motionReport } from '../src/reports/motion-report.js';
import { Notices, type Notice } from '../src/sensors/notice.js';
import { printable } from '../src/wording.js';
import { reading, type ReadOptions } from './reading.js';

/** The options of `reconstructFile`: those of any input, and those of `reconstruct`. */
export interface ReconstructFileOptions
  extends ReadOptions, Omit<ReconstructOptions, 'template' | keyof ReadOptions> {
  /** The body's start and its accelerometers' places, or the path of a rig file. */
  rig?: string | RigFile;
  /** Another run of the same rig, whose peaks guide the filling of clipped stretches. */
  template?: Input;
  /** The part of the input to keep, on its own clock. */
  fromS?: number;
  toS?: number;
}

/** What `reconstructFile` found. */
export interface Reconstruction {
  /** Of the input, for the report's title. */
  name: string;
  motion: ReconstructedMotion;
  summary: MotionSummary;
  notices: Notice[];
}

/** The options that are a reconstruction's own. All others are those of any input, and are checked as such. */
export const STAGE_KEYS = [
  ...([
    'rig',
    'template',
    'fromS',
    'toS',
    'fill',
    'window',
    'order',
    'smooth',
    'zeroAtRest',
    'segment',
  ] as const),
  ...(['rests', 'trustRests', 'levelFloor', 'restS', 'euler', 'fixedAxes'] as const),
  ...(['highPassHz', 'highPassOrder', 'passHz', 'stopHz', 'passLossDb', 'stopLossDb'] as const),
] satisfies (keyof ReconstructFileOptions)[];

function rigOf(given: string | RigFile, notices: Notices): RigFile {
  const rig = typeof given === 'string' ? readRigFile(given) : given;
  // A degenerate layout is reported before a long input is read.
  layoutOf(rig, new Notices());
  if (typeof given === 'string' && Object.keys(rig).length === 0)
    notices.warn('rig-empty', `${printable(given, 4096)} is empty, so the defaults apply.`);
  return rig;
}

/**
 * Reads any input that `replay` reads, and recovers the body's attitude and path, as `plumbline reconstruct` does.
 *
 * @example
 * const walk = await reconstructFile('walk.csv');
 * console.log(walk.summary.lastPositionM, walk.summary.lastPositionSigmaM);
 * await writeReconstruction('walk', walk);
 */
export async function reconstructFile<Unit extends string = string>(
  input: Input,
  given?: WithUnits<ReconstructFileOptions, Unit>,
): Promise<Reconstruction> {
  const options: ReconstructFileOptions = given ?? {};
  holdErrors(input, options.template);
  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => {
    notices.push(notice);
    options.onNotice?.(notice);
  };
  const inputOptions = Object.entries(options).filter(([key]) => !(STAGE_KEYS as string[]).includes(key));
  return reading(
    input,
    Object.fromEntries(inputOptions),
    async () => {},
    async (checked) => {
      const rig = rigOf(options.rig ?? {}, new Notices(onNotice));
      const read = (source: Input, span: Pick<ReadingsOptions, 'fromS' | 'toS'>): Promise<MotionReadings> => {
        const settings = { ...checked, ...span, onNotice, signal: options.signal };
        return rig.accelerometers
          ? readRigTable(source, rig.accelerometers, settings)
          : readReadings(source, settings);
      };
      const recording = await read(input, { fromS: options.fromS, toS: options.toS });
      const template = options.template === undefined ? undefined : await read(options.template, {});
      const motion = reconstruct(recording, rig, { ...options, ...checked, template, onNotice });
      const name = typeof input === 'string' && input !== '-' ? basename(input) : nameOf(input).toLowerCase();
      return { name, motion, summary: summarize(motion, recording.accelerometers.length), notices };
    },
  );
}

/** The plots and the 3D playback of a reconstruction, as one HTML page that works offline. */
export function reconstructionReport({ name, motion, summary, notices }: Reconstruction): string {
  return motionReport(name, motion, summary, notices);
}

export function reconstructionFiles(folder: string): string[] {
  return ['motion.csv', 'spectra.csv', 'motion.gltf', 'report.html'].map((name) => join(folder, name));
}

/** Writes motion.csv, spectra.csv, motion.gltf and report.html into a folder, which is made if need be. Gives their paths. */
export async function writeReconstruction(folder: string, reconstruction: Reconstruction): Promise<string[]> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    if (codeOf(error) === 'EEXIST')
      throw new InputError(`${printable(folder, 4096)} is a file. Name a folder.`);
    throw fileError('write', folder, error);
  }
  const { motion } = reconstruction;
  const files = reconstructionFiles(folder);
  await writeMotionCsv(files[0], motion);
  await writeSpectraCsv(files[1], motion);
  await writeText(files[2], motionGltf(motion));
  await writeText(files[3], reconstructionReport(reconstruction));
  return files;
}

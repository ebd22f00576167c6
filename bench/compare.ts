// How well compare recovers a known shift and turn, and how long an hour at 1 kHz takes. docs/compare.md has the figures.
import { closeSync, openSync, readdirSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { SimulatedImu } from '../firmware-sim/imu.js';
import { Random } from '../firmware-sim/random.js';
import { alignTracks, type AlignedTracks } from '../src/analysis/compare/align.js';
import { readTrack } from '../src/analysis/compare/read-track.js';
import { offsetAt, Track, TrackBuilder } from '../src/analysis/compare/track.js';
import { RowBuffer } from '../src/files/row-buffer.js';
import { DEGREES_PER_RADIAN } from '../src/math/angles.js';
import {
  angleBetween,
  conjugateQuaternion,
  createQuaternion,
  multiplyQuaternions,
  normalizeQuaternion,
  type Quaternion,
} from '../src/math/quaternion.js';
import { median } from '../src/math/statistics.js';
import { Notices } from '../src/sensors/notice.js';
import { MAIN, measureProcess, scratchFolder } from './processes.js';

const FOLDER = join(process.env.PLUMBLINE_DATA ?? '../shared/data', 'reference');
const random = new Random(1, 0);

interface Disguise {
  offsetS: number;
  mounting: Quaternion;
  world: Quaternion;
}

const product = (a: Quaternion, b: Quaternion): Quaternion => multiplyQuaternions(createQuaternion(), a, b);
const inverse = (q: Quaternion): Quaternion => conjugateQuaternion(createQuaternion(), q);

function randomDisguise(): Disguise {
  const mounting = createQuaternion().map(() => random.between(-1, 1));
  const halfRad = random.between(0, Math.PI);
  return {
    offsetS: random.between(-100, 100),
    mounting: normalizeQuaternion(mounting, mounting),
    world: createQuaternion(Math.cos(halfRad), 0, 0, Math.sin(halfRad)),
  };
}

function disguised(track: Track, { offsetS, mounting, world }: Disguise): Track {
  const { quaternions } = track.map((q) => q.set(product(inverse(world), product(q, inverse(mounting)))));
  return new Track(
    track.timesS.map((timeS) => timeS - offsetS),
    quaternions,
  );
}

/** Another instrument's view: 120 Hz at another phase, without the first and last tenth. */
function resampled(track: Track): Track {
  const [builder, q] = [new TrackBuilder(), createQuaternion()];
  const marginS = random.between(0.09, 0.11) * (track.lastS - track.firstS);
  for (let timeS = track.firstS + marginS; timeS < track.lastS - marginS; timeS += 1 / 120)
    if (track.attitudeAt(q, timeS)) builder.add(timeS, q);
  return builder.build() as Track;
}

const align = (a: Track, b: Track): AlignedTracks => alignTracks(a, b, {}, new Notices());
const middleOffsetS = ({ clock, alignment }: AlignedTracks): number =>
  offsetAt(clock, (alignment.fromS + alignment.toS) / 2);

/** In ms, degrees of mounting and degrees of heading. `before` is what the undisguised pair gives. */
function misses(a: Track, b: Track, before?: AlignedTracks): number[] {
  const disguise = randomDisguise();
  const found = align(a, disguised(b, disguise));
  const turnMiss = (turn: Quaternion, wanted: Quaternion): number =>
    angleBetween(turn, wanted) * DEGREES_PER_RADIAN;
  return [
    1000 * Math.abs(found.alignment.offsetS - disguise.offsetS - (before?.alignment.offsetS ?? 0)),
    turnMiss(found.mounting, product(disguise.mounting, before?.mounting ?? createQuaternion())),
    turnMiss(found.world, product(disguise.world, before?.world ?? createQuaternion())),
  ];
}

async function measureRecovery(): Promise<void> {
  const results = new Map<string, number[][]>();
  const note = (name: string, values: number[]): void =>
    void results.set(name, [...(results.get(name) ?? []), values]);
  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith('.csv.gz'))) {
    const { track: reference } = await readTrack(join(FOLDER, file), { use: 'reference' });
    const { track: estimate } = await readTrack(join(FOLDER, file), { use: 'estimate' });
    const plain = align(estimate, reference);
    const { mounting } = plain;
    const turnDeg = angleBetween(mounting, createQuaternion()) * DEGREES_PER_RADIAN;
    note('estimate and reference as they are, from no shift and no turn', [
      1000 * Math.abs(middleOffsetS(plain)),
      turnDeg,
    ]);
    if (process.env.VERBOSE)
      console.log(
        file,
        plain.agreement.toFixed(3),
        plain.alignment.offsetS,
        plain.alignment.driftPpm,
        turnDeg,
        Object.values(plain.alignment.basis).join(),
      );
    note('reference and itself, cut and at 120 Hz', misses(reference, resampled(reference)));
    note('estimate and reference, from what they give unturned', misses(estimate, reference, plain));
  }
  console.log('Misses as median / worst: offset in ms, mounting and heading in degrees');
  for (const [name, rows] of results) {
    const columns = rows[0].map((_, column) => rows.map((row) => row[column]));
    const cells = columns.map((values) => `${median(values).toFixed(3)} / ${Math.max(...values).toFixed(3)}`);
    console.log(`${name} (${rows.length}): ${cells.join(', ')}`);
  }
}

function measureSpeed(): void {
  const folder = scratchFolder();
  const paths = ['a.csv', 'b.csv'].map((name) => join(folder, name));
  const disguise = randomDisguise();
  const imu = new SimulatedImu({ scenario: 'handheld', rateHz: 1000 });
  const files = paths.map((path) => ({ descriptor: openSync(path, 'w'), rows: new RowBuffer() }));
  for (const { rows } of files) rows.header(['time_s', 'qw', 'qx', 'qy', 'qz']);
  const [world, mounting, turned] = [inverse(disguise.world), inverse(disguise.mounting), createQuaternion()];
  for (let count = 1; count <= 3_600_000; count++) {
    const { timeS, reference } = imu.next();
    multiplyQuaternions(turned, world, multiplyQuaternions(turned, reference, mounting));
    files.forEach(({ descriptor, rows }, side) => {
      rows.time(side === 0 ? timeS : timeS * (1 - 80e-6) - disguise.offsetS);
      for (const value of side === 0 ? reference : turned) rows.fixed(value, 9);
      rows.endRow();
      if (count % 10_000 === 0) writeSync(descriptor, rows.take());
    });
  }
  for (const { descriptor } of files) closeSync(descriptor);
  const { seconds, processorS, peakMb, stdout } = measureProcess(folder, [
    MAIN,
    'compare',
    ...paths,
    '--json',
  ]);
  const { offsetS, driftPpm } = JSON.parse(stdout) as { offsetS: number; driftPpm: number };
  console.log(
    `Two files of an hour at 1 kHz: ${seconds.toFixed(1)} s (${processorS.toFixed(1)} s of CPU), ${peakMb.toFixed(0)} MB.`,
    `Offset missed by ${(1000 * Math.abs(offsetS - disguise.offsetS)).toFixed(3)} ms; drift ${driftPpm.toFixed(2)} of 80 ppm.`,
  );
}

const asked = process.argv[2];
if (asked !== 'speed') await measureRecovery();
if (asked !== 'recovery') measureSpeed();

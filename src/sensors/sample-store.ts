import type { Sample } from './sample.js';

const TIME = 0,
  STEP = 1,
  MARKS = 2,
  GYRO = 3,
  ACCEL = 6,
  MAG = 9,
  REFERENCE = 12;
const RECORD_SIZE = 16;
const HAS_ACCEL = 1,
  HAS_MAG = 2,
  HAS_REFERENCE = 4,
  SCORED = 8,
  GAP = 16,
  GYRO_CLIPPED = 32,
  ACCEL_CLIPPED = 64;
/** Anything above these bits is the count of missing samples. */
const MISSING_UNIT = 128;
const PAGE_RECORDS = 4096;

/** Gyro samples that have been through the clock, kept in 128 bytes each for another pass. */
export class SampleStore {
  length = 0;

  readonly #pages: Float64Array[] = [];

  add(sample: Sample): void {
    if (this.length % PAGE_RECORDS === 0) this.#pages.push(new Float64Array(PAGE_RECORDS * RECORD_SIZE));
    const page = this.#pages[this.#pages.length - 1];
    const at = (this.length++ % PAGE_RECORDS) * RECORD_SIZE;
    page[at + TIME] = sample.timeS;
    page[at + STEP] = sample.stepS;
    page[at + MARKS] =
      (sample.hasAccel ? HAS_ACCEL : 0) +
      (sample.hasMag ? HAS_MAG : 0) +
      (sample.hasReference ? HAS_REFERENCE : 0) +
      (sample.scored ? SCORED : 0) +
      (sample.gap ? GAP : 0) +
      (sample.gyroClipped ? GYRO_CLIPPED : 0) +
      (sample.accelClipped ? ACCEL_CLIPPED : 0) +
      Math.min(sample.missing, 1e6) * MISSING_UNIT;
    page.set(sample.gyro, at + GYRO);
    page.set(sample.accel, at + ACCEL);
    page.set(sample.mag, at + MAG);
    page.set(sample.reference, at + REFERENCE);
  }

  read(out: Sample, index: number): Sample {
    const page = this.#pages[(index / PAGE_RECORDS) | 0];
    const at = (index % PAGE_RECORDS) * RECORD_SIZE;
    const marks = page[at + MARKS] | 0;
    out.timeS = page[at + TIME];
    out.stepS = page[at + STEP];
    out.hasTime = out.hasGyro = true;
    out.hasAccel = (marks & HAS_ACCEL) !== 0;
    out.hasMag = (marks & HAS_MAG) !== 0;
    out.hasReference = (marks & HAS_REFERENCE) !== 0;
    out.scored = (marks & SCORED) !== 0;
    out.gap = (marks & GAP) !== 0;
    out.gyroClipped = (marks & GYRO_CLIPPED) !== 0;
    out.accelClipped = (marks & ACCEL_CLIPPED) !== 0;
    out.missing = (marks / MISSING_UNIT) | 0;
    for (let i = 0; i < 3; i++) {
      out.gyro[i] = page[at + GYRO + i];
      out.accel[i] = page[at + ACCEL + i];
      out.mag[i] = page[at + MAG + i];
    }
    for (let i = 0; i < 4; i++) out.reference[i] = page[at + REFERENCE + i];
    return out;
  }
}

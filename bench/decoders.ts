// Samples a second of each decoder alone, beside the way a plain Node script reads the same numbers from CSV.
import { tableText } from '../cli/messages.js';
import { simulate } from '../firmware-sim/device.js';
import { ENCODERS } from '../firmware-sim/encoders/registry.js';
import { Damage } from '../src/protocols/protocol.js';
import { findProtocol } from '../src/protocols/registry.js';
import { Notices } from '../src/sensors/notice.js';
import { machineText } from './machine.js';

const SAMPLES = 3000;
const ROUNDS = 40;
const TARGET_PER_S = 1e6;

interface Entrant {
  name: string;
  stream: Uint8Array;
  /** Reads the stream once, and says how many samples it gave. */
  read: () => number;
}

/** Each one's best round, in samples a second. They take turns, so that a slow spell of the machine hits all alike. */
function measure(entrants: readonly Entrant[]): number[] {
  const bestMs = entrants.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { name, read }] of entrants.entries()) {
      const startMs = performance.now();
      const samples = read();
      bestMs[index] = Math.min(bestMs[index], performance.now() - startMs);
      if (samples !== SAMPLES) throw new Error(`${name} gave ${samples} samples of ${SAMPLES}.`);
    }
  }
  return bestMs.map((timeMs) => (SAMPLES / timeMs) * 1000);
}

function row({ name, stream }: Entrant, perS: number): string[] {
  const bytes = stream.length / SAMPLES;
  // The work is by the byte, so a format that spends many on a sample cannot be fast.
  const why =
    perS < TARGET_PER_S ? `${bytes.toFixed(0)} bytes at ${(1e9 / perS / bytes).toFixed(1)} ns each` : '';
  return [name, bytes.toFixed(0), (perS / 1e6).toFixed(2), ((perS * bytes) / 1e6).toFixed(0), why];
}

const device = { scenario: 'coning', rateHz: 200, durationS: SAMPLES / 200 };
const entrants: Entrant[] = [];
for (const [format, { variants = [undefined], needs = {} }] of Object.entries(ENCODERS)) {
  for (const variant of variants) {
    const stream = simulate({ ...device, format, variant });
    let samples = 0;
    const decoder = findProtocol(format).createDecoder({
      options: needs,
      sink: (sample) => void (sample.hasGyro && samples++),
      notices: new Notices(),
      damage: new Damage(),
    });
    const read = (): number => {
      samples = 0;
      decoder.push(stream, stream.length);
      return samples;
    };
    entrants.push({ name: `${format} ${variant ?? ''}`, stream, read });
  }
}
const csv = simulate({ ...device, header: false });
const split = (): number =>
  Buffer.from(csv)
    .toString()
    .trimEnd()
    .split('\n')
    .map((line) => line.split(',').map(Number)).length;
entrants.push({ name: 'csv by split and Number', stream: csv, read: split });

const head = [`best of ${ROUNDS}`, 'bytes/sample', 'million/s', 'MB/s', 'why under a million'];
const rows = measure(entrants).map((perS, index) => row(entrants[index], perS));
console.log(`${machineText()}\n${tableText([head, ...rows])}`);

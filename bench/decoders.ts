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

/** The best of several rounds, in samples a second. */
function measure(round: () => void): number {
  let bestMs = Infinity;
  for (let count = 0; count < ROUNDS; count++) {
    const startMs = performance.now();
    round();
    bestMs = Math.min(bestMs, performance.now() - startMs);
  }
  return (SAMPLES / bestMs) * 1000;
}

function row(name: string, stream: Uint8Array, perS: number): string[] {
  const bytes = stream.length / SAMPLES;
  // The work is by the byte, so a format that spends many on a sample cannot be fast.
  const why =
    perS < TARGET_PER_S ? `${bytes.toFixed(0)} bytes at ${(1e9 / perS / bytes).toFixed(1)} ns each` : '';
  return [name, bytes.toFixed(0), (perS / 1e6).toFixed(2), ((perS * bytes) / 1e6).toFixed(0), why];
}

const device = { scenario: 'coning', rateHz: 200, durationS: SAMPLES / 200 };
const table = [[`best of ${ROUNDS}`, 'bytes/sample', 'million/s', 'MB/s', 'why under a million']];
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
    const perS = measure(() => decoder.push(stream, stream.length));
    if (samples !== SAMPLES * ROUNDS)
      throw new Error(`${format} gave ${samples} samples of ${SAMPLES * ROUNDS}.`);
    table.push(row(`${format} ${variant ?? ''}`, stream, perS));
  }
}
const csv = simulate({ ...device, header: false });
const split = (): number[][] =>
  Buffer.from(csv)
    .toString()
    .split('\n')
    .map((line) => line.split(',').map(Number));
table.push(row('csv by split and Number', csv, measure(split)));
console.log(`${machineText()}\n${tableText(table)}`);

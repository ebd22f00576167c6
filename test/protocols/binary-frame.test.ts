import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { binaryEncoder } from '../../firmware-sim/encoders/binary.js';
import { SimulatedImu } from '../../firmware-sim/imu.js';
import { binaryFrameProtocol } from '../../src/protocols/binary-frame.js';
import { crc16 } from '../../src/protocols/crc.js';
import { temporary } from '../support/cli.js';
import { bytesOf, decode, join } from '../support/decoding.js';

function frames(count: number, spoil = (_sample) => void _sample) {
  const imu = new SimulatedImu();
  return Array.from({ length: count }, () => {
    const sample = imu.next();
    spoil(sample);
    return binaryEncoder().encode(sample);
  });
}
const counters = (bytes: Uint8Array) =>
  decode(binaryFrameProtocol, bytes).samples.map((sample) => sample.counter);

test('the checksum has the published check value of CRC-16/CCITT-FALSE', () => {
  expect(crc16(bytesOf('123456789'), 0, 9, 0xffff)).toBe(0x29b1);
});

test('the C sender in the manual makes frames that decode', ({ skip }) => {
  skip(spawnSync('cc', ['--version']).status !== 0, 'needs a C compiler');
  const [, sender] = /```c\n(.*?)```/s.exec(readFileSync('docs/protocols.md', 'utf8'))!;
  const source = temporary(
    'sender.c',
    `${sender}
    #include <stdio.h>
    int main(void) {
      float gyro[] = {0.5f, -1, 2}, accel[] = {0, 0.25f, 9.75f}, mag[] = {20, -5, -40};
      uint8_t frame[47];
      fwrite(frame, 1, plumbline_frame(frame, 513, 1500000, gyro, accel, mag), stdout);
      fwrite(frame, 1, plumbline_frame(frame, 514, 1510000, gyro, accel, NULL), stdout);
    }`,
  );
  expect(spawnSync('cc', [source, '-o', `${source}.out`]).status).toBe(0);
  const [first, second] = decode(
    binaryFrameProtocol,
    new Uint8Array(spawnSync(`${source}.out`).stdout),
  ).samples;
  expect([first.counter, first.timeS, ...first.gyro, ...first.accel, ...first.mag]).toEqual([
    513, 1.5, 0.5, -1, 2, 0, 0.25, 9.75, 20, -5, -40,
  ]);
  expect([second.timeS, second.hasMag]).toEqual([1.51, false]);
});

test('any flipped bit costs exactly its own frame', () => {
  const [before, victim, after] = frames(3);
  for (let bit = 0; bit < 8 * victim.length; bit++) {
    const damaged = victim.slice();
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const { samples, damage } = decode(binaryFrameProtocol, join(before, damaged, after));
    expect([samples.map((sample) => sample.counter), damage.skipped]).toEqual([[0, 2], 1]);
  }
});

test('a frame that begins inside a cut one is found', () => {
  const [cut, whole] = frames(2);
  for (let length = 1; length < cut.length; length++)
    expect(counters(join(cut.subarray(0, length), whole))).toEqual([1]);
});

test('NaN under a good checksum is skipped', () => {
  const bytes = join(...frames(3, (sample) => void (sample.counter === 1 && (sample.gyro[0] = NaN))));
  expect(counters(bytes)).toEqual([0, 2]);
  expect(decode(binaryFrameProtocol, bytes).damage.first).toBe('byte 47: a value is not a number');
});

// These use the build, as the loop's worker runs compiled code.
import { once } from 'node:events';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { Flag, openSource, replay } from '../../dist/api/index.js';
import { simulate } from '../../firmware-sim/device.js';
import { PseudoTerminal } from '../../firmware-sim/pseudo-terminal.js';
import { Random } from '../../firmware-sim/random.js';
import { explainSerialError } from '../../src/transports/serial.js';
import { plumbline, start, temporary, until } from '../support/cli.js';
import { chunked } from '../support/decoding.js';
import { sharedFile } from '../support/shared.js';

function plugIn() {
  const terminal = new PseudoTerminal();
  onTestFinished(() => terminal.close());
  return terminal;
}

async function open(name, options = {}) {
  const source = await openSource(name, options);
  onTestFinished(async () => void (await source.stop().catch(() => {})));
  return source;
}

async function expectLiveToEqualReplay(path: string, bytes: Uint8Array, sizes: number[]) {
  const numbersOf = ({ quaternion, innovations, innovationSigmas, aidsUsed }) => [
    ...quaternion,
    ...innovations,
    ...innovationSigmas,
    aidsUsed,
  ];
  const replayed: number[] = [];
  await replay(path, (attitude) => replayed.push(...numbersOf(attitude)));
  const terminal = plugIn();
  const source = await open(`serial:${terminal.path}`);
  const live: number[] = [];
  source.subscribe((attitude) => live.push(...numbersOf(attitude)));
  for (const chunk of chunked(bytes, sizes)) await terminal.write(chunk);
  await until(() => live.length >= replayed.length);
  await source.stop();
  expect(
    Buffer.from(Float64Array.from(live).buffer).equals(Buffer.from(Float64Array.from(replayed).buffer)),
  ).toBe(true);
}

const random = new Random(5);
const CHUNKINGS = {
  ragged: Array.from({ length: 97 }, () => Math.ceil(random.between(0, 300))),
  large: [4000],
};

test.for(Object.entries(CHUNKINGS))(
  'a real recording through a port, in %s chunks, equals its replay bit for bit',
  async ([, sizes], context) => {
    const path = sharedFile(context, 'reference/broad_21_undisturbed_fast_combined.csv.gz');
    await expectLiveToEqualReplay(path, gunzipSync(readFileSync(path)), sizes);
  },
);

test.for(['csv', 'binary'])('so does simulated %s, a byte at a time', async (format) => {
  const bytes = simulate({ format, durationS: 4 });
  await expectLiveToEqualReplay(temporary('stream', bytes), bytes, [1]);
});

test('the command writes the same file as replay, and Ctrl-C flushes it and exits 0', async () => {
  const bytes = simulate({ durationS: 10 });
  const [terminal, out] = [plugIn(), temporary('live.csv')];
  const { child, output, done } = start(['run', `serial:${terminal.path}`, '--out', out]);
  await until(() => output.stderr.includes('Reading'));
  await terminal.write(bytes);
  await until(() => output.stderr.includes('stale'));
  child.kill('SIGINT');
  const { code, stderr } = await done;
  expect(code).toBe(0);
  expect(stderr).toMatch(/2000 samples \(csv, 200.0 Hz\), 0 skipped.*\ntick time: median/);
  expect(readFileSync(out, 'utf8')).toBe((await plumbline(['replay', '-'], bytes)).stdout);
});

test('an unplugged port goes stale, and is reopened with the bias kept', async () => {
  const bytes = simulate({ scenario: 'rest', format: 'binary', durationS: 8 });
  const [first, path] = [plugIn(), temporary('imu')];
  symlinkSync(first.path, path);
  const source = await open(`serial:${path}`);
  await first.write(bytes);
  await until(() => source.latest.sequence === 1599);
  const bias = [...source.latest.gyroBias];
  rmSync(path);
  first.close();
  await until(() => source.status().link === 'lost');
  expect(source.latest.flags & Flag.stale).toBeTruthy();

  const second = plugIn();
  symlinkSync(second.path, path);
  await until(() => ['connected', 'silent'].includes(source.status().link));
  const resumed = new Promise((resolve) =>
    source.once('attitude', (attitude) => resolve([attitude.flags & Flag.gap, ...attitude.gyroBias])),
  );
  await second.write(bytes);
  expect(await resumed).toEqual([Flag.gap, ...bias]);
});

test('a missing, busy or forbidden port gets its fix', async () => {
  await expect(openSource('serial:/dev/no-such-port')).rejects.toThrow(/no such port. Check the cable/);
  await expect(openSource(`serial:${temporary('plain.txt', '')}`)).rejects.toThrow(/not a serial port/);
  const { path } = plugIn();
  await open(`serial:${path}`);
  await expect(openSource(`serial:${path}`)).rejects.toThrow(/busy. Close the program/);
  // Root may open anything, so this is the binding's own wording of EACCES.
  expect(
    explainSerialError('/dev/ttyUSB0', new Error('Error: Permission denied, cannot open /dev/ttyUSB0'))
      .message,
  ).toMatch(/usermod -aG dialout/);
});

test('TCP carries the same stream, and a command takes effect between ticks', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const connected = once(server, 'connection');
  const source = await open(`tcp:127.0.0.1:${(server.address() as AddressInfo).port}`);
  const [socket] = await connected;
  const bytes = simulate({ scenario: 'rest', format: 'binary', set: { yawDeg: 40 }, durationS: 6 });
  socket.write(bytes.subarray(0, bytes.length / 2));
  await until(() => source.latest.sequence === 599);
  expect(source.latest.rollPitchYawDeg()[2]).toBeGreaterThan(35);
  source.command({ type: 'tare' });
  socket.write(bytes.subarray(bytes.length / 2));
  await until(() => source.latest.sequence === 1199);
  expect(Math.abs(source.latest.rollPitchYawDeg()[2])).toBeLessThan(1);
});

test('a listener that blocks the main thread costs no sample', async () => {
  const source = await open('sim', { durationS: 1, budgetUs: 1e-3 });
  const sequences: number[] = [];
  source.subscribe(({ sequence }) => {
    if (sequences.push(sequence) === 50) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  });
  const { dropped, latency } = await source.finished;
  expect(sequences).toEqual([...Array(200).keys()]);
  expect([dropped, latency.overruns]).toEqual([0, latency.count]);
});

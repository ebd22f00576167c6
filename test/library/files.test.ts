import { createReadStream, createWriteStream, existsSync, readFileSync } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import * as plumbline from '../../dist/api/index.js';
import { simulate } from '../../dist/firmware-sim/index.js';
import { parseCsv, temporary, until } from '../support/cli.js';
import { all, turnCsv, watched, written } from './support.js';

const { convert, InputError, readAttitudes, readSamples, replay, replayToCsv, writeAttitudeCsv } = plumbline;
const GYRO = { filter: 'gyro', sensorDelayMs: 0 } as const;

async function* reusingOneBuffer(bytes: Uint8Array) {
  const buffer = new Uint8Array(100);
  for (let at = 0; at < bytes.length; at += 100) {
    const piece = bytes.subarray(at, at + 100);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
  }
}

test.for([
  ['a path', (bytes) => temporary('turn.csv', bytes)],
  ['a Buffer', (bytes) => bytes],
  ['gzipped bytes', (bytes) => new Uint8Array(gzipSync(bytes))],
  ['an ArrayBuffer', (bytes) => new Uint8Array(bytes).buffer],
  ['a Node stream', (bytes) => Readable.from([bytes])],
  ['a stream of text', (bytes) => Readable.from([bytes.toString()])],
  ['a web stream', (bytes) => new Blob([bytes]).stream()],
  ['a generator that reuses its buffer', reusingOneBuffer],
] as const)('%s gives the closed form, in attitudes that are safe to keep', async ([, inputOf]) => {
  const attitudes = await all(readAttitudes(inputOf(turnCsv(300)), GYRO));
  expect(attitudes.map(({ quaternion }) => quaternion[3])).toEqual(
    Array.from({ length: 300 }, (_, row) => expect.closeTo(Math.sin((0.25 * row) / 100), 9)),
  );
});

test.for([undefined, 7, {}, Readable.from([{ gyro: 1 }]), 'sim:coning'])(
  'the input %# is refused',
  async (input) => {
    await expect(replay(input, () => {})).rejects.toThrow(InputError);
  },
);

describe('an async sink', () => {
  test.for([false, true])('has one call in flight, whose objects hold still (smooth: %s)', async (smooth) => {
    const seen = { inFlight: 0, most: 0, timesS: [] as number[] };
    const sink = async (attitude, sample) => {
      seen.most = Math.max(seen.most, ++seen.inFlight);
      await nextTurn();
      seen.timesS.push(attitude.timeS, sample.timeS);
      seen.inFlight--;
    };
    await replay(turnCsv(5000), sink, { smooth });
    const timesS = Array.from({ length: 10_000 }, (_, index) => expect.closeTo((index >> 1) / 100, 6));
    expect(seen).toEqual({ inFlight: 0, most: 1, timesS });
  });

  test('holds the reading back, and its rejection ends it', async () => {
    const bytes = turnCsv(200_000);
    const { state, stream } = watched(bytes);
    const full = new Error('full');
    let calls = 0;
    await expect(replay(stream, () => (calls++, delay(200).then(() => Promise.reject(full))))).rejects.toBe(
      full,
    );
    await until(() => state.closed);
    expect([calls, state.taken < bytes.length / 4]).toEqual([1, true]);
  });
});

test('leaving a loop lets go of the input', async () => {
  const bytes = turnCsv(200_000);
  const { state, stream } = watched(bytes);
  for await (const sample of readSamples(stream)) if (sample.timeS > 1) break;
  await until(() => state.closed);
  expect(state.taken).toBeLessThan(bytes.length / 4);
});

describe('a signal', () => {
  test('ends a replay at the next attitude', async () => {
    const stop = new AbortController();
    let calls = 0;
    const sink = () => void (++calls === 10 && stop.abort());
    await expect(replay(turnCsv(1000), sink, { signal: stop.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(calls).toBe(10);
  });

  test('ends the wait for a stream that has stalled, and destroys it', async () => {
    const stream = new PassThrough();
    stream.write(turnCsv(10));
    await expect(all(readSamples(stream, { signal: AbortSignal.timeout(50) }))).rejects.toThrow(/timeout/);
    expect(stream.destroyed).toBe(true);
  });

  test('leaves an earlier file as it was', async () => {
    const path = temporary('out.csv', 'earlier');
    const signal = AbortSignal.timeout(200);
    const { stream } = watched(turnCsv(20_000), { stalls: true });
    await expect(replayToCsv(stream, path, { signal })).rejects.toThrow(/timeout/);
    expect(readFileSync(path, 'utf8')).toBe('earlier');
  });
});

test('samples come in SI, and their CSV holds the same', async () => {
  const counts = Buffer.from(
    Array.from({ length: 50 }, (_, row) => `${10 * row},0,0,2048,0,0,${row}\n`).join(''),
  );
  const options = {
    columns: ['time_s', 'ax', 'ay', 'az', 'gx', 'gy', 'gz'],
    timeUnit: 'ms',
    accelUnit: 'g/2048',
    gyroUnit: 'deg/s/2',
  };
  const expected = Array.from({ length: 50 }, (_, row) =>
    [row / 100, (row * Math.PI) / 360, 9.80665].map((value) => expect.closeTo(value, 9)),
  );
  const samples = await all(readSamples(counts, options));
  expect(samples.map(({ timeS, gyro, accel }) => [timeS, gyro[2], accel[2]])).toEqual(expected);
  const rows = parseCsv(await written((stream) => convert(counts, stream, options)));
  expect(rows.map((row) => [row.time_s, row.gyr_z, row.acc_z])).toEqual(expected);
});

describe('attitude CSV', () => {
  test('is the same from a file and from its attitudes', async () => {
    const columns = { outputs: ['rate'], predictMs: 20 } as const;
    const direct = await written((stream) => replayToCsv(turnCsv(2000), stream, { ...GYRO, ...columns }));
    const kept = await all(readAttitudes(turnCsv(2000), GYRO));
    expect(await written((stream) => writeAttitudeCsv(kept, stream, columns))).toBe(direct);
    expect(parseCsv(direct)[100]).toMatchObject({
      gyr_z: 0.5,
      predicted_qz: expect.closeTo(Math.sin(0.255), 9),
    });
  });

  test('is never written over its input, and tells of a stream that fails', async () => {
    const path = temporary('turn.csv', turnCsv(10));
    await expect(replayToCsv(path, path)).rejects.toThrow(/^The destination .* would overwrite an input/);
    const broken = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no room')) });
    await expect(replayToCsv(path, broken)).rejects.toThrow('Cannot write the stream: no room');
    await expect(writeAttitudeCsv([], '-', { outputs: ['biass'] })).rejects.toThrow(/Did you mean "bias"/);
  });
});

test('several inputs are scored with their mean, and a bad one is named', async () => {
  const inputs = [1, 2].map((seed) => simulate({ durationS: 5, seed, truth: true }));
  const { trials, mean } = await plumbline.scoreFiles(inputs, { useMagnetometer: false });
  expect(mean).toEqual({
    totalDeg: null,
    headingDeg: null,
    inclinationDeg: (trials[0].inclinationDeg + trials[1].inclinationDeg) / 2,
  });
  await expect(plumbline.scoreFiles([inputs[0], turnCsv(9)])).rejects.toThrow(
    /^input 2: There is nothing to score/,
  );
});

describe('settings', () => {
  test('are read alike from a path, bytes and a stream', async () => {
    for (const [read, name] of [
      [plumbline.readConfig, 'config-v1.yaml'],
      [plumbline.readCalibration, 'calibration-v1.json'],
      [plumbline.readStateFile, 'state-v1.json'],
    ] as const) {
      const path = `test/fixtures/${name}`;
      const bytes = readFileSync(path);
      expect([read(bytes), await read(Readable.from([bytes]))]).toEqual([read(path), read(path)]);
    }
  });

  test('a state is written over nothing but a state', async () => {
    const path = temporary('state.json');
    await replay(turnCsv(300), () => {}, { onState: (state) => plumbline.writeStateFile(path, state) });
    expect(existsSync(path)).toBe(true);
    const other = temporary('notes.json', '{}');
    expect(() => plumbline.writeStateFile(other, plumbline.readStateFile(path))).toThrow(/would overwrite/);
  });

  test.for([
    [[0, 0, 0, 0, 0, 0, 0, 0, 0]],
    [[1, 0, 0, 0, 1, 0, 1, 1, 0]],
    // Its determinant is not quite 0 in floating point.
    [[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]],
  ])('the calibration matrix %j is refused everywhere', async ([matrix]) => {
    const options = { calibration: { gyro: { matrix } } };
    const refusal = /calibration\.gyro\.matrix: it would flatten/;
    expect(() => plumbline.readConfig(Buffer.from(JSON.stringify(options)))).toThrow(refusal);
    expect(() => new plumbline.Pipeline(() => {}, options)).toThrow(refusal);
    await expect(replay(turnCsv(9), () => {}, options)).rejects.toThrow(refusal);
    await expect(plumbline.scoreFile(turnCsv(9), options)).rejects.toThrow(refusal);
    await expect(plumbline.openSource('sim', options)).rejects.toThrow(refusal);
  });

  test('but one that turns counts into SI is not', () => {
    const calibration = { mag: { matrix: [1e-7, 0, 0, 0, 1e-7, 0, 0, 0, -1e-7] } };
    expect(plumbline.readConfig(Buffer.from(JSON.stringify({ calibration })))).toEqual({ calibration });
  });
});

test('a stream that fails before it is read, or written, is an InputError and no crash', async () => {
  const absent = temporary('absent/imu.csv');
  const protocol = 'examples/own-protocol.mjs';
  const late = readSamples(createReadStream(absent));
  await delay(50);
  for (const attempt of [
    () => all(late),
    () => replay(createReadStream(absent), () => {}, { protocol }),
    () => plumbline.scoreFiles([simulate({ durationS: 1, truth: true }), createReadStream(absent)]),
    async () => all(await plumbline.openSource(createReadStream(absent))),
    () => replayToCsv(temporary('turn.csv', turnCsv(9)), createWriteStream(absent)),
  ])
    await expect(attempt()).rejects.toThrow(/Cannot (read|write) the \w+: no such file/);
});

// These use the build, as the loop's worker runs compiled code.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { McapIndexedReader } from '@mcap/core';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { Flag, openSource, replay, scoreFile } from '../../dist/api/index.js';
import { record } from '../../dist/api/recording.js';
import { formatOf, simulate, SimulatedDevice } from '../../firmware-sim/device.js';
import { simulatorTransport } from '../../dist/firmware-sim/transport.js';
import { readInput } from '../../src/files/input.js';
import { McapEncoder } from '../../src/recording/mcap-encoder.js';
import { Journal } from '../../src/live/journal.js';
import { SampleStream } from '../../src/pipeline/sample-stream.js';
import { MAIN, parseCsv, plumbline, start, temporary, until } from '../support/cli.js';
import { convert } from '../support/devices.js';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/stored/${name}`, import.meta.url));
const numbersOf = (a) => [a.timeS, ...a.quaternion, a.flags, a.tiltSigmaRad, ...a.gyroBias];

async function replayed(path, options = {}) {
  const [rows, codes] = [[], []];
  const counts = await replay(path, (attitude) => rows.push(numbersOf(attitude)), {
    ...options,
    onNotice: ({ code }) => codes.push(code),
  });
  return { rows, codes, counts };
}

async function follow(transport, options) {
  const source = await openSource(transport, options);
  onTestFinished(() => source.stop().catch(() => {}));
  const rows = [];
  source.subscribe((attitude) => rows.push(numbersOf(attitude)));
  return { source, rows };
}

/** A live run on bytes that the test hands over when it likes. */
async function byHand(options = {}) {
  const pipe = new PassThrough({ objectMode: true });
  const open = async () => ({ chunks: pipe, close: async () => void pipe.destroy() });
  return { pipe, ...(await follow({ name: 'test', reopens: false, open }, options)) };
}

const MOUNT = ['y,-x,z'];
let shared;

/** One recorded run for the tests that only read it. */
async function recordedRun() {
  shared ??= (async () => {
    const bytes = simulate({ durationS: 35, truth: true });
    const path = temporary('run.mcap');
    const { pipe, source, rows } = await byHand({ mount: MOUNT, frame: 'nwu' });
    const recording = record(source, path);
    pipe.end(bytes);
    await recording.finished;
    return { bytes, rows, file: readFileSync(path) };
  })();
  const run = await shared;
  return { ...run, path: temporary('run.mcap', run.file) };
}

test('a replay repeats a run that has no time stamps, damage, an unplug and commands, bit for bit', async () => {
  const faults = { unplugAtS: 1, unplugS: 0.3, flipRate: 2e-4 };
  const device = { format: 'witmotion', scenario: 'coning', rateHz: 400, durationS: 2.2, faults };
  const { source, rows } = await follow(simulatorTransport(device), { frame: 'ned', mount: ['y,-x,z'] });
  const path = temporary('run.mcap');
  const recording = record(source, path);
  const commands = {
    150: { type: 'tare' },
    250: { type: 'reset' },
    500: { type: 'heading', headingDeg: 33 },
  };
  source.subscribe(({ sequence }) => commands[sequence] && source.command(commands[sequence]));
  const live = await source.finished;
  expect((await recording.finished).samples).toBe(rows.length);

  const again = await replayed(path);
  expect(live.gaps).toBeGreaterThan(0);
  expect(live.skipped).toBeGreaterThan(0);
  expect(again.rows).toEqual(rows);
  expect(live).toMatchObject(again.counts);
  // The doctor asks for the stamps as they were sent, and there were none.
  const timesS = [];
  await readInput(path, new SampleStream({ asSent: true }, ({ timeS }) => timesS.push(timeS)));
  expect(timesS).toEqual(rows.map(([timeS]) => timeS));
  expect((await replayed(temporary('run.mcap.gz', gzipSync(readFileSync(path))))).rows).toEqual(rows);
});

test.for([
  { format: 'csv', truth: true },
  { format: 'binary', faults: { wrapAtS: 2 } },
  { format: 'switch-pro' },
  { format: 'mavlink', variant: 'ardupilot' },
  { format: 'vectornav' },
])(
  'a recording of $format begun in mid-frame replays exactly, and the run goes on smoothly',
  async (form) => {
    const device = { ...form, durationS: 15 };
    const bytes = simulate(device);
    const options = { ...formatOf(device).needs, rateHz: new SimulatedDevice(device).imu.rateHz };
    const split = Math.floor(bytes.length * 0.8) + 5;
    const { pipe, source, rows } = await byHand(options);
    pipe.write(bytes.subarray(0, split));
    const before = convert(bytes.subarray(0, split), options).samples.length;
    await until(() => rows.length >= before - 1);
    const path = temporary('late.mcap');
    const recording = record(source, path);
    await source.save();
    const first = source.status().samples;
    pipe.end(bytes.subarray(split));
    const live = await source.finished;
    await recording.finished;

    expect((await replayed(path)).rows).toEqual(rows.slice(first));
    const undisturbed = await replayed(temporary('bytes', bytes), options);
    expect(live).toMatchObject({ samples: undisturbed.rows.length, gaps: 0, missing: 0, skipped: 0 });
    for (let index = first; index < rows.length; index++) {
      const [row, expected] = [rows[index], undisturbed.rows[index]];
      expect(row[0]).toBeCloseTo(expected[0], 3);
      expect(row[5] & (Flag.aligning | Flag.gap)).toBe(0);
      expect(Math.hypot(...[1, 2, 3, 4].map((i) => row[i] - expected[i]))).toBeLessThan(0.01);
    }
  },
);

test('settings can be overridden; score and the smoother use the recorded ones, and convert the raw axes', async () => {
  const { path, rows, bytes } = await recordedRun();
  const [plain, mount] = [temporary('plain.csv', bytes), MOUNT];
  const same = async (options) =>
    expect((await replayed(path, options)).rows).toEqual(
      (await replayed(plain, { mount, frame: 'nwu', ...options })).rows,
    );
  await same({ useMagnetometer: false });
  await same({ frame: 'enu', mount: ['x,y,z'] });
  await same({ smooth: true });
  expect((await replayed(path, { filter: 'gyro' })).rows).not.toEqual(rows);
  expect(await scoreFile(path)).toEqual(await scoreFile(plain, { mount }));

  const samples = [];
  const counts = await readInput(
    path,
    new SampleStream({}, ({ timeS, gyro }) => samples.push([timeS, ...gyro])),
  );
  expect(samples).toEqual(convert(bytes).samples.map(({ timeS, gyro }) => [timeS, ...gyro]));
  expect(counts).toMatchObject({ format: 'csv', skipped: 0 });
});

test("the MCAP library's indexed reader finds every attitude, the transforms and the raw bytes", async () => {
  const { file, rows, bytes } = await recordedRun();
  const readable = {
    size: async () => BigInt(file.length),
    read: async (offset, size) => file.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  const topics = {};
  for await (const { channelId, data } of reader.readMessages({ validateCrcs: true }))
    (topics[reader.channelsById.get(channelId).topic] ??= []).push(JSON.parse(Buffer.from(data).toString()));

  expect(Object.values(topics).flat()).toHaveLength(Number(reader.statistics.messageCount));
  expect(Buffer.concat(topics['/bytes'].map(({ data }) => Buffer.from(data, 'base64'))).equals(bytes)).toBe(
    true,
  );
  expect(topics['/attitude'].map(({ time_s }) => time_s)).toEqual(rows.map(([timeS]) => timeS));
  expect(topics['/tf'][0]).toMatchObject({ parent_frame_id: 'nwu', rotation: { w: rows[0][1] } });
  expect(Array.from(reader.schemasById.values(), ({ name }) => name)).toContain('foxglove.FrameTransform');
  expect(topics['/run'][0]).toMatchObject({ version: 1, source: 'test' });
});

test('a cut file replays up to the cut, and a damaged chunk becomes a gap', async () => {
  const { path, rows } = await recordedRun();
  const file = readFileSync(path);
  const cut = await replayed(temporary('cut.mcap', file.subarray(0, file.length / 2)));
  expect(cut.codes).toContain('file-cut');
  expect(cut.rows.length).toBeGreaterThan(rows.length / 3);
  expect(cut.rows).toEqual(rows.slice(0, cut.rows.length));

  file[file.indexOf('"data":"', file.length / 2) + 20] ^= 1;
  const damaged = await replayed(temporary('damaged.mcap', file));
  expect(damaged.codes).toContain('recording-damaged');
  expect(damaged.counts.gaps).toBeGreaterThan(0);
  expect(damaged.rows.at(-1)[0]).toBe(rows.at(-1)[0]);
  await expect(replayed(temporary('stub.mcap', file.subarray(0, 300)))).rejects.toThrow('at its start');
});

test('after kill -9, all but the last second replays as it ran', async () => {
  const path = temporary('killed.mcap');
  const { child, output, done } = start(['run', 'sim', '--record', path, '--out', '-']);
  await until(() => output.stdout.split('\n').length > 450);
  child.kill('SIGKILL');
  const live = (await done).stdout.split('\n').slice(0, -1);
  const again = await plumbline(['replay', path]);
  const lines = again.stdout.split('\n').slice(0, -1);
  expect(again.code).toBe(0);
  expect(lines.length).toBeGreaterThan(live.length - 200);
  expect(lines.slice(0, live.length)).toEqual(live.slice(0, lines.length));
});

test.skipIf(process.platform === 'win32')(
  'a file that can grow no more ends the run, and still replays',
  async () => {
    const path = temporary('full.mcap');
    const command = ['-c', 'trap "" XFSZ; ulimit -f 200; exec "$@"', 'sh', process.execPath, MAIN];
    const failure = await new Promise((resolve) =>
      execFile('sh', [...command, 'run', 'sim', '--rate-hz', '1000', '--record', path], resolve),
    );
    expect(failure).toMatchObject({
      code: 2,
      message: expect.stringMatching(/Cannot write .*full.mcap.*can be replayed/),
    });
    expect((await replayed(path)).rows.length).toBeGreaterThan(20);
  },
);

test('a file is written over only with --force, and Ctrl-C leaves a whole recording and the state', async () => {
  const [path, state] = [temporary('rig.mcap', 'precious'), temporary('state.json')];
  const refused = await plumbline(['run', 'sim', '--record', path]);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
  expect(readFileSync(path, 'utf8')).toBe('precious');

  const { child, output, done } = start([
    'run',
    'sim',
    '--record',
    path,
    '--force',
    '--save-state',
    state,
    '--out',
    '-',
  ]);
  await until(() => output.stdout.split('\n').length > 100);
  child.kill('SIGINT');
  const { code, stdout } = await done;
  const replayedState = temporary('replayed.json');
  expect(code).toBe(0);
  expect(await plumbline(['replay', path, '--save-state', replayedState])).toMatchObject({
    stdout,
    stderr: expect.not.stringContaining('cut short'),
  });
  expect(readFileSync(state, 'utf8')).toBe(readFileSync(replayedState, 'utf8'));
});

test("the dashboard's button records a stretch of the run", async () => {
  const folder = dirname(temporary('unused'));
  const child = execFile(process.execPath, [MAIN, 'run', 'sim', '--dashboard-address', '0', '--out', '-'], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let [rows, messages, recorder] = ['', '', undefined];
  child.stdout.on('data', (text) => (rows += text));
  child.stderr.on('data', (text) => (messages += text));
  await until(() => rows.split('\n').length > 50);
  const url = new URL(/http:\S+/.exec(messages)[0]);
  const socket = new WebSocket(`ws://${url.host}/`, { origin: url.origin });
  onTestFinished(() => socket.terminate());
  socket.on('message', (text) => (recorder = JSON.parse(String(text)).status?.recorder ?? recorder));
  await until(() => recorder);
  socket.send(JSON.stringify({ type: 'start-recording' }));
  await until(() => recorder.recording);
  const path = join(folder, recorder.file);
  await until(() => existsSync(path) && statSync(path).size > 80_000);
  socket.send(JSON.stringify({ type: 'stop-recording' }));
  await until(() => !recorder.recording);

  const { stdout } = await plumbline(['replay', path]);
  expect(parseCsv(stdout)[0].time_s).toBeGreaterThan(0.2);
  await until(() => rows.includes(stdout.slice(stdout.indexOf('\n'))));
});

test('recordings of version 1 still open, and a newer one is refused', async () => {
  // The turntable turns by 30° in each second, level, and was tared on the way. No filter changes that.
  for (const name of ['recording-1.mcap.gz', 'recording-1-midrun.mcap.gz']) {
    const angles = [];
    const counts = await replay(fixture(name), (attitude) => angles.push(attitude.rollPitchYawDeg()));
    expect(counts).toMatchObject({ format: 'binary', skipped: 0, missing: 0, gaps: 0 });
    expect(angles.at(-1)[2]).toBeCloseTo(30, -0.7);
    expect(Math.abs(angles.at(-1)[0])).toBeLessThan(2);
  }
  const mcap = new McapEncoder('plumbline 9.0.0');
  mcap.addMessage(mcap.addChannel('/run', 'plumbline.Run', {}), 1n, { version: 2 });
  await expect(replayed(temporary('new.mcap', mcap.end()))).rejects.toThrow(/version 2.*Upgrade Plumbline/);
});

test('the journal keeps entries whole across its end, and tells a reader that it was lapped', () => {
  const journal = new Journal();
  const bytes = Uint8Array.from({ length: 4001 }, (_, index) => index % 251);
  for (let round = 0; round < 4300; round++) {
    const from = journal.position;
    journal.addBytes(bytes, bytes.length - (round % 9), { timeS: round, published: round });
    const [{ input, published }] = journal.read(from, journal.position);
    expect(published).toBe(round);
    expect(Buffer.compare(input.bytes, bytes.subarray(0, bytes.length - (round % 9)))).toBe(0);
  }
  expect(journal.read(0, journal.position)).toBeUndefined();
});

import { once } from 'node:events';
import { get } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Flag } from '../../src/estimator/flags.js';
import { SnapshotMaker } from '../../src/feeds/dashboard/snapshots.js';
import { until } from '../support/cli.js';
import { fakeRecorder, liveDashboard, quarterTurns, replayDashboard } from './dashboard-support.js';
import { connect, FakeSource } from './support.js';

async function page(url: string, options = {}) {
  const { socket, messages } = await connect(url, options);
  await until(() => messages.some(({ status }) => status));
  return {
    socket,
    messages,
    send: (command) => socket.send(JSON.stringify(command)),
    refusals: () => messages.filter(({ type }) => type === 'refusal').map(({ message }) => message),
    status: () => messages.findLast(({ status }) => status).status,
    windows: () => messages.filter(({ replace }) => replace).map(({ snapshots }) => snapshots),
  };
}

function snapshotsOf(count: number, change) {
  const snapshots = [];
  const maker = new SnapshotMaker((snapshot) => snapshots.push(snapshot));
  new FakeSource().on('attitude', (attitude) => maker.push(attitude, attitude)).publish(count, change);
  return snapshots;
}

test('8 kHz is thinned to 60 snapshots a second, which keep a spike and a flag of one sample', () => {
  const snapshots = snapshotsOf(8001, (attitude) => {
    attitude.timeS = attitude.sequence / 8000;
    attitude.gyro[1] = { 4010: 30, 4020: -20 }[attitude.sequence] ?? 0;
    attitude.flags = attitude.sequence === 4010 ? Flag.clipped : 0;
  });
  expect(snapshots).toHaveLength(61);
  expect(snapshots.filter(({ flags }) => flags).map(({ extremes }) => extremes[1])).toEqual([[30, -20]]);
});

test("the plots' clock runs on through a jump and a rewind", () => {
  const times = [100, 100.1, 900, 900.1, 0, 0.1];
  const snapshots = snapshotsOf(6, (attitude) => {
    attitude.timeS = times[attitude.sequence];
    attitude.flags = [2, 4].includes(attitude.sequence) ? Flag.gap : 0;
  });
  expect(snapshots.map(({ toS }) => toS)).toEqual([0, 0.1, 1.1, 1.2, 2.2, 2.3]);
});

test('a page that comes late gets the last ten seconds and the earlier warnings', async () => {
  const { url, source } = await liveDashboard();
  source.publish(3001);
  source.emit('notice', { code: 'x', level: 'warning', message: 'Check the unit.' });
  const { windows, messages } = await page(url);
  expect(windows()[0][0].timeS).toBeCloseTo(20, 1);
  expect(windows()[0].at(-1).timeS).toBeCloseTo(30, 1);
  expect(messages[1].notice.message).toBe('Check the unit.');
});

test('a frozen page is passed over, and gets a fresh window when it wakes', async () => {
  const { url, source } = await liveDashboard();
  const { socket, windows } = await page(url);
  socket.pause();
  // Some 25 MB, which is more than the system buffers.
  for (let round = 0; round < 20; round++) {
    source.publish(5000, (attitude) => (attitude.timeS = attitude.sequence / 50));
    await nextTurn();
  }
  socket.resume();
  await until(() => windows().length === 2);
  expect(windows()[1].at(-1).timeS).toBe(source.latest.timeS);
});

test('only the page is served, only under our own name, and never in a frame', async () => {
  const { url } = await liveDashboard();
  const request = async (path: string, headers = {}) =>
    (await once(get(url + path, { headers }), 'response'))[0].resume();
  expect((await request('')).headers['content-security-policy']).toBe("frame-ancestors 'none'");
  expect((await request('package.json')).statusCode).toBe(404);
  expect((await request('', { host: 'other.example' })).statusCode).toBe(403);
  await expect(connect(url, { origin: 'https://other.example' })).rejects.toThrow('403');
});

test('an allowed origin may watch but not command', async () => {
  const origin = 'https://viewer.example';
  const { url, source } = await liveDashboard({ allowOrigins: [`${origin}/some/page`] });
  const { send, refusals, messages } = await page(url, { origin });
  send({ type: 'reset' });
  await until(() => refusals().length === 1);
  expect([messages[0].mayCommand, source.commands]).toEqual([false, []]);
});

test('off loopback, commands need the token', async () => {
  const { url, source } = await liveDashboard({ host: '0.0.0.0' });
  const { port, hash } = new URL(url);
  expect(hash).toMatch(/^#token=[\da-f]{32}$/);
  for (const query of ['', 'token=', `token=${'0'.repeat(32)}`]) {
    const { send, refusals } = await page(`ws://127.0.0.1:${port}/?${query}`);
    send({ type: 'reset' });
    await until(() => refusals()[0]?.includes('need the token'));
  }
  (await page(`ws://127.0.0.1:${port}/?${hash.slice(1)}`)).send({ type: 'tare' });
  await until(() => source.commands.length > 0);
  expect(source.commands).toEqual([{ type: 'tare' }]);
});

test('the page cannot name a file, and a double click starts one recording', async () => {
  const recorder = fakeRecorder();
  const { send, refusals, status, socket } = await page((await liveDashboard({ recorder })).url);
  send({ type: 'start-recording', path: 'elsewhere.mcap' });
  socket.send('not JSON');
  await until(() => refusals().length === 2);
  expect(recorder.calls).toEqual([]);
  send({ type: 'start-recording' });
  send({ type: 'start-recording' });
  await until(() => status().recorder.recording);
  expect(recorder.calls).toEqual([['start']]);
});

test("a recorder's failure is told to the page, and the run goes on", async () => {
  const recorder = { ...fakeRecorder(), start: () => Promise.reject(new Error('The disk is full.')) };
  const { send, refusals } = await page((await liveDashboard({ recorder })).url);
  for (const count of [1, 2]) {
    send({ type: 'start-recording' });
    await until(() => refusals().length === count);
  }
  expect(refusals()[1]).toBe('The disk is full.');
});

test('a recording seeks both ways, and plays each snapshot once to its end', async () => {
  const { send, status, windows, messages } = await page(
    await replayDashboard(
      quarterTurns([
        [2, 1],
        [2, 1],
      ]),
      { filter: 'gyro' },
    ),
  );
  send({ type: 'pause' });
  for (const [positionS, reached] of [
    [99, 2],
    [-1, 0],
    [1.5, 1.5],
  ]) {
    const before = windows().length;
    send({ type: 'seek', positionS });
    await until(() => windows().length > before && status().playback.positionS === reached);
    expect(windows().at(-1).at(-1).timeS).toBeCloseTo(reached, 1);
  }
  const from = messages.findLastIndex(({ replace }) => replace);
  send({ type: 'speed', speed: 4 });
  send({ type: 'play' });
  await until(() => status().playback.positionS === 2 && !status().playback.playing);
  expect(messages.slice(from).flatMap(({ snapshots }) => snapshots ?? [])).toEqual(windows()[1]);
});

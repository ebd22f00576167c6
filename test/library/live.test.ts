import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import * as plumbline from '../../dist/api/index.js';
import { openFeeds } from '../feeds/support.js';
import { parseCsv, until } from '../support/cli.js';
import { all, turnCsv, watched, written } from './support.js';

const { Feeds, openSource, readAttitudes, record, serveDashboard, writeAttitudeCsv } = plumbline;

test('a loop, a clone, the CSV, a feed of your own and a recording all hold the same run', async () => {
  const messages: object[] = [];
  const feeds = await Feeds.open([{ send: (message) => messages.push(message) }]);
  const source = await openSource('sim', { durationS: 0.3, frame: 'ned' });
  const clones: object[] = [];
  source.subscribe((attitude) => clones.push(attitude.clone()));
  feeds.attach(source);
  const mcap = new PassThrough();
  const [attitudes, csv, recorded] = await Promise.all([
    all(source),
    written((stream) => writeAttitudeCsv(source, stream)),
    buffer(mcap),
    record(source, mcap).finished.then(() => mcap.end()),
  ]);
  await feeds[Symbol.asyncDispose]();

  expect(attitudes.map(({ sequence }) => sequence)).toEqual([...Array(60).keys()]);
  expect(clones).toEqual(attitudes);
  expect(clones[59]).toEqual(source.latest);
  expect(clones[59]).toMatchObject({ frame: 'ned', sequence: 59, tickUs: expect.toSatisfy((us) => us > 0) });
  const near = attitudes.map(({ quaternion }) => expect.closeTo(quaternion[1], 11));
  expect(parseCsv(csv).map(({ qx }) => qx)).toEqual(near);
  expect(messages.map(({ qx }) => qx)).toEqual(near);
  expect((await all(readAttitudes(recorded))).map(({ quaternion }) => quaternion[1])).toEqual(near);
});

test('a loop that waits holds back an input that can wait, even one huge chunk, and loses nothing', async () => {
  const source = await openSource(turnCsv(90_000), { filter: 'gyro' });
  let count = 0;
  for await (const { sequence } of source) {
    if (sequence !== count++) break;
    if (sequence > 0) continue;
    await delay(1000);
    expect(source.status().samples).toBeLessThan(30_000);
  }
  expect([count, source.status().dropped]).toEqual([90_000, 0]);
});

test('leaving the loop stops the run, even on a stream that has stalled', async () => {
  const source = await openSource(watched(turnCsv(3000), { stalls: true }).stream);
  for await (const { sequence } of source) if (sequence === 2999) break;
  expect(source.status().link).toBe('closed');
});

test('a signal ends the loop at once, and the run in good order', async () => {
  const stop = new AbortController();
  const source = await openSource(turnCsv(3000), { signal: stop.signal });
  let count = 0;
  for await (const { sequence } of source) if (++count === sequence + 1 && count === 5) stop.abort();
  expect([count, (await source.finished).link]).toEqual([5, 'closed']);
  await expect(openSource('sim', { signal: stop.signal })).rejects.toMatchObject({ name: 'AbortError' });
});

test('a fault of the run is thrown by the loop, in the terms of a program', async () => {
  const source = await openSource(Buffer.from('gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z\n0,0,0,0,0,9.8\n'));
  await expect(all(source)).rejects.toThrow(/`rateHz`/);
});

test('disposal lets a program end', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--input-type=module',
    '--eval',
    `const { openSource, serveDashboard } = await import('plumbline');
    const [source, dashboard] = [await openSource('sim'), await serveDashboard({ port: 0 })];
    dashboard.attach(source);
    await new Promise((resolve) => source.once('attitude', resolve));
    for (const resource of [dashboard, source]) await resource[Symbol.asyncDispose]();
    console.log(source.status().link);`,
  ]);
  expect(stdout).toBe('closed\n');
});

test('the dashboard plays bytes', async () => {
  const dashboard = await serveDashboard({ port: 0 });
  onTestFinished(() => dashboard.close());
  await expect(dashboard.play(Buffer.from('nothing'))).rejects.toThrow(plumbline.InputError);
  expect((await dashboard.play(turnCsv(200), { frame: 'nwu' })).samples).toBe(200);
  const socket = new WebSocket(dashboard.url.replace('http', 'ws'));
  const [hello] = await once(socket, 'message');
  expect(JSON.parse(hello).setup).toMatchObject({ mode: 'replay', frame: 'nwu' });
  socket.close();
  await expect(serveDashboard({ port: 70_000 })).rejects.toThrow(/port: give a number of at most 65535/);
});

test('a slow feed of your own has one call in flight, and loses its oldest messages, all counted', async () => {
  const sequences: number[] = [];
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  const { feeds, source } = await openFeeds([
    { send: (_, attitude) => (sequences.push(attitude.sequence), held) },
  ]);
  source.publish(5000);
  expect(sequences).toEqual([0]);
  release();
  await until(() => sequences.at(-1) === 4999);
  expect([sequences.length, feeds.status()[0].dropped]).toEqual([4097, 903]);
});

test('a feed of your own that fails is told of once, harms no other, and fails the closing', async () => {
  const [timesS, notices] = [[] as number[], [] as string[]];
  let closed = false;
  const feeds = await Feeds.open(
    [
      { address: 'database', send: () => Promise.reject(new Error('locked')) },
      { rateHz: 10, send: (message) => timesS.push(message.time_s), close: () => (closed = true) },
    ],
    { onNotice: ({ message }) => notices.push(message) },
  );
  const source = await openSource(turnCsv(35));
  feeds.attach(source);
  await source.finished;
  await expect(feeds.close()).rejects.toThrow('locked');
  expect([timesS, notices, closed]).toEqual([
    [0, 0.1, 0.2, 0.3],
    ['The feed "database" failed: locked'],
    true,
  ]);
  expect(feeds.status().map(({ dropped }) => dropped)).toEqual([35, 0]);
});

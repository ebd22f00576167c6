import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { Flag } from '../../src/estimator/flags.js';
import { parseFeedUrl } from '../../src/feeds/feed-url.js';
import { Feeds } from '../../src/feeds/feeds.js';
import { Outbox } from '../../src/feeds/outbox.js';
import { MOST_CLIENTS, MOST_MESSAGE_BYTES } from '../../src/feeds/socket-server.js';
import { until } from '../support/cli.js';
import { DEGREE } from '../support/numbers.js';
import { connect, openFeeds, takenPort, udpReceiver, upTo } from './support.js';

const sequences = (messages) => messages.map(({ sequence }) => sequence);

test('a datagram is one flat object with time, sequence, frame, attitude, flags and σ', async () => {
  const { url, messages } = await udpReceiver();
  const { source } = await openFeeds([url.replace('127.0.0.1', 'localhost')]);
  source.publish(2, (attitude) => {
    attitude.quaternion.set([Math.SQRT1_2, 0, 0, Math.SQRT1_2]);
    Object.assign(attitude, {
      frame: 'ned',
      flags: Flag.atRest,
      tiltSigmaRad: DEGREE,
      headingSigmaRad: 2 * DEGREE,
    });
  });
  await until(() => messages.length === 2);
  expect(messages[1]).toEqual({
    ...{ time_s: 0.01, sequence: 1, frame: 'ned', rotation: 'body-to-world' },
    ...{ qw: 0.707106781187, qx: 0, qy: 0, qz: 0.707106781187, roll_deg: 0, pitch_deg: 0, yaw_deg: 90 },
    ...{ flags: 2, tilt_sigma_deg: 1, heading_sigma_deg: 2 },
  });
});

test('several feeds run at once, each at its own rate', async () => {
  const [every, slow] = [await udpReceiver(), await udpReceiver()];
  const { source } = await openFeeds([every.url, `${slow.url}?rate=30`]);
  source.publish(51);
  await until(() => every.messages.length === 51 && slow.messages.length === 16);
  expect(sequences(every.messages)).toEqual(upTo(51));
  expect(slow.messages.map(({ time_s }) => time_s)).toEqual(upTo(16).map((step) => step / 30));
});

test('a full outbox drops its oldest messages, and counts them', () => {
  let busy = true;
  const written: number[] = [];
  const outbox = new Outbox<number>(
    { isBusy: () => busy, write: (batch) => written.push(...batch) },
    { capacity: 3 },
  );
  for (const value of upTo(10)) outbox.push(value);
  busy = false;
  outbox.flush();
  expect([written, outbox.dropped]).toEqual([[7, 8, 9], 7]);
});

describe('the WebSocket feed', () => {
  const ANY_PORT = 'ws://127.0.0.1:0';

  test('a stalled client loses its oldest attitudes, all counted, and its neighbour loses none', async () => {
    const { feeds, source, address } = await openFeeds([ANY_PORT]);
    const [healthy, stalled] = [await connect(address), await connect(address)];
    stalled.socket.pause();
    // The system's buffers fill first, and their size is the system's own.
    while (feeds.status()[0].dropped === 0) {
      source.publish(500);
      while (healthy.messages.length < source.samples) await nextTurn();
    }
    stalled.socket.resume();
    await until(() => stalled.messages.at(-1)?.sequence === source.samples - 1);
    expect(sequences(healthy.messages)).toEqual(upTo(source.samples));
    expect(stalled.messages.length + feeds.status()[0].dropped).toBe(source.samples);
  });

  test('a client that vanishes disturbs nobody, and the others hear when the run ends', async () => {
    const { feeds, source, address } = await openFeeds([ANY_PORT]);
    const [staying, leaving] = [await connect(address), await connect(address)];
    leaving.socket.terminate();
    source.publish(200);
    const [[code]] = await Promise.all([once(staying.socket, 'close'), feeds.close()]);
    expect([code, staying.messages.length]).toEqual([1001, 200]);
  });

  test('answers a ping', async () => {
    const { socket } = await connect((await openFeeds([ANY_PORT])).address);
    socket.ping('there?');
    expect(String((await once(socket, 'pong'))[0])).toBe('there?');
  });

  test.for(['https://other.example', 'http://localhost:5173', 'null'])(
    'refuses a page from %s until it is allowed',
    async (origin) => {
      const strict = await openFeeds([ANY_PORT]);
      for (let attempt = 0; attempt < 2; attempt++)
        await expect(connect(strict.address, { origin })).rejects.toThrow('403');
      expect(strict.notices).toEqual([expect.stringContaining(`--allow-origin ${origin}`)]);

      const { address, source } = await openFeeds([ANY_PORT], { allowOrigins: [origin] });
      const { messages } = await connect(address, { origin });
      source.publish();
      await until(() => messages.length === 1);
    },
  );

  test('refuses a foreign host name, even when the origin agrees with it', async () => {
    const { address } = await openFeeds([ANY_PORT]);
    const under = (host: string) => connect(address, { origin: `http://${host}`, headers: { host } });
    for (const host of ['other.example:80', '127.0.0.1.other.example'])
      await expect(under(host)).rejects.toThrow('403');
    // As through an SSH tunnel.
    await expect(under('localhost:9000')).resolves.toBeDefined();
  });

  test('caps the size of a message and the number of clients', async () => {
    const { address } = await openFeeds([ANY_PORT]);
    const clients = await Promise.all(upTo(MOST_CLIENTS).map(() => connect(address)));
    await expect(connect(address)).rejects.toThrow('503');
    clients[0].socket.send('x'.repeat(MOST_MESSAGE_BYTES + 1));
    expect((await once(clients[0].socket, 'close'))[0]).toBe(1009);
    await expect.poll(() => connect(address).then(() => 'in'), { timeout: 60_000 }).toBe('in');
  });

  test('a port in use is named, and the feeds opened before it are closed again', async () => {
    const spare = createServer();
    const [taken, free] = [await takenPort(), await takenPort(spare)];
    await once(spare.close(), 'close');
    await expect(Feeds.open([`ws://127.0.0.1:${free}`, `ws://127.0.0.1:${taken}`])).rejects.toThrow(
      `127.0.0.1:${taken}: the port is in use`,
    );
    expect((await openFeeds([`ws://127.0.0.1:${free}`])).address).toBe(`ws://127.0.0.1:${free}`);
  });
});

test.for([
  ['localhost:9870', 'is not a URL'],
  ['out.json', 'is not a URL'],
  ['upd://localhost:9870', 'Did you mean "udp"?'],
  ['udp://localhost:70000', 'a port up to 65535'],
  ['udp://:9870', 'udp://HOST:PORT'],
  ['udp://localhost:9870?rate=0', 'above 0'],
  ['udp://localhost:9870?rate=60Hz', 'one rate in Hz'],
  ['udp://localhost:9870?hz=60', 'no setting "hz"'],
  ['mqtt://me:secret@localhost/rig/#', '"mqtt://localhost/rig/#" cannot be read'],
])('the feed %s is refused with its fix', ([url, message]) => {
  expect(() => parseFeedUrl(url)).toThrow(InputError);
  expect(() => parseFeedUrl(url)).toThrow(message);
});

test('standard output takes a rate too, and port 80 is not mistaken for no port', () => {
  expect(parseFeedUrl('-?rate=5').rateHz).toBe(5);
  expect(parseFeedUrl('ws://localhost:80').url.port).toBe('80');
});

test.for(['*', 'app.foxglove.dev', 'https://*.example'])('%s is no origin', async (origin) => {
  await expect(Feeds.open([], { allowOrigins: [origin] })).rejects.toThrow('is not an origin');
});

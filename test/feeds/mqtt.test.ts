import { createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { Feeds } from '../../src/feeds/feeds.js';
import { until } from '../support/cli.js';
import { openFeeds, takenPort, upTo } from './support.js';

/** A real broker on loopback, which can turn new connections away. */
async function startBroker(options = {}) {
  const broker = await Aedes.createBroker(options);
  const state = { accepting: true, sockets: [] as Socket[] };
  const server = createServer((socket) => {
    if (!state.accepting) return void socket.destroy();
    state.sockets.push(socket);
    broker.handle(socket);
  });
  const url = `mqtt://127.0.0.1:${await takenPort(server)}`;
  onTestFinished(() => new Promise<void>((resolve) => broker.close(resolve)));
  return Object.assign(state, { url });
}

async function subscribe(url: string, topic: string) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('message', (_, payload, { retain }) => messages.push({ ...JSON.parse(String(payload)), retain }));
  await client.subscribeAsync(topic);
  return messages;
}

test('two rigs share a broker, and their status is kept for those who come later', async () => {
  const { url } = await startBroker();
  const [attitudes, statuses] = [await subscribe(url, 'lab/one'), await subscribe(url, 'lab/+/status')];
  const [one, two] = [await openFeeds([`${url}/lab/one`]), await openFeeds([`${url}/lab/two`])];
  two.source.publish(5);
  one.source.publish(300);
  await until(() => attitudes.length >= 300);
  expect(attitudes.map(({ sequence }) => sequence)).toEqual(upTo(300));

  await one.feeds.close();
  await until(() => statuses.some(({ online }) => !online));
  const [ended, running] = [await subscribe(url, 'lab/one/status'), await subscribe(url, 'lab/two/status')];
  await until(() => ended.length > 0 && running.length > 0);
  expect([ended[0], running[0]]).toMatchObject([
    { online: false, retain: true },
    { online: true, retain: true },
  ]);
});

test('a broken connection publishes the will; the feed comes back, and counts what it could not keep', async () => {
  const broker = await startBroker();
  const { feeds, source, notices } = await openFeeds([`${broker.url}/rig`]);
  const [attitudes, statuses] = [
    await subscribe(broker.url, 'rig'),
    await subscribe(broker.url, 'rig/status'),
  ];
  broker.accepting = false;
  broker.sockets[0].destroy();
  await until(() => statuses.at(-1)?.online === false && notices.length === 1);
  source.publish(4200);
  broker.accepting = true;
  await until(() => attitudes.length === 4096 && statuses.at(-1).online);
  expect([attitudes[0].sequence, feeds.status()[0].dropped]).toEqual([104, 104]);
  expect(notices).toEqual([expect.stringContaining('has gone'), expect.stringContaining('is connected')]);
});

test('a broker that is away at the start is waited for', async () => {
  const broker = await startBroker();
  const attitudes = await subscribe(broker.url, 'rig');
  broker.accepting = false;
  const { source, notices } = await openFeeds([`${broker.url}/rig`]);
  expect(notices).toEqual([expect.stringContaining('cannot be reached')]);
  broker.accepting = true;
  source.publish(2);
  await until(() => attitudes.length === 2);
});

test('a login is passed on and never printed, and a wrong one is an error', async () => {
  const { url } = await startBroker({
    authenticate: (_client, user, password, done) =>
      done(null, user === 'rig' && String(password) === 'p@ss'),
  });
  const withLogin = (password: string) => `${url.replace('//', `//rig:${password}@`)}/rig`;
  const { address, notices } = await openFeeds([withLogin('p%40ss')]);
  expect([address, notices]).toEqual([`${url}/rig`, []]);
  await expect(Feeds.open([withLogin('wrong')])).rejects.toThrow(
    `The broker of ${url}/rig refused the login.`,
  );
});

test.for(['', '/', '/lab/+', '/lab/%23'])('the topic "%s" is refused', async (path) => {
  await expect(Feeds.open([`${(await startBroker()).url}${path}`])).rejects.toThrow('needs a topic');
});

import { FoxgloveClient } from '@foxglove/ws-protocol';
import { Quaternion, Vector3 } from 'three';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { until } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import { connect, openFeeds, upTo } from './support.js';

/** Foxglove's own client, subscribed to everything. */
async function watch(subprotocol = 'foxglove.sdk.v1') {
  const { address, source } = await openFeeds(['foxglove://127.0.0.1:0']);
  const ws = new WebSocket(address.replace('foxglove', 'ws'), [subprotocol]);
  onTestFinished(() => ws.terminate());
  const client = new FoxgloveClient({ ws });
  const seen = { info: undefined, channels: [], statuses: [], times: [], errors: [] };
  const topics = {};
  client.on('serverInfo', (info) => (seen.info = info));
  client.on('advertise', (channels) => (seen.channels = channels));
  client.on('status', (status) => seen.statuses.push(status));
  client.on('time', ({ timestamp }) => seen.times.push(timestamp));
  client.on('error', (error) => seen.errors.push(error));
  // The client numbers its subscriptions from 0.
  client.on('message', ({ subscriptionId, timestamp, data }) =>
    topics[seen.channels[subscriptionId].topic].push({
      at: timestamp,
      value: JSON.parse(new TextDecoder().decode(data)),
    }),
  );
  /** Requests are answered in order, so the complaint about this one shows that the earlier ones are done. */
  const settle = async (before = seen.statuses.length) => {
    ws.send('{"op":"subscribe","subscriptions":[{"id":99,"channelId":99}]}');
    await until(() => seen.statuses.length > before);
  };
  await until(() => seen.channels.length > 0);
  for (const { id, topic } of seen.channels) {
    topics[topic] = [];
    client.subscribe(id);
  }
  await settle();
  return { source, ws, client, seen, topics, settle };
}

test.for(['foxglove.sdk.v1', 'foxglove.websocket.v1'])(
  'a client of %s gets every channel, true to its schema',
  async (subprotocol) => {
    const { source, ws, seen, topics, settle } = await watch(subprotocol);
    source.publish(3, (attitude) => {
      attitude.timeS += 7;
      attitude.quaternion.set([0.8, 0.6, 0, 0]);
      attitude.accel.set([1, 2, 3]);
    });
    source.setLink('silent');
    await settle();

    expect([ws.protocol, seen.info.capabilities, seen.errors]).toEqual([subprotocol, ['time'], []]);
    expect(seen.times.at(-1)).toBe(7_020_000_000n);
    expect(seen.channels[0]).toMatchObject({
      topic: '/tf',
      schemaName: 'foxglove.FrameTransform',
      encoding: 'json',
    });
    expect(topics['/tf'][2]).toEqual({
      at: 7_020_000_000n,
      value: {
        timestamp: { sec: 7, nsec: 20_000_000 },
        parent_frame_id: 'enu',
        child_frame_id: 'body',
        translation: { x: 0, y: 0, z: 0 },
        rotation: { x: 0.6, y: 0, z: 0, w: 0.8 },
      },
    });
    expect(topics['/attitude'][2].value).toMatchObject({ sequence: 2, frame: 'enu', qw: 0.8 });
    expect(topics['/sample'][2].value.acc).toEqual({ x: 1, y: 2, z: 3 });
    expect(topics['/status'].at(-1).value).toMatchObject({ link: 'silent', samples: 3 });
    expect(topics['/board'][0].value.entities[0]).toMatchObject({ frame_id: 'body', frame_locked: true });
    for (const { topic, schema } of seen.channels) {
      const { value } = topics[topic][0];
      expect(z.fromJSONSchema(JSON.parse(schema)).safeParse(value).error).toBeUndefined();
      expect(Object.keys(JSON.parse(schema).properties)).toEqual(Object.keys(value));
    }
  },
);

test('under NED, a level body that faces north still faces north in the z-up scene', async () => {
  const { source, topics, settle } = await watch();
  source.publish(1, (attitude) => (attitude.frame = 'ned'));
  source.setLink('connected');
  await settle();
  const link = (parent: string, child: string) => {
    const { x, y, z, w } = topics['/tf'].findLast(
      ({ value }) => value.parent_frame_id === parent && value.child_frame_id === child,
    ).value.rotation;
    return new Quaternion(x, y, z, w);
  };
  const sceneFromBody = link('enu', 'ned').multiply(link('ned', 'body'));
  expectClose(new Vector3(1, 0, 0).applyQuaternion(sceneFromBody).toArray(), [0, 1, 0]);
  expectClose(new Vector3(0, 0, 1).applyQuaternion(sceneFromBody).toArray(), [0, 0, -1]);
});

test('at 1 kHz every attitude is sent and transforms are thinned, until the client unsubscribes', async () => {
  const { source, client, topics, settle } = await watch();
  source.publish(200, (attitude) => (attitude.timeS = attitude.sequence / 1000));
  client.unsubscribe(0);
  await settle();
  source.publish(1);
  await settle();
  expect(topics['/attitude'].map(({ value }) => value.sequence)).toEqual(upTo(201));
  expect(topics['/tf']).toHaveLength(50);
});

test('warnings reach the viewer, and neither a malformed request nor a negative time ends the feed', async () => {
  const { source, ws, seen, topics } = await watch();
  for (const request of ['{', 'null', '{"op":"subscribe","subscriptions":[{"id":-1,"channelId":1}]}'])
    ws.send(request);
  await until(() => seen.statuses.length === 4);
  source.publish(1, (attitude) => (attitude.timeS = -2));
  source.emit('notice', { code: 'gyro-unit', level: 'warning', message: 'Check the unit.' });
  await until(() => seen.statuses.length === 5);
  expect(seen.statuses[4]).toEqual({ op: 'status', level: 1, message: 'Check the unit.' });
  expect(topics['/attitude']).toMatchObject([{ at: 0n, value: { time_s: -2 } }]);
});

test('a client without the subprotocol is refused, with a pointer to the plain feed', async () => {
  const { address, notices } = await openFeeds(['foxglove://127.0.0.1:0']);
  await expect(connect(address)).rejects.toThrow('400');
  expect(notices[0]).toContain('use a ws:// feed');
});

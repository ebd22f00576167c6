// The server's side of the Foxglove WebSocket protocol, for JSON channels:
// https://github.com/foxglove/ws-protocol/blob/main/docs/spec.md
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { FeedContext } from './feed.js';
import type { Endpoint } from './network.js';
import { nanoseconds, schemaOf } from './foxglove-messages.js';
import { jsonPacket, type Packet, type SocketClient } from './socket-client.js';
import { SocketServer } from './socket-server.js';

/** Two names for one protocol: that of today's Foxglove, and that of older viewers. */
const SUBPROTOCOLS = ['foxglove.sdk.v1', 'foxglove.websocket.v1'];
const MESSAGE_DATA = 1,
  TIME = 2;
const LEVELS = { info: 0, warning: 1 };

const uint32 = z.int().min(0).max(0xffffffff);
const requestSchema = z.union([
  z.object({
    op: z.literal('subscribe'),
    subscriptions: z.array(z.object({ id: uint32, channelId: uint32 })),
  }),
  z.object({ op: z.literal('unsubscribe'), subscriptionIds: z.array(uint32) }),
]);

export interface Channel {
  topic: string;
  schemaName: string;
  /** A message with every field, which the schema is made from. */
  example: object;
}

function messagePacket(subscription: number, timeS: number, json: Buffer): Packet {
  const bytes = Buffer.allocUnsafe(13 + json.length);
  bytes[0] = MESSAGE_DATA;
  bytes.writeUInt32LE(subscription, 1);
  bytes.writeBigUInt64LE(nanoseconds(timeS), 5);
  json.copy(bytes, 13);
  return { bytes, binary: true };
}

export function statusPacket(level: keyof typeof LEVELS, message: string): Packet {
  return jsonPacket({ op: 'status', level: LEVELS[level], message });
}

/** Tells the viewer what time it is, so that it runs on the sensor's clock and not on its own. */
export function timePacket(timeS: number): Packet {
  const bytes = Buffer.alloc(9, TIME);
  bytes.writeBigUInt64LE(nanoseconds(timeS), 1);
  return { bytes, binary: true };
}

export class FoxgloveServer {
  readonly sockets: SocketServer;

  readonly #channels: readonly Channel[];
  /** Each client's subscription id, by channel. */
  readonly #subscriptions = new WeakMap<SocketClient, Map<Channel, number>>();
  /** A viewer that reconnects clears its data if this has changed. */
  readonly #runId = randomUUID();

  static async listen(
    endpoint: Endpoint,
    channels: readonly Channel[],
    context: FeedContext,
  ): Promise<FoxgloveServer> {
    const sockets = await SocketServer.listen(endpoint, {
      ...context,
      name: 'the Foxglove feed',
      subprotocols: SUBPROTOCOLS,
      onClient: (client) => server.#greet(client),
    });
    const server: FoxgloveServer = new FoxgloveServer(sockets, channels);
    return server;
  }

  private constructor(sockets: SocketServer, channels: readonly Channel[]) {
    this.sockets = sockets;
    this.#channels = channels;
  }

  /** Queues a message for the channel's subscribers. `build` runs only if there are any. */
  publish(channel: Channel, timeS: number, build: () => object): void {
    let json: Buffer | undefined;
    for (const client of this.sockets.clients) {
      const subscription = this.#subscriptions.get(client)?.get(channel);
      if (subscription === undefined) continue;
      json ??= Buffer.from(JSON.stringify(build()));
      client.outbox.push(messagePacket(subscription, timeS, json));
    }
  }

  #greet(client: SocketClient): void {
    const channels = this.#channels.map(({ topic, schemaName, example }, index) => ({
      id: index + 1,
      topic,
      encoding: 'json',
      schemaName,
      schemaEncoding: 'jsonschema',
      schema: JSON.stringify(schemaOf(example)),
    }));
    const subscriptions = new Map<Channel, number>();
    this.#subscriptions.set(client, subscriptions);
    client.sendNow(
      jsonPacket({ op: 'serverInfo', name: 'Plumbline', capabilities: ['time'], sessionId: this.#runId }),
    );
    client.sendNow(jsonPacket({ op: 'advertise', channels }));
    client.onMessage((message) => {
      const complaint = this.#obey(message, subscriptions);
      if (complaint) client.sendNow(statusPacket('warning', complaint));
    });
  }

  #obey(message: unknown, subscriptions: Map<Channel, number>): string | undefined {
    const { data: request } = requestSchema.safeParse(message);
    if (!request) return 'This server takes only subscribe and unsubscribe requests.';
    if (request.op === 'unsubscribe') {
      for (const [channel, id] of subscriptions)
        if (request.subscriptionIds.includes(id)) subscriptions.delete(channel);
      return undefined;
    }
    let complaint: string | undefined;
    for (const { id, channelId } of request.subscriptions) {
      const channel: Channel | undefined = this.#channels[channelId - 1];
      if (channel) subscriptions.set(channel, id);
      else complaint = `There is no channel ${channelId}.`;
    }
    return complaint;
  }
}

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { InputError, messageOf } from '../errors.js';
import { Notices } from '../sensors/notice.js';
import type { Feed, FeedContext } from './feed.js';
import { endpointOf, endpointText, isLoopback, resolveHost } from './network.js';
import { Outbox } from './outbox.js';

const PLOTJUGGLER_PORT = 9870;

/** One JSON object a datagram. */
export async function open(url: URL, { onNotice }: FeedContext): Promise<Feed> {
  const endpoint = endpointOf(url, PLOTJUGGLER_PORT);
  const name = `udp://${endpointText(endpoint)}`;
  if (endpoint.port === 0) throw new InputError(`${name} needs the port that the receiver listens on.`);
  const { address, family } = await resolveHost(endpoint.host);
  // The address is known already, and Node's own look-up would put off every datagram until the next turn.
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    lookup: (host, _, found) => found(null, host, family),
  });
  const bound = once(socket, 'listening');
  socket.bind(
    0,
    isLoopback(address) ? (family === 6 ? '::1' : '127.0.0.1') : family === 6 ? '::' : '0.0.0.0',
  );
  await bound.catch((error: unknown) => {
    socket.close();
    throw new InputError(`Cannot send to ${name}: ${messageOf(error)}. Check the address.`);
  });
  socket.setBroadcast(true);

  const notices = new Notices(onNotice);
  const warn = (error: Error): void =>
    notices.warn(
      'feed-unreachable',
      `Cannot send to ${name}: ${error.message}. Check the address and the network.`,
    );
  const sent = (error: Error | null): void => {
    if (error) {
      outbox.dropped++;
      warn(error);
    }
    outbox.flush();
  };
  const outbox: Outbox<string> = new Outbox(
    {
      isBusy: () => socket.getSendQueueCount() > 0,
      write: (texts) => texts.forEach((text) => socket.send(text, endpoint.port, address, sent)),
    },
    { batch: 1 },
  );
  socket.on('error', warn);

  return {
    address: name,
    get dropped() {
      return outbox.dropped;
    },
    send: (message) => outbox.push(JSON.stringify(message)),
    flush: () => outbox.flush(),
    async close() {
      await outbox.finish();
      await once(socket.close(), 'close');
    },
  };
}

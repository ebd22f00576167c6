import type { Feed, FeedContext } from './feed.js';
import { endpointOf, endpointText } from './network.js';
import { jsonPacket } from './socket-client.js';
import { SocketServer } from './socket-server.js';

const DEFAULT_PORT = 8764;

/** A WebSocket server that sends one JSON object a text message, and nothing else. */
export async function open(url: URL, context: FeedContext): Promise<Feed> {
  const server = await SocketServer.listen(endpointOf(url, DEFAULT_PORT), {
    ...context,
    name: 'the WebSocket feed',
  });
  return {
    address: `ws://${endpointText(server.endpoint)}`,
    get dropped() {
      return server.dropped;
    },
    send(message) {
      if (server.clients.size > 0) server.broadcast(jsonPacket(message));
    },
    flush: () => server.flush(),
    close: () => server.close(),
  };
}

import type { WorldFrame } from '../math/frames.js';
import { LatencyHistogram } from '../live/latency-histogram.js';
import { LiveAttitude } from '../live/output-ring.js';
import type { Feed, FeedContext } from './feed.js';
import { endpointOf, endpointText } from './network.js';
import { boardScene, bodyTransform, sampleMessage, worldTransform } from './foxglove-messages.js';
import { FoxgloveServer, statusPacket, timePacket, type Channel } from './foxglove-server.js';
import { statusMessage } from './message.js';

const DEFAULT_PORT = 8765;
/** Lichtblick keeps 10,000 transforms a frame, so they are thinned to about 250 Hz. */
const LEAST_TRANSFORM_STEP_S = 0.0039;

function createChannels({
  toMessage,
}: FeedContext): Record<'transform' | 'board' | 'attitude' | 'sample' | 'status', Channel> {
  const blank = new LiveAttitude();
  const counts = { samples: 0, skipped: 0, missing: 0, gaps: 0, dropped: 0, rateHz: 0 };
  const status = statusMessage(
    { source: '', link: 'starting', ...counts, latency: new LatencyHistogram(0).summary() },
    0,
  );
  return {
    transform: { topic: '/tf', schemaName: 'foxglove.FrameTransform', example: bodyTransform(blank) },
    board: { topic: '/board', schemaName: 'foxglove.SceneUpdate', example: boardScene(0) },
    attitude: { topic: '/attitude', schemaName: 'plumbline.Attitude', example: toMessage(blank) },
    sample: { topic: '/sample', schemaName: 'plumbline.Sample', example: sampleMessage(blank) },
    status: { topic: '/status', schemaName: 'plumbline.Status', example: status },
  };
}

/** A server for Foxglove and Lichtblick. */
export async function open(url: URL, context: FeedContext): Promise<Feed> {
  const channels = createChannels(context);
  const server = await FoxgloveServer.listen(endpointOf(url, DEFAULT_PORT), Object.values(channels), context);
  const { sockets } = server;
  let frame: WorldFrame = 'enu';
  let timeS = 0;
  let announcedS = NaN;
  let transformedS = -Infinity;

  return {
    address: `foxglove://${endpointText(sockets.endpoint)}`,
    get dropped() {
      return sockets.dropped;
    },
    send(message, attitude) {
      ({ frame, timeS } = attitude);
      server.publish(channels.attitude, timeS, () => message);
      server.publish(channels.sample, timeS, () => sampleMessage(attitude));
      if (Math.abs(timeS - transformedS) < LEAST_TRANSFORM_STEP_S) return;
      transformedS = timeS;
      server.publish(channels.transform, timeS, () => bodyTransform(attitude));
    },
    flush() {
      if (timeS !== announcedS) sockets.broadcast(timePacket(timeS));
      announcedS = timeS;
      sockets.flush();
    },
    // What never changes is repeated too, for viewers that come late or have cleared their scene.
    report(status) {
      server.publish(channels.status, timeS, () => statusMessage(status, sockets.dropped));
      server.publish(channels.board, timeS, () => boardScene(timeS));
      if (frame !== 'enu') server.publish(channels.transform, timeS, () => worldTransform(timeS, frame));
      sockets.flush();
    },
    notify({ level, message }) {
      sockets.broadcast(statusPacket(level, message));
      sockets.flush();
    },
    close: () => sockets.close(),
  };
}

import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { Feeds } from '../../src/feeds/feeds.js';
import { LatencyHistogram } from '../../src/live/latency-histogram.js';
import { LiveAttitude } from '../../src/live/output-ring.js';

/** A live source that the test drives by hand, at 100 Hz unless it gives times. */
export class FakeSource extends EventEmitter {
  latest = new LiveAttitude();
  latency = new LatencyHistogram(250);
  commands = [];
  name = 'fake';
  link = 'connected';
  samples = 0;

  publish(count = 1, change: (attitude: LiveAttitude) => unknown = () => {}) {
    for (let i = 0; i < count; i++) {
      Object.assign(this.latest, { sequence: this.samples, timeS: this.samples / 100, flags: 0 });
      this.samples++;
      change(this.latest);
      this.emit('attitude', this.latest);
    }
    this.emit('batch');
  }

  setLink(link: string) {
    this.link = link;
    this.emit('link', link);
  }

  command(command) {
    this.commands.push(command);
  }

  status() {
    const counts = { samples: this.samples, skipped: 0, missing: 0, gaps: 0, dropped: 0, rateHz: 100 };
    return { source: this.name, link: this.link, ...counts, latency: this.latency.summary() };
  }
}

export async function openFeeds(urls: string[], options = {}) {
  const notices: string[] = [];
  const feeds = await Feeds.open(urls, { ...options, onNotice: ({ message }) => notices.push(message) });
  onTestFinished(() => feeds.close());
  const source = new FakeSource();
  feeds.attach(source);
  return { feeds, source, notices, address: feeds.status()[0].address };
}

/** A WebSocket client, with every message it has received. Rejects if the server refuses it. */
export async function connect(url: string, options = {}, protocols: string[] = []) {
  const socket = new WebSocket(url.replace(/^(http|foxglove)/, 'ws'), protocols, options);
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  return { socket, messages };
}

export async function udpReceiver() {
  const socket = createSocket('udp4');
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return { url: `udp://127.0.0.1:${socket.address().port}`, messages };
}

/** A loopback port that the test holds. */
export async function takenPort(server = createServer()) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

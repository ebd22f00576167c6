import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { parseJson } from '../wording.js';
import { Outbox } from './outbox.js';

/** One WebSocket message, encoded once however many clients get it. */
export interface Packet {
  bytes: Buffer;
  binary: boolean;
}

const GOING_AWAY = 1001;
const GOODBYE_MS = 500;

export function textPacket(text: string): Packet {
  return { bytes: Buffer.from(text), binary: false };
}

export function jsonPacket(value: unknown): Packet {
  return textPacket(JSON.stringify(value));
}

/** A connected WebSocket. All that is sent to it goes through its outbox, so it can hold up nobody else. */
export class SocketClient {
  readonly request: IncomingMessage;
  readonly outbox: Outbox<Packet>;

  readonly #webSocket: WebSocket;

  constructor(webSocket: WebSocket, request: IncomingMessage) {
    const { socket } = request;
    const isBusy = (): boolean => socket.writableLength >= socket.writableHighWaterMark;
    this.request = request;
    this.#webSocket = webSocket;
    this.outbox = new Outbox({
      isBusy,
      write(packets) {
        socket.cork();
        for (const { bytes, binary } of packets) webSocket.send(bytes, { binary });
        socket.uncork();
      },
    });
    socket.on('drain', () => this.outbox.flush());
    webSocket.on('ping', (data) => void (isBusy() || webSocket.pong(data)));
    // After an oversized or malformed message, ws closes the connection itself.
    webSocket.on('error', () => {});
  }

  sendNow(packet: Packet): void {
    this.outbox.push(packet);
    this.outbox.flush();
  }

  /** Calls `listener` with each message as parsed JSON, or with undefined if it is not JSON. */
  onMessage(listener: (message: unknown) => void): void {
    this.#webSocket.on('message', (data) => listener(parseJson(String(data))));
  }

  async close(): Promise<void> {
    await this.outbox.finish();
    this.#webSocket.close(GOING_AWAY, 'The run has ended.');
    await once(this.#webSocket, 'close', { signal: AbortSignal.timeout(GOODBYE_MS) }).catch(() => {});
    this.#webSocket.terminate();
  }
}

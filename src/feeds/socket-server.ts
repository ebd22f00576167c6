import { once } from 'node:events';
import {
  createServer,
  STATUS_CODES,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { codeOf, InputError, messageOf } from '../errors.js';
import { forReader } from '../option-names.js';
import type { NoticeSink } from '../sensors/notice.js';
import { Access } from './access.js';
import { endpointText, type Endpoint, isLoopback, resolveHost } from './network.js';
import { SocketClient, type Packet } from './socket-client.js';

export const MOST_CLIENTS = 64;
export const MOST_MESSAGE_BYTES = 16 * 1024;
/** A page that tries ever new names must not fill the terminal. */
const MOST_REFUSALS_TOLD = 8;
const KEEP_ALIVE_MS = 15_000;

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'the port is in use. Stop the program that has it, or choose another port; 0 picks a free one.',
  EACCES: 'permission denied. Choose a port above 1023.',
  EADDRNOTAVAIL: 'that is not an address of this machine. Use 127.0.0.1, or 0.0.0.0 for every network.',
};

export interface SocketServerOptions {
  /** For messages, as in "the dashboard". */
  name: string;
  allowOrigins: readonly string[];
  onNotice: NoticeSink;
  /** A client must offer one of these, if there are any. The first is preferred. */
  subprotocols?: readonly string[];
  onClient?(client: SocketClient): void;
  /** Answers a plain HTTP request that passed the checks. */
  onRequest?(request: IncomingMessage, response: ServerResponse): void;
}

export function answerText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, {
    'Content-Type': 'text/plain; charset=utf-8',
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(`${text}\n`);
}

/** The server under the WebSocket feed, the Foxglove feed and the dashboard, with their checks and limits. */
export class SocketServer {
  readonly clients = new Set<SocketClient>();
  readonly onLoopback: boolean;

  readonly #options: SocketServerOptions;
  readonly #access: Access;
  readonly #http: Server;
  readonly #webSockets: WebSocketServer;
  readonly #refusalsTold = new Set<string>();
  #droppedByDeparted = 0;

  /** Rejects with an InputError whose cause is the system's error. */
  static async listen({ host, port }: Endpoint, options: SocketServerOptions): Promise<SocketServer> {
    const { address } = await resolveHost(host);
    const server = new SocketServer(host, isLoopback(address), options);
    await once(server.#http.listen(port, address), 'listening').catch((error: unknown) => {
      const reason = LISTEN_FAULTS[codeOf(error) ?? ''] ?? `${messageOf(error)}.`;
      throw new InputError(`Cannot serve ${options.name} on ${endpointText({ host, port })}: ${reason}`, {
        cause: error,
      });
    });
    server.#http.on('error', (error) => server.#tellRefusal(`a connection: ${error.message}`));
    return server;
  }

  private constructor(host: string, onLoopback: boolean, options: SocketServerOptions) {
    this.onLoopback = onLoopback;
    this.#options = options;
    this.#access = new Access(host, onLoopback, options.allowOrigins);
    this.#webSockets = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      autoPong: false,
      maxPayload: MOST_MESSAGE_BYTES,
      handleProtocols: (offered) =>
        (options.subprotocols ?? [...offered]).find((name) => offered.has(name)) ?? false,
    });
    this.#http = createServer({ keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS })
      .on('request', (request, response) => this.#answer(request, response))
      .on('upgrade', (request, socket, head) => this.#upgrade(request, socket, head));
    this.#http.maxConnections = 2 * MOST_CLIENTS;
  }

  get endpoint(): Endpoint {
    const { address, port } = this.#http.address() as AddressInfo;
    return { host: address, port };
  }

  get dropped(): number {
    return [...this.clients].reduce((sum, { outbox }) => sum + outbox.dropped, this.#droppedByDeparted);
  }

  /** Queues a packet for every client, until `flush`. */
  broadcast(packet: Packet): void {
    for (const { outbox } of this.clients) outbox.push(packet);
  }

  flush(): void {
    for (const { outbox } of this.clients) outbox.flush();
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#http.close(resolve));
    this.#http.closeAllConnections();
    await Promise.all(Array.from(this.clients, (client) => client.close()));
    await closed;
  }

  #answer(request: IncomingMessage, response: ServerResponse): void {
    const refusal = this.#access.refusal(request.headers);
    if (refusal) answerText(response, 403, this.#tellRefusal(refusal));
    else if (this.#options.onRequest) this.#options.onRequest(request, response);
    else answerText(response, 426, 'This is a WebSocket feed. For a page to look at, run with --dashboard.');
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const [status, refusal] = this.#judge(request);
    if (refusal) {
      const body = this.#tellRefusal(refusal);
      const headers = `Connection: close\r\nContent-Type: text/plain\r\nContent-Length: ${Buffer.byteLength(body)}`;
      socket.on('error', () => {});
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`, () =>
        socket.destroy(),
      );
      return;
    }
    this.#webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      const client = new SocketClient(webSocket, request);
      this.clients.add(client);
      webSocket.on('close', () => {
        client.outbox.discard();
        this.#droppedByDeparted += client.outbox.dropped;
        this.clients.delete(client);
      });
      this.#options.onClient?.(client);
    });
  }

  #judge({ headers }: IncomingMessage): [status: number, refusal?: string] {
    const { subprotocols } = this.#options;
    const offered = (headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    const refusal = this.#access.refusal(headers);
    if (refusal) return [403, refusal];
    if (this.clients.size >= MOST_CLIENTS)
      return [503, `a client, as it has ${MOST_CLIENTS} already. Close some.`];
    if (subprotocols && !subprotocols.some((name) => offered.includes(name)))
      return [
        400,
        `a client that does not speak ${subprotocols.join(' or ')}. For plain JSON use a ws:// feed.`,
      ];
    return [101];
  }

  #tellRefusal(refusal: string): string {
    const message = `${this.#options.name.replace(/^t/, 'T')} refused ${refusal}`;
    if (this.#refusalsTold.size < MOST_REFUSALS_TOLD && !this.#refusalsTold.has(refusal)) {
      this.#refusalsTold.add(refusal);
      this.#options.onNotice({ code: 'client-refused', level: 'warning', message: forReader(message) });
    }
    return message;
  }
}

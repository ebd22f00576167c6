import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { hostname } from 'node:os';
import { z } from 'zod';
import { codeOf, messageOf } from '../../errors.js';
import { selfContainedPage } from '../../reports/page.js';
import type { Notice, NoticeSink } from '../../sensors/notice.js';
import { isOwnOrigin, parseOrigin } from '../access.js';
import { endpointText, type Endpoint } from '../network.js';
import { jsonPacket, textPacket, type Packet, type SocketClient } from '../socket-client.js';
import { answerText, SocketServer, type SocketServerOptions } from '../socket-server.js';
import {
  PLAYBACK_SPEEDS,
  type PageCommand,
  type ServerMessage,
  type Setup,
  type Status,
} from './messages.js';

/** Tried in turn. A run that is restarted finds its port again, and so does the page that is still open. */
const DEFAULT_PORTS = [8642, 8643, 8644, 8645, 0];
const STATUS_INTERVAL_MS = 250;
const NOTICES_KEPT = 20;
const NO_TOKEN = 'Commands need the token. Open the full address that Plumbline printed.';

const commandSchema: z.ZodType<PageCommand> = z.union([
  z.strictObject({ type: z.enum(['tare', 'reset', 'start-recording', 'stop-recording', 'play', 'pause']) }),
  z.strictObject({ type: z.literal('seek'), positionS: z.number() }),
  z.strictObject({ type: z.literal('speed'), speed: z.literal(PLAYBACK_SPEEDS) }),
]);

/** What a dashboard shows: a live run or a recording. */
export interface Subject {
  readonly setup: Setup;
  status(): Status;
  /** The snapshots that the plots show now, each as JSON. */
  window(): string[];
  /** Called when a page connects. */
  onViewer?(): void;
  /** What it throws is shown on the page that asked. */
  obey(command: PageCommand): void | Promise<void>;
  close(): void;
}

export interface DashboardOptions {
  /** By default, the first free one of a few ports on loopback. */
  endpoint?: Endpoint;
  allowOrigins?: readonly string[];
  onNotice?: NoticeSink;
}

function packet(message: ServerMessage): Packet {
  return jsonPacket(message);
}

function snapshotsPacket(snapshots: string[], replace: boolean): Packet {
  return textPacket(`{"type":"snapshots","replace":${replace},"snapshots":[${snapshots.join()}]}`);
}

async function listenOnDefaultPort(
  options: SocketServerOptions,
  [port, ...others] = DEFAULT_PORTS,
): Promise<SocketServer> {
  try {
    return await SocketServer.listen({ host: '127.0.0.1', port }, options);
  } catch (error) {
    if (others.length === 0 || !codeOf((error as Error).cause)) throw error;
    return listenOnDefaultPort(options, others);
  }
}

/** Serves the page and keeps every open copy of it up to date. */
export class Dashboard {
  /** The address to open. Off loopback it holds the token. */
  readonly url: string;

  readonly #sockets: SocketServer;
  readonly #token: string | undefined;
  readonly #notices: Notice[] = [];
  readonly #timer = setInterval(() => this.sendStatus(), STATUS_INTERVAL_MS).unref();
  /** Clients that fell behind and were passed over. Each gets the whole window once it has caught up. */
  readonly #behind = new WeakSet<SocketClient>();
  #subject: Subject | undefined;
  #page = '';

  static async open({
    endpoint,
    allowOrigins = [],
    onNotice = () => {},
  }: DashboardOptions = {}): Promise<Dashboard> {
    const options: SocketServerOptions = {
      name: 'the dashboard',
      allowOrigins: allowOrigins.map(parseOrigin),
      onNotice,
      onRequest: (request, response) => dashboard.#answer(request, response),
      onClient: (client) => dashboard.#welcome(client),
    };
    const sockets = await (endpoint ? SocketServer.listen(endpoint, options) : listenOnDefaultPort(options));
    const dashboard: Dashboard = new Dashboard(sockets);
    return dashboard;
  }

  private constructor(sockets: SocketServer) {
    const { host, port } = sockets.endpoint;
    const everywhere = host === '0.0.0.0' || host === '::';
    this.#sockets = sockets;
    this.#token = sockets.onLoopback ? undefined : randomBytes(16).toString('hex');
    // A browser keeps a fragment to itself, and out of Referer headers.
    const fragment = this.#token ? `#token=${this.#token}` : '';
    this.url = `http://${endpointText({ host: everywhere ? hostname() : host, port })}/${fragment}`;
  }

  show(subject: Subject): void {
    this.#subject = subject;
    this.#page = selfContainedPage(
      'dashboard',
      `Plumbline · ${subject.setup.source}`,
      subject.setup,
      "'self' ws: wss:",
    );
    for (const client of this.#sockets.clients) this.#greet(client, subject);
  }

  /** Adds snapshots, each as JSON, to every page's plots. */
  append(snapshots: string[]): void {
    if (this.#sockets.clients.size === 0 || snapshots.length === 0) return;
    const addition = snapshotsPacket(snapshots, false);
    this.#forEachReady((client) => client.sendNow(addition));
  }

  /** Replaces every page's plots, as after a seek. */
  refresh(): void {
    for (const client of this.#sockets.clients) this.#behind.add(client);
    this.sendStatus();
  }

  sendStatus(): void {
    if (!this.#subject || this.#sockets.clients.size === 0) return;
    const status = packet({ type: 'status', status: this.#subject.status() });
    this.#forEachReady((client) => client.sendNow(status));
    this.#forEachCaughtUp((client) => client.sendNow(status));
  }

  notify(notice: Notice): void {
    if (this.#notices.push(notice) > NOTICES_KEPT) this.#notices.shift();
    for (const client of this.#sockets.clients) client.sendNow(packet({ type: 'notice', notice }));
  }

  async close(): Promise<void> {
    this.sendStatus();
    clearInterval(this.#timer);
    this.#subject?.close();
    await this.#sockets.close();
  }

  /** A page that cannot keep up has no use for a backlog: it is passed over. */
  #forEachReady(action: (client: SocketClient) => void): void {
    for (const client of this.#sockets.clients) {
      if (client.outbox.waiting > 0) this.#behind.add(client);
      if (!this.#behind.has(client)) action(client);
    }
  }

  #forEachCaughtUp(action: (client: SocketClient) => void): void {
    for (const client of this.#sockets.clients) {
      if (client.outbox.waiting > 0 || !this.#behind.delete(client)) continue;
      client.sendNow(snapshotsPacket(this.#subject?.window() ?? [], true));
      action(client);
    }
  }

  #answer({ method, url = '' }: IncomingMessage, response: ServerResponse): void {
    if (method !== 'GET' && method !== 'HEAD')
      return answerText(response, 405, 'The dashboard takes only GET.');
    if (url.split('?')[0] !== '/') return answerText(response, 404, 'The dashboard is at /.');
    if (!this.#subject) return answerText(response.setHeader('Refresh', '1'), 503, 'Plumbline is starting.');
    response.writeHead(200, {
      'Content-Type': 'text/html; charset=utf-8',
      'Cache-Control': 'no-store',
      // In another page's frame, its buttons could be put under that page's own.
      'Content-Security-Policy': "frame-ancestors 'none'",
    });
    response.end(this.#page);
  }

  #welcome(client: SocketClient): void {
    client.onMessage((message) => {
      this.#obey(client, message).catch((error: unknown) =>
        client.sendNow(packet({ type: 'refusal', message: messageOf(error) })),
      );
    });
    if (this.#subject) this.#greet(client, this.#subject);
  }

  #greet(client: SocketClient, subject: Subject): void {
    subject.onViewer?.();
    client.sendNow(packet({ type: 'hello', setup: subject.setup, mayCommand: this.#mayCommand(client) }));
    for (const notice of this.#notices) client.sendNow(packet({ type: 'notice', notice }));
    this.#behind.add(client);
    this.sendStatus();
  }

  /** An allowed origin may watch, but only the dashboard's own page and programs may command. */
  #mayCommand({ request: { headers, url = '' } }: SocketClient): boolean {
    if (!isOwnOrigin(headers)) return false;
    if (this.#token === undefined) return true;
    const given = Buffer.from(new URLSearchParams(url.split('?')[1]).get('token') ?? '');
    return given.length === this.#token.length && timingSafeEqual(given, Buffer.from(this.#token));
  }

  async #obey(client: SocketClient, message: unknown): Promise<void> {
    if (!this.#mayCommand(client)) throw new Error(NO_TOKEN);
    const { data: command } = commandSchema.safeParse(message);
    if (!command) throw new Error('That is not a command of the dashboard.');
    await this.#subject?.obey(command);
    this.sendStatus();
  }
}

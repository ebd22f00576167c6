import type { PageCommand, ServerMessage } from '../../../src/feeds/dashboard/messages.js';

const RETRY_MS = 1000;
/** The server sends its status four times a second, so this much silence means a dead network or process. */
const SILENCE_MS = 3000;

/** The page's link to Plumbline. It reconnects by itself, for as long as the page is open. */
export class Connection {
  readonly #onMessage: (message: ServerMessage) => void;
  readonly #onLost: () => void;
  #socket: WebSocket | undefined;
  #watchdog: number | undefined;

  constructor(onMessage: (message: ServerMessage) => void, onLost: () => void) {
    this.#onMessage = onMessage;
    this.#onLost = onLost;
    this.#connect();
    // Pasting an address with a new token changes only the fragment, which loads nothing.
    addEventListener('hashchange', () => this.#retry());
  }

  send(command: PageCommand): void {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(command));
  }

  #connect(): void {
    const { protocol, host, pathname, hash } = location;
    const socket = new WebSocket(`${protocol.replace('http', 'ws')}//${host}${pathname}?${hash.slice(1)}`);
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      this.#schedule(() => this.#retry(), SILENCE_MS);
      this.#onMessage(JSON.parse(data) as ServerMessage);
    };
    socket.onclose = () => this.#retry();
    this.#socket = socket;
    this.#schedule(() => this.#retry(), 3 * SILENCE_MS);
  }

  #retry(): void {
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#onLost();
    this.#schedule(() => this.#connect(), RETRY_MS);
  }

  #schedule(action: () => void, delayMs: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(action, delayMs);
  }
}

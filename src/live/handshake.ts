import type { Peer, Protocol } from '../protocols/protocol.js';
import { findProtocol, PROTOCOLS } from '../protocols/registry.js';
import type { Notices } from '../sensors/notice.js';
import { monotonicS } from '../transports/monotonic.js';
import type { Link } from '../transports/transport.js';
import { BaudSearch } from './baud-search.js';
import type { LoopThread } from './loop-thread.js';

const CHECK_INTERVAL_MS = 50;
const SPEAK_INTERVAL_S = 1;
/** An unknown device is greeted only after it has sent nothing at all for this long. */
const LISTEN_S = 2;
const NO_BYTES_WARNING_S = 5;

/** The host's side of a link: it finds the baud rate, greets a silent device, and says what the protocol asks. */
export class Handshake {
  readonly #loop: LoopThread;
  readonly #notices: Notices;
  #protocol: Protocol | undefined;
  #search: BaudSearch | undefined;
  #searched = false;
  #peer: Peer | undefined;
  #turn = 0;
  #openedS = 0;
  #speakAtS = 0;

  constructor(loop: LoopThread, protocol: Protocol | undefined, notices: Notices) {
    this.#loop = loop;
    this.#notices = notices;
    this.#protocol = protocol;
    loop.on('format', ({ name }) => (this.#protocol ??= findProtocol(name)));
    loop.on('peer', ({ peer }) => {
      this.#peer = peer;
      this.#turn = this.#speakAtS = 0;
    });
  }

  /** Attends to a link until the returned function is called. */
  begin(link: Link): () => void {
    this.#peer = undefined;
    this.#turn = this.#speakAtS = 0;
    this.#openedS = monotonicS();
    this.#search = link.baud && new BaudSearch(link.baud.rate, this.#loop.counts.traffic(), this.#openedS);
    const timer = setInterval(() => this.#attend(link), CHECK_INTERVAL_MS);
    return () => clearInterval(timer);
  }

  #attend(link: Link): void {
    const nowS = monotonicS();
    const silentS = this.#loop.counts.traffic().bytes === 0 ? nowS - this.#openedS : 0;
    this.#searchBaud(link, nowS);
    if (nowS >= this.#speakAtS && link.write && (this.#protocol || silentS > LISTEN_S)) {
      this.#speakAtS = nowS + SPEAK_INTERVAL_S;
      const messages = this.#protocol
        ? [this.#protocol.speak?.({ peer: this.#peer, turn: this.#turn++ })]
        : PROTOCOLS.map((protocol) => protocol.greeting);
      for (const bytes of messages) if (bytes) link.write(bytes);
    }
    if (silentS > NO_BYTES_WARNING_S && link.write) {
      this.#notices.warn(
        'no-bytes',
        'Nothing has arrived yet. Check that the device is powered and set to send, and that its TX goes to RX.',
      );
    }
  }

  #searchBaud({ baud }: Link, nowS: number): void {
    if (!baud) return;
    const traffic = this.#loop.counts.traffic();
    if (traffic.understood && this.#searched && this.#notices.isNew('baud-found'))
      this.#notices.inform(
        'baud-found',
        `Reading at ${baud.rate} baud. --baud ${baud.rate} saves the search.`,
      );
    const rate = this.#search?.next(traffic, nowS);
    if (rate === undefined) return;
    this.#searched = true;
    this.#notices.inform('baud-search', `Nothing known at ${baud.rate} baud. Trying the other usual rates.`);
    this.#loop.request({ type: 'interrupt' });
    // A rate that the adapter refuses is passed over like any other wrong one.
    baud.change(rate).catch(() => {});
  }
}

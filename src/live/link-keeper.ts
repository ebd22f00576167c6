import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { InputError } from '../errors.js';
import type { Protocol } from '../protocols/protocol.js';
import { Notices, type NoticeSink } from '../sensors/notice.js';
import { AbsentError, type Link, type StreamLink, type Transport } from '../transports/transport.js';
import { Handshake } from './handshake.js';
import type { LoopThread } from './loop-thread.js';

const REOPEN_INTERVAL_MS = 200;
const PATIENT_REFUSALS = 10;
/** The consumers are asked after each portion, so that one large chunk cannot overrun the output ring. */
const PORTION_BYTES = 64 * 1024;

export interface LinkKeeperSetup {
  transport: Transport;
  loop: LoopThread;
  /** The protocol, if the user named one. */
  protocol: Protocol | undefined;
  /** Ends the work. */
  signal: AbortSignal;
  /** Resolves when the consumers can take more. Only an input that can wait, such as a pipe, is held back by it. */
  consumersReady(): Promise<void>;
  onChange(state: 'connected' | 'lost'): void;
  onNotice: NoticeSink;
}

/** Connects a transport to the loop, and reopens it when it fails. */
export class LinkKeeper {
  readonly #setup: LinkKeeperSetup;
  readonly #notices: Notices;
  readonly #handshake: Handshake;

  constructor(setup: LinkKeeperSetup) {
    this.#setup = setup;
    this.#notices = new Notices(setup.onNotice);
    this.#handshake = new Handshake(setup.loop, setup.protocol, this.#notices);
  }

  /** Serves `first` and its successors. True if the input reached its own end, false if it was told to stop. */
  async keep(first: Link): Promise<boolean> {
    const { transport, loop, signal, onChange } = this.#setup;
    for (let link: Link | undefined = first; link; link = await this.#reopen()) {
      onChange('connected');
      await this.#serve(link);
      if (signal.aborted) break;
      if (!transport.reopens) return true;
      loop.request({ type: 'interrupt' });
      onChange('lost');
    }
    return false;
  }

  async #serve(link: Link): Promise<void> {
    const { loop, signal } = this.#setup;
    if (link.warning) this.#notices.warn(link.warning.code, link.warning.message);
    const endHandshake = this.#handshake.begin(link);
    try {
      if ('address' in link) {
        loop.request({ type: 'attach', address: link.address });
        await once(loop, 'hung-up', { signal }).catch(() => {});
      } else {
        loop.request({ type: 'attach' });
        await this.#pump(link);
      }
    } finally {
      endHandshake();
      await link.close();
    }
  }

  async #pump(link: StreamLink): Promise<void> {
    const { transport, loop, signal, consumersReady } = this.#setup;
    const loopIsRunning = (): boolean => loop.running;
    const close = (): void => void link.close();
    signal.addEventListener('abort', close);
    if (signal.aborted) close();
    try {
      for await (const chunk of link.chunks) {
        for (let start = 0; start < chunk.length; start += PORTION_BYTES) {
          await loop.bytes.write(chunk.subarray(start, start + PORTION_BYTES), loopIsRunning);
          if (!transport.reopens) await consumersReady();
        }
      }
    } catch (error) {
      // A broken connection ends the link like any other hang-up.
      if (!signal.aborted && !transport.reopens) throw error;
    } finally {
      signal.removeEventListener('abort', close);
      await loop.bytes.hangUp(loopIsRunning);
      await this.#loopHasReadAll();
    }
  }

  async #loopHasReadAll(): Promise<void> {
    const { loop } = this.#setup;
    if (!loop.running) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        loop.off('hung-up', done).off('exit', done);
        resolve();
      };
      loop.on('hung-up', done).on('exit', done);
    });
  }

  async #reopen(): Promise<Link | undefined> {
    const { transport, signal } = this.#setup;
    const intervalMs = transport.reopenIntervalMs ?? REOPEN_INTERVAL_MS;
    let refusals = 0;
    while (await delay(intervalMs, true, { signal }).catch(() => false)) {
      try {
        return await transport.open();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        // A device that has just come back is refused for a moment, until the system has set its permissions.
        refusals = error instanceof AbsentError ? 0 : refusals + 1;
        if (refusals === PATIENT_REFUSALS) this.#notices.warn('reopen-refused', error.message);
      }
    }
    return undefined;
  }
}

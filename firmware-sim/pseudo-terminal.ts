import { closeSync, readSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf, InputError } from '../src/errors.js';

interface PtyBinding {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

const POLL_MS = 5;
/** A host sets the line up and flushes it just after opening, which would discard what was sent meanwhile. */
const SETTLING_MS = 250;

/** The package's own wrapper reads the host's side too and takes every byte, so its binding is used directly. */
function loadBinding(): PtyBinding {
  try {
    const wrapper = createRequire(import.meta.url).resolve('@lydell/node-pty');
    return createRequire(wrapper)(
      `@lydell/node-pty-${process.platform}-${process.arch}/pty.node`,
    ) as PtyBinding;
  } catch (error) {
    throw new InputError(
      'A pseudo-terminal needs Linux or macOS and the optional package @lydell/node-pty. Install it with npm install @lydell/node-pty@1.1.0, or write the stream to a file with --out.',
      { cause: error },
    );
  }
}

/** The device's end of a real serial port with no hardware. A host opens `path`. */
export class PseudoTerminal {
  readonly path: string;
  /** Takes what the host sends, whenever `poll` runs. */
  onReceive: (bytes: Uint8Array) => void = () => {};

  readonly #descriptor: number;
  readonly #buffer = new Uint8Array(4096);
  #closed = false;

  constructor() {
    const { master, slave, pty } = loadBinding().open(80, 24);
    // With our copy closed, reads tell whether a host has the port open.
    closeSync(slave);
    this.#descriptor = master;
    this.path = pty;
  }

  /** Reads what the host has sent, and returns whether a host has the port open. */
  poll(): boolean {
    while (!this.#closed) {
      try {
        const length = readSync(this.#descriptor, this.#buffer);
        if (length === 0) return false;
        this.onReceive(this.#buffer.slice(0, length));
      } catch (error) {
        return codeOf(error) === 'EAGAIN';
      }
    }
    return false;
  }

  /** Resolves once a host has opened the port and set it up, or on abort. */
  async waitForHost(signal?: AbortSignal): Promise<void> {
    while (!this.poll()) {
      if (signal?.aborted || this.#closed) return;
      await delay(POLL_MS);
    }
    await delay(SETTLING_MS);
  }

  /** Waits while the host's buffer is full. With no host the bytes are lost, as on a real wire. */
  async write(bytes: Uint8Array, signal?: AbortSignal): Promise<void> {
    for (let sent = 0; sent < bytes.length && !signal?.aborted && this.poll();) {
      try {
        sent += writeSync(this.#descriptor, bytes, sent);
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') return;
        await delay(1);
      }
    }
  }

  /** @internal Writes as much of `bytes[start .. end)` as the host's buffer has room for, and returns how much. */
  offer(bytes: Uint8Array, start: number, end: number): number {
    try {
      return writeSync(this.#descriptor, bytes, start, end - start);
    } catch {
      return 0;
    }
  }

  /** Unplugs the device. What the host has not read yet is lost. */
  close(): void {
    if (!this.#closed) closeSync(this.#descriptor);
    this.#closed = true;
  }
}

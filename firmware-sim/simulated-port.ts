import { lstatSync, mkdtempSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { codeOf, fileError, InputError } from '../src/errors.js';
import { PseudoTerminal } from './pseudo-terminal.js';

/** A serial port that can be unplugged and plugged in again. Its path is a link to a new pseudo-terminal each time. */
export class SimulatedPort {
  readonly path: string;
  /** The device's end. It is closed while the port is unplugged. */
  terminal: PseudoTerminal;

  readonly #ownsFolder: boolean;
  #plugged = false;

  /** It starts plugged in. Without a path, it gets one in a temporary folder. */
  constructor(path?: string) {
    this.terminal = new PseudoTerminal();
    this.#ownsFolder = path === undefined;
    this.path = path ?? join(mkdtempSync(join(tmpdir(), 'plumbline-')), 'imu');
    this.#link();
  }

  /** Makes the port appear at its path. */
  plug(): void {
    if (this.#plugged) return;
    this.terminal = new PseudoTerminal();
    this.#link();
  }

  /** Takes the port away, as when its cable is pulled. */
  unplug(): void {
    const isLink = this.#plugged && lstatSync(this.path, { throwIfNoEntry: false })?.isSymbolicLink();
    if (isLink && readlinkSync(this.path) === this.terminal.path) rmSync(this.path);
    this.terminal.close();
    this.#plugged = false;
  }

  /** Takes it away for good. */
  close(): void {
    this.unplug();
    if (this.#ownsFolder) rmSync(dirname(this.path), { recursive: true, force: true });
  }

  #link(): void {
    try {
      symlinkSync(this.terminal.path, this.path);
    } catch (error) {
      this.terminal.close();
      if (codeOf(error) !== 'EEXIST') throw fileError('write', this.path, error);
      throw new InputError(`${this.path} exists already. Remove it, or choose another path for the port.`);
    }
    this.#plugged = true;
  }
}

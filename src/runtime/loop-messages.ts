// What the main thread and the loop's thread say to each other. All of it is rare: data goes by shared memory.
import type { MessagePort } from 'node:worker_threads';
import type { Peer } from '../protocols/protocol.js';
import type { Notice } from '../sensors/notice.js';
import type { DeviceAddress } from '../transports/transport.js';
import type { RunOptions } from './options.js';
import type { Command } from './pipeline.js';
import type { InputCounts } from './sample-stream.js';

export interface LoopMemory {
  bytes: SharedArrayBuffer;
  output: SharedArrayBuffer;
  latency: SharedArrayBuffer;
  counts: SharedArrayBuffer;
}

export interface LoopSetup {
  options: RunOptions;
  memory: LoopMemory;
  requests: MessagePort;
  /** One integer that counts the requests sent. The loop has no event loop, so it looks here between reads. */
  doorbell: Int32Array;
}

export type LoopRequest =
  /** Read this device, or without an address the byte ring, until it hangs up. */
  | { type: 'attach'; address?: DeviceAddress }
  | { type: 'command'; command: Command }
  /** The link that hung up was lost and another may follow, or the baud rate has changed. */
  | { type: 'interrupt' }
  /** Finish. `complete` means that the input reached its own end, so that its last line is whole. */
  | { type: 'stop'; complete: boolean };

export type LoopEvent =
  | { type: 'ready' }
  | { type: 'format'; name: string }
  | { type: 'peer'; peer: Peer }
  | { type: 'notice'; notice: Notice }
  | { type: 'silence'; silent: boolean }
  | { type: 'hung-up' }
  /** The last event. `fault` is the message of an InputError. */
  | { type: 'stopped'; counts: InputCounts; fault?: string };

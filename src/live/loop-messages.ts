// What the main thread and the loop's thread say to each other. All of it is rare: data goes by shared memory.
import type { MessagePort } from 'node:worker_threads';
import type { SavedState } from '../estimator/saved-state.js';
import type { InputLayout, Peer } from '../protocols/protocol.js';
import type { Notice } from '../sensors/notice.js';
import type { DeviceAddress } from '../transports/transport.js';
import type { RunOptions } from '../pipeline/options.js';
import type { Command } from '../pipeline/pipeline.js';
import type { Resumption } from '../pipeline/resumption.js';
import type { InputCounts } from '../pipeline/sample-stream.js';

export interface LoopMemory {
  bytes: SharedArrayBuffer;
  output: SharedArrayBuffer;
  latency: SharedArrayBuffer;
  counts: SharedArrayBuffer;
  journal: SharedArrayBuffer;
}

/** What a test rig may ask of the loop, beyond the options of a run. */
export interface LoopExtras {
  /** Start where a recording that was begun in mid-run does. */
  resumption?: Resumption;
  /** Time every garbage collection in the loop's thread. The record grows by a few kB with each. */
  watchCollections?: boolean;
}

/** A place in a run from which it can be recorded. */
export interface RecordingStart {
  /** Of the journal and of the output ring. */
  position: number;
  published: number;
  /** Absent at the start of the run. */
  resumption?: Resumption;
}

export interface LoopSetup extends LoopExtras {
  options: RunOptions;
  /** Whether its messages are for the command line. */
  keepsFlags: boolean;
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
  /** Answered by 'state'. */
  | { type: 'save' }
  /** Go on with a pipeline that a replay can build too. Answered by 'renewed'. */
  | { type: 'renew' }
  /** Finish. `complete` means that the input reached its own end, so that its last line is whole. */
  | { type: 'stop'; complete: boolean };

export type LoopEvent =
  | { type: 'ready' }
  | { type: 'format'; name: string }
  /** Sent with the first sample. */
  | { type: 'layout'; layout: InputLayout }
  | { type: 'peer'; peer: Peer }
  | { type: 'notice'; notice: Notice }
  | { type: 'silence'; silent: boolean }
  | { type: 'hung-up' }
  | { type: 'state'; state: SavedState }
  | { type: 'renewed'; start: RecordingStart }
  /** The last event. `fault` is the message of an InputError. */
  | { type: 'stopped'; counts: InputCounts; state: SavedState; collectionsMs?: number[]; fault?: string };

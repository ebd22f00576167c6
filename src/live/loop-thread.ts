import { EventEmitter } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { InputError } from '../errors.js';
import { messagesKeepFlags } from '../option-names.js';
import { ownProtocol, type LoadedProtocol } from '../pipeline/own-protocol.js';
import { ByteRing } from './byte-ring.js';
import { Journal } from './journal.js';
import { LatencyHistogram } from './latency-histogram.js';
import type { LoopEvent, LoopExtras, LoopRequest, LoopSetup } from './loop-messages.js';
import { DEFAULT_BUDGET_US, type RunOptions } from '../pipeline/options.js';
import { OutputRing } from './output-ring.js';
import { SharedCounts } from './shared-counts.js';

type LoopEvents = { [Event in LoopEvent as Event['type']]: [Event] } & { exit: [] };

/**
 * Node's own clock and read calls allocate some 70 bytes a turn. A small space for them stays in the cache, keeps memory
 * flat from the first seconds, and is collected in a fraction of the time that the default one takes.
 */
const YOUNG_GENERATION_MB = 3;

/** The file of the user's protocol, if the run uses one. An object cannot cross into the loop's thread, and is refused. */
export function protocolModuleOf(options: RunOptions): string | undefined {
  if (!ownProtocol(options)) return undefined;
  const { path } = options.protocol as Partial<LoadedProtocol>;
  if (path !== undefined) return path;
  throw new InputError(
    'A live run decodes in a thread of its own, so --protocol must be the path of a module.',
  );
}

/** The main thread's handle on the loop: its worker, the memory that they share, and their messages. */
export class LoopThread extends EventEmitter<LoopEvents> {
  readonly bytes = new ByteRing();
  readonly output = new OutputRing();
  readonly counts = new SharedCounts();
  readonly journal = new Journal();
  readonly latency: LatencyHistogram;
  /** Settles when the thread has gone. */
  readonly exited: Promise<LoopEvents['stopped'][0]>;
  running = true;

  readonly #channel = new MessageChannel();
  readonly #doorbell = new Int32Array(new SharedArrayBuffer(4));
  #lastAnswer: Promise<unknown> = Promise.resolve();

  constructor(options: RunOptions, extras: LoopExtras = {}) {
    super();
    this.latency = new LatencyHistogram(options.budgetUs ?? DEFAULT_BUDGET_US);
    const setup: LoopSetup = {
      ...extras,
      options: { ...options, protocol: protocolModuleOf(options) },
      keepsFlags: messagesKeepFlags(),
      memory: {
        bytes: this.bytes.memory,
        output: this.output.memory,
        latency: this.latency.memory,
        counts: this.counts.memory,
        journal: this.journal.memory,
      },
      requests: this.#channel.port2,
      doorbell: this.#doorbell,
    };
    // The host program's own Node flags, such as --input-type, can keep a worker from starting.
    const worker = new Worker(new URL('./loop-worker.js', import.meta.url), {
      workerData: setup,
      transferList: [setup.requests],
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.exited = new Promise((resolve, reject) => {
      let last: LoopEvent | undefined;
      let failure = new Error('The loop ended without a word.');
      worker.on('message', (event: LoopEvent) => {
        last = event;
        (this as EventEmitter).emit(event.type, event);
      });
      worker.on('error', (error) => (failure = error));
      worker.on('exit', () => {
        this.running = false;
        this.#channel.port1.close();
        this.emit('exit');
        if (last?.type === 'stopped') resolve(last);
        else reject(failure);
      });
    });
  }

  request(request: LoopRequest): void {
    this.#channel.port1.postMessage(request);
    Atomics.add(this.#doorbell, 0, 1);
    Atomics.notify(this.#doorbell, 0);
  }

  /** Sends a request and waits for its answer. Undefined if the loop ends first. */
  ask<Type extends LoopEvent['type']>(
    request: LoopRequest,
    type: Type,
  ): Promise<LoopEvents[Type][0] | undefined> {
    const events = this as EventEmitter;
    const exchange = (): Promise<LoopEvents[Type][0] | undefined> =>
      new Promise((resolve) => {
        const done = (answer?: LoopEvents[Type][0]): void => {
          events.off(type, done).off('exit', done);
          resolve(answer);
        };
        if (!this.running) return done();
        events.on(type, done).on('exit', done);
        this.request(request);
      });
    // One at a time, so that nobody takes the answer to an earlier question.
    const answer = this.#lastAnswer.then(exchange);
    this.#lastAnswer = answer;
    return answer;
  }
}

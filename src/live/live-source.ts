import { EventEmitter, once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { Flag } from '../estimator/flags.js';
import type { SavedState } from '../estimator/saved-state.js';
import { verbatim } from '../option-names.js';
import type { InputLayout, Protocol } from '../protocols/protocol.js';
import type { Notice } from '../sensors/notice.js';
import type { Link, Transport } from '../transports/transport.js';
import type { Journal } from './journal.js';
import type { LatencyHistogram, LatencySummary } from './latency-histogram.js';
import { LinkKeeper } from './link-keeper.js';
import type { LoopExtras, RecordingStart } from './loop-messages.js';
import { LoopThread, protocolModuleOf } from './loop-thread.js';
import type { RunOptions } from '../pipeline/options.js';
import { LiveAttitude, OutputRing } from './output-ring.js';
import { checkCommand } from '../pipeline/option-checks.js';
import { Pipeline, type Command } from '../pipeline/pipeline.js';
import type { InputCounts } from '../pipeline/sample-stream.js';

/** 'silent' is open but gives no samples, and 'lost' is being reopened. */
export type LinkState = 'starting' | 'connected' | 'silent' | 'lost' | 'closed';

/** How a run is going, or how it went. */
export interface RunStatus extends InputCounts {
  source: string;
  link: LinkState;
  /** Attitudes that were overwritten because the main thread fell too far behind. */
  dropped: number;
  latency: LatencySummary;
}

/** A run's inputs and attitudes from some place on, for a reader that goes at its own pace. */
export interface RunTap extends RecordingStart {
  journal: Journal;
  output: OutputRing;
}

/** What a live source emits. */
export interface LiveEvents {
  /** The object is reused: `clone` one that you keep. */
  attitude: [LiveAttitude];
  /** Follows each run of attitudes that were published together. The moment to send what you gathered. */
  batch: [];
  notice: [Notice];
  link: [LinkState];
}

/** An input that can wait is held back while a `for await` is this many attitudes behind. */
const COMFORTABLE_BACKLOG = 4096;
const LONGEST_TURN_MS = 20;
/** The longest timer that Node takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A running source. The loop has a thread of its own, so nothing that a listener does can delay a tick. */
export class LiveSource extends EventEmitter<LiveEvents> {
  readonly options: RunOptions;
  /** The newest attitude delivered. It carries the stale flag while the link is silent or lost. */
  readonly latest = new LiveAttitude();
  /** Resolves when the run is over and every attitude is delivered. Rejects if the input was unusable. */
  readonly finished: Promise<RunStatus>;

  /** @internal How the input is read, once it has given a sample. */
  layout: InputLayout = {};

  readonly #transport: Transport;
  /** If the user named one. */
  readonly #protocol: Protocol | undefined;
  readonly #loop: LoopThread;
  readonly #stopping = new AbortController();
  readonly #gates = new Set<() => Promise<void>>();
  #droppedInLoops = 0;
  #link: LinkState = 'starting';
  #format: string | undefined;
  #finalCounts: InputCounts | undefined;
  #stoppedByUser = false;
  #signal: AbortSignal | undefined;

  /** @internal Opens the link, and starts the loop. Listeners added straight away miss nothing. */
  static async open(
    transport: Transport,
    options: RunOptions = {},
    extras?: LoopExtras,
  ): Promise<LiveSource> {
    // Built here only to report mistakes in the options before the device is touched.
    const { protocol } = new Pipeline(options, () => {}).input.decoder;
    protocolModuleOf(options);
    return new LiveSource(transport, await transport.open(), protocol, options, extras);
  }

  private constructor(
    transport: Transport,
    link: Link,
    protocol: Protocol | undefined,
    options: RunOptions,
    extras?: LoopExtras,
  ) {
    super();
    this.options = options;
    this.latest.frame = options.frame ?? 'enu';
    this.#transport = transport;
    this.#protocol = protocol;
    this.#loop = new LoopThread(options, extras)
      .on('format', ({ name }) => (this.#format = name))
      .on('layout', ({ layout }) => (this.layout = layout))
      .on('notice', ({ notice }) => this.emit('notice', notice))
      .on('silence', ({ silent }) => this.#setLink(silent ? 'silent' : 'connected'))
      .on('exit', () => this.#stopping.abort());
    this.finished = this.#run(link);
  }

  /** Tick times so far. */
  get latency(): LatencyHistogram {
    return this.#loop.latency;
  }

  /** Calls `listener` with every attitude, in order, until the returned function is called. */
  subscribe(listener: (attitude: LiveAttitude) => void): () => void {
    this.on('attitude', listener);
    return () => void this.off('attitude', listener);
  }

  /**
   * Gives every attitude from now on, each a new object that is safe to keep. The loop ends with the run, and throws
   * what `finished` would. Leaving it early stops the run.
   */
  [Symbol.asyncIterator](): AsyncIterableIterator<LiveAttitude> {
    const { output } = this.#loop;
    // The ring itself is the queue, read from a place of its own.
    const ring = new OutputRing(output.memory);
    ring.seek(output.cursor);
    return this.#iterate(ring);
  }

  async *#iterate(ring: OutputRing): AsyncGenerator<LiveAttitude> {
    const { signal } = this.#stopping;
    let over = false;
    let turnMs = performance.now();
    let wakeReader = (): void => {};
    let wakeInput = (): void => {};
    const gate = async (): Promise<void> => {
      if (ring.backlog > COMFORTABLE_BACKLOG && !signal.aborted)
        await new Promise<void>((wake) => (wakeInput = wake));
    };
    const wakeBoth = (): void => (wakeReader(), wakeInput());
    const onBatch = (): void => wakeReader();
    const end = (): void => ((over = true), wakeReader());
    this.finished.then(end, end);
    this.on('batch', onBatch).#gates.add(gate);
    signal.addEventListener('abort', wakeBoth);
    try {
      while ((!over || ring.backlog > 0) && !this.#signal?.aborted) {
        // A loop that is always behind would never let a timer or a signal have its turn.
        if (performance.now() - turnMs > LONGEST_TURN_MS)
          turnMs = await nextTurn().then(() => performance.now());
        const attitude = new LiveAttitude();
        attitude.frame = this.latest.frame;
        const found = ring.read(attitude);
        this.#droppedInLoops = Math.max(this.#droppedInLoops, ring.lost);
        if (ring.backlog < COMFORTABLE_BACKLOG / 2) wakeInput();
        if (found) yield attitude;
        else if (!over) await new Promise<void>((wake) => (wakeReader = wake));
      }
    } finally {
      this.off('batch', onBatch).#gates.delete(gate);
      await this.stop();
    }
  }

  /** Stops the run at the end of an `await using` block. */
  async [Symbol.asyncDispose](): Promise<void> {
    // A run that is over has told its outcome through `finished`.
    await (this.#link === 'closed' ? this.finished.catch(() => {}) : this.stop());
  }

  /** Takes effect between two ticks. */
  command(command: Command): void {
    this.#loop.request({ type: 'command', command: checkCommand(command) });
  }

  /** What the estimator has learnt so far, or by the end if the run is over. It serves as `initialState`. */
  async save(): Promise<SavedState> {
    return ((await this.#loop.ask({ type: 'save' }, 'state')) ?? (await this.#loop.exited)).state;
  }

  /** @internal For the recorder. Undefined if the run is over. */
  async tap(): Promise<RunTap | undefined> {
    const { journal, output } = this.#loop;
    const start =
      this.#link === 'starting'
        ? { position: 0, published: 0 }
        : (await this.#loop.ask({ type: 'renew' }, 'renewed'))?.start;
    return start && { ...start, journal, output: new OutputRing(output.memory) };
  }

  /** @internal The length of each collection in the loop's thread, once a run that watched them is over. */
  async collectionsMs(): Promise<number[]> {
    return (await this.#loop.exited).collectionsMs ?? [];
  }

  /** Holds back an input that can wait, such as a pipe, until `ready` resolves. A device is never held back. */
  paceInputBy(ready: () => Promise<void>): void {
    this.#gates.add(ready);
  }

  /** The link's state, the counts and the tick times so far. */
  status(): RunStatus {
    return {
      source: this.#transport.name,
      link: this.#link,
      ...(this.#finalCounts ?? { ...this.#loop.counts.read(), format: this.#format }),
      dropped: Math.max(this.#loop.output.lost, this.#droppedInLoops),
      latency: this.#loop.latency.summary(),
    };
  }

  /** Ends the run, after delivering what has been read. */
  stop(): Promise<RunStatus> {
    this.requestStop();
    return this.finished;
  }

  /** @internal For a consumer that ends the run, and leaves its outcome to whoever awaits `finished`. */
  readonly requestStop = (): void => {
    this.#stoppedByUser ||= !this.#stopping.signal.aborted;
    this.#stopping.abort();
  };

  /** @internal For the `signal` option. */
  stopOn(signal: AbortSignal): void {
    const abort = this.requestStop;
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    this.#loop.on('exit', () => signal.removeEventListener('abort', abort));
    this.#signal = signal;
  }

  async #run(link: Link): Promise<RunStatus> {
    const [exit, ...others] = await Promise.allSettled([
      this.#loop.exited,
      this.#feedLoop(link),
      this.#deliverAll(),
    ]);
    if (exit.status === 'fulfilled') this.#finalCounts = exit.value.counts;
    this.#setLink('closed');
    for (const outcome of others) if (outcome.status === 'rejected') throw outcome.reason;
    if (exit.status === 'rejected') throw exit.reason;
    const { fault } = exit.value;
    // Someone who stops a run that never got going has made no mistake, but should still hear why.
    if (fault && !this.#stoppedByUser) throw new InputError(verbatim(fault));
    if (fault) this.emit('notice', { code: 'no-output', level: 'warning', message: fault });
    return this.status();
  }

  async #feedLoop(link: Link): Promise<void> {
    const loop = this.#loop;
    const { durationS } = this.options;
    let complete = false;
    let timer: NodeJS.Timeout | undefined;
    try {
      await Promise.race([once(loop, 'ready'), once(loop, 'exit')]);
      if (durationS)
        timer = setTimeout(() => this.#stopping.abort(), Math.min(durationS * 1000, LONGEST_TIMER_MS));
      const keeper = new LinkKeeper({
        transport: this.#transport,
        loop,
        protocol: this.#protocol,
        signal: this.#stopping.signal,
        consumersReady: () => this.#consumersReady(),
        onChange: (state) => this.#setLink(state),
        onNotice: (notice) => this.emit('notice', notice),
      });
      complete = await keeper.keep(link);
    } finally {
      clearTimeout(timer);
      loop.request({ type: 'stop', complete });
    }
  }

  async #consumersReady(): Promise<void> {
    this.#deliver();
    for (const ready of this.#gates) await ready();
  }

  async #deliverAll(): Promise<void> {
    const { output } = this.#loop;
    this.#loop.on('exit', () => output.wakeReader());
    try {
      while (this.#loop.running) {
        // Even with attitudes waiting, timers and signals get their turn.
        await (output.whenPublished() ?? nextTurn());
        this.#deliver();
      }
      this.#deliver();
    } finally {
      this.#stopping.abort();
    }
  }

  #deliver(): void {
    const { output } = this.#loop;
    let remaining = output.backlog;
    if (remaining === 0) return;
    while (remaining-- > 0 && output.read(this.latest)) this.emit('attitude', this.latest);
    this.emit('batch');
  }

  #setLink(state: LinkState): void {
    if (state === 'silent' || state === 'lost') {
      this.#deliver();
      this.latest.flags |= Flag.stale;
    }
    if (state === this.#link) return;
    this.#link = state;
    this.emit('link', state);
  }
}

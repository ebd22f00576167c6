// Sends samples and reads answers at the same time, so that a subject may buffer as much as it likes.
import { setTimeout as delay } from 'node:timers/promises';
import { monotonicS } from '../../src/transports/monotonic.js';
import type { Batches } from '../batches.js';
import { AnswerReader, SubjectFault, type Answer } from './answers.js';
import type { SubjectLink } from './subject.js';

/** One sample's bytes, and when they are due in a paced run. */
export interface Packet {
  bytes: Uint8Array;
  dueS: number;
}

export interface ExchangeRules {
  isPaced: boolean;
  /** A board never ends, and its port takes bytes whether it lives or not. */
  isBoard: boolean;
  timeoutS: number;
}

const WATCH_INTERVAL_MS = 50;
/** A program that has answered every sample has this long to exit. */
const PARTING_S = 2;
/** A pause in the source of over this long is not held against the subject. */
const SOURCE_PAUSE_S = 0.5;

export class Exchange {
  readonly reader: AnswerReader;
  /** When each sample of a paced run was sent, on the monotonic clock. */
  readonly sentS: number[] = [];
  /** Whether it had to be stopped after it had answered everything. */
  lingered = false;

  readonly #link: SubjectLink;
  readonly #rules: ExchangeRules;
  readonly #stop = new AbortController();
  #sentCount = 0;
  #isAllSent = false;
  /** When the subject last showed life. It is put forward while the harness is the one who is busy. */
  #aliveS = monotonicS();
  #isListening = false;
  #failure: unknown;

  constructor(link: SubjectLink, rules: ExchangeRules) {
    this.#link = link;
    this.#rules = rules;
    this.reader = new AnswerReader(rules.isBoard);
  }

  /** The subject's answers, as they come. Throws a SubjectFault if it hangs, dies, floods or prints nonsense. */
  async *answers(packets: Batches<Packet>): AsyncGenerator<Answer[]> {
    const sending = this.#send(packets).catch((error: unknown) => this.#end(error));
    const watch = setInterval(() => this.#watch(), WATCH_INTERVAL_MS);
    try {
      this.#isListening = true;
      for await (const bytes of this.#output()) {
        const answers = this.reader.read(bytes, monotonicS(), this.#sentCount);
        if (answers.length === 0) continue;
        this.#isListening = false;
        yield answers;
        [this.#isListening, this.#aliveS] = [true, monotonicS()];
      }
      clearInterval(watch);
      if (this.#failure) throw this.#failure;
      if (this.#stop.signal.aborted) return;
      const fault = await this.#link.fault();
      if (fault) throw new SubjectFault(`${fault} after ${this.#progressText()}.`);
      yield this.reader.read(Buffer.from('\n'), monotonicS(), this.#sentCount);
    } finally {
      clearInterval(watch);
      this.#stop.abort();
      await this.#link.close();
      await sending;
    }
  }

  async *#output(): AsyncGenerator<Uint8Array> {
    try {
      yield* this.#link.output;
    } catch (error) {
      if (!this.#stop.signal.aborted) throw error;
    }
  }

  #progressText(): string {
    return `${this.reader.count} answers to the ${this.#sentCount} samples that it was sent`;
  }

  #end(failure?: unknown): void {
    if (this.#stop.signal.aborted) return;
    this.#failure = failure;
    this.#stop.abort();
    void this.#link.close();
  }

  #watch(): void {
    const { isBoard, timeoutS } = this.#rules;
    const isAnswered = this.reader.count === this.#sentCount;
    if (!this.#isListening || (isAnswered && !this.#isAllSent)) this.#aliveS = monotonicS();
    const quietS = monotonicS() - this.#aliveS;
    if (isAnswered) {
      if (!this.#isAllSent || !(isBoard || quietS > PARTING_S)) return;
      this.lingered = !isBoard;
      return this.#end();
    }
    if (quietS <= timeoutS) return;
    // Whether a board has left too many of the last samples unanswered is judged with its answers.
    if (isBoard && this.#isAllSent && this.reader.count > 0) return this.#end();
    const advice = isBoard ? 'Check its baud and input' : 'If it is only slow, raise timeoutS';
    this.#end(
      new SubjectFault(`hung: no answer came for ${timeoutS} s, after ${this.#progressText()}. ${advice}.`),
    );
  }

  async #send(batches: Batches<Packet>): Promise<void> {
    const { signal } = this.#stop;
    let originS: number | undefined;
    for await (const packets of batches) {
      if (signal.aborted) return;
      if (!this.#rules.isPaced) await this.#write(packets);
      for (let next = 0; this.#rules.isPaced && next < packets.length;) {
        originS ??= monotonicS() - packets[next].dueS;
        const waitS = originS + packets[next].dueS - monotonicS();
        if (waitS > SOURCE_PAUSE_S) this.#aliveS += waitS;
        if (waitS > 0) await delay(Math.ceil(waitS * 1000), undefined, { signal });
        const [first, nowS] = [next, monotonicS()];
        for (; next < packets.length && originS + packets[next].dueS <= nowS; next++) this.sentS.push(nowS);
        // A sensor does not wait for the subject, and neither does this.
        void this.#write(packets.slice(first, next));
      }
    }
    this.#isAllSent = true;
    this.#link.endInput();
  }

  async #write(packets: readonly Packet[]): Promise<void> {
    if (packets.length === 0) return;
    this.#sentCount += packets.length;
    await this.#link.write(Buffer.concat(packets.map(({ bytes }) => bytes)));
    if (!this.#rules.isBoard) this.#aliveS = Math.max(this.#aliveS, monotonicS());
  }
}

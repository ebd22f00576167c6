import { forReader } from '../option-names.js';

/** Something the user should know about their data or their link. */
export interface Notice {
  /** Stable, for programs: 'clock-stuck', 'gyro-unit' and so on. */
  code: string;
  level: 'info' | 'warning';
  /** Names the cause and, for a warning, the fix. */
  message: string;
}

export type NoticeSink = (notice: Notice) => void;

/** Remembers which notices were given, so that a lasting fault is told once and builds no text again. */
export class Notices {
  readonly #given = new Set<string>();
  readonly #sink: NoticeSink | undefined;

  constructor(sink?: NoticeSink) {
    this.#sink = sink;
  }

  /** In the tick, ask this before building a message. */
  isNew(code: string): boolean {
    return !this.#given.has(code);
  }

  /** Gives a warning, unless its code has been given before. */
  warn(code: string, message: string): void {
    this.#give({ code, level: 'warning', message });
  }

  /** Gives a note, unless its code has been given before. */
  inform(code: string, message: string): void {
    this.#give({ code, level: 'info', message });
  }

  #give(notice: Notice): void {
    if (!this.isNew(notice.code)) return;
    this.#given.add(notice.code);
    this.#sink?.({ ...notice, message: forReader(notice.message) });
  }
}

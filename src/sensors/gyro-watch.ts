import type { Notices } from './notice.js';

const PATIENCE_MESSAGES = 40;

/** Tells the user when a device is understood, but is set up to send no gyro readings. */
export class GyroWatch {
  readonly #notices: Notices;
  readonly #advice: string;
  #sawGyro = false;
  #others = 0;

  constructor(notices: Notices, advice: string) {
    this.#notices = notices;
    this.#advice = advice;
  }

  /** Call it with each good message. */
  note(hasGyro: boolean): void {
    this.#sawGyro ||= hasGyro;
    if (!this.#sawGyro && this.#others < PATIENCE_MESSAGES && ++this.#others === PATIENCE_MESSAGES)
      this.end();
  }

  end(): void {
    if (!this.#sawGyro && this.#others > 0)
      this.#notices.warn('no-gyro', `The device sends no gyro readings. ${this.#advice}`);
  }
}

import { fork, type ChildProcess } from 'node:child_process';
import { InputError } from '../src/errors.js';

/** A pseudo-terminal takes any rate. Naming one keeps the host from searching. */
export const PLAYER_BAUD = 921_600;

/** Packets, packed for the way to the other process. */
export interface Playlist {
  bytes: Uint8Array;
  /** Where each packet ends in `bytes`, and when it is due. The first is sent at once. */
  ends: Uint32Array;
  dueS: Float64Array;
}

export interface PlayResult {
  /** When each packet was written, on the monotonic clock. */
  writtenS: Float64Array;
  /** Packets that the host left no room for. */
  dropped: number;
}

export type PlayerRequest = { type: 'plug' | 'unplug' } | { type: 'play'; playlist: Playlist };

export interface PlayerAnswer {
  path: string;
  played?: PlayResult;
}

export function playlistOf(packets: readonly { bytes: Uint8Array; timeS: number }[]): Playlist {
  let end = 0;
  return {
    bytes: Buffer.concat(packets.map(({ bytes }) => bytes)),
    ends: Uint32Array.from(packets, ({ bytes }) => (end += bytes.length)),
    dueS: Float64Array.from(packets, ({ timeS }) => timeS),
  };
}

/** A serial device that another process plays on a pseudo-terminal. Await each call before the next. */
export class Player {
  readonly #child: ChildProcess = fork(new URL('./player-process.js', import.meta.url), {
    serialization: 'advanced',
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });

  /** Lends a player to `work`, plugged in at `path`. */
  static async use<Result>(work: (player: Player, path: string) => Promise<Result>): Promise<Result> {
    const player = new Player();
    try {
      return await work(player, (await player.#ask({ type: 'plug' })).path);
    } finally {
      if (player.#child.connected) player.#child.disconnect();
    }
  }

  private constructor() {}

  async plug(): Promise<void> {
    await this.#ask({ type: 'plug' });
  }

  /** What the host has not read yet is lost. */
  async unplug(): Promise<void> {
    await this.#ask({ type: 'unplug' });
  }

  async play(playlist: Playlist): Promise<PlayResult> {
    return (await this.#ask({ type: 'play', playlist })).played as PlayResult;
  }

  #ask(request: PlayerRequest): Promise<PlayerAnswer> {
    const child = this.#child;
    return new Promise((resolve, reject) => {
      const onExit = (): void => reject(new InputError('The process that plays the device ended early.'));
      child.once('exit', onExit).once('message', (answer: PlayerAnswer | { error: string }) => {
        child.off('exit', onExit);
        if ('error' in answer) reject(new InputError(answer.error));
        else resolve(answer);
      });
      child.send(request, (error) => error && onExit());
    });
  }
}

import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { serialTransport } from '../src/transports/serial.js';
import { percentiles, type Percentiles } from './percentiles.js';
import { Player, PLAYER_BAUD, playlistOf } from './player.js';

/** What an empty loop measures. No program on this machine, at this moment, does better. */
export interface Floor {
  tick: Percentiles;
  wire: Percentiles;
}

const RATE_HZ = 1000;
const PACKET_BYTES = 64;

export function measureFloor(durationS = 1): Promise<Floor> {
  const packets = Math.round(durationS * RATE_HZ);
  const bytes = new Uint8Array(PACKET_BYTES);
  const playlist = playlistOf(
    Array.from({ length: packets }, (_, index) => ({ bytes, timeS: index / RATE_HZ })),
  );
  return Player.use(async (player, path) => {
    const link = await serialTransport(path, { baud: PLAYER_BAUD }).open();
    try {
      const workerData = { path, packets, packetBytes: PACKET_BYTES };
      const messages = on(
        new Worker(new URL('./floor-worker.js', import.meta.url), { workerData, execArgv: [] }),
        'message',
      );
      await messages.next();
      const { writtenS, dropped } = await player.play(playlist);
      if (dropped > 0) await player.unplug();
      const [{ startS, endS }] = (await messages.next()).value as [Record<'startS' | 'endS', Float64Array>];
      const since = (fromS: Float64Array): Percentiles =>
        percentiles(endS.map((timeS, i) => (timeS - fromS[i]) * 1e6));
      return { tick: since(startS), wire: since(writtenS) };
    } finally {
      await link.close();
    }
  });
}

// The host's side of the latency benchmark, in a process of its own: Plumbline, or the script that it replaces.
import { once } from 'node:events';
import { ReadlineParser } from '@serialport/parser-readline';
import { SerialPort } from 'serialport';
import { PLAYER_BAUD } from '../hil/player.js';
import { record } from '../src/recording/recorder.js';
import { LiveSource } from '../src/live/live-source.js';
import { monotonicS } from '../src/transports/monotonic.js';
import { serialTransport } from '../src/transports/serial.js';
import { createMadgwick } from './madgwick.js';
import { spin } from './spin.js';

export interface HostSetup {
  host: 'plumbline' | 'peer';
  path: string;
  recordingPath: string;
  rateHz: number;
  samples: number;
  /** For this long in every second, the main thread does nothing else. */
  blockMs: number;
}

export interface HostResult {
  /** By the sample's place in the stream. NaN for one that never came. */
  publishedS: Float64Array;
  /** When a listener on the main thread had it. */
  deliveredS: Float64Array;
  tickUs: Float64Array;
  collectionsMs: number[];
  /** Of one core, over all threads. */
  processorShare: number;
  /** Once a second. */
  residentMb: number[];
}

const setup = JSON.parse(process.argv[2]) as HostSetup;
const { path, rateHz, samples, blockMs } = setup;
const [publishedS, deliveredS, tickUs] = [0, 1, 2].map(() => new Float64Array(samples).fill(NaN));

/** Each of these starts a host, and returns what stops it and gives its loop's collections. */
async function startPlumbline(): Promise<() => Promise<number[]>> {
  const options = { baud: PLAYER_BAUD };
  const source = await LiveSource.open(serialTransport(path, options), options, { watchCollections: true });
  const recording = record(source, setup.recordingPath, { force: true });
  source.subscribe((attitude) => {
    const index = Math.round(attitude.timeS * rateHz);
    deliveredS[index] = monotonicS();
    publishedS[index] = attitude.publishedS;
    tickUs[index] = attitude.tickUs;
  });
  await once(source, 'link');
  await source.save();
  return async () => {
    await Promise.all([source.stop(), recording.finished]);
    return source.collectionsMs();
  };
}

async function startPeer(): Promise<() => Promise<number[]>> {
  const filter = createMadgwick(rateHz);
  const port = new SerialPort({ path, baudRate: PLAYER_BAUD });
  port.pipe(new ReadlineParser()).on('data', (line: string) => {
    const startS = monotonicS();
    const [timeS, gx, gy, gz, ax, ay, az, mx, my, mz] = line.split(',').map(Number);
    if (!Number.isFinite(timeS + mz)) return;
    filter.update(gx, gy, gz, ax, ay, az, mx, my, mz);
    filter.getQuaternion();
    const index = Math.round(timeS * rateHz);
    deliveredS[index] = publishedS[index] = monotonicS();
    tickUs[index] = (publishedS[index] - startS) * 1e6;
  });
  await once(port, 'open');
  return () => new Promise((resolve) => port.close(() => resolve([])));
}

const stop = await (setup.host === 'peer' ? startPeer() : startPlumbline());
const residentMb: number[] = [];
const timer = setInterval(() => {
  residentMb.push(process.memoryUsage.rss() / 1e6);
  spin(blockMs);
}, 1000);
const [startS, usedBefore] = [monotonicS(), process.cpuUsage()];
process.send?.('ready');
await once(process, 'message');
const { user, system } = process.cpuUsage(usedBefore);
const processorShare = (user + system) / 1e6 / (monotonicS() - startS);
clearInterval(timer);
const result: HostResult = {
  publishedS,
  deliveredS,
  tickUs,
  collectionsMs: await stop(),
  processorShare,
  residentMb,
};
process.send?.(result, undefined, undefined, () => process.disconnect());

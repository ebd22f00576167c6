// At 1 kHz over a pseudo-terminal: the time from a line's write to its UDP datagram, beside a bare serialport script,
// and what 50 WebSocket clients cost when one of them never reads.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { tableText } from '../cli/messages.js';
import { SimulatedDevice } from '../firmware-sim/device.js';
import { paced } from '../firmware-sim/pacing.js';
import { PseudoTerminal } from '../firmware-sim/pseudo-terminal.js';
import { percentiles } from '../hil/percentiles.js';
import type { FeedStatus } from '../src/feeds/feeds.js';
import type { FeedMessage } from '../src/feeds/message.js';
import type { RunStatus } from '../src/live/live-source.js';
import { machineText } from './machine.js';
import { builtPath, MAIN } from './processes.js';

const RATE_HZ = 1000;
const ROUNDS = 2;
const ROUND_S = 5;
/** Left out of both sides' figures, while their code is being compiled. */
const WARM_UP_S = 2;
const CLIENTS = 50;
/** Long enough to fill the system's buffers for the stalled client. */
const CROWD_S = 25;
const LONGEST_RATIO = 1.5;
const PEER = builtPath('./feeds-peer.js');

function plumbline(path: string, feed: string): string[] {
  return [MAIN, 'run', `serial:${path}`, '--baud', '921600', '--feed', feed, '--quiet', '--json'];
}

/** Starts a reader of a new port, and waits until it has the port open. */
async function startReader(
  command: (path: string) => string[],
): Promise<{ terminal: PseudoTerminal; output: { stdout: string; stderr: string }; stop(): Promise<void> }> {
  const terminal = new PseudoTerminal();
  const child = spawn(process.execPath, command(terminal.path));
  const closed = once(child, 'close');
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  await terminal.waitForHost(AbortSignal.timeout(20_000));
  await delay(750);
  const stop = async (): Promise<void> => {
    await delay(250);
    child.kill('SIGINT');
    await closed;
    terminal.close();
  };
  return { terminal, output, stop };
}

/** Returns when each line was written, in milliseconds. */
async function writeLines(terminal: PseudoTerminal, durationS: number): Promise<number[]> {
  const packets = [...new SimulatedDevice({ rateHz: RATE_HZ, durationS, header: false }).packets()];
  const writtenMs: number[] = [];
  for await (const bytes of paced(packets)) {
    const lines = bytes.filter((byte) => byte === 10).length;
    writtenMs.push(...Array<number>(lines).fill(performance.now()));
    await terminal.write(bytes);
  }
  return writtenMs;
}

async function delaysUs(command: (path: string, port: number) => string[]): Promise<number[]> {
  const socket = createSocket('udp4');
  const arrivals: [number, Buffer][] = [];
  socket.on('message', (datagram) => arrivals.push([performance.now(), datagram]));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const { terminal, stop } = await startReader((path) => command(path, socket.address().port));
  const writtenMs = await writeLines(terminal, ROUND_S);
  await stop();
  socket.close();
  return arrivals.flatMap(([arrivedMs, datagram]) => {
    const timeS = (JSON.parse(String(datagram)) as FeedMessage).time_s;
    return timeS < WARM_UP_S ? [] : (arrivedMs - writtenMs[Math.round(timeS * RATE_HZ)]) * 1000;
  });
}

async function compareLatency(): Promise<boolean> {
  const [ours, bare]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(...(await delaysUs((path, port) => plumbline(path, `udp://127.0.0.1:${port}`))));
    bare.push(...(await delaysUs((path, port) => [PEER, path, String(port)])));
  }
  const row = (name: string, delays: number[]): string[] => {
    const { medianUs, p99Us } = percentiles(delays);
    return [name, String(delays.length), medianUs.toFixed(0), p99Us.toFixed(0)];
  };
  const ratio = percentiles(ours).medianUs / percentiles(bare).medianUs;
  console.log(
    tableText([
      ['write to datagram', 'lines', 'median µs', 'p99 µs'],
      row('plumbline run', ours),
      row('bare serialport script', bare),
    ]),
  );
  console.log(`ratio of the medians: ${ratio.toFixed(2)} (target: at most ${LONGEST_RATIO})\n`);
  return ratio <= LONGEST_RATIO;
}

async function serveCrowd(): Promise<boolean> {
  const { terminal, output, stop } = await startReader((path) => plumbline(path, 'ws://127.0.0.1:0'));
  const url = /ws:\S+/.exec(output.stderr)?.[0] ?? '';
  const clients = Array.from({ length: CLIENTS }, () => new WebSocket(url, { skipUTF8Validation: true }));
  await Promise.all(clients.map((client) => once(client, 'open')));
  const [stalled, ...healthy] = clients;
  const received = healthy.map(() => 0);
  healthy.forEach((client, index) => client.on('message', () => received[index]++));
  stalled.pause();
  const written = (await writeLines(terminal, CROWD_S)).length;
  await stop();
  stalled.terminate();

  const { samples, latency, feeds } = JSON.parse(output.stdout) as RunStatus & { feeds: FeedStatus[] };
  const fewest = Math.min(...received);
  const rows: [string, number][] = [
    ['lines written', written],
    ['samples estimated', samples],
    ['fewest that a reading client got', fewest],
    ['dropped for the stalled client', feeds[0].dropped],
    ['tick p99 µs', latency.p99Us],
  ];
  console.log(
    tableText([
      [`${CLIENTS} WebSocket clients, one stalled`, ''],
      ...rows.map(([name, value]) => [name, value.toFixed(0)]),
    ]),
  );
  return samples === written && fewest === written;
}

console.log(machineText());
const met = [await compareLatency(), await serveCrowd()];
if (met.includes(false)) process.exitCode = 1;

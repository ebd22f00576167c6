// The device's side of a paced run. It is a process of its own, so that it shares no thread, heap or timer with the host.
import { SimulatedPort } from '../firmware-sim/simulated-port.js';
import { messageOf } from '../src/errors.js';
import { monotonicS } from '../src/transports/monotonic.js';
import type { PlayerAnswer, PlayerRequest, Playlist, PlayResult } from './player.js';

/** A device can keep this much back while the host's buffer is full. After that it loses packets, as a real one does. */
const DEVICE_BUFFER_S = 0.25;
const RETRY_S = 0.0002;
const CHORE_INTERVAL_S = 0.25;

const sleeper = new Int32Array(new SharedArrayBuffer(4));
const parent = process.ppid;
let port: SimulatedPort | undefined;
let choresAtS = 0;

/** Timers have steps of a millisecond, and this has none. */
function sleepUntil(timeS: number): void {
  for (let nowS; (nowS = monotonicS()) < timeS;) {
    Atomics.wait(sleeper, 0, 0, Math.min(timeS - nowS, CHORE_INTERVAL_S) * 1000);
    if (process.ppid !== parent) process.exit();
  }
}

function play({ terminal }: SimulatedPort, { bytes, ends, dueS }: Playlist): PlayResult {
  const result = { writtenS: new Float64Array(ends.length), dropped: 0 };
  const startS = monotonicS() - dueS[0];
  let blockedSinceS: number | undefined;
  for (let index = 0; index < ends.length; index++) {
    const timeS = startS + dueS[index];
    if (monotonicS() < timeS) blockedSinceS = undefined;
    sleepUntil(timeS);
    // A wait that the host causes counts against the host. This process's own lateness does not.
    result.writtenS[index] = blockedSinceS === undefined ? monotonicS() : Math.max(timeS, blockedSinceS);
    let at = index === 0 ? 0 : ends[index - 1];
    while ((at += terminal.offer(bytes, at, ends[index])) < ends[index]) {
      blockedSinceS ??= monotonicS();
      if (monotonicS() - result.writtenS[index] > DEVICE_BUFFER_S) {
        result.dropped++;
        break;
      }
      sleepUntil(monotonicS() + RETRY_S);
    }
    if (timeS < choresAtS) continue;
    // What the host says is thrown away, so that its own writes never block.
    terminal.poll();
    choresAtS = timeS + CHORE_INTERVAL_S;
  }
  return result;
}

function obey(request: PlayerRequest): PlayerAnswer {
  port ??= new SimulatedPort();
  if (request.type === 'play') return { path: port.path, played: play(port, request.playlist) };
  if (request.type === 'plug') port.plug();
  else port.unplug();
  return { path: port.path };
}

process.on('message', (request: PlayerRequest) => {
  let answer: PlayerAnswer | { error: string };
  try {
    answer = obey(request);
  } catch (error) {
    answer = { error: messageOf(error) };
  }
  process.send?.(answer, undefined, undefined, () => {});
});
// Ctrl-C reaches this process too. It ends with its parent instead, and takes its port away.
process.on('SIGINT', () => {});
process.on('exit', () => port?.close());

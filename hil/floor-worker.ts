// An empty loop: it waits for bytes as the real one does, reads the clock, and does nothing with them.
import { parentPort, workerData } from 'node:worker_threads';
import { monotonicS } from '../src/transports/monotonic.js';
import { SerialSource } from '../src/transports/serial-source.js';
import { HUNG_UP } from '../src/transports/transport.js';

const { path, packets, packetBytes } = workerData as { path: string; packets: number; packetBytes: number };
const source = new SerialSource(path);
const buffer = new Uint8Array(4096);
const [startS, endS] = [new Float64Array(packets), new Float64Array(packets)];
for (let round = 0; round < 50_000; round++) startS[0] = monotonicS();
parentPort?.postMessage('ready');

let done = 0;
for (let bytes = 0, length; (length = source.read(buffer)) !== HUNG_UP;) {
  for (bytes += length; (done + 1) * packetBytes <= bytes; done++) {
    startS[done] = monotonicS();
    endS[done] = monotonicS();
  }
  if (done === packets) break;
}
source.close();
parentPort?.postMessage({ startS: startS.subarray(0, done), endS: endS.subarray(0, done) });

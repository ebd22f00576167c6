// The entry point of the loop's thread. It returns to its event loop only to open a device.
import { GCProfiler } from 'node:v8';
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { loadProtocol } from '../config/protocol-module.js';
import { InputError } from '../errors.js';
import { keepFlagsInMessages } from '../option-names.js';
import { loadHidModule, type HidModule } from '../transports/hid-module.js';
import { HidSource } from '../transports/hid-source.js';
import { SerialSource } from '../transports/serial-source.js';
import { HUNG_UP, type ByteSource, type DeviceAddress } from '../transports/transport.js';
import { ByteRing } from './byte-ring.js';
import type { LoopEvent, LoopRequest, LoopSetup } from './loop-messages.js';
import { Loop } from './loop.js';
import { emptyYoungGeneration, warmUp, warmUpDecoder } from './warm-up.js';

const { options, keepsFlags, memory, requests, doorbell, resumption, watchCollections } =
  workerData as LoopSetup;
const ring = new ByteRing(memory.bytes);
let source: ByteSource | undefined;
let answered = 0;
/** Kept from one opening to the next. */
let hidModule: HidModule | undefined;

function report(event: LoopEvent): void {
  parentPort?.postMessage(event);
}

async function openDeviceSource(address: DeviceAddress): Promise<ByteSource> {
  if (address.kind === 'serial') return new SerialSource(address.path);
  hidModule ??= await loadHidModule(address.standIn);
  return new HidSource(new hidModule.HID(address.path), address);
}

async function attach(address: DeviceAddress | undefined): Promise<void> {
  try {
    source = address ? await openDeviceSource(address) : ring;
  } catch {
    // The main thread opened it a moment ago, so it has just gone.
    report({ type: 'hung-up' });
  }
}

function detach(): void {
  source?.close();
  source = undefined;
}

function readOnce(loop: Loop, from: ByteSource): void {
  const length = from.read(loop.buffer);
  if (length === HUNG_UP) {
    detach();
    report({ type: 'hung-up' });
    return;
  }
  loop.arrival.timeS = from.arrivalS;
  loop.turn(length);
}

/** Reads the source until the main thread asks for something. */
function readUntilAsked(loop: Loop): LoopRequest {
  while (Atomics.load(doorbell, 0) === answered) {
    if (source) readOnce(loop, source);
    else Atomics.wait(doorbell, 0, answered);
  }
  answered++;
  return receiveMessageOnPort(requests)?.message as LoopRequest;
}

async function serve(loop: Loop): Promise<void> {
  for (;;) {
    const request = readUntilAsked(loop);
    if (request.type === 'stop') return loop.finish(request.complete);
    if (request.type === 'attach') await attach(request.address);
    else if (request.type === 'interrupt') loop.interrupt();
    else if (request.type === 'save') report({ type: 'state', state: loop.pipeline.estimator.save() });
    else if (request.type === 'renew') report({ type: 'renewed', start: loop.renew() });
    else loop.command(request.command);
  }
}

keepFlagsInMessages(keepsFlags);
if (typeof options.protocol === 'string') options.protocol = await loadProtocol(options.protocol);
warmUp(options);
const loop = new Loop(options, memory, report, resumption);
loop.pipeline.input.decoder.onDetected = warmUpDecoder;
loop.output.commitMemory();
loop.journal.commitMemory();
emptyYoungGeneration();
const profiler = watchCollections ? new GCProfiler() : undefined;
profiler?.start();
report({ type: 'ready' });
let fault: string | undefined;
try {
  await serve(loop);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  fault = error.message;
} finally {
  detach();
}
const collectionsMs = profiler?.stop().statistics.map(({ cost }) => cost / 1000);
const { input, estimator } = loop.pipeline;
report({ type: 'stopped', counts: input.counts(), state: estimator.save(), collectionsMs, fault });

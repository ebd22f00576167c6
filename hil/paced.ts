import { setTimeout as delay } from 'node:timers/promises';
import { findTransport } from '../api/open-source.js';
import type { DeviceOptions } from '../firmware-sim/device.js';
import { simulatedHid } from '../firmware-sim/hid-stand-in.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { Resumption } from '../src/pipeline/resumption.js';
import { monotonicS } from '../src/transports/monotonic.js';
import { serialTransport } from '../src/transports/serial.js';
import type { Transport } from '../src/transports/transport.js';
import { gathered } from './batches.js';
import { fileScript } from './file-script.js';
import { Player, PLAYER_BAUD, playlistOf } from './player.js';
import type { PacketStep, Script, Setup, Step } from './script.js';
import type { Trace } from './trace.js';
import { runUnpaced } from './unpaced.js';
import { WatchedRun, type Expected } from './watched-run.js';

/** A simulated HID device that has been quiet for this much longer than its faults last has no more to send. */
const HID_PATIENCE_S = 5;

/** The lead of a recording holds arrival times on another run's clock. It is moved to end a minute ago. */
function retimed(resumption: Resumption | undefined): Resumption | undefined {
  if (!resumption) return undefined;
  const { lead, last } = resumption;
  const shiftS = monotonicS() - 60 - last.arrivalS;
  return {
    ...resumption,
    lead: lead.map((input) =>
      input.type === 'bytes' ? { ...input, arrivalS: input.arrivalS + shiftS } : input,
    ),
    last: { ...last, arrivalS: last.arrivalS + shiftS },
  };
}

async function act(step: Exclude<Step, PacketStep>, run: WatchedRun, player: Player): Promise<void> {
  if (step.type === 'command') return run.source.command(step.command);
  await player.unplug();
  await Promise.all([run.untilLink('lost'), delay(step.forS * 1000)]);
  await player.plug();
  const pluggedS = monotonicS();
  await run.untilLink('connected');
  run.reopenings.push({ timeS: step.timeS + step.forS, waitS: monotonicS() - pluggedS });
}

function packetsFrom(steps: readonly Step[], start: number): PacketStep[] {
  const packets: PacketStep[] = [];
  for (let index = start; index < steps.length; index++) {
    const step = steps[index];
    if (step.type !== 'packet') break;
    packets.push(step);
  }
  return packets;
}

/** Returns when each step was written. The device pauses for a command or an unplug, so that it falls on its sample. */
async function playSteps(
  steps: readonly Step[],
  run: WatchedRun,
  player: Player,
): Promise<(number | undefined)[]> {
  const writtenS: (number | undefined)[] = [];
  await run.untilLink('connected');
  while (writtenS.length < steps.length && !run.isOver) {
    const step = steps[writtenS.length];
    if (step.type !== 'packet') {
      await act(step, run, player);
      writtenS.push(undefined);
      continue;
    }
    const packets = packetsFrom(steps, writtenS.length);
    const playlist = playlistOf(packets.map(({ bytes, timeS, heldS }) => ({ bytes, timeS: timeS + heldS })));
    await run.untilAnswered();
    const played = await player.play(playlist);
    // The time that a faulty link holds bytes is part of the time on the wire.
    packets.forEach(({ heldS }, index) => writtenS.push(played.writtenS[index] - heldS));
    await run.untilDrained();
  }
  return writtenS;
}

function runOverSerial(
  setup: Setup,
  steps: Step[],
  expected: Expected,
  recordingPath: string,
): Promise<Trace> {
  const options = { ...setup.options, baud: PLAYER_BAUD, durationS: undefined };
  return Player.use(async (player, path) => {
    const run = await WatchedRun.open(
      serialTransport(path, options),
      options,
      recordingPath,
      retimed(setup.resumption),
    );
    return run.trace(expected, await playSteps(steps, run, player).finally(() => run.end()));
  });
}

async function runOverHid(
  device: DeviceOptions,
  setup: Setup,
  expected: Expected,
  recordingPath: string,
): Promise<Trace> {
  const options = { ...setup.options, durationS: undefined };
  const { stallS = 1, unplugS = 1 } = device.faults ?? {};
  const run = await WatchedRun.open(simulatedHid(device, options).transport, options, recordingPath);
  await run.untilLink('connected');
  const startS = monotonicS();
  while (!run.isOver && run.seen.length < expected.ticks.length) {
    if (monotonicS() - (run.seen.at(-1)?.publishedS ?? startS) > HID_PATIENCE_S + stallS + unplugS) break;
    await delay(50);
  }
  await run.end();
  return run.trace(expected);
}

async function expectedOf(script: Script): Promise<Expected> {
  const { ticks, facts } = runUnpaced(script);
  return { ticks: await gathered(ticks), facts };
}

/** Plays a script in real time through the real transport and loop. It is worked out first, so as not to disturb them. */
export async function runPaced(script: Script, recordingPath: string): Promise<Trace> {
  const items = await gathered(script());
  const expected = await expectedOf(async function* () {
    yield items;
  });
  const setup = items[0] as Setup;
  const steps = items.filter((item) => item.type !== 'setup' && item.type !== 'row');
  return setup.hid
    ? runOverHid(setup.hid, setup, expected, recordingPath)
    : runOverSerial(setup, steps, expected, recordingPath);
}

/** Reads a real device. Its recording then gives the samples and any attitude that the device sent. */
export async function runDevice(address: string, options: RunOptions, recordingPath: string): Promise<Trace> {
  const transport = findTransport(address, options) as Transport;
  const run = await WatchedRun.open(transport, options, recordingPath);
  await run.source.finished.finally(() => run.end());
  return run.trace(await expectedOf(fileScript(recordingPath, { protocol: options.protocol })));
}

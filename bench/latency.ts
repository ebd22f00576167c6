// Tick time and wire time over a pseudo-terminal, with recording on, beside serialport + parser-readline + ahrs.
// --long adds ten minutes at 1 kHz. --only PATTERN runs the cases whose names match, and --seconds N shortens them.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { tableText } from '../cli/messages.js';
import { SimulatedDevice } from '../firmware-sim/device.js';
import { measureFloor } from '../hil/floor.js';
import { percentiles, type Percentiles } from '../hil/percentiles.js';
import { Player, playlistOf } from '../hil/player.js';
import type { HostResult, HostSetup } from './latency-host.js';
import { machineText } from './machine.js';
import { scratchFolder } from './processes.js';
import { spin } from './spin.js';

interface Trial extends Pick<HostSetup, 'host' | 'rateHz' | 'blockMs'> {
  durationS: number;
}

interface Figures extends HostResult {
  tick: Percentiles;
  wire: Percentiles;
  delivery: Percentiles;
  lost: number;
}

/** Left out for both hosts: the peer's code is still being compiled, and Plumbline is detecting the format. */
const START_UP_S = 1;
/** Longer than a block of the main thread. */
const DRAIN_MS = 400;

const { values: flags } = parseArgs({
  options: { long: { type: 'boolean' }, only: { type: 'string' }, seconds: { type: 'string' } },
});
const usual = { rateHz: 1000, blockMs: 0, durationS: 15 };
const blocked = { ...usual, blockMs: 200, durationS: 8 };
const TRIALS: Record<string, Trial> = {
  '1 kHz': { ...usual, host: 'plumbline' },
  '1 kHz, peer': { ...usual, host: 'peer' },
  '1 kHz, blocked': { ...blocked, host: 'plumbline' },
  '1 kHz, blocked, peer': { ...blocked, host: 'peer' },
  '8 kHz': { ...usual, host: 'plumbline', rateHz: 8000, durationS: 60 },
  ...(flags.long && { '10 minutes': { ...usual, host: 'plumbline', durationS: 600 } }),
};

async function measure({ durationS: ownDurationS, ...trial }: Trial, folder: string): Promise<Figures> {
  const { rateHz } = trial;
  const durationS = Number(flags.seconds ?? ownDurationS);
  const playlist = playlistOf([...new SimulatedDevice({ rateHz, durationS }).packets()]);
  return Player.use(async (player, path) => {
    const setup: HostSetup = {
      ...trial,
      path,
      recordingPath: join(folder, 'run.mcap'),
      samples: playlist.ends.length,
    };
    const host = fork(new URL('./latency-host.js', import.meta.url), [JSON.stringify(setup)], {
      serialization: 'advanced',
    });
    host.once('exit', (code) => code !== 0 && process.exit(1));
    await once(host, 'message');
    const { writtenS } = await player.play(playlist);
    await delay(DRAIN_MS);
    host.send('stop');
    const [result] = (await once(host, 'message')) as [HostResult];
    const settled = (valuesUs: Float64Array): Percentiles =>
      percentiles(valuesUs.subarray(START_UP_S * rateHz).filter(Number.isFinite));
    const sinceWrite = (timesS: Float64Array): Percentiles =>
      settled(timesS.map((timeS, i) => (timeS - writtenS[i]) * 1e6));
    return {
      ...result,
      tick: settled(result.tickUs),
      wire: sinceWrite(result.publishedS),
      delivery: sinceWrite(result.deliveredS),
      lost: result.publishedS.filter(Number.isNaN).length,
    };
  });
}

function cells({ medianUs, p99Us, p999Us, maxUs }: Percentiles): string[] {
  return [medianUs, p99Us, p999Us, maxUs].map((value) => value.toFixed(value < 100 ? 1 : 0));
}

/** The highest reading in each fifth of the run. */
function memoryPeaksMb({ residentMb }: Figures): number[] {
  const fifth = residentMb.length / 5;
  return [0, 1, 2, 3, 4].map((part) =>
    Math.max(...residentMb.slice(Math.floor(part * fifth), Math.ceil((part + 1) * fifth))),
  );
}

/** Against the lowest of the earlier peaks, so that garbage from the start cannot hide a leak. */
function memoryGrowthMb(figures: Figures): number {
  const peaksMb = memoryPeaksMb(figures);
  return peaksMb[4] - Math.min(...peaksMb.slice(0, 4));
}

function targetRows(figures: Partial<Record<string, Figures>>): string[][] {
  const {
    '1 kHz': own,
    '1 kHz, peer': peer,
    '1 kHz, blocked': stalled,
    '8 kHz': fast,
    '10 minutes': long,
  } = figures;
  const targets: [string, number | undefined, number][] = [
    ['tick time, median, µs', own?.tick.medianUs, 5],
    ['tick time, p99, µs', own?.tick.p99Us, 25],
    ['tick time, p99.9, µs', own?.tick.p999Us, 100],
    ["wire time over the peer's, median", own && peer && own.wire.medianUs / peer.wire.medianUs, 0.6],
    ["wire time over the peer's, p99", own && peer && own.wire.p99Us / peer.wire.p99Us, 0.25],
    ['blocked: samples lost', stalled?.lost, 0],
    ['blocked: median tick over the usual', own && stalled && stalled.tick.medianUs / own.tick.medianUs, 1.1],
    ['8 kHz: samples lost', fast?.lost, 0],
    ['10 minutes: longest collection, ms', long && Math.max(0, ...long.collectionsMs), 1],
    ['10 minutes: growth of memory, MB', long && memoryGrowthMb(long), 5],
    ['10 minutes: % of a core', long && 100 * long.processorShare, 15],
  ];
  return targets.flatMap(([name, value, most]) =>
    value === undefined
      ? []
      : [[name, String(Number(value.toFixed(2))), String(most), value <= most ? 'met' : 'MISSED']],
  );
}

console.log(machineText());
const folder = scratchFolder();
const floorS = Math.min(5, Number(flags.seconds ?? 5));
const floor = await measureFloor(floorS);
const blocking = setInterval(() => spin(blocked.blockMs), 1000);
const blockedFloor = await measureFloor(floorS);
clearInterval(blocking);
const figures: Record<string, Figures> = {};
for (const [name, trial] of Object.entries(TRIALS)) {
  if (!new RegExp(flags.only ?? '').test(name)) continue;
  console.error(`${name}...`);
  figures[name] = await measure(trial, folder);
}

const measured = Object.entries(figures);
const titles = { tick: 'tick time, µs', wire: 'wire time, µs', delivery: 'write to a listener, µs' };
for (const kind of ['tick', 'wire', 'delivery'] as const) {
  const rows = measured.map(([name, own]) => [name, ...cells(own[kind])]);
  if (kind !== 'delivery')
    rows.unshift(
      ['empty loop', ...cells(floor[kind])],
      ['empty loop, blocked', ...cells(blockedFloor[kind])],
    );
  console.log(tableText([[titles[kind], 'median', 'p99', 'p99.9', 'worst'], ...rows]));
}
console.log(
  tableText([
    ['', 'lost', 'collections', 'longest, ms', '% of a core', 'MB, by fifths of the run'],
    ...measured.map(([name, { lost, collectionsMs, processorShare }]) => [
      name,
      String(lost),
      ...(TRIALS[name].host === 'peer'
        ? ['-', '-']
        : [String(collectionsMs.length), Math.max(0, ...collectionsMs).toFixed(2)]),
      (100 * processorShare).toFixed(1),
      memoryPeaksMb(figures[name]).map(Math.round).join(' '),
    ]),
  ]),
);
console.log(tableText([['target', 'measured', 'at most', ''], ...targetRows(figures)]));

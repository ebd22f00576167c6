// Every source but a real device can be told again and again, as a script. It is then played at its pace or without.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { formatOf, SimulatedDevice, type DeviceOptions } from '../firmware-sim/device.js';
import { FaultyLink, type LinkFaults } from '../firmware-sim/link-faults.js';
import { Random } from '../firmware-sim/random.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { Command, Resumption } from '../src/pipeline/resumption.js';
import type { Sample } from '../src/sensors/sample.js';

/** How the host has to read what follows. */
export interface Setup {
  type: 'setup';
  options: RunOptions;
  resumption?: Resumption;
  /** A device that is reached through the HID transport, and not through a serial port. */
  hid?: DeviceOptions;
}

/** A sample as the device made it. All times in a script count from the start of its stream. */
export interface Row {
  type: 'row';
  timeS: number;
  /** Gyro and accelerometer, by which the sample is known again after it has been decoded. */
  readings: number[];
  /** Body to ENU. */
  reference?: number[];
  /** Samples that were lost just before it, already in the source. */
  missing: number;
}

export interface PacketStep {
  type: 'packet';
  bytes: Uint8Array;
  /** When the device writes it, and how long a faulty link then holds it. */
  timeS: number;
  heldS: number;
  /** When it came in the run that was recorded, on that run's clock. */
  arrivalS?: number;
  /** The newest row that it can hold, counted from 0. */
  lastRow: number;
}

/** Its length goes on growing until the next step. */
export interface UnplugStep {
  type: 'unplug';
  timeS: number;
  forS: number;
}

export type Step = PacketStep | UnplugStep | { type: 'command'; timeS: number; command: Command };

export type ScriptItem = Setup | Row | Step;

/** Each call tells it from its start: the setup, and then rows and steps, each row before the step that carries it. */
export type Script = () => AsyncGenerator<ScriptItem[]>;

const BATCH_ITEMS = 256;

export function readingsOf({ gyro, accel, hasAccel }: Sample): number[] {
  return hasAccel ? [gyro[0], gyro[1], gyro[2], accel[0], accel[1], accel[2]] : [gyro[0], gyro[1], gyro[2]];
}

export function quaternionOf(q: ArrayLike<number>): number[] {
  return [q[0], q[1], q[2], q[3]];
}

export function rowOf(sample: Sample, timeS: number): Row {
  // Some systems write zeros where they lost track.
  const known = sample.hasReference && sample.scored && sample.reference.some((value) => value !== 0);
  return {
    type: 'row',
    timeS,
    readings: readingsOf(sample),
    reference: known ? quaternionOf(sample.reference) : undefined,
    missing: sample.missing,
  };
}

/** The unplug that is going on, or a new one that is added to `items`, made to last until `untilS`. */
function extendUnplug(
  going: UnplugStep | undefined,
  items: ScriptItem[],
  timeS: number,
  untilS: number,
): UnplugStep {
  const unplug = going ?? { type: 'unplug', timeS, forS: 0 };
  if (!going) items.push(unplug);
  unplug.forS = untilS - unplug.timeS;
  return unplug;
}

export function simulatedScript(given: DeviceOptions, faults: LinkFaults, options: RunOptions): Script {
  const settings = { ...given, faults, handshake: false };
  return async function* () {
    const device = new SimulatedDevice(settings);
    // The device keeps its samples to itself, so a twin gives the truth.
    const { imu } = new SimulatedDevice(settings);
    const { hid, needs } = formatOf(settings);
    const items: ScriptItem[] = [
      {
        type: 'setup',
        options: { ...needs, rateHz: imu.rateHz, ...options },
        hid: hid ? settings : undefined,
      },
    ];
    let unplug: UnplugStep | undefined;
    for (let timeS, lastRow = 0; (timeS = device.nextTimeS) !== undefined; lastRow++) {
      items.push(rowOf(imu.next(), timeS));
      if (device.unplugged) unplug = extendUnplug(unplug, items, timeS, timeS + 1 / imu.rateHz);
      const { bytes, timeS: deliveryS } = device.next();
      if (bytes.length > 0) {
        items.push({ type: 'packet', bytes, timeS, heldS: deliveryS - timeS, lastRow });
        unplug = undefined;
      }
      if (items.length < BATCH_ITEMS) continue;
      yield items.splice(0);
      // Nothing else here waits, and signals need their turn.
      await nextTurn();
    }
    yield items;
  };
}

/** The same stream over a faulty link. */
export function withLinkFaults(script: Script, faults: LinkFaults): Script {
  return async function* () {
    const link = new FaultyLink(faults, new Random(1, 4));
    let unplug: UnplugStep | undefined;
    for await (const batch of script()) {
      const items: ScriptItem[] = [];
      for (const item of batch) {
        if (item.type === 'packet' && link.isUnplugged(item.timeS)) {
          unplug = extendUnplug(unplug, items, item.timeS, item.timeS);
          continue;
        }
        if (item.type !== 'row') unplug = item.type === 'unplug' ? item : undefined;
        if (item.type !== 'packet') items.push(item);
        else
          items.push({
            ...item,
            bytes: link.damage(item.bytes),
            heldS: link.deliveryTimeS(item.timeS) - item.timeS,
          });
      }
      yield items;
    }
  };
}

// Every source but a real device is worked out in advance, as a script. It is then played at its pace or without.
import { formatOf, SimulatedDevice, type DeviceOptions } from '../firmware-sim/device.js';
import { FaultyLink, type LinkFaults } from '../firmware-sim/link-faults.js';
import { Random } from '../firmware-sim/random.js';
import type { RunOptions } from '../src/pipeline/options.js';
import type { Command } from '../src/pipeline/pipeline.js';
import type { Resumption } from '../src/pipeline/resumption.js';
import type { Sample } from '../src/sensors/sample.js';

/** A sample as the device made it. All times in a script count from the start of its stream. */
export interface Row {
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
  /** The newest row that it can hold. */
  lastRow: number;
}

export type Step =
  | PacketStep
  | { type: 'unplug'; timeS: number; forS: number }
  | { type: 'command'; timeS: number; command: Command };

export interface Script {
  steps: Step[];
  rows: Row[];
  options: RunOptions;
  resumption?: Resumption;
  /** A device that is reached through the HID transport, and not through a serial port. */
  hid?: DeviceOptions;
}

export function readingsOf({ gyro, accel, hasAccel }: Sample): number[] {
  return hasAccel ? [...gyro, ...accel] : [...gyro];
}

export function rowOf(sample: Sample, timeS: number): Row {
  // Some systems write zeros where they lost track.
  const known = sample.hasReference && sample.scored && sample.reference.some((value) => value !== 0);
  return {
    timeS,
    readings: readingsOf(sample),
    reference: known ? [...sample.reference] : undefined,
    missing: sample.missing,
  };
}

export function simulatedScript(given: DeviceOptions, faults: LinkFaults, options: RunOptions): Script {
  const settings = { ...given, faults, handshake: false };
  const device = new SimulatedDevice(settings);
  // The device keeps its samples to itself, so a twin gives the truth.
  const { imu } = new SimulatedDevice(settings);
  const { hid, needs } = formatOf(settings);
  const script: Script = {
    steps: [],
    rows: [],
    options: { ...needs, rateHz: imu.rateHz, ...options },
    hid: hid ? settings : undefined,
  };
  for (let timeS; (timeS = device.nextTimeS) !== undefined;) {
    const lastRow = script.rows.push(rowOf(imu.next(), timeS)) - 1;
    if (device.unplugged) extendUnplug(script.steps, timeS, timeS + 1 / imu.rateHz);
    const { bytes, timeS: deliveryS } = device.next();
    if (bytes.length > 0)
      script.steps.push({ type: 'packet', bytes, timeS, heldS: deliveryS - timeS, lastRow });
  }
  return script;
}

function extendUnplug(steps: Step[], timeS: number, untilS: number): void {
  const last = steps.at(-1);
  if (last?.type === 'unplug') last.forS = untilS - last.timeS;
  else steps.push({ type: 'unplug', timeS, forS: untilS - timeS });
}

/** The same stream over a faulty link. */
export function withLinkFaults(script: Script, faults: LinkFaults): Script {
  const link = new FaultyLink(faults, new Random(1, 4));
  const steps: Step[] = [];
  for (const step of script.steps) {
    const { timeS } = step;
    if (step.type !== 'packet') steps.push({ ...step });
    else if (link.isUnplugged(timeS)) extendUnplug(steps, timeS, timeS);
    else steps.push({ ...step, bytes: link.damage(step.bytes), heldS: link.deliveryTimeS(timeS) - timeS });
  }
  return { ...script, steps };
}

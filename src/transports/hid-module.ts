// The seam to node-hid: the part of its interface that is used, so that another module can stand in for it.
import { codeOf, InputError, messageOf } from '../errors.js';
import type { HidIdentity } from '../protocols/hid/report-reader.js';

export interface HidDeviceInfo extends HidIdentity {
  path?: string;
  manufacturer?: string;
  product?: string;
  serialNumber?: string;
  /** −1 for a device that is not on USB. */
  interface: number;
  usagePage?: number;
}

/** Every call throws once the device has gone. */
export interface HidDevice {
  /** Blocks. The result is empty if no report came in time. */
  readTimeout(timeoutMs: number): number[];
  getFeatureReport(id: number, length: number): number[];
  write(report: number[]): number;
  close(): void;
}

export interface HidModule {
  devicesAsync(): Promise<HidDeviceInfo[]>;
  HID: new (path: string) => HidDevice;
}

/** A module to load in place of node-hid. Each thread calls its `createHidModule(setup)`, so this is plain data. */
export interface HidStandIn {
  url: string;
  setup: unknown;
}

export interface HidAddress extends HidIdentity {
  kind: 'hid';
  path: string;
  bluetooth: boolean;
  /** The pad whose start-up it needs, if any. */
  gamepad?: string;
  standIn?: HidStandIn;
}

/** Puts a failure to load node-hid into words with the fix. Its binary is loaded by its first call. */
export function explainHidModuleError(error: unknown): InputError {
  const text = messageOf(error);
  let advice = `node-hid failed (${text.split('\n')[0]}). Install it again with npm install node-hid@3.4.0.`;
  if (/libusb|libudev/.test(text)) {
    advice =
      'node-hid needs libusb and libudev. Install them with sudo apt install libusb-1.0-0 libudev1 (on Fedora, sudo dnf install libusb1).';
  } else if (codeOf(error) === 'ERR_MODULE_NOT_FOUND') {
    advice = 'the optional package node-hid is missing. Install it with npm install node-hid@3.4.0.';
  }
  return new InputError(`Cannot use HID devices: ${advice}`, { cause: error });
}

export async function loadHidModule(standIn?: HidStandIn): Promise<HidModule> {
  if (standIn) {
    const loaded = (await import(standIn.url)) as { createHidModule(setup: unknown): HidModule };
    return loaded.createHidModule(standIn.setup);
  }
  // The name is not written in the call, so that the project compiles where the optional package is absent.
  const name = 'node-hid';
  return ((await import(name)) as { default: HidModule }).default;
}

/** Throws an InputError that names the fix if node-hid cannot run. */
export async function listHidDevices(
  standIn?: HidStandIn,
): Promise<{ hid: HidModule; devices: HidDeviceInfo[] }> {
  try {
    const hid = await loadHidModule(standIn);
    return { hid, devices: await hid.devicesAsync() };
  } catch (error) {
    throw explainHidModuleError(error);
  }
}

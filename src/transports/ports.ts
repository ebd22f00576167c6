import { accessSync, constants } from 'node:fs';
import { InputError } from '../errors.js';
import { findGamepad, identityText } from '../protocols/hid/hid.js';
import { listHidDevices, type HidDeviceInfo } from './hid-module.js';
import { udevAdvice } from './hid.js';
import { listSerialPorts, type SerialPortInfo } from './serial-ports.js';
import { JOIN_GROUP } from './serial.js';

export interface PortListing {
  kind: 'serial' | 'hid';
  /** As `run` and `openSource` take it. */
  source: string;
  /** What the device calls itself. It may be empty. */
  description: string;
  /** The command line that runs it. */
  command: string;
  /** What to do first, if this user may not open it. */
  fix?: string;
}

export interface PortList {
  ports: PortListing[];
  /** Why devices of some kind could not be listed, with the fix. */
  problems: string[];
}

function isForbidden(path: string | undefined): boolean {
  if (process.platform !== 'linux' || !path?.startsWith('/dev/')) return false;
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return false;
  } catch {
    return true;
  }
}

function commandFor(source: string, flags = ''): string {
  // A serial number is the device's own text, and must stay text in a shell.
  const word = /^[\w:./-]+$/.test(source) ? source : `'${source.replaceAll("'", `'\\''`)}'`;
  return `plumbline run ${word}${flags}`;
}

function serialListing({ path, manufacturer, product, vendorId, productId }: SerialPortInfo): PortListing {
  return {
    kind: 'serial',
    source: `serial:${path}`,
    description: [manufacturer, product, vendorId && `(${vendorId}:${productId})`].filter(Boolean).join(' '),
    command: commandFor(`serial:${path}`),
    fix: isForbidden(path) ? JOIN_GROUP : undefined,
  };
}

/** One listing a device, however many interfaces it has. Pads come first. */
export function hidListings(devices: readonly HidDeviceInfo[]): PortListing[] {
  const listings = new Map<string, PortListing>();
  for (const device of devices.toSorted((a, b) => Number(!findGamepad(a)) - Number(!findGamepad(b)))) {
    const identity = identityText(device);
    const hasTwin = devices.some(
      (other) => identityText(other) === identity && other.serialNumber !== device.serialNumber,
    );
    const source = `hid:${identity}${hasTwin && device.serialNumber ? `:${device.serialNumber}` : ''}`;
    const pad = findGamepad(device);
    listings.set(source, {
      kind: 'hid',
      source,
      description: pad?.description ?? [device.manufacturer, device.product].filter(Boolean).join(' '),
      command: commandFor(source, pad ? '' : ' --config layout.yaml'),
      // Most other HID devices are keyboards and mice, which should stay closed to programs.
      fix: pad && isForbidden(device.path) ? `Allow it with: ${udevAdvice(device)}` : undefined,
    });
  }
  return [...listings.values()];
}

/** The serial and HID devices that are plugged in. None is opened. */
export async function listPorts(): Promise<PortList> {
  const ports = (await listSerialPorts()).map(serialListing);
  try {
    return { ports: [...ports, ...hidListings((await listHidDevices()).devices)], problems: [] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ports, problems: [error.message] };
  }
}

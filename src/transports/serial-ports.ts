// What the system knows about serial ports. On Linux it comes from sysfs, as serialport's own list needs udevadm.
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export interface SerialPortInfo {
  path: string;
  manufacturer?: string;
  product?: string;
  serialNumber?: string;
  /** In hexadecimal, for a port on USB. */
  vendorId?: string;
  productId?: string;
}

function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function attribute(folder: string | undefined, name: string): string | undefined {
  return folder && orNothing(() => readFileSync(join(folder, name), 'utf8').trim());
}

function usbFolderAbove(device: string): string | undefined {
  for (let folder = device; folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, 'idVendor'))) return folder;
  return undefined;
}

/** `root` is where /sys and /dev are. */
export function listLinuxPorts(root = '/'): SerialPortInfo[] {
  const terminals = join(root, 'sys/class/tty');
  const names = (orNothing(() => readdirSync(terminals)) ?? []).sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  return names.flatMap((name) => {
    const device = orNothing(() => realpathSync(join(terminals, name, 'device')));
    const path = join(root, 'dev', name);
    // The kernel keeps a row of ttyS ports with no chip behind them, which have type 0.
    const real = name.startsWith('rfcomm') || (device && attribute(join(terminals, name), 'type') !== '0');
    if (!real || !existsSync(path)) return [];
    const usb = device && usbFolderAbove(device);
    return {
      path,
      manufacturer: attribute(usb, 'manufacturer'),
      product: attribute(usb, 'product'),
      serialNumber: attribute(usb, 'serial'),
      vendorId: attribute(usb, 'idVendor'),
      productId: attribute(usb, 'idProduct'),
    };
  });
}

export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  if (process.platform === 'linux') return listLinuxPorts();
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map(({ path, manufacturer, serialNumber, vendorId, productId }) => ({
    // On macOS, opening the tty. form waits for a carrier that no IMU gives.
    path: path.replace('/dev/tty.', '/dev/cu.'),
    manufacturer,
    serialNumber,
    vendorId: vendorId?.toLowerCase(),
    productId: productId?.toLowerCase(),
  }));
}

/** The port's name that stays the same when it is plugged in again, if it has one. */
export function lastingPath(path: string, root = '/'): string | undefined {
  const folder = join(root, 'dev/serial/by-id');
  return orNothing(() =>
    readdirSync(folder)
      .map((name) => join(folder, name))
      .find((alias) => realpathSync(alias) === realpathSync(path)),
  );
}

/** For an adapter that still holds bytes back after being asked for low latency. */
export function latencyWarning(path: string, root = '/'): { code: string; message: string } | undefined {
  const folder = orNothing(() => join(root, 'sys/class/tty', basename(realpathSync(path)), 'device'));
  const timerMs = Number(attribute(folder, 'latency_timer'));
  if (!(timerMs > 1)) return undefined;
  return {
    code: 'adapter-latency',
    message: `The adapter holds bytes back for up to ${timerMs} ms. To end that: echo 1 | sudo tee ${folder}/latency_timer`,
  };
}

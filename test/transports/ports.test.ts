import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { misread } from '../../firmware-sim/wrong-baud.js';
import { BaudSearch, USUAL_BAUDS } from '../../src/live/baud-search.js';
import { explainHidModuleError, listHidDevices } from '../../src/transports/hid-module.js';
import { explainHidError, hidTransport } from '../../src/transports/hid.js';
import { hidListings } from '../../src/transports/ports.js';
import { lastingPath, latencyWarning, listLinuxPorts } from '../../src/transports/serial-ports.js';
import { plumbline, temporary } from '../support/cli.js';

test('serial ports are listed from sysfs alone', () => {
  const root = temporary('root');
  const made = (path: string) => (
    mkdirSync(dirname(join(root, path)), { recursive: true }),
    join(root, path)
  );
  const files = {
    'sys/devices/1-1/idVendor': '0403',
    'sys/devices/1-1/idProduct': '6001',
    'sys/devices/1-1/product': 'FT232R',
    'sys/devices/1-1/1-1:1.0/ttyUSB0/latency_timer': '16',
    'sys/devices/serial8250/uevent': '',
    'sys/class/tty/ttyS0/type': '4',
    'sys/class/tty/ttyS1/type': '0',
    'sys/class/tty/tty1/uevent': '',
    ...Object.fromEntries(['ttyUSB0', 'ttyS0', 'ttyS1', 'tty1'].map((name) => [`dev/${name}`, ''])),
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(made(path), `${text}\n`);
  symlinkSync(join(root, 'sys/devices/1-1/1-1:1.0/ttyUSB0'), made('sys/class/tty/ttyUSB0/device'));
  for (const name of ['ttyS0', 'ttyS1'])
    symlinkSync(join(root, 'sys/devices/serial8250'), made(`sys/class/tty/${name}/device`));
  const usb = join(root, 'dev/ttyUSB0');
  symlinkSync(usb, made('dev/serial/by-id/usb-FTDI_A1'));

  expect(listLinuxPorts(root)).toEqual([
    { path: join(root, 'dev/ttyS0') },
    { path: usb, product: 'FT232R', vendorId: '0403', productId: '6001' },
  ]);
  expect(lastingPath(usb, root)).toMatch(/usb-FTDI_A1$/);
  expect(latencyWarning(usb, root)?.message).toMatch(/16 ms.*sudo tee .*ttyUSB0\/device\/latency_timer/);
  expect(latencyWarning(join(root, 'dev/ttyS0'), root)).toBeUndefined();
});

test('each HID device is listed once, with a command that is safe to paste', () => {
  const board = { vendorId: 0x1209, productId: 1, product: 'Board', interface: 0 };
  const pad = { vendorId: 0x054c, productId: 0x0ce6, interface: 3 };
  const devices = [{ ...board, serialNumber: 'A' }, { ...board, serialNumber: "'; x" }, pad, pad];
  expect(hidListings(devices).map(({ command }) => command)).toEqual([
    'plumbline run hid:054c:0ce6',
    'plumbline run hid:1209:0001:A --config layout.yaml',
    "plumbline run 'hid:1209:0001:'\\''; x' --config layout.yaml",
  ]);
});

test('the real node-hid loads and lists devices', async (context) => {
  const listed = await listHidDevices().catch((error) => error);
  context.skip(/needs libusb|optional package/.test(listed.message ?? ''), listed.message);
  expect([Array.isArray(listed.devices), typeof listed.hid.HID]).toEqual([true, 'function']);
  await expect(hidTransport('1209:000f').open()).rejects.toThrow(/not plugged in. plumbline ports/);
});

test('ports runs', async () => {
  const { code, stdout } = await plumbline(['ports', '--json']);
  expect([code, Object.keys(JSON.parse(stdout))]).toEqual([0, ['ports', 'problems']]);
});

test('a HID fault gets its exact fix', () => {
  const missing = new Error('libusb-1.0.so.0: cannot open shared object file: No such file or directory');
  expect(explainHidModuleError(missing).message).toMatch(/sudo apt install libusb-1.0-0/);
  const refusal = explainHidError(
    { vendorId: 0x054c, productId: 0x0ce6 },
    new Error('cannot open device'),
    'linux',
  );
  expect(refusal.message).toMatch(/KERNEL=="hidraw\*", KERNELS=="\*:054C:0CE6.\*".*udevadm control --reload/);
  expect(() => hidTransport('dualsense')).toThrow(/as in hid:054c:0ce6/);
});

describe('the baud search', () => {
  /** The rates tried in a minute, where `heard` gives the bytes of each tenth of a second. */
  function search(heard: (rate: number, timeS: number) => 'noise' | 'text' | 'known' | undefined) {
    const traffic = { bytes: 0, nonText: 0, understood: false };
    const rates = [115_200];
    const searcher = new BaudSearch(rates[0], { ...traffic }, 0);
    for (let timeS = 0; timeS < 60; timeS += 0.1) {
      const kind = heard(rates.at(-1)!, timeS);
      traffic.bytes += kind ? 40 : 0;
      traffic.nonText += kind === 'noise' ? 20 : 0;
      traffic.understood ||= kind === 'known';
      const next = searcher.next({ ...traffic }, timeS);
      if (next) rates.push(next);
    }
    return rates;
  }

  test.for(USUAL_BAUDS)('ends at %i, whether wrong rates are noisy or silent', (baud) => {
    for (const wrong of ['noise', undefined] as const)
      expect(search((rate) => (rate === baud ? 'known' : wrong)).at(-1)).toBe(baud);
  });

  test('stays after a banner, however long the readings take', () => {
    expect(search((_, timeS) => (timeS < 0.5 ? 'text' : undefined))).toEqual([115_200]);
  });

  test("moves on when noise follows a boot loader's text", () => {
    expect(search((rate, timeS) => (timeS < 1 ? 'text' : rate === 9600 ? 'known' : 'noise'))).toEqual([
      115_200, 9600,
    ]);
  });

  test('gives a binary device that starts late the time to be recognised', () => {
    expect(search((_, timeS) => (timeS < 2 ? undefined : timeS < 2.5 ? 'noise' : 'known'))).toEqual([
      115_200,
    ]);
  });

  test('starts over for a device that was slow to start', () => {
    const heard = (rate, timeS) => (timeS < 9 ? undefined : rate === 115_200 ? 'known' : 'noise');
    expect(search(heard)).toEqual([115_200, 9600, 57_600, 115_200]);
  });
});

test("the simulator's wire reads true only near the sender's rate", () => {
  const bytes = Uint8Array.of(0x55, 0x51, 0x00, 0xff);
  expect(misread(bytes, 9600, 9700)).toEqual(bytes);
  // At twice the rate, each low bit of 0x0F lasts for two: the start bit, then four highs, then four lows.
  expect(misread(Uint8Array.of(0x0f), 9600, 19_200)).toEqual(Uint8Array.of(0xfe, 0x80));
});

import { InputError, messageOf } from '../errors.js';
import { findGamepad, GAMEPADS, identityText, needsLayout } from '../protocols/hid/hid.js';
import type { HidIdentity } from '../protocols/hid/report-reader.js';
import { printable } from '../wording.js';
import { listHidDevices, type HidDeviceInfo, type HidStandIn } from './hid-module.js';
import { AbsentError, type Link, type Transport, type TransportOptions } from './transport.js';

const FIRST_VENDOR_PAGE = 0xff00;

/** The commands that let a logged-in user open the device. The rule must match hidraw, not the USB node. */
export function udevAdvice(identity: HidIdentity): string {
  // KERNELS matches a Bluetooth device too, which has no idVendor.
  const rule = `KERNEL=="hidraw*", KERNELS=="*:${identityText(identity).toUpperCase()}.*", MODE="0660", TAG+="uaccess"`;
  return `echo '${rule}' | sudo tee -a /etc/udev/rules.d/70-plumbline.rules && sudo udevadm control --reload && sudo udevadm trigger`;
}

export function explainHidError(
  identity: HidIdentity,
  error: unknown,
  platform: string = process.platform,
): InputError {
  const advice =
    platform === 'linux'
      ? `If that is for lack of permission, run this:\n  ${udevAdvice(identity)}\nOver SSH, write GROUP="plugdev" in place of the TAG, and join that group.`
      : 'Close any program that has it open, such as Steam. On macOS, allow the terminal under Input Monitoring.';
  return new InputError(
    `Cannot open hid:${identityText(identity)}: ${printable(messageOf(error), 200)}. ${advice}`,
    {
      cause: error,
    },
  );
}

/** A board that is also a keyboard or a mouse has its readings on an interface of the vendor's own. */
function pickInterface(matches: HidDeviceInfo[], isGamepad: boolean): HidDeviceInfo | undefined {
  const own = matches.find(({ usagePage = 0 }) => usagePage >= FIRST_VENDOR_PAGE);
  return isGamepad ? matches[0] : (own ?? matches[0]);
}

/** `target` is VID:PID in hexadecimal, and may go on with :SERIAL to pick one of several alike. */
export function hidTransport(
  target: string,
  options: TransportOptions = {},
  standIn?: HidStandIn,
): Transport {
  const [, vendor, product, serial] =
    /^(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4})(?::(.+))?$/i.exec(target) ?? [];
  if (!vendor) {
    throw new InputError(
      `"hid:${printable(target)}" needs a vendor and a product id in hexadecimal, as in hid:054c:0ce6. plumbline ports lists them.`,
    );
  }
  const identity = { vendorId: parseInt(vendor, 16), productId: parseInt(product, 16) };
  const name = `hid:${identityText(identity)}${serial ? `:${printable(serial)}` : ''}`;
  const gamepad = GAMEPADS.find((pad) => pad.name === options.format) ?? findGamepad(identity);
  const isWanted = (device: HidDeviceInfo): boolean =>
    identityText(device) === identityText(identity) && (!serial || device.serialNumber === serial);
  return {
    name,
    reopens: true,
    async open(): Promise<Link> {
      const { hid, devices } = await listHidDevices(standIn);
      const device = pickInterface(devices.filter(isWanted), gamepad !== undefined);
      if (!device?.path)
        throw new AbsentError(`Cannot open ${name}: it is not plugged in. plumbline ports lists what is.`);
      if (!gamepad && !options.hidLayout) throw needsLayout(name);
      // The loop's thread opens it for itself. This is so that a refusal is told with its fix.
      try {
        new hid.HID(device.path).close();
      } catch (error) {
        throw explainHidError(identity, error);
      }
      const bluetooth = device.interface < 0;
      return {
        address: { kind: 'hid', ...identity, path: device.path, bluetooth, gamepad: gamepad?.name, standIn },
        close: async () => {},
      };
    },
  };
}

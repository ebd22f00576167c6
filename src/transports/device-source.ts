import { loadHidModule, type HidModule } from './hid-module.js';
import { HidSource } from './hid-source.js';
import { SerialSource } from './serial-source.js';
import type { ByteSource, DeviceAddress } from './transport.js';

/** A thread serves one transport, and keeps its module from one opening to the next. */
let hidModule: HidModule | undefined;

/** Opens a device for blocking reads. This runs in the loop's thread. */
export async function openDeviceSource(address: DeviceAddress): Promise<ByteSource> {
  if (address.kind === 'serial') return new SerialSource(address.path);
  hidModule ??= await loadHidModule(address.standIn);
  return new HidSource(new hidModule.HID(address.path), address);
}

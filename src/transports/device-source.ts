import { SerialSource } from './serial-source.js';
import type { ByteSource, DeviceAddress } from './transport.js';

/** Opens a device for blocking reads. This runs in the loop's thread. */
export function openDeviceSource(address: DeviceAddress): ByteSource {
  return new SerialSource(address.path);
}

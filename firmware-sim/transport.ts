import type { Transport } from '../src/transports/transport.js';
import { SimulatedDevice, type DeviceOptions } from './device.js';
import { paced } from './pacing.js';

/** A simulated device as a live source, in real time and with no port between. */
export function simulatorTransport(options: DeviceOptions = {}): Transport {
  return {
    name: typeof options.scenario === 'string' ? `sim:${options.scenario}` : 'sim',
    reopens: false,
    async open() {
      const device = new SimulatedDevice(options);
      const closing = new AbortController();
      return {
        chunks: paced(device.packets(), { signal: closing.signal }),
        write: (bytes) => device.receive(bytes),
        close: async () => closing.abort(),
      };
    },
  };
}

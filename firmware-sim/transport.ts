import { AbsentError, type Transport } from '../src/transports/transport.js';
import { monotonicS } from '../src/transports/monotonic.js';
import { SimulatedDevice, type DeviceOptions } from './device.js';
import { paced } from './pacing.js';

/** A simulated device as a live source, in real time and with no port between. */
export function simulatorTransport(options: DeviceOptions = {}): Transport {
  let device: SimulatedDevice;
  let backAtS = 0;
  let unplugged = false;
  return {
    name: typeof options.scenario === 'string' ? `sim:${options.scenario}` : 'sim',
    get reopens() {
      return unplugged;
    },
    async open() {
      if (monotonicS() < backAtS) throw new AbsentError('The simulated device is unplugged.');
      if (!unplugged) device = new SimulatedDevice(options);
      unplugged = false;
      const closing = new AbortController();
      async function* chunks(): AsyncGenerator<Uint8Array> {
        yield* paced(device.packetsUntilUnplugged(), { signal: closing.signal, fromS: device.nextTimeS });
        unplugged = device.unplugged;
        backAtS = monotonicS() + device.skipUnplugged();
      }
      return {
        chunks: chunks(),
        write: (bytes) => device.receive(bytes),
        close: async () => closing.abort(),
      };
    },
  };
}

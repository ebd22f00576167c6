export { listPorts, type PortList, type PortListing } from '../src/transports/ports.js';
export type { HidIdentity } from '../src/protocols/hid/report-reader.js';
export type { HidAddress, HidStandIn } from '../src/transports/hid-module.js';
export type {
  TransportOptions,
  BaudControl,
  DeviceAddress,
  DirectLink,
  Link,
  LinkBase,
  StreamLink,
  Transport,
} from '../src/transports/transport.js';

export { listPorts, type PortList, type PortListing } from '../src/transports/ports.js';
export type {
  BaudControl,
  DeviceAddress,
  DirectLink,
  Link,
  LinkBase,
  StreamLink,
  Transport,
} from '../src/transports/transport.js';

export type { HidLayout } from '../src/protocols/hid/layout.js';
export { listPorts, type PortList, type PortListing } from '../src/transports/ports.js';

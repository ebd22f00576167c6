/// <reference types="node" preserve="true" />
export { simulate, SimulatedDevice, type DeviceOptions, type Packet } from './device.js';
export { simulatedHid, type HidPlayer, type SimulatedHid } from './hid-stand-in.js';
export { SimulatedImu, type ImuOptions } from './imu.js';
export type { LinkFaults } from './link-faults.js';
export { PseudoTerminal } from './pseudo-terminal.js';
export { SCENARIOS, type Parameters, type Scenario } from './scenarios.js';
export { SENSOR_GRADES, type SensorErrors } from './sensor-errors.js';
export { serve, type ServeOptions } from './serve.js';
export { SimulatedPort } from './simulated-port.js';
export { simulatorTransport } from './transport.js';
export type { Triad, TriadErrors } from './triad.js';
export type { Random } from './random.js';
export { Truth, type Motion } from './truth.js';

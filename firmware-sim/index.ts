export { simulate, SimulatedDevice, type DeviceOptions, type Packet } from './device.js';
export { SimulatedImu, type ImuOptions } from './imu.js';
export { PseudoTerminal } from './pseudo-terminal.js';
export { SCENARIOS } from './scenarios.js';
export { SENSOR_GRADES, type SensorErrors } from './sensor-errors.js';
export { serve } from './serve.js';
export { simulatorTransport } from './transport.js';
export { Truth, type Motion } from './truth.js';

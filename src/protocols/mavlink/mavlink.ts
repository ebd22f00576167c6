// MAVLink 1 and 2, from an autopilot or a .tlog. The body is forward-right-down, and the world north-east-down.
import { Sample } from '../../sensors/sample.js';
import { ACCEL_UNITS, GYRO_UNITS, MAG_UNITS, unitFactor } from '../../sensors/units.js';
import { fromHex, isZero, readCounts, readFloats, sameFactor, scaleAxes } from '../bytes.js';
import { DeviceAttitude } from '../../sensors/device-attitude.js';
import type { DecoderContext, Protocol } from '../protocol.js';
import { tryDecoder } from '../trial.js';
import { GyroWatch } from '../../sensors/gyro-watch.js';
import { MavlinkFramer } from './framer.js';
import { GREETING, speak } from './host.js';
import { ImuChoice } from './imu-choice.js';
import {
  ARDUPILOT,
  ATTITUDE,
  ATTITUDE_QUATERNION,
  COMMAND_LONG,
  HEARTBEAT,
  HIGHRES_IMU,
  IMU_MESSAGES,
  NO_AUTOPILOT,
  RAW_IMU,
} from './messages.js';

const GAUSS = sameFactor(MAG_UNITS.gauss);
const MILLIGAUSS = sameFactor(MAG_UNITS.mgauss);
const MILLI_G = sameFactor(ACCEL_UNITS.mg);
const MILLIRADIANS = sameFactor(GYRO_UNITS['mrad/s']);
const ACCEL_UPDATED = 0x007,
  GYRO_UPDATED = 0x038,
  MAG_UPDATED = 0x1c0;
/** Asked for unless --rate-hz says otherwise. It fits a 115200 baud port beside the usual telemetry. */
const USUAL_RATE_HZ = 100;

class MavlinkDecoder extends MavlinkFramer {
  /** Whether any frame has passed its checksum. */
  heard = false;

  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #attitude = new DeviceAttitude();
  readonly #choice: ImuChoice;
  readonly #watch: GyroWatch;
  readonly #rawGyroFactors: Float64Array;
  readonly #rawAccelFactors: Float64Array;
  #autopilot = -1;
  #announced = false;
  #described = false;
  #beatsWithoutReadings = 0;
  #hasQuaternions = false;
  #timeS = 0;
  /** The last step between samples, or 0. */
  #stepS = 0;

  constructor(context: DecoderContext) {
    super(context.damage);
    const { gyroUnit = '', accelUnit = '' } = context.options;
    this.#context = context;
    this.#choice = new ImuChoice(context, (sample) => this.#emit(sample));
    this.#watch = new GyroWatch(
      context.notices,
      'Have the autopilot stream HIGHRES_IMU or RAW_IMU on this port.',
    );
    this.#rawGyroFactors = sameFactor(unitFactor(gyroUnit, GYRO_UNITS) ?? MILLIRADIANS[0]);
    this.#rawAccelFactors = sameFactor(unitFactor(accelUnit, ACCEL_UNITS) ?? MILLI_G[0]);
  }

  override end(): void {
    super.end();
    this.#choice.end();
    this.#watch.end();
  }

  override interrupt(): void {
    super.interrupt();
    this.#announced = false;
    this.#stepS = this.#timeS = 0;
  }

  protected readMessage(id: number): void {
    this.heard = true;
    if (id === HEARTBEAT) this.#readHeartbeat();
    else if (id === ATTITUDE || id === ATTITUDE_QUATERNION) this.#readAttitude(id);
    else if (id !== COMMAND_LONG) this.#readImu(id);
  }

  #readHeartbeat(): void {
    const autopilot = this.payload.getUint8(5);
    const { system, component, version } = this;
    if (autopilot === NO_AUTOPILOT || !this.#choice.follows(system * 256 + component)) return;
    this.#autopilot = autopilot;
    this.#watch.note(false);
    // Heartbeats alone mean that the autopilot has restarted, or never got the request.
    if (this.#announced && ++this.#beatsWithoutReadings < 2) return;
    if (this.#beatsWithoutReadings === 2) this.#stepS = 0;
    this.#announced = true;
    this.#beatsWithoutReadings = 0;
    const usual = autopilot === ARDUPILOT ? RAW_IMU : HIGHRES_IMU;
    const message = this.#choice.messageId >= 0 ? this.#choice.messageId : usual;
    // A stream that is faster already is left as it is.
    const fast = this.#stepS > 0 && this.#stepS < 1 / USUAL_RATE_HZ;
    const rateHz = this.#context.options.rateHz ?? (fast ? 0 : USUAL_RATE_HZ);
    this.#context.onPeer?.({ system, component, version, message, rateHz });
  }

  #readAttitude(id: number): void {
    const attitude = this.#attitude;
    if (!this.#choice.follows(this.system * 256 + this.component)) return;
    this.#hasQuaternions ||= id === ATTITUDE_QUATERNION;
    if (id === ATTITUDE && this.#hasQuaternions) return;
    attitude.timeS = this.payload.getUint32(0, true) / 1e3;
    readFloats(id === ATTITUDE ? attitude.angles : attitude.quaternion, this.payload, 4);
    if (id === ATTITUDE) attitude.takeRadians('ned');
    else attitude.takeQuaternion('ned');
  }

  #readImu(id: number): void {
    const sample = this.#sample,
      payload = this.payload;
    const inMicroseconds = id === HIGHRES_IMU || id === RAW_IMU;
    const low = payload.getUint32(0, true);
    sample.hasTime = sample.hasGyro = sample.hasAccel = true;
    sample.timeS = inMicroseconds ? (low + payload.getUint32(4, true) * 2 ** 32) / 1e6 : low / 1e3;
    // Older firmware fills the 64 bits from a clock of 32.
    sample.timeWrapS = inMicroseconds ? 2 ** 32 / 1e6 : 2 ** 32 / 1e3;
    if (id === HIGHRES_IMU) this.#readFloatReadings();
    else this.#readCountReadings(id === RAW_IMU);

    let kind = 0;
    while (IMU_MESSAGES[kind].id !== id) kind++;
    const instance = inMicroseconds ? payload.getUint8(id === RAW_IMU ? 26 : 62) : 0;
    this.#watch.note(true);
    this.#attitude.carryTo(sample);
    this.#choice.offer(sample, kind, instance, this.system * 256 + this.component);
  }

  #readFloatReadings(): void {
    const sample = this.#sample,
      payload = this.payload;
    // Some senders leave the mask empty, and then it says nothing.
    const updated = payload.getUint16(60, true) || 0xffff;
    readFloats(sample.accel, payload, 8);
    readFloats(sample.gyro, payload, 20);
    readFloats(sample.mag, payload, 32);
    scaleAxes(sample.mag, GAUSS);
    sample.hasAccel = (updated & ACCEL_UPDATED) !== 0;
    sample.hasGyro = (updated & GYRO_UPDATED) !== 0;
    // The field is repeated until it is measured anew. Before any sample has been passed on, it is news.
    sample.hasMag = ((updated & MAG_UPDATED) !== 0 || this.#timeS === 0) && !isZero(sample.mag);
    sample.gyroClipped = sample.accelClipped = false;
  }

  #readCountReadings(raw: boolean): void {
    const sample = this.#sample,
      payload = this.payload;
    const at = raw ? 8 : 4;
    sample.accelClipped = readCounts(sample.accel, payload, at);
    sample.gyroClipped = readCounts(sample.gyro, payload, at + 6);
    readCounts(sample.mag, payload, at + 12);
    scaleAxes(sample.accel, raw ? this.#rawAccelFactors : MILLI_G);
    scaleAxes(sample.gyro, raw ? this.#rawGyroFactors : MILLIRADIANS);
    scaleAxes(sample.mag, MILLIGAUSS);
    sample.hasMag = !isZero(sample.mag);
  }

  /** RAW_IMU alone leaves its units open. */
  #describe(): void {
    const { gyroUnit = 'mrad/s', accelUnit = 'mg' } = this.#context.options;
    this.#described = true;
    this.#context.onLayout?.({
      hasTopics: true,
      ...(this.#choice.messageId === RAW_IMU && { gyroUnit, accelUnit }),
    });
  }

  #emit(sample: Sample): void {
    const { notices, options, sink } = this.#context;
    // After a restart the autopilot has forgotten the request.
    if (sample.timeS < this.#timeS - 1) this.#announced = false;
    this.#stepS = this.#timeS > 0 ? Math.max(0, sample.timeS - this.#timeS) : 0;
    this.#timeS = sample.timeS;
    this.#beatsWithoutReadings = 0;
    if (!this.#described) this.#describe();
    const foreign = this.#autopilot >= 0 && this.#autopilot !== ARDUPILOT;
    if (
      foreign &&
      this.#choice.messageId === RAW_IMU &&
      !options.gyroUnit &&
      notices.isNew('raw-imu-units')
    ) {
      notices.warn(
        'raw-imu-units',
        "RAW_IMU has no defined units, and is read in ArduPilot's: mg and mrad/s. If this autopilot sends counts, give --gyro-unit and --accel-unit, as in deg/s/16.4 and g/2048.",
      );
    }
    if (sample.hasReference) this.#attitude.fresh = false;
    sink(sample);
  }
}

export const mavlinkProtocol: Protocol = {
  name: 'mavlink',
  description: 'MAVLink 1 and 2, and .tlog files',
  recognises: (probe) =>
    tryDecoder((context) => new MavlinkDecoder(context), { ...probe, options: {} }).heard,
  createDecoder: (context) => new MavlinkDecoder(context),
  example: fromHex(
    'fd200000d301011f00008d13000008ab85bd9c54343f9c54343f25966cbd9f12fdbda0370b4079fc3fbe27b3fd3e0000' +
      'd40101690000c85e4c0000000000094b09bec695d93f717519419f12fdbda0370b4079fc3fbe8fc2f53b448bec3d17d9' +
      'eebe00407d4400000000000000000000c841ff01f34b',
  ),
  greeting: GREETING,
  speak,
};

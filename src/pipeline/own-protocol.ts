// A user's own protocol. It deals in plain readings, and is fitted here to the decoders' stricter interface.
import { InputError, messageOf } from '../errors.js';
import type { Numbers, Vector3 } from '../math/vector.js';
import { fromText } from '../protocols/bytes.js';
import type { Decoder, DecoderContext, Protocol } from '../protocols/protocol.js';
import { PROTOCOLS } from '../protocols/registry.js';
import { Sample } from '../sensors/sample.js';
import { unitFactors } from '../sensors/units.js';
import { printable } from '../wording.js';

/** What a frame held, in the device's own axes. Units are SI, unless the unit options say otherwise. */
export interface DecodedReading {
  /** The device's clock. Without it, `rateHz` or the arrival times give the step. */
  time?: number;
  /** The value at which `time` wraps, if it does. */
  timeWrap?: number;
  /** Each gyro reading gives one attitude. The other sensors may come with it or between. */
  gyro?: Numbers;
  accel?: Numbers;
  mag?: Numbers;
  /** Rises by one with each gyro reading and wraps at `counterWrap`, so that losses are counted. */
  counter?: number;
  counterWrap?: number;
}

/** Where a decoder puts what it finds. */
export interface DecoderOutput {
  /** The reading is copied, so one object can serve for all. */
  emit(reading: DecodedReading): void;
  /** Counts a damaged frame. The first reason is reported. */
  skip(reason: string): void;
}

/** Decodes one stream. It keeps the part of a frame that a chunk leaves open. */
export interface OwnDecoder {
  /** `bytes` are valid only during the call. */
  push(bytes: Uint8Array): void;
  /** The link broke: drop the open frame. */
  interrupt?(): void;
  /** The input is complete: finish the open frame if it can be used. */
  end?(): void;
}

/**
 * A protocol of your own: the default export of the module that the `protocol` option names.
 *
 * @example
 * export default {
 *   name: 'json-lines',
 *   createDecoder({ emit }) {
 *     let rest = '';
 *     return {
 *       push(bytes) {
 *         const lines = (rest + String.fromCharCode(...bytes)).split('\n');
 *         rest = lines.pop();
 *         for (const line of lines) emit(JSON.parse(line));
 *       },
 *     };
 *   },
 * };
 */
export interface OwnProtocol {
  /** Shown as the input's format. */
  name: string;
  /** Called for each stream, so keep a stream's state inside it. */
  createDecoder(output: DecoderOutput): OwnDecoder;
  /** Sent to a live device once a second until it gives a reading. */
  greeting?: Uint8Array | string;
}

/** With the file that it came from, from which the loop's thread loads its own copy. */
export interface LoadedProtocol extends OwnProtocol {
  path: string;
}

/** The most bytes that a decoder is given at once, from a file as from a port. */
const PIECE_BYTES = 4096;

export function checkProtocol(given: unknown, origin: string): OwnProtocol {
  const { name, createDecoder, greeting } = (given ?? {}) as Partial<OwnProtocol>;
  if (typeof name !== 'string' || typeof createDecoder !== 'function')
    throw new InputError(`${origin} is not a protocol. It needs a name and a createDecoder function.`);
  if (!/^\w[\w .-]{0,63}$/.test(name) || PROTOCOLS.some((builtIn) => builtIn.name === name.toLowerCase()))
    throw new InputError(
      `${origin} cannot have the name "${printable(name)}". Choose a word that no built-in format has.`,
    );
  if (greeting !== undefined && typeof greeting !== 'string' && !(greeting instanceof Uint8Array))
    throw new InputError(`${origin} has a greeting that is neither text nor a Uint8Array.`);
  return { name: name.toLowerCase(), createDecoder: createDecoder.bind(given), greeting };
}

class FittedDecoder implements Decoder {
  readonly #name: string;
  readonly #context: DecoderContext;
  readonly #sample = new Sample();
  readonly #factors: Record<'time' | 'gyro' | 'accel' | 'mag', number>;
  readonly #decoder: OwnDecoder;
  #bytesRead = 0;
  #announced = false;
  /** Set while later stages have the sample, as their faults are not the decoder's. */
  #passingOn = false;

  constructor(protocol: OwnProtocol, context: DecoderContext) {
    const { timeUnit = 's', gyroUnit = 'rad/s', accelUnit = 'm/s2', magUnit = 'uT' } = context.options;
    this.#name = protocol.name;
    this.#context = context;
    this.#factors = unitFactors(context.options);
    context.onLayout?.({ timeUnit, gyroUnit, accelUnit, magUnit });
    try {
      this.#decoder = protocol.createDecoder({
        emit: (reading) => this.#emit(reading),
        skip: (reason) => context.damage.add(String(reason), 'byte', this.#bytesRead),
      });
      if (typeof this.#decoder?.push !== 'function')
        throw new Error('createDecoder gave no object with push');
    } catch (error) {
      throw this.#blame(error);
    }
  }

  push(bytes: Uint8Array, length: number): void {
    try {
      for (let start = 0; start < length; start += PIECE_BYTES) {
        const end = Math.min(start + PIECE_BYTES, length);
        this.#decoder.push(bytes.subarray(start, end));
        this.#bytesRead += end - start;
      }
    } catch (error) {
      throw this.#blame(error);
    }
  }

  interrupt(): void {
    this.#announced = false;
    this.#call('interrupt');
  }

  end(): void {
    this.#call('end');
  }

  #call(method: 'interrupt' | 'end'): void {
    try {
      this.#decoder[method]?.();
    } catch (error) {
      throw this.#blame(error);
    }
  }

  #blame(cause: unknown): unknown {
    if (this.#passingOn) return cause;
    return new InputError(
      `The protocol "${this.#name}" failed after ${this.#bytesRead} bytes: ${printable(messageOf(cause), 200)}. Mend its decoder; it can pass over damage with skip().`,
      { cause },
    );
  }

  #emit(reading: DecodedReading): void {
    const sample = this.#sample;
    const factors = this.#factors;
    const { time, counter } = reading;
    if (!this.#announced) this.#announce(reading);
    sample.hasGyro = scaleInto(sample.gyro, reading.gyro, factors.gyro);
    sample.hasAccel = scaleInto(sample.accel, reading.accel, factors.accel);
    sample.hasMag = scaleInto(sample.mag, reading.mag, factors.mag);
    sample.gyroClipped = sample.accelClipped = false;
    sample.hasTime = time !== undefined;
    sample.timeS = Number(time ?? 0) * factors.time;
    sample.timeWrapS = (reading.timeWrap ?? 0) * factors.time;
    sample.counter = counter ?? 0;
    sample.counterWrap = counter === undefined ? 0 : (reading.counterWrap ?? 2 ** 32);
    if (!Number.isFinite(sample.timeS + sample.counter)) {
      this.#context.damage.add('its time or counter is not a number', 'byte', this.#bytesRead);
      return;
    }
    this.#passingOn = true;
    this.#context.sink(sample);
    this.#passingOn = false;
  }

  /** A mistyped key would pass for an absent sensor. Only a link's first reading is looked at, as this allocates. */
  #announce(reading: DecodedReading): void {
    const keys = ['time', 'timeWrap', 'gyro', 'accel', 'mag', 'counter', 'counterWrap'];
    const slip = Object.keys(reading).find((key) => !keys.includes(key));
    if (slip !== undefined)
      this.#context.notices.warn(
        'protocol-key',
        `The protocol "${this.#name}" emits "${printable(slip)}", which is ignored. A reading has ${keys.join(', ')}.`,
      );
    this.#announced = true;
    this.#context.onPeer?.({});
  }
}

/** False if the sensor is absent. */
function scaleInto(out: Vector3, values: Numbers | null | undefined, factor: number): boolean {
  if (values === undefined || values === null) return false;
  if (values.length !== 3) throw new Error('a sensor needs an array of three numbers');
  for (let axis = 0; axis < 3; axis++) out[axis] = values[axis] * factor;
  return true;
}

/** The user's protocol, unless `format` chooses a built-in one. */
export function ownProtocol(options: {
  protocol?: string | OwnProtocol;
  format?: string;
}): Protocol | undefined {
  const { protocol, format } = options;
  if (protocol === undefined) return undefined;
  if (typeof protocol === 'string')
    throw new InputError('--protocol cannot be a path here. Import the module, and give its default export.');
  const { name, greeting } = protocol;
  if (format !== undefined && format !== name) return undefined;
  return {
    name,
    description: 'a protocol of your own',
    recognises: () => false,
    createDecoder: (context) => new FittedDecoder(protocol, context),
    speak: ({ peer }) => (peer ? undefined : typeof greeting === 'string' ? fromText(greeting) : greeting),
  };
}

import { existsSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';
import { InputError, messageOf } from '../errors.js';
import { latencyWarning, lastingPath } from './serial-ports.js';
import { AbsentError, type Link, type Transport, type TransportOptions } from './transport.js';

export const DEFAULT_BAUD = 115_200;
export const JOIN_GROUP =
  'Join the port\'s group with sudo usermod -aG dialout "$USER" (uucp on Arch), then log in again.';

/** Puts the binding's error, which has no code, into words with the fix. */
export function explainSerialError(path: string, error: unknown): InputError {
  const text = messageOf(error);
  let advice = `${text.replace(/^Error:? /, '')}. Check that it is a serial port and that it takes this --baud.`;
  if (/no such file|file not found|no such device/i.test(text)) {
    return new AbsentError(
      `Cannot open ${path}: there is no such port. Check the cable and the path; plumbline ports lists what is plugged in.`,
      { cause: error },
    );
  }
  if (/lock port|busy|access denied/i.test(text)) {
    advice = `it is busy. Close the program that has it open, such as a serial monitor; fuser -v ${path} names it.`;
  } else if (/permission denied|not permitted/i.test(text)) {
    advice = `permission denied. ${JOIN_GROUP}`;
  }
  return new InputError(`Cannot open ${path}: ${advice}`, { cause: error });
}

async function openPort(path: string, baudRate: number, blocking: boolean): Promise<SerialPort> {
  if (blocking && existsSync(path) && !statSync(path).isCharacterDevice()) {
    throw new InputError(
      `Cannot open ${path}: it is not a serial port. To read a file, use plumbline replay.`,
    );
  }
  const { SerialPort } = await import('serialport');
  // These make a blocking read return with the first byte, or after 100 ms of silence.
  const timing = blocking ? { vmin: 0, vtime: 1 } : {};
  const port = new SerialPort({ path, baudRate, autoOpen: false, ...timing });
  await new Promise<void>((resolve, reject) =>
    port.open((error) => (error ? reject(explainSerialError(path, error)) : resolve())),
  );
  // A write to a device that has gone fails here, and the reader reports the loss.
  port.on('error', () => {});
  // USB adapters hold bytes back for up to 16 ms otherwise. A driver without the setting refuses, which is no fault.
  const lowLatency = { dtr: true, rts: true, lowLatency: true };
  if (process.platform === 'linux') await new Promise((resolve) => port.set(lowLatency, resolve));
  return port;
}

/**
 * On Unix, serialport only holds the lock and the line settings. Its stream is never read, because that aborts
 * in a worker and spins after a hang-up. On Windows the stream is the only way in.
 */
export function serialTransport(path: string, options: TransportOptions = {}): Transport {
  let rate = options.baud ?? DEFAULT_BAUD;
  let alias: string | undefined;
  return {
    name: `serial:${path}`,
    reopens: true,
    async open(): Promise<Link> {
      const blocking = process.platform !== 'win32';
      // An adapter may come back as ttyUSB1, and is then found by the name that has its serial number in it.
      const found = alias && existsSync(alias) ? alias : path;
      const port = await openPort(found, rate, blocking);
      alias ??= lastingPath(path);
      const baud = {
        get rate(): number {
          return rate;
        },
        async change(baudRate: number): Promise<void> {
          await promisify(port.update.bind(port))({ baudRate });
          rate = baudRate;
        },
      };
      return {
        ...(blocking ? { address: { kind: 'serial', path: found } } : { chunks: port }),
        baud: options.baud === undefined ? baud : undefined,
        warning: latencyWarning(found),
        // A device that never reads must not make the queue grow.
        write: (bytes) => void (port.writableLength === 0 && port.write(bytes)),
        async close() {
          await new Promise((resolve) => port.close(resolve));
          port.destroy();
        },
      };
    },
  };
}

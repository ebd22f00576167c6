import { existsSync, statSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { InputError, messageOf } from '../errors.js';
import type { Link, Transport, TransportOptions } from './transport.js';

export const DEFAULT_BAUD = 115_200;

/** Puts the binding's error, which has no code, into words with the fix. */
export function explainSerialError(path: string, error: unknown): InputError {
  const text = messageOf(error);
  let advice = `${text.replace(/^Error:? /, '')}. Check that it is a serial port and that it takes this --baud.`;
  if (/no such file|file not found|no such device/i.test(text)) {
    advice =
      'there is no such port. Check the cable and the path; on Linux, try ls /dev/ttyUSB* /dev/ttyACM*.';
  } else if (/lock port|busy|access denied/i.test(text)) {
    advice = `it is busy. Close the program that has it open, such as a serial monitor; fuser -v ${path} names it.`;
  } else if (/permission denied|not permitted/i.test(text)) {
    advice =
      'permission denied. Join the port\'s group with sudo usermod -aG dialout "$USER" (uucp on Arch), then log in again.';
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
  return port;
}

/**
 * On Unix, serialport only holds the lock and the line settings. Its stream is never read, because that aborts
 * in a worker and spins after a hang-up. On Windows the stream is the only way in.
 */
export function serialTransport(path: string, options: TransportOptions = {}): Transport {
  return {
    name: `serial:${path}`,
    reopens: true,
    async open(): Promise<Link> {
      const blocking = process.platform !== 'win32';
      const port = await openPort(path, options.baud ?? DEFAULT_BAUD, blocking);
      const write = (bytes: Uint8Array): void => void port.write(bytes);
      const close = async (): Promise<void> => {
        await new Promise((resolve) => port.close(resolve));
        port.destroy();
      };
      return blocking ? { address: { kind: 'serial', path }, write, close } : { chunks: port, write, close };
    },
  };
}

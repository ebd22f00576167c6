import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { explainSerialError } from '../../src/transports/serial.js';
import { tcpTransport } from '../../src/transports/tcp.js';
import type { StreamLink } from '../../src/transports/transport.js';
import type { BoardSubject, SubjectLink } from './subject.js';

/** A port that is both read and written on this thread, which the live loop's serial transport is not. */
async function openSerial(path: string, baudRate: number): Promise<StreamLink> {
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((error) => (error ? reject(explainSerialError(path, error)) : resolve())),
  );
  port.on('error', () => {});
  // A port without these settings refuses them, which is no fault.
  const lines = { dtr: true, rts: true, lowLatency: process.platform === 'linux' };
  await new Promise((resolve) => port.set(lines, resolve));
  return {
    chunks: port,
    write: (bytes) => void (port.isOpen && port.write(bytes)),
    async close() {
      await new Promise((resolve) => port.close(resolve));
      port.destroy();
    },
  };
}

/** Resolves when the board prints "# ready", or after `bootS`. What it says until then is dropped. */
function untilBooted(output: PassThrough, bootS: number): Promise<void> {
  let said = '';
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      output.off('data', listen).pause();
      resolve();
    };
    const listen = (bytes: Buffer): void => {
      said = said.slice(-100) + bytes.toString();
      if (/#\s*ready\r?\n/.test(said)) finish();
    };
    const timer = setTimeout(finish, bootS * 1000);
    output.on('data', listen);
  });
}

/** Opens a board's port, and waits for the board to start. */
export async function openBoard({ address, baud, bootS }: BoardSubject): Promise<SubjectLink> {
  const target = address.slice(address.indexOf(':') + 1);
  const link = address.startsWith('tcp:')
    ? ((await tcpTransport(target).open()) as StreamLink)
    : await openSerial(target, baud);
  const output = new PassThrough();
  // However the link ends, the reader sees a plain end, and tells from the answers whether that came too soon.
  void (async () => {
    for await (const bytes of link.chunks) if (!output.write(bytes)) await once(output, 'drain');
  })()
    .catch(() => {})
    .then(() => output.end());
  if (bootS > 0) await untilBooted(output, bootS);
  let closed: Promise<void> | undefined;
  return {
    output,
    write: async (bytes) => link.write?.(bytes),
    endInput() {},
    fault: async () => undefined,
    lastWords: () => [],
    close: () => (closed ??= link.close().finally(() => output.destroy())),
  };
}

import type { Readable } from 'node:stream';
import { fileError, InputError } from '../errors.js';
import type { Transport } from './transport.js';

/** Standard input, or a stream that a program has opened. Its end is the end of the run. */
export function streamTransport(name: string, stream: Readable): Transport {
  let closed = false;
  let abandon = (): void => {};
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const reader = stream[Symbol.asyncIterator]();
    while (!closed) {
      // A stream over a generator cannot be destroyed while that generator waits.
      const next = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
        abandon = () => resolve(undefined);
        reader.next().then(resolve, (error: unknown) => reject(fileError('read', name, error)));
      });
      if (!next || next.done) return;
      if (typeof next.value === 'string') yield Buffer.from(next.value);
      else if (next.value instanceof Uint8Array) yield next.value;
      else throw new InputError('The source is a stream of objects. Give a stream of bytes or text.');
    }
  }
  async function close(): Promise<void> {
    closed = true;
    abandon();
    stream.destroy();
  }
  // The reading begins once the loop is ready, and then meets any error that came before.
  stream.on('error', () => {});
  return { name, reopens: false, open: async () => ({ chunks: chunks(), close }) };
}

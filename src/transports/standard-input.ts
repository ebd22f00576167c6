import type { Transport } from './transport.js';

export function standardInputTransport(): Transport {
  return {
    name: 'standard input',
    reopens: false,
    open: async () => ({ chunks: process.stdin, close: async () => void process.stdin.destroy() }),
  };
}

import { LineSplitter } from '../text/line-splitter.js';
import type { Decoder, DecoderContext } from './protocol.js';

/** The base of a decoder whose frames are lines of text. */
export abstract class LineDecoder implements Decoder {
  protected readonly context: DecoderContext;
  protected readonly lines: LineSplitter;

  constructor(context: DecoderContext) {
    this.context = context;
    this.lines = new LineSplitter(context.damage, () => this.readLine(this.lines.line, this.lines.length));
  }

  /** `line[length]` is a line feed. */
  protected abstract readLine(line: Uint8Array, length: number): void;

  push(bytes: Uint8Array, length: number): void {
    this.lines.push(bytes, length);
  }

  end(): void {
    this.lines.end();
  }

  interrupt(): void {
    this.lines.discard();
  }

  protected skipLine(reason: string): void {
    this.context.damage.add(reason, 'line', this.lines.lineNumber);
  }
}

import { Notices } from '../sensors/notice.js';
import { Damage, type Decoder, type DecoderContext, type Probe, type Protocol } from './protocol.js';

/** Runs a throwaway decoder over the start of a stream, and returns it to be asked what it found. */
export function tryDecoder<Kind extends Decoder>(
  create: (context: DecoderContext) => Kind,
  probe: Probe,
  sink: DecoderContext['sink'] = () => {},
): Kind {
  const decoder = create({ options: probe.options, sink, notices: new Notices(), damage: new Damage() });
  decoder.push(probe.bytes, probe.bytes.length);
  if (probe.ended) decoder.end();
  return decoder;
}

/** How many samples a protocol's decoder finds in the start of a stream. */
export function countSamples(protocol: Pick<Protocol, 'createDecoder'>, probe: Probe): number {
  let samples = 0;
  tryDecoder(protocol.createDecoder, probe, () => void samples++);
  return samples;
}

/** Whether `wanted` lines match, or any at all of an input that has no more than that. */
export function hasLines(probe: Probe, pattern: RegExp, wanted = 2): boolean {
  const found = probe.lines.filter((line) => pattern.test(line)).length;
  return found >= wanted || (probe.ended && found > 0 && probe.lines.length <= wanted + 1);
}

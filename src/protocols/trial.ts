import { Notices } from '../sensors/notice.js';
import { Damage, type Probe, type Protocol } from './protocol.js';

/** How many samples a protocol's decoder finds in the start of a stream. */
export function countSamples(protocol: Pick<Protocol, 'createDecoder'>, probe: Probe): number {
  let samples = 0;
  const decoder = protocol.createDecoder({
    options: probe.options,
    sink: () => void samples++,
    notices: new Notices(),
    damage: new Damage(),
  });
  decoder.push(probe.bytes, probe.bytes.length);
  if (probe.ended) decoder.end();
  return samples;
}

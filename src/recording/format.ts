// The messages from which a recording replays. docs/recording.md describes them; a change needs a new version.
import { z } from 'zod';
import { checkVersion } from '../errors.js';
import { checkSavedState } from '../estimator/saved-state.js';
import { parseWith } from '../config/config-file.js';
import { checkOptions } from '../config/config.js';
import type { PipelineInput } from '../pipeline/resumption.js';
import type { RunOptions } from '../pipeline/options.js';
import type { Resumption } from '../pipeline/resumption.js';

export const RECORDING_VERSION = 1;

/** The messages on `bytes` and `events` share one count in their MCAP `sequence`, which starts at 0. */
export const TOPICS = { run: '/run', bytes: '/bytes', events: '/events' } as const;

/** What a recording says of itself, in its first message. */
export interface RecordedRun {
  source: string;
  options: RunOptions;
  /** The path of the user's module that decoded it. It is only ever shown, and is kept out of `options` for that. */
  protocolModule?: string;
  resumption?: Resumption;
}

const command = z.union([
  z.object({ type: z.enum(['tare', 'reset']) }),
  z.object({ type: z.literal('heading'), headingDeg: z.number() }),
]);
const storedInput = z.union([
  z.object({ arrival_s: z.number(), data: z.string() }).transform(({ arrival_s: arrivalS, data }) => ({
    type: 'bytes' as const,
    arrivalS,
    // A plain array, as decoders are compiled for.
    bytes: new Uint8Array(Buffer.from(data, 'base64')),
  })),
  z.object({ type: z.literal('interrupt') }),
  z.object({ type: z.literal('command'), command }),
  z.object({ type: z.literal('end'), complete: z.boolean() }),
]);
const storedRun = z.object({
  version: z.literal(RECORDING_VERSION),
  source: z.string(),
  options: z.unknown(),
  protocol_module: z.string().optional(),
  resumption: z
    .object({
      lead: z.array(storedInput),
      last: z.object({ timeS: z.number(), arrivalS: z.number() }),
      state: z.unknown().optional(),
      realign: z.boolean(),
    })
    .optional(),
});

export function inputMessage(input: PipelineInput): object {
  if (input.type !== 'bytes') return input;
  return { arrival_s: input.arrivalS, data: Buffer.from(input.bytes).toString('base64') };
}

export function runMessage(
  { source, options, protocolModule, resumption }: RecordedRun,
  release: string,
): object {
  return {
    version: RECORDING_VERSION,
    release,
    source,
    options: { ...options, protocol: undefined },
    protocol_module: protocolModule,
    resumption: resumption && { ...resumption, lead: resumption.lead.map(inputMessage) },
  };
}

/** Undefined for a message that is damaged. */
export function parseInput(message: unknown): PipelineInput | undefined {
  return storedInput.safeParse(message).data;
}

export function parseRun(message: unknown, name: string): RecordedRun {
  checkVersion(message, RECORDING_VERSION, name);
  const stored = parseWith(storedRun, message, `${name} is damaged`);
  const { source, resumption } = stored;
  // A recording never loads code, whatever it has been made to say.
  const { protocol, ...options } = checkOptions(stored.options, `The settings in ${name}`);
  const state = resumption?.state ? checkSavedState(resumption.state, `The state in ${name}`) : undefined;
  return {
    source,
    options,
    protocolModule: stored.protocol_module ?? (typeof protocol === 'string' ? protocol : undefined),
    resumption: resumption && { ...resumption, state },
  };
}

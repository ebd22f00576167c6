import { existsSync } from 'node:fs';
import { captureFile, CaptureBuilder, type Capture } from '../src/analysis/capture.js';
import { InputError } from '../src/errors.js';
import { holdErrors, type Input } from '../src/files/file-bytes.js';
import { prepareOptions } from '../src/config/config.js';
import { LiveSource } from '../src/live/live-source.js';
import { uncorrected, type RunOptions } from '../src/pipeline/options.js';
import { NO_SAMPLE_ARRIVED, type StreamOptions } from '../src/pipeline/sample-stream.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { findTransport, openSource } from './open-source.js';
import { isLive, unknownSource, USUAL_DURATIONS_S } from './source-names.js';

export { isLive, USUAL_DURATIONS_S };

const WATCH_EVERY_MS = 500;

/** The options of anything that takes a file, or a live source for `durationS`. */
export interface CaptureOptions extends RunOptions {
  onNotice?: NoticeSink;
  /** Ends the reading of a live source early. What has come by then is used. */
  signal?: AbortSignal;
}

interface CaptureSetup {
  /** For a live source, where `durationS` is not given. */
  usualDurationS: number;
  /** Keep the time stamps as they were sent, and refuse nothing for their sake. */
  asSent?: boolean;
  /** Gets a live source as soon as it is open. */
  onSource?: (source: LiveSource) => void;
  /** Sees a live recording as it grows, and returns true when that is enough. */
  watch?: (recording: Capture, elapsedS: number) => boolean;
}

function openAsSent(input: Input, options: RunOptions): Promise<LiveSource> {
  const transport = findTransport(input, options);
  const asSent: RunOptions & StreamOptions = { ...options, filter: 'gyro', asSent: true };
  // The simulator's clock is sound, and anything else gets its error there.
  return transport ? LiveSource.open(transport, asSent) : openSource(input, options);
}

async function listen(
  source: LiveSource,
  { onNotice, signal }: CaptureOptions,
  { watch, onSource }: CaptureSetup,
): Promise<Capture> {
  onSource?.(source);
  const builder = new CaptureBuilder();
  const startMs = performance.now();
  const stop = source.requestStop;
  source.on('notice', (notice) => onNotice?.(notice));
  source.subscribe(({ timeS, gyro, accel, hasMag, mag, arrivalS }) =>
    builder.add(timeS, gyro, accel, hasMag ? mag : undefined, arrivalS),
  );
  const timer = setInterval(() => {
    if (watch?.(builder.build(), (performance.now() - startMs) / 1000)) stop();
  }, WATCH_EVERY_MS);
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();
  const counts = await source.finished.finally(() => {
    clearInterval(timer);
    signal?.removeEventListener('abort', stop);
  });
  if (counts.samples === 0) throw new InputError(NO_SAMPLE_ARRIVED);
  return { ...builder.build(), counts, layout: source.layout };
}

/** Reads a file, or a live source for a time, into memory. */
export async function capture(input: Input, given: CaptureOptions, setup: CaptureSetup): Promise<Capture> {
  holdErrors(input);
  const { onNotice, signal, ...rest } = given;
  const options = await prepareOptions(rest);
  if (!isLive(input, options)) {
    if (typeof input === 'string' && /^[a-z]{2,}:/i.test(input) && !existsSync(input))
      throw unknownSource(input);
    return captureFile(input, { ...options, asSent: setup.asSent }, onNotice);
  }
  const live = { ...uncorrected(options), durationS: options.durationS ?? setup.usualDurationS };
  return listen(await (setup.asSent ? openAsSent : openSource)(input, live), { onNotice, signal }, setup);
}

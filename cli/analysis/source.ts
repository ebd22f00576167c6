// What doctor, calibrate and noise share: each takes a recording or a live source.
import type { Command } from 'commander';
import type { CaptureOptions } from '../../api/index.js';
import { isLive, SOURCE_USAGE } from '../../api/internal/sources.js';
import { positiveNumber, wholeNumber } from '../flag-values.js';
import { BAUD_HELP, optionsFromFlags } from '../input-flags.js';
import { interruptSignal } from '../interrupt.js';
import { printNotice, warnOfIdleFlag } from '../messages.js';
import { Progress } from '../progress.js';

export interface SourceFlags {
  durationS?: number;
  out?: string;
  json?: boolean;
}

export function addSourceFlags(command: Command, usualDurationS: number): Command {
  return command
    .argument('<input>', `a recording, or a live source: ${SOURCE_USAGE}`)
    .option('--baud <rate>', BAUD_HELP, wholeNumber)
    .option(
      '--duration-s <time>',
      `read a live source this long at most (default: ${usualDurationS})`,
      positiveNumber,
    )
    .option('--json', 'report as JSON');
}

/** For a live source, `instruction` is printed and Ctrl-C ends the reading but not the command. */
export function captureOptions(input: string, flags: SourceFlags, instruction: string): CaptureOptions {
  const options = { ...optionsFromFlags(flags), onNotice: printNotice };
  if (!isLive(input, options)) {
    if (flags.durationS !== undefined) warnOfIdleFlag('--duration-s', 'on a file, which is read whole');
    return options;
  }
  console.error(`note: ${instruction} Ctrl-C ends the reading early.`);
  return { ...options, signal: interruptSignal() };
}

/** A watcher for `capture` that shows how much of the time has passed. */
export function countdown(
  durationS: number,
): (recording: { timesS: Float64Array }, elapsedS: number) => boolean {
  const progress = new Progress('Reading');
  return ({ timesS }, elapsedS) => {
    progress.update(elapsedS / durationS, `${timesS.length} samples`);
    return false;
  };
}

/** Breaks text between words to fit a terminal, and indents it. A flag stays on one line with its value. */
export function paragraph(text: string, indent: number): string {
  const width = Math.min(process.stdout.columns || 100, 120) - indent;
  const lines = [''];
  for (const word of text.match(/--\S+ \S+|\S+/g) ?? []) {
    const last = lines[lines.length - 1];
    if (last !== '' && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last === '' ? word : `${last} ${word}`;
  }
  return lines.map((line) => `${' '.repeat(indent)}${line}\n`).join('');
}

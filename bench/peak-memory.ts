// Loaded with --import. Writes the process's peak resident memory, in MB, as it exits.
import { readFileSync, writeFileSync } from 'node:fs';

/** On Linux, resourceUsage includes the peak of the parent that forked this process. */
function peakKilobytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

process.on('exit', () =>
  writeFileSync(process.env.PEAK_MEMORY_FILE ?? '', String((peakKilobytes() * 1024) / 1e6)),
);

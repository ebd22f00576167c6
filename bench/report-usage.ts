// Loaded with --import. Writes the process's processor time and peak resident memory as it exits.
import { readFileSync, writeFileSync } from 'node:fs';

/** On Linux, resourceUsage includes the peak of the parent that forked this process. */
function peakKilobytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]);
}

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  const usage = { processorS: (user + system) / 1e6, peakMb: (peakKilobytes() * 1024) / 1e6 };
  writeFileSync(process.env.USAGE_FILE ?? '', JSON.stringify(usage));
});

// Loaded with --import. Writes the seconds of processor time that all the process's threads used, as it exits.
import { writeFileSync } from 'node:fs';

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  writeFileSync(process.env.PROCESSOR_TIME_FILE ?? '', String((user + system) / 1e6));
});

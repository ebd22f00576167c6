import { cpus, loadavg } from 'node:os';

/** What a figure was measured on. */
export function machineText(): string {
  return `${cpus().length} × ${cpus()[0].model.trim()}, Node ${process.versions.node}, load ${loadavg()[0].toFixed(1)}`;
}

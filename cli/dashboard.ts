import { InvalidArgumentError, type Command } from 'commander';
import { serveDashboard, type Dashboard } from '../api/dashboard.js';
import type { NoticeSink } from '../api/index.js';
import { repeated } from './flag-values.js';

interface Endpoint {
  host: string;
  port: number;
}

export interface DashboardFlags {
  dashboard?: boolean;
  dashboardAddress?: Endpoint;
  allowOrigin?: string[];
}

function endpoint(text: string): Endpoint {
  const [, host = '127.0.0.1', port] = /^(?:\[?([^/\s]+?)\]?:)?(\d{1,5})$/.exec(text) ?? [];
  if (!(Number(port) <= 65535))
    throw new InvalidArgumentError('Give a port up to 65535, or a host and a port, as in 0.0.0.0:8642.');
  return { host, port: Number(port) };
}

export function addDashboardFlags(command: Command): Command {
  return command
    .option('--dashboard', 'serve the dashboard, and print its address')
    .addOption(
      command
        .createOption(
          '--dashboard-address <[host:]port>',
          'where to serve it (default: 127.0.0.1:8642, or a free port)',
        )
        .argParser(endpoint)
        .implies({ dashboard: true }),
    )
    .option('--allow-origin <origin>', 'let pages from there read, as in https://app.foxglove.dev', repeated);
}

export function openDashboard(flags: DashboardFlags, onNotice: NoticeSink): Promise<Dashboard> {
  return serveDashboard({ ...flags.dashboardAddress, allowOrigins: flags.allowOrigin, onNotice });
}

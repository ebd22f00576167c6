import { once } from 'node:events';
import { basename } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../src/errors.js';
import type { AttitudeReader } from '../src/feeds/dashboard/playback.js';
import type { Dashboard } from '../src/feeds/dashboard/server.js';
import type { Endpoint } from '../src/feeds/feed-url.js';
import type { NoticeSink } from '../src/sensors/notice.js';
import { repeated } from './flag-values.js';
import { interruptSignal } from './interrupt.js';
import { countsText, printNotice, printSummary } from './messages.js';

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

/** Its server is loaded only now, which keeps other runs' start-up short. */
export async function openDashboard(flags: DashboardFlags, onNotice: NoticeSink): Promise<Dashboard> {
  const { Dashboard } = await import('../src/feeds/dashboard/server.js');
  return Dashboard.open({ endpoint: flags.dashboardAddress, allowOrigins: flags.allowOrigin, onNotice });
}

/** Plays on the dashboard, until Ctrl-C, the attitudes that `read` gives. */
export async function playOnDashboard(
  input: string,
  flags: DashboardFlags & { out?: string; json?: boolean },
  read: (sink: Parameters<AttitudeReader>[0], onNotice: NoticeSink) => ReturnType<AttitudeReader>,
): Promise<void> {
  if (flags.out !== undefined)
    throw new InputError('--dashboard writes no CSV. Leave out --out, or run the two apart.');
  const { Playback, readTimeline } = await import('../src/feeds/dashboard/playback.js');
  const dashboard = await openDashboard(flags, printNotice);
  const tell: NoticeSink = (notice) => {
    printNotice(notice);
    dashboard.notify(notice);
  };
  try {
    const timeline = await readTimeline(
      input === '-' ? 'standard input' : basename(input),
      (sink) => read(sink, tell),
      tell,
    );
    const interrupt = interruptSignal();
    dashboard.show(new Playback(dashboard, timeline));
    printSummary(timeline.counts, countsText(timeline.counts), flags, false);
    console.error(
      `note: The dashboard is at ${dashboard.url}\nnote: It plays when you open it. Ctrl-C stops.`,
    );
    await once(interrupt, 'abort');
  } finally {
    await dashboard.close();
  }
}

import type { Command } from 'commander';
import { listPorts, type PortListing } from '../../api/devices.js';
import { jsonText, printable } from '../../api/internal/wording.js';
import { writeText } from '../output.js';

const NOTHING_FOUND =
  'No serial or HID device was found. Check that the cable carries data and not only power. To try without a device: plumbline run sim';

export function define(command: Command): void {
  command
    .option('--out <file>', 'write the list here (default: standard output)')
    .option('--json', 'print the list as JSON')
    .addHelpText('after', '\nExample:\n  plumbline ports')
    .action(async ({ json, out }: { json?: boolean; out?: string }) => {
      const list = await listPorts();
      if (json) return writeText(out, jsonText(list));
      await writeText(out, list.ports.map(listingText).join(''));
      if (list.ports.length === 0) console.error(NOTHING_FOUND);
      for (const problem of list.problems) console.error(`warning: ${problem}`);
    });
}

function listingText({ kind, description, command, fix }: PortListing): string {
  const title = printable(description) || (kind === 'hid' ? 'HID device' : 'Serial port');
  return `${title}\n  ${printable(command, 300)}\n${fix ? `  You may not open it yet. ${fix}\n` : ''}`;
}

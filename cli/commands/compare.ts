import type { Command } from 'commander';
import { compare, comparisonReport, type AlignOptions, type TrackOptions } from '../../api/compare.js';
import { WORLD_FRAMES } from '../../api/internal/choices.js';
import { ATTITUDE_USES } from '../../api/internal/compare.js';
import { jsonText } from '../../api/internal/wording.js';
import { addEstimatorFlags } from '../estimator-flags.js';
import { checkNotInputs } from '../file-checks.js';
import { anyNumber, oneOf } from '../flag-values.js';
import { addInputFlags, optionsFromFlags, refuseLiveSources } from '../input-flags.js';
import { printNotice } from '../messages.js';
import { writeText } from '../output.js';

interface CompareFlags extends AlignOptions, Record<string, unknown> {
  json?: boolean;
  out?: string;
  html?: string;
}

const EXAMPLES = `
Examples:
  plumbline compare firmware.csv mocap.txt --html compare.html
  plumbline compare left.mcap right.mcap --use-a smooth --use-b smooth
  plumbline compare device.mcap device.mcap     the device's own attitude against the smoother`;

function addSideFlags(command: Command, side: 'a' | 'b'): void {
  command
    .optionsGroup(`Input ${side.toUpperCase()} alone:`)
    .option(
      `--use-${side} <attitude>`,
      `${ATTITUDE_USES.join(', ')} (default: own, or estimate if it holds none)`,
      oneOf(ATTITUDE_USES),
    )
    .option(`--frame-${side} <frame>`, 'the world frame of the attitudes in it', oneOf(WORLD_FRAMES))
    .option(`--inverse-${side}`, 'its quaternions turn the world into the body')
    .option(`--columns-${side} <names>`, 'its fields, as in time_s,qx,qy,qz,qw')
    .option(`--topic-${side} <name>`, 'its IMU or pose topic')
    .option(`--time-unit-${side} <unit>`, 's, ms, us or ns')
    .option(`--times-${side} <file>`, 'one time a line, for poses without times')
    .option(`--config-${side} <file>`, 'any other settings for it');
}

export function define(command: Command): void {
  command
    .argument('<a>', 'an attitude file, a trajectory, a log or a recording')
    .argument('<b>', 'what to hold it against, of any of the same kinds')
    .option('--json', 'report as JSON')
    .option('--out <file>', 'write the report here (default: standard output)')
    .option('--html <file>', 'write a page with the errors and both motions against time')
    .optionsGroup('Alignment (what is not given is fitted):')
    .option('--offset-s <time>', "A's clock minus B's at the same moment", anyNumber)
    .option('--drift-ppm <rate>', "how much faster A's clock runs (default with --offset-s: 0)", anyNumber)
    .option('--mounting <axes>', "how A's body sits on B's, as in x,y,z or rpy:0,0,90")
    .option('--heading-offset-deg <angle>', "A's yaw minus B's", anyNumber)
    .option('--fit-tilt', 'also take out a tilt between the two worlds');
  addSideFlags(command, 'a');
  addSideFlags(command, 'b');
  addEstimatorFlags(refuseLiveSources(addInputFlags(command)))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function sideOptions(flags: CompareFlags, side: 'A' | 'B'): TrackOptions {
  const given = Object.entries(flags).filter(([key]) => key.endsWith(side));
  const { config, use, inverse, times, ...rest } = Object.fromEntries(
    given.map(([key, value]) => [key.slice(0, -1), value]),
  ) as TrackOptions & { config?: string };
  checkNotInputs(
    flags,
    [config, times].flatMap((path) => path ?? []),
  );
  return {
    ...optionsFromFlags({ ...rest, config: config === undefined ? [] : [config] }),
    use,
    inverse,
    times,
  };
}

async function run(a: string, b: string, flags: CompareFlags): Promise<void> {
  const { offsetS, driftPpm, mounting, headingOffsetDeg, fitTilt, json, out, html } = flags;
  const comparison = await compare(a, b, {
    ...optionsFromFlags(flags),
    ...{ offsetS, driftPpm, mounting, headingOffsetDeg, fitTilt },
    a: sideOptions(flags, 'A'),
    b: sideOptions(flags, 'B'),
    onNotice: printNotice,
  });
  const report = json ? jsonText(comparison) : await comparisonReport(comparison, 'text');
  if (html === '-' && out === undefined) process.stderr.write(report);
  else await writeText(out, report);
  if (html !== undefined) await writeText(html, await comparisonReport(comparison, 'html'));
}

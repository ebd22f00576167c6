// Logs from public repositories, and inputs made after public bug reports, against the values in their indexes.
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { judgeLog, logCases } from '../../bench/logs.js';
import { sharedFile } from '../support/shared.js';

/** The warnings that are true of these files. */
const WARNED: Record<string, string> = {
  'logs/esp32-raw-smooth.csv': 'clock-gap',
  'logs/rosbag-export-excel.csv': 'clock-rewind',
  'logs/ros2-echo.txt': 'gravity-removed',
  'logs/bno055-serial.txt': 'gravity-removed',
  'logs/apdm-opal.csv': 'topic-assumed',
  'logs/ardupilot-dataflash.bin': 'clock-gap; topic-assumed',
  'reported/icm20948_chip_axes.txt': 'mag-axes-differ',
};

test('each reads right with no flags, or says why it cannot', { timeout: 120_000 }, async (context) => {
  const cases = logCases(dirname(dirname(sharedFile(context, 'logs/index.json'))));
  expect(cases.length).toBeGreaterThan(30);
  for (const entry of cases) {
    const { outcome, detail } = await judgeLog(entry);
    // Counts at rest do not show their size.
    if (entry.name === 'logs/duro-counts.csv') expect(detail).toMatch(/^gyro [^;]*; unit-doubtful$/);
    else if (outcome !== 'rightly refused')
      expect([entry.name, outcome.slice(0, 5), detail]).toEqual([
        entry.name,
        'right',
        WARNED[entry.name] ?? '',
      ]);
  }
});

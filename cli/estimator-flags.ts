import type { Command } from 'commander';
import { FILTERS, GYRO_SAMPLINGS } from '../src/estimator/settings.js';
import { EXTRA_OUTPUTS } from '../src/logs/attitude-csv.js';
import { anyNumber, oneOf, someOf } from './flag-values.js';

/** The flags of every command that estimates attitude. */
export function addEstimatorFlags(command: Command): Command {
  return command
    .optionsGroup('Estimator:')
    .option('--filter <filter>', 'kalman, or gyro for pure integration (default: kalman)', oneOf(FILTERS))
    .option(
      '--gyro-sampling <kind>',
      'instant, or mean if a sample averages the step before it',
      oneOf(GYRO_SAMPLINGS),
    );
}

/** The flags that add columns to attitude CSV. */
export function addColumnFlags(command: Command): Command {
  return command
    .option('--outputs <names>', `more columns: ${EXTRA_OUTPUTS.join(', ')}`, someOf(EXTRA_OUTPUTS))
    .option('--predict-ms <time>', 'add the attitude predicted this far ahead', anyNumber);
}

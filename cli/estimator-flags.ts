import type { Command } from 'commander';
import { EXTRA_OUTPUTS, FILTERS, GYRO_SAMPLINGS, PRESETS } from '../api/internal/choices.js';
import { anyNumber, numberWithin, oneOf, someOf } from './flag-values.js';

const LONGEST_PREDICTION_MS = 10_000;

/** The flags of every command that estimates attitude. */
export function addEstimatorFlags(command: Command): Command {
  return command
    .optionsGroup('Estimator:')
    .option('--filter <filter>', 'kalman, or gyro for pure integration (default: kalman)', oneOf(FILTERS))
    .option(
      '--preset <motion>',
      `${Object.keys(PRESETS).join(', ')} (default: auto)`,
      oneOf(Object.keys(PRESETS)),
    )
    .option('--heading-deg <angle>', "the compass heading of the body's x axis at the start", anyNumber)
    .option('--declination-deg <angle>', 'of magnetic north from true north; east is positive', anyNumber)
    .option(
      '--sensor-delay-ms <time>',
      'how late the sensor reports (default: half a sample, at most 2)',
      anyNumber,
    )
    .option(
      '--gyro-sampling <kind>',
      'instant, or mean if a sample averages the step before it',
      oneOf(GYRO_SAMPLINGS),
    )
    .option('--initial-state <file>', 'start from what --save-state kept: bias, hard iron, tare');
}

/** The flags that add columns to attitude CSV. */
export function addColumnFlags(command: Command): Command {
  return command
    .option('--outputs <names>', `more columns: ${EXTRA_OUTPUTS.join(', ')}`, someOf(EXTRA_OUTPUTS))
    .option(
      '--predict-ms <time>',
      'add the attitude predicted this far ahead',
      numberWithin(LONGEST_PREDICTION_MS),
    );
}

// The names under which --format and detection know the one reader of text.
import { SKETCHES, type Sketch } from '../text/sketches.js';
import { surveyText } from '../text/survey.js';
import { TextReader } from '../text/text-reader.js';
import { fromText } from './bytes.js';
import type { Probe, Protocol } from './protocol.js';

/** Only the latest lines are surveyed, so that a long search stays quick. */
const SURVEYED_LINES = 200;

/** Every format asks about the same lines, and detection asks again before there is a new one. */
const surveyed = new WeakMap<Probe['lines'], { count: number; ended: boolean; format?: string }>();

function formatOf({ lines, ended, options }: Probe): string | undefined {
  let last = surveyed.get(lines);
  if (last?.count !== lines.length || last.ended !== ended) {
    const format = surveyText(lines.slice(-SURVEYED_LINES), { options, ended })?.format;
    surveyed.set(lines, (last = { count: lines.length, ended, format }));
  }
  return last.format;
}

function textProtocol(name: string, description: string, example?: string): Protocol {
  return {
    name,
    description,
    example,
    recognises: (probe) => formatOf(probe) === name,
    createDecoder: (context) => new TextReader(context),
  };
}

function sketchProtocol(sketch: Sketch): Protocol {
  const { name, description, example, request } = sketch;
  return {
    ...textProtocol(name, description, example),
    createDecoder: (context) => new TextReader(context, { sketch }),
    speak: ({ peer, turn }) => (request && peer && turn < 2 ? fromText(request) : undefined),
  };
}

export const csvProtocol: Protocol = textProtocol('csv', 'sample CSV, or any table with or without a header');

export const TEXT_PROTOCOLS: readonly Protocol[] = [
  ...SKETCHES.map(sketchProtocol),
  textProtocol(
    'plotter',
    'label:value lines, as for the Arduino Serial Plotter',
    'AccelX:0.12,AccelY:-0.31,AccelZ:9.79, GyroX:0.01,GyroY:-0.02,GyroZ:0.00\r\n',
  ),
  textProtocol(
    'labelled',
    'readings under labels, on one line or on several',
    'Accel X: 0.012 Y: -0.031 Z: 0.998 g\r\nGyro X: 0.07 Y: -0.12 Z: 0.02 deg/s\r\n',
  ),
  csvProtocol,
  textProtocol('numbers', 'the numbers in any line of text, as --columns names them or their values show'),
];

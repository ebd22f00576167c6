// The choice among the IMUs of one log.
import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';
import type { Notices } from './notice.js';
import type { InputLayout, ReadOptions } from './reading.js';

export function unknownTopic(asked: string, topics: readonly string[]): InputError {
  const choices = topics.map((topic) => printable(topic));
  return new InputError(`--topic ${printable(asked)} matches no IMU in this log. ${suggest(asked, choices)}`);
}

/** Says which IMU was read, where the log holds others and the user did not choose. */
export function warnOfOtherTopics(chosen: string, topics: readonly string[], notices: Notices): void {
  const others = topics.filter((topic) => topic !== chosen).map((topic) => printable(topic));
  if (others.length === 0) return;
  const example = /\s/.test(others[0]) ? `"${others[0]}"` : others[0];
  notices.warn(
    'topic-assumed',
    `The log holds several IMUs, and ${printable(chosen)} is read. For another (${others.slice(0, 10).join(', ')}), add --topic, as in --topic ${example}.`,
  );
}

/** How many characters two names share at their start. A sensor's companions are named like it. */
export function sharedStart(first: string, second: string): number {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** Of a log of topics whose gyro and accelerometer are in SI, unless the flags say otherwise. */
export function topicLayout(options: ReadOptions, usualMagUnit: string): InputLayout {
  const { gyroUnit = 'rad/s', accelUnit = 'm/s2', magUnit = usualMagUnit } = options;
  return { gyroUnit, accelUnit, magUnit, hasTopics: true };
}

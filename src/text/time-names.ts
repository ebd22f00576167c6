// Which names mean a time, and in which unit it is.
import { meanStep, median } from '../math/statistics.js';
import { TIME_UNITS } from '../sensors/units.js';
import { unitOf, type Heading } from './names.js';

/** Whole names, the best first. */
const TIME_NAMES = [
  /^(chiptime|片上时间)$/,
  /^(t|times?|timestamps?)$/,
  /^(t|time|timestamp|elapsed)?(s|secs?|seconds?|ms|millis|milliseconds|us|usec|micros|microseconds|ns|nanos|nanoseconds)$/,
  /^(ts|(sample|sensor|device|elapsed|relative|unix|utc|rtc|up|date)time(stamp)?|time(elapsed|utc)|elapsed|stamp|epoch|clock|zeit|temps|tiempo|tempo|waktu|czas|время|时间|时间戳|時間|시간)$/,
  /^date$/,
];
const TIME_WORD =
  /^(t|ts|\w*time(stamps?)?|stamp|ticks?|epoch|elapsed|clock|secs?|seconds|millis|micros|zeit(stempel)?|时间戳?)$/;
/** Beside a word for time, these name a length of it. */
const SPAN_WORD =
  /^(delta|d|dt|diff(erence)?|step|duration|period|offset|zone|integral|loop|cycle|latency|delay|out)$/;

/** How good a name is for a time: lower is better. Up to `SURE_RANK` it can mean nothing else. */
export function timeRankOf({ bare, words, written = '' }: Heading): number {
  if (/°|deg|^[cfk]$/.test(written)) return Infinity;
  const rank = TIME_NAMES.findIndex((pattern) => pattern.test(bare));
  if (rank >= 0) return rank;
  const isTime = words.some((word) => TIME_WORD.test(word)) && !words.some((word) => SPAN_WORD.test(word));
  return isTime ? TIME_NAMES.length : Infinity;
}

export const SURE_RANK: number = TIME_NAMES.length - 1;

/** The unit that a name gives, as in "time (ms)", time_us or millis. */
export function statedTimeUnit({ bare, words, unit, measures }: Heading): string | undefined {
  if (measures === 'time') return unit;
  if (/^(ts|timestamps)$/.test(bare)) return undefined;
  const ending = /^(?:timestamp|time|t|elapsed)?(.*)$/.exec(bare)?.[1] ?? '';
  const spellings = [ending, ...words.filter((word) => word.length > 1)];
  return spellings.map(unitOf).find((found) => found?.measures === 'time')?.unit;
}

/** By the size of a time since 1970, or else by the step, for a rate between 2 Hz and a few kHz. */
export function likelyTimeUnit(times: readonly number[]): keyof typeof TIME_UNITS {
  const step = meanStep(times);
  const units = ['s', 'ms', 'us', 'ns'] as const;
  const sinceEpoch = units.find(
    (unit) => Math.abs(median(times) * TIME_UNITS[unit] - 2e9) < 1.1e9 && !(step * TIME_UNITS[unit] > 2),
  );
  if (sinceEpoch && !(step * TIME_UNITS[sinceEpoch] < 1e-5)) return sinceEpoch;
  if (!(step >= 0.5) || (step < 0.9 && !times.every(Number.isInteger))) return 's';
  // Fractions a second or two apart are a slow logger's seconds. At 1000 Hz there would be many more of them.
  if (step < 2.1 && times.length >= 20 && times.length < 1000 && !times.every(Number.isInteger)) return 's';
  return step < 240 ? 'ms' : step < 240e3 ? 'us' : 'ns';
}

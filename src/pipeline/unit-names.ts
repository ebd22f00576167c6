// Types that make a mistyped unit an error in an editor. The released options take any string, so text that is known
// only when the program runs still passes, and is checked then.
import type { ACCEL_UNITS, GYRO_UNITS, MAG_UNITS, TIME_UNITS } from '../sensors/units.js';

export type TimeUnit = keyof typeof TIME_UNITS;
export type GyroUnit = keyof typeof GYRO_UNITS;
export type AccelUnit = keyof typeof ACCEL_UNITS;
export type MagUnit = keyof typeof MAG_UNITS;

/** Any text, for which an editor offers these units. */
export type UnitText<Unit extends string> = Unit | (string & {});

type Swapped<
  Text,
  From extends string,
  To extends string,
> = Text extends `${infer Before}${From}${infer After}` ? `${Before}${To}${After}` : Text;
type Trimmed<Text> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trimmed<Rest> : Text;
/** The spelling that `unitFactor` looks up. */
type Plain<Text extends string> = Swapped<
  Swapped<Swapped<Swapped<Trimmed<Lowercase<Text>>, '°', 'deg'>, 'µ', 'u'>, 'μ', 'u'>,
  '²',
  '2'
>;

/** `Text` itself if it is one of the units, with or without counts, or is not a literal at all. */
type Spelt<Text extends string, Unit extends string> = Text extends unknown
  ? Record<never, never> extends Record<Text, true>
    ? Text
    : Plain<Text> extends Lowercase<Unit> | `${Lowercase<Unit>}/${number}`
      ? Text
      : Unit
  : never;

/** Options whose units are checked where they are written out. `Text` is inferred from the call. */
export type WithUnits<Options, Text extends string> = Options & {
  timeUnit?: TimeUnit | Spelt<Text, TimeUnit>;
  gyroUnit?: GyroUnit | Spelt<Text, GyroUnit>;
  accelUnit?: AccelUnit | Spelt<Text, AccelUnit>;
  magUnit?: MagUnit | Spelt<Text, MagUnit>;
};

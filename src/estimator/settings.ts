import { InputError } from '../errors.js';
import { printable, suggest } from '../wording.js';
import { checkSavedState, type SavedState } from './saved-state.js';
import { DEFAULT_TUNING, PRESETS, type Preset, type Tuning } from './tuning.js';

export const FILTERS = ['kalman', 'gyro'] as const;
export const GYRO_SAMPLINGS = ['instant', 'mean'] as const;

/** What a user may set. None depends on the sample rate. docs/estimator.md explains each. */
export interface EstimatorSettings {
  /** 'gyro' levels itself on the first sample and then only integrates. */
  filter?: (typeof FILTERS)[number];
  /** How the body moves. By default the estimator finds that out. */
  preset?: Preset;
  useMagnetometer?: boolean;
  /** Whether a gyro sample is the rate at its instant, or the mean over the step before it. */
  gyroSampling?: (typeof GYRO_SAMPLINGS)[number];
  /** How late the sensor reports motion. The output is advanced by this much. */
  sensorDelayMs?: number;
  /** East of true north is positive. */
  declinationDeg?: number;
  /** The compass heading of the body's x axis at the start, clockwise from north. */
  headingDeg?: number;
  /** White noise, in rad/s/√Hz. */
  gyroNoiseDensity?: number;
  /** The bias's random walk, in rad/s/√s. */
  gyroBiasWalk?: number;
  /** White noise, in m/s²/√Hz. */
  accelNoiseDensity?: number;
  /** What an earlier run learnt, from `Estimator.save`. */
  initialState?: SavedState;
}

type PlainSetting = Exclude<keyof EstimatorSettings, 'initialState'>;

export type SettingRule = readonly string[] | { least: number; most: number } | 'boolean';

export const SETTING_RULES: Readonly<Record<PlainSetting, SettingRule>> = {
  filter: FILTERS,
  preset: Object.keys(PRESETS),
  useMagnetometer: 'boolean',
  gyroSampling: GYRO_SAMPLINGS,
  sensorDelayMs: { least: -200, most: 200 },
  declinationDeg: { least: -180, most: 180 },
  headingDeg: { least: -360, most: 360 },
  gyroNoiseDensity: { least: 0, most: 1 },
  gyroBiasWalk: { least: 0, most: 1 },
  accelNoiseDensity: { least: 0, most: 10 },
};

function expectation(rule: SettingRule, value: unknown): string | undefined {
  if (rule === 'boolean') return typeof value === 'boolean' ? undefined : 'true or false';
  if (!('least' in rule)) return rule.includes(value as string) ? undefined : `one of ${rule.join(', ')}`;
  const inRange = typeof value === 'number' && value >= rule.least && value <= rule.most;
  return inRange ? undefined : `a number from ${rule.least} to ${rule.most}`;
}

export function checkSettings({ initialState, ...settings }: EstimatorSettings): void {
  if (initialState !== undefined) checkSavedState(initialState);
  for (const [key, value] of Object.entries(settings)) {
    if (!Object.hasOwn(SETTING_RULES, key)) {
      throw new InputError(
        `The estimator has no setting "${printable(key)}". ${suggest(key, Object.keys(SETTING_RULES))}`,
      );
    }
    const expected = value === undefined ? undefined : expectation(SETTING_RULES[key as PlainSetting], value);
    if (expected)
      throw new InputError(`The setting ${key} must be ${expected}, not ${printable(String(value))}.`);
  }
}

export function tuningFor(settings: EstimatorSettings): Tuning {
  const base: Tuning = { ...DEFAULT_TUNING, ...PRESETS[settings.preset ?? 'auto'] };
  return {
    ...base,
    gyroNoise: settings.gyroNoiseDensity ?? base.gyroNoise,
    gyroBiasWalk: settings.gyroBiasWalk ?? base.gyroBiasWalk,
    accelNoise: settings.accelNoiseDensity ?? base.accelNoise,
  };
}

/** The estimator's own settings out of a larger set of options. */
export function pickSettings(options: EstimatorSettings): EstimatorSettings {
  return Object.fromEntries(
    Object.entries(options).filter(([key]) => key === 'initialState' || Object.hasOwn(SETTING_RULES, key)),
  );
}

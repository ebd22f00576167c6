/** A step is bridged up to this many seconds, or this many periods if that is longer. Beyond both it is a gap. */
export const BRIDGE_S = 0.2;
export const BRIDGE_PERIODS = 5.5;
/** The longest first step that is believed while the period is unknown. */
export const LONGEST_PERIOD_S = 2.1;
/** A measured rate above this is a file being poured in, not a sensor. */
export const HIGHEST_RATE_HZ = 40_000;

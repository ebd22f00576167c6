// V8 throws compiled code away when it meets a branch that had never run, and then runs slowly for seconds. So these
// streams do, at least once, everything that a real device does now and then.

interface StreamKind {
  rateHz: number;
  samples: number;
  /** Of the time stamps. Without any, the rate is measured from the arrivals. */
  decimals?: number;
  /** Rest, motion and a magnet take turns with this period. */
  cycleS: number;
}

export interface WarmUpStream {
  periodS: number;
  bytes: Uint8Array;
}

const KINDS: readonly StreamKind[] = [
  // At so low a rate, every other sample ends in a Kalman step.
  { rateHz: 8, samples: 1200, decimals: 3, cycleS: 50 },
  { rateHz: 286, samples: 600, decimals: 3, cycleS: 2 },
  { rateHz: 50, samples: 600, cycleS: 12 },
  { rateHz: 1000, samples: 600, decimals: 6, cycleS: 1 },
];
const READINGS = 'gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z';
const GYRO_RANGE = 2.9;

/** The readings are coarse, so that some repeat. */
function readingsAt(index: number, { rateHz, cycleS }: StreamKind): string[] {
  const phase = (index / rateHz / cycleS) % 1;
  const speed = rateHz > 100 ? 4 * Math.PI : 1.2 * Math.PI * (12 / cycleS);
  const movedS = Math.max(0, phase - 0.5) * cycleS;
  const size = rateHz > 100 ? 0.25 : 0.7;
  const angle = size * (1 - Math.cos(speed * movedS));
  const rate = Math.min(size * speed * Math.sin(speed * movedS), GYRO_RANGE);
  const [sine, cosine] = [Math.sin(angle), Math.cos(angle)];
  const magnet = (phase > 0.3 && phase < 0.36) || (phase > 0.7 && phase < 0.8) ? 40 : 0;
  const field = [magnet, 20 * cosine - 40 * sine, -20 * sine - 40 * cosine];
  return [rate, 0, 0, 0, 9.8 * sine, 9.8 * cosine, ...field].map((value, column) => {
    const noise = value === GYRO_RANGE ? 0 : 0.002 * Math.sin(index * index + column * index);
    if (column >= 6 && index % 7 === 6) return '';
    // A few have an exponent, or more digits than a double holds.
    if (index % 31 === column && value !== GYRO_RANGE)
      return (value + noise).toExponential(index % 2 ? 3 : 17);
    return (value + noise).toFixed(3);
  });
}

function lineAt(index: number, kind: StreamKind): string {
  if (index % 293 === 200) return '';
  if (index % 293 === 250) return 'damaged,1\n';
  const { rateHz, decimals } = kind;
  const time = decimals === undefined ? [] : [(index / rateHz).toFixed(decimals)];
  return `${[...time, ...readingsAt(index, kind)].join()}${rateHz > 100 ? '\n' : '\r\n'}`;
}

/** Sample CSV of several kinds. */
export function warmUpStreams(): WarmUpStream[] {
  return KINDS.map((kind) => {
    const lines = Array.from({ length: kind.samples }, (_, index) => lineAt(index, kind));
    const header = `${kind.decimals === undefined ? '' : 'time_s,'}${READINGS}\n`;
    return { periodS: 1 / kind.rateHz, bytes: new TextEncoder().encode(header + lines.join('')) };
  });
}

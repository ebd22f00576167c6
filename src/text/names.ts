// What the name of a field says, by its words wherever they stand: its quantity, its axis and its unit.

/** "linear" is acceleration with gravity removed. */
export type Quantity = 'gyro' | 'accel' | 'linear' | 'gravity' | 'mag' | 'quaternion' | 'euler';
export type Measure = 'gyro' | 'accel' | 'mag' | 'time';

export interface Heading {
  /** In lower case, without the unit. */
  words: string[];
  /** The words joined. */
  bare: string;
  /** As the unit flags spell it, if it is known. */
  unit?: string;
  /** What the unit measures. */
  measures?: Measure;
  /** What stood in brackets. */
  written?: string;
}

/** What the words of a name mean. */
export interface Meaning {
  quantity?: Quantity;
  /** The words that named the quantity, joined. */
  stem: string;
  /** w, x, y, z or a digit. */
  axis?: string;
  /** The other words, which tell one set of columns from another. */
  rest: string[];
  /** The stem could name something else, as "rotation" may be an angle. */
  isLoose: boolean;
}

const UNITS: [RegExp, Measure, string][] = [
  [/^(rad(ians?)?((\/|per)s(ec(ond)?)?|s-?1|s|ps|sec)|1\/s)$/, 'gyro', 'rad/s'],
  [/^((°|º|deg(rees?)?|grad|度)((\/|per)s(ec(ond)?)?|s-1|s|ps|sec)|dps|d\/s)$/, 'gyro', 'deg/s'],
  [/^mrad\/?s$/, 'gyro', 'mrad/s'],
  [/^(mdps|mdeg\/s)$/, 'gyro', 'mdps'],
  [/^rpm$/, 'gyro', 'rpm'],
  [/^m((\/|per)s(ec)?[2?]|\/s\/s|s[-/]?2|ps2|pss|\/?ss)$/, 'accel', 'm/s2'],
  [/^(g|g's|gforce|gee)$/, 'accel', 'g'],
  [/^(mg|milli-?g)$/, 'accel', 'mg'],
  // Arbitrary units stay as they are: only the field's direction and changes matter.
  [/^([uμµ]t|[uμµ]tesla|microtesla|a\.?u\.?)$/, 'mag', 'uT'],
  [/^nt$/, 'mag', 'nT'],
  [/^mt$/, 'mag', 'mT'],
  [/^(t|tesla)$/, 'mag', 'T'],
  [/^(gauss|ga|gs)$/, 'mag', 'gauss'],
  [/^(mgauss|mga|milligauss)$/, 'mag', 'mgauss'],
  [/^(s|secs?|seconds?)$/, 'time', 's'],
  [/^(ms|msecs?|millis(ec(ond)?s?)?)$/, 'time', 'ms'],
  [/^([uμµ]s|usecs?|micros(ec(ond)?s?)?)$/, 'time', 'us'],
  [/^(ns|nsecs?|nanos(ec(ond)?s?)?)$/, 'time', 'ns'],
];

/** Names of a quantity, the surest first: plain ones, letters that need their axis beside them, and loose ones. */
const STEMS: [RegExp, Quantity, 'plain' | 'letter' | 'loose'][] = [
  [
    /^(gyro?s?|gyroscop(e|io)?|gyrosensor|gyrometer|giro(sc[oó]pio)?|gyroskop|gry|wrss|omega|ang(ular|le)?(vel(ocity)?|rates?|speed)|(rot(ation(al)?)?|turn)(rate|vel(ocity)?|speed)|rateofturn|drehrate|角速度|陀螺仪)$/,
    'gyro',
    'plain',
  ],
  [
    /^(acc[el]?|accell?|accelero(meter|metre)?|accelerations?|acel(eraci[oó]n)?|accélération|beschleunigung|arss|gforce|specificforce|加速度)$/,
    'accel',
    'plain',
  ],
  [/^grav(ity)?$/, 'gravity', 'plain'],
  [/^(magn?|magnet(o(meter|metre)?|ic)?|mag(netic)?field|compass|磁场)$/, 'mag', 'plain'],
  [/^(quat(ernion)?|orientation|qrs|四元数)$/, 'quaternion', 'plain'],
  [/^(g|gy|w|as)$/, 'gyro', 'letter'],
  [/^(a|ac|gf)$/, 'accel', 'letter'],
  [/^[mbh]$/, 'mag', 'letter'],
  [/^q$/, 'quaternion', 'letter'],
  [/^(rot(ation)?|rates?|angular)$/, 'gyro', 'loose'],
  [/^(lin(ear)?)$/, 'linear', 'loose'],
  [/^(angles?|euler|角度)$/, 'euler', 'loose'],
];
/** Words that are split off even within lower-case text. */
const LONG_WORDS =
  /accelerometer|acceleration|gyroscope|magnetometer|^(imu|raw|mpu|lin(?!ear)|linear|user|free|total)/g;
/** Beside a sensor's name, these show that the numbers are not its readings. */
const DERIVED =
  /^(bias(es)?|offsets?|off|drift|std(dev)?|stdev|sigma|var(iance)?|cov(ariance)?|err(ors?)?|world|earth|global|setpoint|target|desired|cmd|angles?|angular|ang|range|min|max|scale|noise|rms|jerk|delta|integral|accuracy|status|temp(erature)?|fft|freq|b|bw|ba)$/;
const WITHOUT_GRAVITY = /^(lin(ear)?|free|user|real|dynamic|without|excluding|no)$/;
const ANGLES = ['roll', 'pitch', 'yaw'];
const LONGEST_NAME = 200;

/** What a unit is, however it is spelt. */
export function unitOf(text: string): Pick<Heading, 'unit' | 'measures'> | undefined {
  // A degree sign may have been through the wrong code page.
  const spelled = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_^*·â()]/g, '')
    .replace('−', '-')
    .replace(/^[o?\uFFFD]+(?=\/s)/, '°');
  const [, measures, unit] = UNITS.find(([pattern]) => pattern.test(spelled)) ?? [];
  return unit === undefined ? undefined : { unit, measures };
}

export function wordsOf(text: string): string[] {
  const spaced = text.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, ' ').toLowerCase();
  const words = spaced.match(/\p{Script=Han}+|\d+|[^\P{L}\p{Script=Han}]+/gu) ?? [];
  return words.flatMap((word) => word.replace(LONG_WORDS, ' $& ').split(' ').filter(Boolean));
}

export function readHeading(name: string): Heading {
  let text = name
    .slice(0, LONGEST_NAME)
    .normalize('NFKC')
    .replace(/^field\./, '')
    .trim();
  const heading: Partial<Heading> = {};
  // In brackets anywhere, or in the last ones even if it is not known.
  const brackets = [...text.matchAll(/[([](?![\dxyzw][)\]])((?:[^()[\]]|\([^()]*\))*)[)\]]/gi)];
  const last = brackets.find((match) => match.index + match[0].length === text.length);
  const bracket = brackets.findLast((match) => unitOf(match[1])) ?? last;
  if (bracket) {
    Object.assign(heading, { written: bracket[1].toLowerCase() || undefined }, unitOf(bracket[1]));
    text = `${text.slice(0, bracket.index)} ${text.slice(bracket.index + bracket[0].length)}`.trim();
  }
  // Or it is the last words: gyro_x_dps, "Gyro X deg/s", time_ms.
  for (const { index } of text.matchAll(/[\s_/]/g)) {
    const unit = unitOf(text.slice(index + 1));
    if (!unit || (heading.unit && heading.unit !== unit.unit)) continue;
    Object.assign(heading, unit);
    text = text.slice(0, index);
    break;
  }
  const words = wordsOf(text);
  return { ...heading, words, bare: words.join('') };
}

interface Match {
  rank: number;
  start: number;
  end: number;
  stem: string;
  axis?: string;
}

/** Every run of words that names a quantity, with or without an axis at either end. */
function matchesIn(words: readonly string[]): Match[] {
  const matches: Match[] = [];
  for (let start = 0; start < words.length; start++) {
    for (let end = start + 1; end <= Math.min(words.length, start + 5); end++) {
      const text = words.slice(start, end).join('');
      const [, first, after] = /^([xyz])(?:axis)?(.+)$/.exec(text) ?? [];
      const [, before, last] = /^(.+)([wxyz0-3])$/.exec(text) ?? [];
      for (const [stem, axis] of [[text], [before, /\d/.test(last) ? undefined : last], [after, first]]) {
        const rank = stem && (axis || stem === text) ? STEMS.findIndex(([name]) => name.test(stem)) : -1;
        if (rank >= 0 && stem) matches.push({ rank, start, end, stem, axis });
      }
    }
  }
  return matches;
}

/** What the words name. A letter alone names a sensor only if `lettersServe`, as in the label "G:". */
export function meaningOf(words: readonly string[], lettersServe = false): Meaning {
  const axisAt = words.findLastIndex((word) => /^[xyz]$/.test(word));
  const kindOf = ({ rank }: Match): number => ['plain', 'letter', 'loose'].indexOf(STEMS[rank][2]);
  const distance = ({ axis, start, end }: Match): number =>
    axis || axisAt < 0 ? 0 : Math.min(Math.abs(axisAt - end) + 1, Math.abs(start - axisAt));
  const isIndexed = ({ end, stem }: Match): boolean =>
    /^[agwq]$/.test(stem) && /^[0-3]$/.test(words[end] ?? '');
  const usable = (match: Match): boolean =>
    kindOf(match) !== 1 ||
    match.axis !== undefined ||
    (axisAt < 0 ? isIndexed(match) || (lettersServe && /^[agm]$/.test(match.stem)) : false);
  const [best] = matchesIn(words)
    .filter(
      (match) =>
        usable(match) && (match.axis !== 'w' || STEMS[match.rank][1] === 'quaternion' || kindOf(match) === 2),
    )
    .sort(
      (a, b) =>
        kindOf(a) - kindOf(b) || distance(a) - distance(b) || b.stem.length - a.stem.length || b.end - a.end,
    );

  const rest = words.filter((word, at) => word !== 'axis' && (!best || at < best.start || at >= best.end));
  const take = (pattern: RegExp): string | undefined => {
    const at = rest.findLastIndex((word) => pattern.test(word));
    return at < 0 ? undefined : rest.splice(at, 1)[0];
  };
  let quantity: Quantity | undefined = best && STEMS[best.rank][1];
  let axis = best?.axis ?? take(/^[xyz]$/) ?? take(/^[xyz]axis$/)?.[0] ?? (take(/^(w|scalar)$/) && 'w');
  const angle = axis ? undefined : take(/^(roll|pitch|yaw)(rate|speed)?$/);
  if (angle) {
    axis = 'xyz'[ANGLES.findIndex((name) => angle.startsWith(name))];
    if (!quantity) quantity = /rate|speed/.test(angle) ? 'gyro' : 'euler';
    else if (quantity !== 'gyro' || /^rot(ation)?$/.test(best.stem)) quantity = 'euler';
  }
  if (!axis && quantity) axis = take(/^[0-3]$/);
  if (quantity === 'quaternion') take(/^q$/);
  if (quantity === 'gravity' && take(/^(including|with|incl)$/)) quantity = 'accel';
  else if (quantity === 'gravity' && take(WITHOUT_GRAVITY)) quantity = 'linear';
  else if (quantity === 'accel' && take(WITHOUT_GRAVITY)) quantity = 'linear';
  else if (quantity === 'accel' && take(/^grav(ity)?$/) && !take(/^(including|with|incl)$/))
    quantity = 'gravity';
  const isLoose = !best || kindOf(best) === 2;
  return { quantity, stem: best?.stem ?? (angle ? 'angle' : ''), axis, rest, isLoose };
}

/** A low-noise or wide-range sensor is a sensor all the same. */
export function isDerived({ quantity, rest }: Meaning): boolean {
  return (
    quantity !== 'euler' &&
    rest.some((word, at) => DERIVED.test(word) && !/^(low|wide)$/.test(rest[at - 1] ?? ''))
  );
}
